//! From thin solids to their mid-surfaces, with no help from the user. docs/solids.md describes the method.
//!
//! `solids.rs` finds the solids, `walls.rs` their walls, and `junctions.rs` and `outline.rs` where those meet.
//! `assemble.rs` sews the mid-faces, and `check.rs` holds the result against the solids.

mod assemble;
mod ballast;
mod check;
mod contacts;
mod corners;
mod drafts;
mod haunches;
mod junctions;
mod masses;
mod members;
mod moments;
mod options;
mod outline;
mod provenance;
mod regions;
mod runs;
mod shells;
mod shortfalls;
mod skins;
mod slits;
mod solids;
mod soundings;
#[cfg(test)]
mod tests;
mod thinness;
mod walls;

pub use assemble::{mid_surface, survey};
pub use options::MidSurfaceOptions;
