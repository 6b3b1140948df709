//! Connectors, fasteners, springs and masses, as the user gave them.

use super::supports::Place;
use crate::brep::{Portion, Ring};
use crate::error::Origin;
use crate::spline::Vec3;

/// A reference point with three translations and three rotations, which is tied to edges or faces.
#[derive(Clone, Debug)]
pub struct Connector {
    pub name: String,
    pub place: Place,
    pub point: Vec3,
    /// Whether the place moves as a rigid body. Otherwise the point follows the place's mean motion.
    pub is_rigid: bool,
    pub origin: Option<Origin>,
}

#[derive(Clone, Debug)]
pub struct Fastener {
    pub name: String,
    pub kind: FastenerKind,
    pub origin: Option<Origin>,
}

#[derive(Clone, Debug)]
pub enum FastenerKind {
    SpotWeld { point: Vec3, diameter: f64 },
    Bolt { holes: Vec<Ring> },
    SeamWeld { edges: Portion, faces: Portion },
    Bond { faces: [Portion; 2] },
}

/// Springs along and about the global axes, from a connector to the ground or to another connector.
#[derive(Clone, Debug)]
pub struct Spring {
    pub connector: usize,
    pub other: Option<usize>,
    pub translation: Vec3,
    pub rotation: Vec3,
    pub origin: Option<Origin>,
}

/// A mass at a point of the shell or on a connector.
#[derive(Clone, Debug)]
pub struct PointMass {
    pub place: Place,
    pub mass: f64,
    /// The moments of inertia about the global axes through its centre.
    pub inertia: Vec3,
    pub origin: Option<Origin>,
}

/// A mass or a stiffness for each unit of an area.
#[derive(Clone, Debug)]
pub struct PerArea {
    pub faces: Portion,
    pub value: f64,
    pub origin: Option<Origin>,
}

#[derive(Clone, Debug)]
pub struct Hinge {
    pub edges: Portion,
    pub origin: Option<Origin>,
}

#[derive(Clone, Debug, Default)]
pub struct Connections {
    pub connectors: Vec<Connector>,
    pub fasteners: Vec<Fastener>,
    pub springs: Vec<Spring>,
    pub masses: Vec<PointMass>,
    pub added_masses: Vec<PerArea>,
    pub foundations: Vec<PerArea>,
    pub hinges: Vec<Hinge>,
}

impl Connections {
    /// How many there are of all kinds together.
    pub fn count(&self) -> usize {
        let Self { connectors, fasteners, springs, masses, added_masses, foundations, hinges } = self;
        connectors.len()
            + fasteners.len()
            + springs.len()
            + masses.len()
            + added_masses.len()
            + foundations.len()
            + hinges.len()
    }
}

impl FastenerKind {
    /// The call that makes it.
    pub fn call(&self) -> &'static str {
        match self {
            Self::SpotWeld { .. } => "spot_weld",
            Self::Bolt { .. } => "bolt",
            Self::SeamWeld { .. } => "seam_weld",
            Self::Bond { .. } => "bond",
        }
    }
}

impl Fastener {
    /// What messages call it.
    pub fn title(&self) -> String {
        format!("the {} {:?}", self.kind.call().replace('_', " "), self.name)
    }
}
