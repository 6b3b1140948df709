//! The design stress: the highest von Mises stress outside the balls around singular points, with its error bar.
//!
//! [`StressFeatures`] are found once from the geometry. After each solve, a [`StepReview`] says whether every peak is
//! known to the tolerance, and what to refine if not. docs/design-stress.md explains the method to users.

mod balls;
mod case_peaks;
mod demands;
mod features;
mod find_singular;
mod goal;
mod hot_spots;
mod lattice;
mod load_rims;
mod modal;
mod outline;
mod plies;
mod raisers;
mod review;
mod singular;
mod stress_errors;
mod stresses;
mod vertex;
mod wall_changes;

pub use case_peaks::CasePeaks;
pub use demands::Demands;
pub use features::StressFeatures;
pub use plies::failure_at;
pub use review::StepReview;
pub use singular::clearance;
pub use stresses::CaseStresses;
