//! The stiffness that a load case takes away from the shell, which is what makes it buckle (docs/theory.md, equation
//! 7).
//!
//! Membrane forces N give the geometric stiffness −N_ab ∂_a u · ∂_b v. A pressure p also turns and stretches with the
//! surface, which gives the load stiffness −p v · W_a ∂_a u, where W_a = n e_aᵀ − e_a nᵀ for the tangent axes e_a. Its
//! symmetric part is used. That is all of it where a constant pressure ends on supports or planes of symmetry
//! (Schweizerhof and Ramm 1984). A centrifugal force grows as the wall moves away from the axis, which softens it too.

use crate::error::Result;
use crate::linalg::{add_product, block_diagonal, product};
use crate::mesh::{Fragment, QuadraturePoint};
use crate::physics::{Jet, JetForm, PointValues, along, apply_to_basis};
use crate::problem::Problem;
use crate::spline::Vec3;
use faer::Mat;
use nalgebra::{Matrix2, Matrix3};

/// The load case at one quadrature point, times the area that the point stands for.
pub struct Prestress {
    pub values: PointValues<6>,
    /// The membrane forces in the point's tangent axes, positive in compression.
    compression: Matrix2<f64>,
    /// The pressure, positive against the point's normal.
    pressure: f64,
    /// How the centrifugal force changes with the displacement.
    spin: Matrix3<f64>,
}

impl Prestress {
    /// `displacement` holds the coefficients of the load case on the cell's B-splines. Returns `None` where the surface
    /// has no area.
    pub fn new(
        problem: &Problem,
        fragment: &Fragment,
        displacement: &[Vec3],
        point: &QuadraturePoint,
    ) -> Result<Option<Self>> {
        let values = PointValues::<6>::new(fragment, point.uv);
        let area = values.surface.area * point.weight;
        let mut pressure = 0.0;
        for load in &problem.cases.on_faces[fragment.face()] {
            if let Some(given) = load.action.follower_pressure() {
                let here = given.at(values.position());
                pressure += load.factor * fragment.grid.orientation * here.map_err(|error| load.blame(error))?;
            }
        }
        let section = &problem.sections[fragment.face()];
        let wall = section.heating(fragment).wall_at(values.position(), 0);
        let stress = section.weak_form.stress(&values, &values.field(displacement), wall);
        let mut spin = problem.cases.body_forces[0].gradient * area;
        if spin != Matrix3::zeros() {
            spin *= problem.mass_on(fragment).at(stress.thickness / section.nominal.thickness);
        }
        Ok((area > 0.0).then(|| Self { values, compression: stress.membrane * -area, pressure: pressure * area, spin }))
    }

    /// The matrix −p W_a / 2 for a tangent axis.
    fn follower(&self, axis: usize) -> Matrix3<f64> {
        let normal = self.values.surface.normal;
        let tangent = self.values.surface.axes[axis];
        (tangent * normal.transpose() - normal * tangent.transpose()) * (self.pressure / 2.0)
    }

    /// The forces that the load case puts on the shell once that is bent into a mode, as a form on test functions.
    pub fn forces(&self, mode: &Jet<6>) -> JetForm<6> {
        let at = &self.values.surface;
        let displacement = Vec3::from(mode.column(0));
        let slopes = at.axes.map(|axis| mode * at.d(axis));
        let of_axis = |a: usize| {
            let of_membrane = slopes[0] * self.compression[(0, a)] + slopes[1] * self.compression[(1, a)];
            along(of_membrane - self.follower(a) * displacement, at.d(at.axes[a]))
                + at.value(self.follower(a) * slopes[a])
        };
        of_axis(0) + of_axis(1) + at.value(self.spin * displacement)
    }
}

/// The geometric stiffness and the load stiffness on a cell's B-splines, positive where they weaken the shell.
pub fn geometric_stiffness(problem: &Problem, fragment: &Fragment, displacement: &[Vec3]) -> Result<Mat<f64>> {
    let rule = fragment.rule(fragment.grid.degree + 2);
    let count = fragment.spline_count();
    // Each table has a row for each spline, and a column for each quadrature point and tangent axis.
    let [mut splines, mut slopes, mut forces] = [(); 3].map(|()| Mat::zeros(count, 2 * rule.len()));
    let mut followers = vec![Matrix3::zeros(); 2 * rule.len()];
    let mut spins = followers.clone();
    for (k, point) in rule.iter().enumerate() {
        let Some(prestress) = Prestress::new(problem, fragment, displacement, point)? else { continue };
        spins[2 * k] = prestress.spin;
        let values = &prestress.values;
        let at = &values.surface;
        for a in 0..2 {
            let force = at.axes[0] * prestress.compression[(a, 0)] + at.axes[1] * prestress.compression[(a, 1)];
            let forms = [at.value(Vec3::x()), along(Vec3::x(), at.d(at.axes[a])), along(Vec3::x(), at.d(force))];
            for (table, form) in [&mut splines, &mut slopes, &mut forces].into_iter().zip(forms) {
                apply_to_basis(&values.basis, &values.on_splines(&form), &[0], table.col_as_slice_mut(2 * k + a));
            }
            followers[2 * k + a] = prestress.follower(a);
        }
    }
    let mut matrix = block_diagonal(&product(slopes.as_ref(), forces.transpose()), 3);
    // The load stiffness couples each pair of global components.
    for (c, d) in [(0, 1), (0, 2), (1, 2)].into_iter().filter(|&pair| followers.iter().any(|w| w[pair] != 0.0)) {
        let weighted = Mat::from_fn(count, followers.len(), |i, k| splines[(i, k)] * followers[k][(c, d)]);
        let half = product(weighted.as_ref(), slopes.transpose());
        let block = &half - half.transpose();
        matrix.submatrix_mut(c * count, d * count, count, count).copy_from(&block);
        matrix.submatrix_mut(d * count, c * count, count, count).copy_from(block.transpose());
    }
    for (c, d) in (0..9).map(|k| (k / 3, k % 3)).filter(|&pair| spins.iter().any(|spin| spin[pair] != 0.0)) {
        let weighted = Mat::from_fn(count, spins.len(), |i, k| splines[(i, k)] * spins[k][(c, d)]);
        add_product(
            matrix.submatrix_mut(c * count, d * count, count, count),
            1.0,
            weighted.as_ref(),
            splines.transpose(),
        );
    }
    Ok(matrix)
}
