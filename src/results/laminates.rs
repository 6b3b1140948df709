//! What the summary says of laminates. Plies are numbered from 1, from the bottom up.

use super::summary::DesignStress;
use serde::Serialize;

/// Each index is one over the factor on the load at which the first ply fails.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Failure {
    pub tsai_wu: f64,
    pub max_stress: f64,
    /// The ply that `tsai_wu` is of.
    pub ply: usize,
}

/// The highest index of Tsai and Wu away from singular points.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct FailurePeak {
    #[serde(flatten)]
    pub index: DesignStress,
    pub ply: usize,
    /// The index of maximum stress at the same point.
    pub max_stress: f64,
    /// Whether a higher index at a singular point was left out.
    pub singular: bool,
}

/// The stresses σ_1, σ_2 and τ_12 in the axes of a ply.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct PlyReading {
    pub top: [f64; 3],
    pub bottom: [f64; 3],
}

#[derive(Clone, Debug, Serialize)]
pub struct LaminatePeaks {
    /// The index of its section in the study.
    #[serde(skip)]
    pub section: usize,
    /// The line of the script that gave it.
    pub line: Option<usize>,
    /// A ply without strengths has none.
    pub plies: Vec<Option<PlyPeak>>,
}

/// The highest indices of one ply away from singular points, and the place of that of Tsai and Wu.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct PlyPeak {
    pub tsai_wu: f64,
    pub max_stress: f64,
    pub at: [f64; 3],
    pub face: usize,
}
