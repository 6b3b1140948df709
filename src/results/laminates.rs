//! What the summary says of laminates. Plies are numbered from 1, from the bottom up.

use serde::Serialize;

/// Each index is one over the factor on the load at which the first ply fails.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Failure {
    pub tsai_wu: f64,
    pub max_stress: f64,
    /// The ply that `tsai_wu` is of.
    pub ply: usize,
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
