//! What an analysis found: plain data, as numbers and as a picture.

mod envelope;
mod forces;
mod laminates;
mod picture;
mod summary;

pub use envelope::{Envelope, EnvelopeField};
pub use forces::{Acceleration, ConnectorReading, FastenerForce, SupportForce};
pub use laminates::{Failure, LaminatePeaks, PlyPeak, PlyReading};
pub use picture::{Fields, ModeShape, Picture, Shape, ShapeCell};
pub use summary::{
    CaseStep, CaseSummary, DesignStress, FailurePeak, HotSpot, Mass, Mode, Peak, Principal, ProbeReading, Raisers,
    Seconds, Status, StepSummary, StopReason, StressPeak, Summary, VonMises, WatchedPeak,
};
