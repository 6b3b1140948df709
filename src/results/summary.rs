//! The tree of `summary.json`. Face numbers here are ids, which start at 1.

use super::forces::{Acceleration, ConnectorReading, FastenerForce, SupportForce};
use super::laminates::{Failure, LaminatePeaks, PlyReading};
use crate::brep::MidSurfaceCheck;
use indexmap::IndexMap;
use serde::Serialize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Converged,
    BudgetReached,
    #[default]
    NotRefined,
    /// The user stopped the run; these are the results of its last finished step.
    Interrupted,
}

/// Why refinement ended short of its goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(into = "&'static str")]
pub enum StopReason {
    MaxDofs,
    MaxSteps,
    Memory,
    SmallestCells,
    RoundOff,
    Eigenvalues,
    Interrupted,
}

impl StopReason {
    pub fn name(self) -> &'static str {
        match self {
            Self::MaxDofs => "max_dofs",
            Self::MaxSteps => "max_steps",
            Self::Memory => "memory",
            Self::SmallestCells => "smallest_cells",
            Self::RoundOff => "round_off",
            Self::Eigenvalues => "eigenvalues",
            Self::Interrupted => "interrupted",
        }
    }

    /// Whether the numerics failed, so that no larger budget would help.
    pub fn is_breakdown(self) -> bool {
        matches!(self, Self::RoundOff | Self::Eigenvalues)
    }
}

impl From<StopReason> for &'static str {
    fn from(reason: StopReason) -> Self {
        reason.name()
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Summary {
    pub format: u32,
    pub model: String,
    pub units: String,
    /// "shell", "plane_stress", "plane_strain" or "poisson".
    pub physics: &'static str,
    pub area: f64,
    /// Present where every section has a density.
    #[serde(flatten)]
    pub mass: Option<Mass>,
    /// Present where the part is the mid-surface of solids.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mid_surface: Option<MidSurfaceCheck>,
    pub status: Status,
    pub stop_reason: Option<StopReason>,
    /// The warning that explains `stop_reason`.
    #[serde(skip)]
    pub stop_warning: Option<String>,
    pub tolerance: f64,
    pub stress_tolerance: Option<f64>,
    pub degree: usize,
    pub dofs: usize,
    pub elements: usize,
    /// At how many quadrature points of supports and joints Nitsche's penalty is capped, which leaves a stiff spring.
    pub capped_penalties: usize,
    /// Load cases, then combinations.
    pub cases: IndexMap<String, CaseSummary>,
    pub history: Vec<StepSummary>,
    pub frequencies: Vec<f64>,
    pub modes: Vec<Mode>,
    pub buckling: IndexMap<String, Vec<f64>>,
    pub warnings: Vec<String>,
    pub seconds: Seconds,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Mass {
    pub mass: f64,
    pub centre_of_gravity: [f64; 3],
}

/// For Poisson's equation the unknown stands as the x displacement and the size of its flux as the stress.
#[derive(Clone, Debug, Default, Serialize)]
pub struct CaseSummary {
    pub estimated_error: f64,
    pub strain_energy: f64,
    pub applied: [f64; 3],
    pub reaction: [f64; 3],
    /// The moments of the loads and of the reactions about the origin of the coordinates.
    pub applied_moment: [f64; 3],
    pub reaction_moment: [f64; 3],
    /// The calls that hold the part in their order, then the springs to the ground, the foundations and `displace`.
    pub supports: Vec<SupportForce>,
    pub connectors: IndexMap<String, ConnectorReading>,
    pub fasteners: IndexMap<String, FastenerForce>,
    /// One for each free body under inertia relief. Their forces of inertia count as reactions.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub accelerations: Vec<Acceleration>,
    pub max_displacement: Peak,
    pub max_von_mises: StressPeak,
    /// The highest stress away from singular points: `max_von_mises` itself unless that is singular.
    pub max_regular_von_mises: DesignStress,
    /// Separate peaks, highest first.
    pub hot_spots: Vec<HotSpot>,
    /// Present in a heated case. The error bar of a lower stress is a fraction of this one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stress_floor: Option<f64>,
    /// The force that is too small to matter beside those of the heat. It is zero without heat.
    #[serde(skip)]
    pub force_floor: f64,
    /// Present where a laminate has strengths.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_failure: Option<FailurePeak>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub laminates: Vec<LaminatePeaks>,
    /// The least factor on the load at which a plain wall yields or a ply fails, away from singular points.
    pub safety_factor: Option<f64>,
    pub raisers: Raisers,
    pub watches: IndexMap<String, WatchedPeak>,
    pub probes: IndexMap<String, ProbeReading>,
}

impl CaseSummary {
    /// Whether it is a ply that sets the safety factor, and not a yield stress.
    pub fn is_limited_by_a_ply(&self) -> bool {
        self.max_failure.zip(self.safety_factor).is_some_and(|(failure, factor)| 1.0 / failure.index.value == factor)
    }
}

/// The highest stress outside the balls around singular points.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct DesignStress {
    pub value: f64,
    pub at: [f64; 3],
    pub face: usize,
    /// The error bar, as a fraction of `value`; `None` where the stress is unresolved.
    pub error: Option<f64>,
}

impl DesignStress {
    /// Whether it has an error bar. A stress without one may be far too low.
    pub fn is_resolved(&self) -> bool {
        self.error.is_some()
    }

    pub fn peak(&self) -> Peak {
        Peak { value: self.value, at: self.at, face: self.face }
    }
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

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct WatchedPeak {
    #[serde(flatten)]
    pub stress: DesignStress,
    /// Whether a higher stress at a singular point of the watch was left out.
    pub singular: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<FailurePeak>,
}

/// What became of the stress raisers.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Raisers {
    pub resolved: usize,
    /// Not resolved, since they cannot hold the peak.
    pub screened: usize,
    /// Not resolved, though they could hold the peak.
    pub open: usize,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Peak {
    pub value: f64,
    pub at: [f64; 3],
    pub face: usize,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct StressPeak {
    #[serde(flatten)]
    pub peak: Peak,
    /// Whether the stress here grows without bound as the mesh is refined.
    pub singular: bool,
    /// Why it is singular, in plain words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct HotSpot {
    #[serde(flatten)]
    pub stress: StressPeak,
    /// The error bar, as a fraction of the value; `None` where the stress is singular or unresolved.
    pub error: Option<f64>,
    /// The relative change of the stress here over each of the last steps, the latest last.
    pub changes: Vec<f64>,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct VonMises {
    pub top: f64,
    pub middle: f64,
    pub bottom: f64,
}

/// The two principal stresses in the shell's plane, the larger first.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Principal {
    pub top: [f64; 2],
    pub middle: [f64; 2],
    pub bottom: [f64; 2],
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct ProbeReading {
    pub at: [f64; 3],
    pub face: usize,
    pub displacement: [f64; 3],
    pub von_mises: VonMises,
    /// The error bar, as a fraction of the highest of `von_mises`; `None` where that is singular or unresolved.
    pub stress_error: Option<f64>,
    pub principal: Principal,
    /// Tensors per length in the global axes: xx, yy, zz, xy, yz, xz.
    pub membrane_force: [f64; 6],
    pub moment: [f64; 6],
    /// On a laminate, from the bottom to the top.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub plies: Vec<PlyReading>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Mode {
    pub frequency: f64,
    pub rigid: bool,
    pub estimated_error: f64,
    /// The mass that takes part in a shaking along x, y and z.
    pub effective_mass: [f64; 3],
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct StepSummary {
    pub dofs: usize,
    pub elements: usize,
    /// The time of this step alone.
    pub seconds: f64,
    /// The largest over all cases and modes.
    pub estimated_error: f64,
    /// The widest error bar of a design stress; `None` while one is unresolved.
    pub stress_error: Option<f64>,
    pub cases: IndexMap<String, CaseStep>,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct CaseStep {
    pub estimated_error: f64,
    pub strain_energy: f64,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Seconds {
    pub import: f64,
    /// Making and refining the mesh, with its quadrature and its splines.
    pub quadrature: f64,
    pub assemble: f64,
    pub order: f64,
    pub factor: f64,
    pub solve: f64,
    pub estimate: f64,
    pub results: f64,
    pub write: f64,
    pub total: f64,
}
