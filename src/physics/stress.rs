//! The stresses in a wall.

use super::failure::von_mises_form;
use super::laminate::{Laminate, LaminateState, PlyStress};
use crate::spline::{Vec2, Vec3};
use nalgebra::{Matrix2, Matrix3};

/// The stress at a point, in the point's two tangent axes. "Top" is the side of the point's normal.
#[derive(Clone, Copy, Default)]
pub struct Stress {
    /// The membrane forces per length.
    pub membrane: Matrix2<f64>,
    /// The moments per length about the middle of the wall, positive where they stretch the top.
    pub moment: Matrix2<f64>,
    pub thickness: f64,
    /// The stress on the top, in the middle and on the bottom.
    pub tensors: [Matrix2<f64>; 3],
    /// The von Mises stress at the same three depths.
    pub von_mises: [f64; 3],
}

impl Stress {
    /// The stress N / t ± 6 M / t² of a homogeneous wall. The normal stress `across` it is zero except in plane strain.
    #[inline(always)]
    pub fn of_wall([membrane, moment]: [Matrix2<f64>; 2], thickness: f64, across: f64) -> Self {
        let inverse = 1.0 / thickness;
        let (mean, bending) = (membrane * inverse, moment * (6.0 * inverse * inverse));
        let tensors = [mean + bending, mean, mean - bending];
        let von_mises = [von_mises(&tensors[0], across), von_mises(&mean, across), von_mises(&tensors[2], across)];
        Self { membrane, moment, thickness, tensors, von_mises }
    }

    /// The outer ply need not have the highest stress. So the top stands for the highest point of each kind of ply, and
    /// has the largest stress of those; the bottom does likewise. `to_point` turns the laminate's axes into the point's.
    #[inline(always)]
    pub fn of_laminate(
        laminate: &Laminate,
        state: &LaminateState,
        [membrane, moment]: [Matrix2<f64>; 2],
        to_point: &Matrix3<f64>,
        is_reversed: bool,
    ) -> Self {
        let with_square = |found: PlyStress| (found.stress.dot(&(von_mises_form() * found.stress)), found);
        let middle = with_square(laminate.middle_stress(state));
        let highest = |side: usize| {
            laminate
                .outermost_stresses(state, side)
                .map(with_square)
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or(middle)
        };
        let top = usize::from(!is_reversed);
        let levels = [highest(top), middle, highest(1 - top)];
        let in_point_axes = |(_, PlyStress { ply, stress }): (f64, PlyStress)| {
            let mut stress = laminate.plies[ply].in_laminate_axes(stress);
            stress.z *= if is_reversed { -1.0 } else { 1.0 };
            tensor(to_point * stress)
        };
        let (thickness, von_mises) = (laminate.law.thickness, levels.map(|level| level.0.sqrt()));
        Self { membrane, moment, thickness, tensors: levels.map(in_point_axes), von_mises }
    }

    /// For Poisson's equation, the magnitude of the flux takes the place of the von Mises stress.
    pub fn of_poisson(flux: Vec2, thickness: f64) -> Self {
        Self { von_mises: [flux.norm() / thickness; 3], thickness, ..Self::default() }
    }

    /// Adds stresses on the top and on the bottom of a shell.
    pub fn add_on_skins(&mut self, added: [Matrix2<f64>; 2]) {
        for (level, added) in [0, 2].into_iter().zip(added) {
            self.tensors[level] += added;
            self.von_mises[level] = von_mises(&self.tensors[level], 0.0);
        }
    }
}

/// The symmetric tensor with the entries aa, bb and ab.
#[inline(always)]
pub fn tensor(entries: Vec3) -> Matrix2<f64> {
    Matrix2::new(entries.x, entries.z, entries.z, entries.y)
}

/// The von Mises stress, from the stress in the plane and the normal stress `across` it.
#[inline(always)]
fn von_mises(stress: &Matrix2<f64>, across: f64) -> f64 {
    let a = stress.m11 - across;
    let b = stress.m22 - across;
    (a * a + b * b - a * b + 3.0 * stress.m12 * stress.m12).sqrt()
}

/// The eigenvalues of a symmetric tensor in a plane, the larger first.
pub fn principal_values(tensor: &Matrix2<f64>) -> [f64; 2] {
    let mean = tensor.trace() / 2.0;
    let radius = ((tensor.m11 - tensor.m22) / 2.0).hypot(tensor.m12);
    [mean + radius, mean - radius]
}
