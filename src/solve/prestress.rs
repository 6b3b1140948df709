//! The stiffness that a load case takes away from the shell, which is what makes it buckle.
//!
//! Membrane forces N give the geometric stiffness −N_ab ∂_a u · ∂_b v. A pressure p also turns and stretches with the
//! surface, which gives the load stiffness −p v · W_a ∂_a u, where W_a = n e_aᵀ − e_a nᵀ for the tangent axes e_a. Its
//! symmetric part is used. That is all of it where a constant pressure ends on supports or planes of symmetry.

use super::field::{Solutions, principal_values};
use super::kernel::repeated;
use super::linear::product;
use super::problem::Problem;
use super::spot::{Spot, expand};
use crate::error::Result;
use crate::mesh::{Piece, Sample};
use crate::physics::{Jet, Row, along};
use crate::spline::{Vec2, Vec3};
use crate::study::LoadKind;
use faer::Mat;
use nalgebra::{Matrix2, Matrix3};
use rayon::prelude::*;

/// Compression below this share of the stress resultants is the noise of the discretisation.
const NO_COMPRESSION: f64 = 1e-6;
/// Modes are sought up to the load at which the mean stress is this share of Young's modulus. No material gets there.
const UTMOST_STRAIN: f64 = 0.1;

/// The load case at one quadrature point, times the point's area.
pub struct Prestress {
    pub spot: Spot<6>,
    /// The membrane forces, positive where they push.
    compression: Matrix2<f64>,
    /// Positive against the normal of `spot`.
    pressure: f64,
}

impl Prestress {
    /// `field` is the displacement of the case in the piece's splines. `None` where the surface has no area.
    pub fn new(problem: &Problem, piece: &Piece, field: &[Vec3], sample: &Sample) -> Result<Option<Self>> {
        let spot = Spot::<6>::new(piece, sample.uv);
        let (area, mut pressure) = (spot.surface.area * sample.weight, 0.0);
        for share in &problem.cases.on_faces[piece.face()] {
            if let LoadKind::Pressure { pressure: given, .. } = &share.load.kind {
                let here = given.at(spot.surface.position() + piece.grid.origin());
                pressure +=
                    share.factor * piece.grid.orientation * here.map_err(|error| error.at(&share.load.origin))?;
            }
        }
        let membrane = problem.sections.sheet(piece.face()).form.stress(&spot.surface, &spot.field(field)).membrane;
        Ok((area > 0.0).then(|| Self { spot, compression: membrane * -area, pressure: pressure * area }))
    }

    /// The matrix −p W_a / 2 for a tangent axis.
    fn follower(&self, axis: usize) -> Matrix3<f64> {
        let (normal, tangent) = (self.spot.surface.normal, self.spot.surface.axes[axis]);
        (tangent * normal.transpose() - normal * tangent.transpose()) * (self.pressure / 2.0)
    }

    /// The forces that the case makes of a buckling mode, as a form on test functions.
    pub fn forces(&self, mode: &Jet<6>) -> Row<6> {
        let (at, moved) = (&self.spot.surface, Vec3::from(mode.column(0)));
        let slopes = at.axes.map(|axis| mode * at.d(axis));
        let part = |a: usize| {
            let pushing = slopes[0] * self.compression[(0, a)] + slopes[1] * self.compression[(1, a)];
            along(pushing - self.follower(a) * moved, at.d(at.axes[a])) + at.value(self.follower(a) * slopes[a])
        };
        part(0) + part(1)
    }
}

/// The geometric stiffness and the load stiffness of one piece, positive where they weaken it.
pub fn softening(problem: &Problem, piece: &Piece, field: &[Vec3]) -> Result<Mat<f64>> {
    let (rule, count) = (piece.rule(piece.grid.degree + 2), (piece.grid.degree + 1).pow(2));
    let [mut values, mut slopes, mut forces] = [(); 3].map(|()| Mat::zeros(count, 2 * rule.len()));
    let mut followers = vec![Matrix3::zeros(); 2 * rule.len()];
    for (k, sample) in rule.iter().enumerate() {
        let Some(point) = Prestress::new(problem, piece, field, sample)? else { continue };
        let (spot, at) = (&point.spot, &point.spot.surface);
        for a in 0..2 {
            let force = at.axes[0] * point.compression[(a, 0)] + at.axes[1] * point.compression[(a, 1)];
            let rows = [at.value(Vec3::x()), along(Vec3::x(), at.d(at.axes[a])), along(Vec3::x(), at.d(force))];
            for (matrix, row) in [&mut values, &mut slopes, &mut forces].into_iter().zip(rows) {
                expand(&spot.basis, &spot.form(&row), &[0], matrix.col_as_slice_mut(2 * k + a));
            }
            followers[2 * k + a] = point.follower(a);
        }
    }
    let mut matrix = repeated(&product(slopes.as_ref(), forces.transpose()), 3);
    for (c, d) in [(0, 1), (0, 2), (1, 2)].into_iter().filter(|&pair| followers.iter().any(|w| w[pair] != 0.0)) {
        let weighted = Mat::from_fn(count, followers.len(), |i, k| values[(i, k)] * followers[k][(c, d)]);
        let half = product(weighted.as_ref(), slopes.transpose());
        let block = &half - half.transpose();
        matrix.submatrix_mut(c * count, d * count, count, count).copy_from(&block);
        matrix.submatrix_mut(d * count, c * count, count, count).copy_from(block.transpose());
    }
    Ok(matrix)
}

/// What a load case could do to the shell as a whole.
pub struct Severity {
    /// Whether it compresses the shell anywhere.
    pub pushes: bool,
    /// The load factor beyond which buckling has no meaning.
    pub limit: f64,
}

/// Of the case in column 0.
pub fn severity(solutions: &Solutions) -> Severity {
    let of_element = |element: usize| {
        let piece = solutions.mesh.piece(solutions.space.elements[element].piece);
        let (local, sheet) = (solutions.local(element, 0), solutions.sections.sheet(piece.face()));
        let at_sample = |sample: &Sample| {
            let spot = Spot::new(&piece, sample.uv);
            let stress = sheet.form.stress(&spot.surface, &spot.field(&local));
            let pushing = principal_values(&-stress.membrane)[0].max(0.0) / sheet.thickness;
            let strains = Vec2::new(pushing, stress.von_mises[0].max(stress.von_mises[2]));
            (strains / sheet.substance.young).map(|strain| strain * strain) * (spot.surface.area * sample.weight)
        };
        piece.rule(2).iter().map(at_sample).filter(|squares| squares.sum().is_finite()).sum::<Vec2>()
    };
    let parts: Vec<Vec2> = (0..solutions.space.elements.len()).into_par_iter().map(of_element).collect();
    let means = (parts.into_iter().sum::<Vec2>() / solutions.sections.area).map(f64::sqrt);
    let [pushing, outer] = means.into();
    Severity { pushes: pushing > NO_COMPRESSION * outer, limit: UTMOST_STRAIN / outer }
}
