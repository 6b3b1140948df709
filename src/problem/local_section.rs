//! The few numbers by which estimates, penalties and bounds know the wall at one place.

use crate::calibration::CELL_BENDING_FACTOR;
use crate::physics::{Rigidity, Sensitivity};

/// What the peaks and their error bars are sought of.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    VonMises,
    /// The failure index of Tsai and Wu, which only laminates have.
    TsaiWu,
}

#[derive(Clone, Copy)]
pub struct LocalSection {
    pub thickness: f64,
    pub rigidity: Rigidity,
    /// The thickness of the plain wall whose edge bending is as short and whose wrinkles are as easy. It differs from
    /// `thickness` only in a laminate.
    pub bending_thickness: f64,
    pub(super) sensitivity: Sensitivity,
}

impl LocalSection {
    /// The same wall, so many times as thick.
    pub(super) fn scaled(self, scale: f64) -> Self {
        let Self { thickness, rigidity: Rigidity { stretching, bending }, bending_thickness, sensitivity } = self;
        Self {
            thickness: thickness * scale,
            rigidity: Rigidity { stretching: stretching * scale, bending: bending * scale.powi(3) },
            bending_thickness: bending_thickness * scale,
            sensitivity: Sensitivity {
                von_mises: sensitivity.von_mises / scale.sqrt(),
                tsai_wu: sensitivity.tsai_wu / scale.sqrt(),
            },
        }
    }

    /// The stiffness with which a square cell of this size resists the motion of one spline.
    pub fn cell_stiffness(&self, size: f64) -> f64 {
        self.rigidity.stretching + CELL_BENDING_FACTOR * self.rigidity.bending / (size * size)
    }

    /// The most of a measure that goes with `density`, which is twice an energy per area.
    pub fn most_of(&self, measure: Measure, density: f64) -> f64 {
        density.sqrt()
            * match measure {
                Measure::VonMises => self.sensitivity.von_mises,
                Measure::TsaiWu => self.sensitivity.tsai_wu,
            }
    }
}
