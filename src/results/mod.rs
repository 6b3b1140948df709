//! What an analysis found: plain data, as numbers and as a picture.

mod picture;
mod summary;

pub use picture::{Cell, Fields, ModeShape, Picture, Shape};
pub use summary::{
    CaseStep, CaseSummary, DesignStress, HotSpot, Mass, Mode, Peak, Principal, ProbeReading, Raisers, Seconds, Status,
    Step, StopReason, StressPeak, Summary, VonMises, Watch,
};
