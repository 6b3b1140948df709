//! Supports as the user gave them, and the places that they act on.

use crate::brep::{Imprint, Portion};
use crate::error::{Origin, Result};
use crate::spline::Vec3;
use crate::util::FaceId;

#[derive(Clone, Debug)]
pub enum Place {
    Edges(Portion),
    Faces(Portion),
    Point(Vec3),
    /// The index of a connector.
    Connector(usize),
}

/// The motions that a support prevents.
#[derive(Clone, Debug, Default)]
pub struct Held {
    /// Unit vectors along which the place cannot move.
    pub directions: Vec<Vec3>,
    /// Whether it cannot move along the shell's normal.
    pub normal: bool,
    /// Whether edges cannot turn about themselves.
    pub rotation: bool,
    /// Unit vectors about which a connector cannot turn.
    pub turns: Vec<Vec3>,
}

#[derive(Clone, Debug)]
pub struct Support {
    pub place: Place,
    pub held: Held,
    /// The name of the call that made it.
    pub call: &'static str,
    pub origin: Option<Origin>,
}

impl Held {
    /// The translations along those of x, y and z that are chosen.
    pub fn axes(chosen: [bool; 3]) -> Self {
        let directions = (0..3).filter(|&axis| chosen[axis]).map(|axis| Vec3::ith(axis, 1.0)).collect();
        Self { directions, ..Self::default() }
    }
}

impl Place {
    /// Makes it a set of whole topological edges, or an area that they bound, on the faces that are `usable`.
    pub fn imprint(&self, imprint: &mut Imprint, usable: &impl Fn(FaceId) -> bool) -> Result<()> {
        match self {
            Self::Edges(lines) => imprint.add_lines(lines, usable),
            Self::Faces(area) => imprint.add_area(area, usable),
            Self::Point(_) | Self::Connector(_) => Ok(()),
        }
    }
}
