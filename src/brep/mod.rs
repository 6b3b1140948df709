//! The boundary representation: trimmed faces, sewn along their edges into a model, and selections of them.

mod bodies;
mod face;
mod gaps;
mod imprint;
mod model;
mod query;
mod rings;
mod select;
mod sew;
mod skins;
mod symbol_points;
#[cfg(test)]
pub mod tests;
mod thin_solids;
mod walls;

pub use face::{Face, Location, Loop, Trim};
pub use imprint::{Imprint, Level, Link, Portion, Strand, Weld, Zone};
pub use model::{Coedge, FaceSide, Model, Skipped, Soup, TopoEdge, Walls};
pub use query::{BoxTree, CurveOnSurface, FaceIndex, Ray, ascending, simplified};
pub use rings::{Ring, RoundHole};
pub use select::{Kind, Selection};
pub use sew::{Bridge, Joining, LOOSE_BODIES, cut_up, is_tangled, loose_bodies_warning};
pub use symbol_points::SymbolPoint;
pub use walls::{Contact, Draft, Foot, Inertia, MidSurfaceCheck, RigidMass, SolidSummary, Wall};
