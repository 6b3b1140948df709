//! The design stress: the highest von Mises stress outside the balls around singular points, with its error bar.
//!
//! [`Features`] are found once from the geometry. After each solve, [`review()`] says whether every peak is known to the
//! tolerance, and what to refine if not. docs/design-stress.md explains the method to users.

mod balls;
mod bars;
mod demands;
mod features;
mod find_singular;
mod goal;
mod hot_spots;
mod load_rims;
mod modal;
mod outline;
mod peaks_of_a_case;
mod raisers;
mod review;
mod singular;
mod stresses;
mod vertex;

pub use demands::Demands;
pub use features::Features;
pub use peaks_of_a_case::CasePeaks;
pub use review::{Review, review};
pub use singular::clearance;
pub use stresses::Stresses;
