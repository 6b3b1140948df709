//! What an analysis found: plain data, as numbers and as a picture.

mod picture;
mod summary;

pub use picture::{Cell, Fields, ModeShape, Picture, Shape};
pub use summary::{
    CaseStep, CaseSummary, DesignStress, Principal, Raisers, StopReason, Watch, HotSpot, Mass, Mode, Peak, ProbeReading, Seconds, Status, Step, StressPeak, Summary,
    VonMises,
};
