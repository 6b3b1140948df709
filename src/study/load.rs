use super::supports::Place;
use crate::brep::Portion;
use crate::error::{Origin, Result};
use crate::spline::Vec3;
use std::fmt;
use std::sync::Arc;

/// A value that may vary over the part. A function is called from many threads and returns finite values.
#[derive(Clone)]
pub enum Field<T> {
    Constant(T),
    Function(Arc<dyn Fn(Vec3) -> Result<T> + Send + Sync>),
}

impl<T: Copy> Field<T> {
    pub fn varies(&self) -> bool {
        matches!(self, Self::Function(_))
    }

    pub fn at(&self, point: Vec3) -> Result<T> {
        match self {
            Self::Constant(value) => Ok(*value),
            Self::Function(function) => function(point),
        }
    }
}

impl Field<f64> {
    pub fn negated(&self) -> Self {
        match self.clone() {
            Self::Constant(value) => Self::Constant(-value),
            Self::Function(function) => Self::Function(Arc::new(move |point| Ok(-function(point)?))),
        }
    }
}

/// Two functions count as equal only if one is a copy of the other.
impl<T: PartialEq> PartialEq for Field<T> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Constant(own), Self::Constant(other)) => own == other,
            (Self::Function(own), Self::Function(other)) => Arc::ptr_eq(own, other),
            (Self::Constant(_) | Self::Function(_), _) => false,
        }
    }
}

impl<T: fmt::Debug> fmt::Debug for Field<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => value.fmt(f),
            Self::Function(_) => f.write_str("a function of the point"),
        }
    }
}

#[derive(Clone, Debug)]
pub enum LoadKind {
    /// Force per area.
    Area {
        faces: Portion,
        force: Field<Vec3>,
    },
    /// Positive against the normal.
    Pressure {
        faces: Portion,
        pressure: Field<f64>,
    },
    Gravity {
        acceleration: Vec3,
    },
    /// The centrifugal force about an axis through a point. `omega` is in radians a second.
    Spin {
        point: Vec3,
        omega: Vec3,
    },
    /// A rise in temperature that is linear through the wall. With no `bottom`, the whole wall has that of the `top`.
    Temperature {
        faces: Portion,
        top: Field<f64>,
        bottom: Option<Field<f64>>,
    },
    /// Force per length.
    Line {
        edges: Portion,
        force: Field<Vec3>,
    },
    /// A total, spread evenly along the edges.
    EdgeForce {
        edges: Portion,
        force: Vec3,
    },
    /// Moment per length.
    LineMoment {
        edges: Portion,
        moment: Field<Vec3>,
    },
    Point {
        point: Vec3,
        force: Vec3,
    },
    /// A total, spread evenly over the shell within `radius` of the centre.
    Spot {
        centre: Vec3,
        radius: f64,
        force: Vec3,
    },
    /// A force and a moment on the connector with this index.
    OnConnector {
        connector: usize,
        force: Vec3,
        moment: Vec3,
    },
    /// Moves edges along an axis. All cases share one matrix, so the other cases hold them there at zero.
    Displace {
        edges: Portion,
        axis: usize,
        value: Field<f64>,
    },
}

impl LoadKind {
    /// The edges and the axis, if it prescribes a displacement. Such a load is a support too.
    pub fn displaced_edges(&self) -> Option<(&Portion, usize)> {
        match self {
            Self::Displace { edges, axis, .. } => Some((edges, *axis)),
            Self::Area { .. }
            | Self::Pressure { .. }
            | Self::Gravity { .. }
            | Self::Spin { .. }
            | Self::Temperature { .. }
            | Self::Line { .. }
            | Self::EdgeForce { .. }
            | Self::LineMoment { .. }
            | Self::Point { .. }
            | Self::Spot { .. }
            | Self::OnConnector { .. } => None,
        }
    }

    /// The faces or edges that it acts on, if it names any.
    pub fn place(&self) -> Option<Place> {
        match self {
            Self::Area { faces, .. } | Self::Pressure { faces, .. } | Self::Temperature { faces, .. } => {
                Some(Place::Faces(faces.clone()))
            }
            Self::Line { edges, .. }
            | Self::EdgeForce { edges, .. }
            | Self::LineMoment { edges, .. }
            | Self::Displace { edges, .. } => Some(Place::Edges(edges.clone())),
            Self::Gravity { .. }
            | Self::Spin { .. }
            | Self::Point { .. }
            | Self::Spot { .. }
            | Self::OnConnector { .. } => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Load {
    pub kind: LoadKind,
    pub origin: Option<Origin>,
}

#[derive(Clone, Debug)]
pub struct LoadCase {
    pub name: String,
    pub loads: Vec<Load>,
    pub origin: Option<Origin>,
}

#[derive(Clone, Debug)]
pub struct Combination {
    pub name: String,
    /// Indices of load cases, each with its factor.
    pub factors: Vec<(usize, f64)>,
}
