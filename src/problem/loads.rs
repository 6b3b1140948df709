//! The kinds of load, sorted by where they act.
//!
//! Whatever uses a load matches on all the variants of its enum, with no wildcard. So a new kind of load does not
//! compile until each of those places has said what it does there.

use super::body_force::BodyForce;
use super::supports::Hold;
use crate::brep::{Location, Portion};
use crate::error::{Error, Origin};
use crate::spline::Vec3;
use crate::study::{Field, Load};

/// A load per area.
#[derive(Clone, Copy)]
pub enum FaceLoad<'a> {
    Force(&'a Field<Vec3>),
    /// A pressure is positive against the face's normal.
    Pressure(&'a Field<f64>),
    /// Gravity or spin on the wall's mass.
    OnMass(BodyForce),
    /// The temperatures of the top and the bottom. They act through the law of the section, and are no force.
    Heat(&'a Field<f64>, Option<&'a Field<f64>>),
}

/// A load along edges.
#[derive(Clone, Copy)]
pub enum EdgeLoad<'a> {
    ForcePerLength(&'a Field<Vec3>),
    /// A force that is spread evenly along all the edges of the load.
    TotalForce(Vec3),
    MomentPerLength(&'a Field<Vec3>),
}

/// A displacement of edges along one axis.
#[derive(Clone, Copy)]
pub struct PrescribedDisplacement<'a> {
    pub axis: usize,
    pub value: &'a Field<f64>,
}

/// One load of the study as it enters one column of the right-hand side. A combination's column holds the loads of
/// several cases, each with its factor.
#[derive(Clone, Copy)]
pub struct FactoredLoad<'a, Action> {
    pub column: usize,
    pub factor: f64,
    pub action: Action,
    /// The load as the script gave it.
    pub source: &'a Load,
    /// The area that a load on faces is limited to, unless it acts on whole faces.
    pub within: Option<&'a Portion>,
}

impl<'a, Action> FactoredLoad<'a, Action> {
    pub(super) fn with<Other>(&self, action: Other) -> FactoredLoad<'a, Other> {
        FactoredLoad { column: self.column, factor: self.factor, action, source: self.source, within: self.within }
    }

    /// Blames the load's script line for an error.
    pub fn blame(&self, error: Error) -> Error {
        error.at(&self.source.origin)
    }
}

impl<'a> FaceLoad<'a> {
    /// The pressure, if this load turns with the shell. Buckling must then count its load stiffness.
    pub fn follower_pressure(&self) -> Option<&'a Field<f64>> {
        match *self {
            Self::Pressure(pressure) => Some(pressure),
            Self::Force(_) | Self::OnMass(_) | Self::Heat(..) => None,
        }
    }
}

/// A force at a point or, if it has a radius, spread evenly over the shell around that point.
pub struct PointLoad {
    pub column: usize,
    pub location: Location,
    pub radius: Option<f64>,
    pub force: Vec3,
    /// The part of `force` that goes straight into a support.
    pub on_support: Vec3,
    /// The holds that take that part.
    pub holds: Vec<Hold>,
    /// The reference point that takes the whole force instead, if the point is held rigidly.
    pub holder: Option<usize>,
    pub origin: Option<Origin>,
}

impl PointLoad {
    /// The part of the force that the shell carries.
    pub fn on_shell(&self) -> Vec3 {
        self.force - self.on_support
    }
}
