//! A study resolved against its model: all that stays the same from one mesh to the next.

mod body_force;
mod connections;
mod definition;
mod edges;
mod face_section;
mod fixed_dofs;
mod heat;
mod layout;
mod load_cases;
mod loads;
mod local_section;
mod masses;
mod noise;
mod resolver;
mod section_warnings;
mod sections;
mod sheets;
mod supports;
mod survey;
mod welds;
mod wrench;

pub use connections::{Joint, Spread, TiedTo};
pub use definition::{Problem, Watched};
pub use face_section::{FaceSection, WallMass};
pub use fixed_dofs::FixedDofs;
pub use heat::Heating;
pub use loads::{EdgeLoad, FaceLoad, FactoredLoad, PointLoad};
pub use local_section::{LocalSection, Measure};
pub use masses::CarriedMass;
pub use noise::is_rounded_fold;
pub use resolver::Run;
pub use sections::{AXIS_NAMES, Sections};
pub use sheets::{across_from, widest_gap};
pub use supports::{Hold, Motion, SupportCall, fixed_by};
pub use welds::WeldedEdge;
pub use wrench::{Six, halves, rigid_arm, six, wrench_of};
