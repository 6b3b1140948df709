//! Nitsche's penalty, from the largest flux that each element can have for its energy. The matrix is then positive
//! definite whatever the cut, the thickness or the curvature. On degenerate surfaces the penalty is capped, and the
//! method is no longer consistent there.

use super::kernel::stiffness;
use super::linear::{factor_scaled, gram};
use super::spot::expand;
use super::ties::{Stage, Tie};
use crate::mesh::{Basis, Piece, PieceId, Span};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, Par};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// The penalty over the least that keeps the matrix positive definite.
const MARGIN: f64 = 2.0;
/// The highest penalty over the stiffness of a square cell. Beyond it round-off in the jump becomes a force.
const STIFFEST: f64 = 1e5;
/// Makes the element's matrix invertible; rigid motions have no flux, so they add nothing.
const SHIFT: f64 = 1e-15;
/// A function that is a rigid motion by itself has only round-off for its energy and its flux, and their ratio is
/// anything. So each gets this share of the largest energy too.
const FLOOR: f64 = 1e-20;

/// The Cholesky factors of the donors' matrices, kept for as long as they are leaves.
#[derive(Default)]
pub struct Penalties {
    factors: FxHashMap<PieceId, Option<Mat<f64>>>,
}

fn legendre(piece: &Piece) -> [Span; 2] {
    let bounds = piece.fragment.bounds;
    [0, 1].map(|d| Span::legendre(piece.grid.degree, [bounds.min[d], bounds.max[d]]))
}

fn floored(mut matrix: Mat<f64>) -> Mat<f64> {
    let floor = FLOOR * matrix.diagonal().column_vector().norm_max();
    (0..matrix.nrows()).for_each(|k| matrix[(k, k)] += floor);
    matrix
}

impl Penalties {
    /// Sets every penalty, and sorts the ties by their donors.
    pub fn set(&mut self, stage: &Stage, ties: &mut [Tie]) {
        ties.sort_by_key(|tie| (tie.pin, tie.donor));
        let with_flux = ties.partition_point(|tie| tie.pin.is_none());
        let groups: Vec<_> = ties[..with_flux]
            .chunk_by_mut(|a, b| a.donor == b.donor)
            .map(|ties| {
                let piece = stage.piece(ties[0].donor);
                (piece, self.factors.remove(&piece.id), ties)
            })
            .collect();
        let set_group = |(piece, known, ties): (Piece, Option<_>, &mut [Tie])| {
            let spans = legendre(&piece);
            let matrix = || stiffness(&stage.problem.sections, piece, spans.each_ref());
            let factor: Option<Mat<f64>> = known.unwrap_or_else(|| factor_scaled(&floored(matrix()), SHIFT));
            if let Some(factor) = &factor {
                set_from(stage, &spans, factor, ties);
            }
            (piece.id, factor)
        };
        self.factors = groups.into_par_iter().map(set_group).collect();
    }
}

/// With `y` the fluxes in coordinates in which the energy is a sum of squares, the penalty `λ |y|²` suffices, where
/// `λ` is the largest eigenvalue of the integral of `y yᵀ / |y|²`. The Frobenius norm bounds it.
fn set_from(stage: &Stage, spans: &[Span; 2], factor: &Mat<f64>, ties: &mut [Tie]) {
    let points = || ties.iter().flat_map(|tie| &tie.points);
    let mut fluxes = Mat::zeros(factor.nrows(), points().map(|point| point.conditions.len()).sum());
    let mut lengths = Vec::new();
    for point in points() {
        let basis = Basis::new(spans.each_ref(), point.own);
        for condition in &point.conditions {
            expand(&basis, &condition.flux, &stage.problem.sections.components, fluxes.col_as_slice_mut(lengths.len()));
            lengths.push(point.length);
        }
    }
    solve_lower_triangular_in_place(factor.as_ref(), fluxes.as_mut(), Par::Seq);
    let sizes: Vec<f64> = fluxes.col_iter().map(|flux| flux.squared_norm_l2()).collect();
    for (k, (size, length)) in sizes.iter().zip(&lengths).enumerate() {
        let scale = if *size > 0.0 { (length / size).sqrt() } else { 0.0 };
        fluxes.col_as_slice_mut(k).iter_mut().for_each(|entry| *entry *= scale);
    }
    let bound = MARGIN * gram(fluxes.as_ref()).norm_l2();
    let piece = stage.piece(ties[0].donor);
    let (sheet, side) = (stage.problem.sections.sheet(piece.face()), piece.size());
    let mut sizes = sizes.into_iter();
    for point in ties.iter_mut().flat_map(|tie| &mut tie.points) {
        for (condition, size) in point.conditions.iter_mut().zip(&mut sizes) {
            // A flux that needs more is the noise of a degenerate surface. Scaled down, it leaves a plain, stiff spring.
            let most = STIFFEST * sheet.cell_stiffness(side) * if condition.turns { side } else { 1.0 / side };
            condition.penalty = (bound * size).max(condition.spring).max(condition.penalty).min(most);
            condition.flux *= (most / (bound * size)).min(1.0).sqrt();
            point.is_capped |= bound * size > most;
        }
    }
}
