//! The work of the loads: on the area of each element, along edges, and at points.

mod area;
mod concentrated;

pub use area::{AreaForces, AreaLoads};
pub use concentrated::{ConcentratedLoads, LoadAtPoint, LoadsOnReference, SpotPoint, spot_points};
