//! Places where a surface has no tangent plane, or folds back over itself.

use super::problem::Problem;
use super::ties::Stage;
use crate::error::{Result, refuse};
use crate::mesh::{Grid, Mesh, Piece, PieceId};
use crate::spline::Vec3;
use rayon::prelude::*;

/// Degenerate corners often hide a tiny fold, which does no harm below this share of the area.
const MOST_FOLDED: f64 = 1e-3;

/// A piece's area if its normal turns right round on a good part of it, which no bend does within a cell.
fn folded_area(piece: &Piece) -> f64 {
    let (middle, mut all, mut folded) = (piece.area_element(), 0.0, 0.0);
    for here in piece.area_elements(&piece.rule(4)) {
        all += here.norm();
        folded += if here.dot(&middle) < 0.0 && here.angle(&middle) > 2.8 { here.norm() } else { 0.0 };
    }
    if folded > 0.05 * all { all } else { 0.0 }
}

fn describe(problem: &Problem, piece: &Piece, point: Vec3) -> String {
    let face = piece.face();
    format!("face {} ({}) near {}", face + 1, problem.model.faces[face].source, problem.place(point))
}

/// On a mesh that is not yet refined.
pub fn refuse_folds(problem: &Problem, mesh: &Mesh) -> Result<()> {
    let of_grid = |(face, grid): (usize, &Grid)| {
        (0..grid.fragments.len() as u32).map(move |fragment| PieceId { face: face as u32, fragment })
    };
    let pieces: Vec<PieceId> = mesh.grids().flat_map(of_grid).collect();
    let areas: Vec<f64> = pieces.par_iter().map(|&piece| folded_area(&mesh.piece(piece))).collect();
    if areas.iter().sum::<f64>() > MOST_FOLDED * problem.sections.area {
        let piece = mesh.piece(pieces[(0..areas.len()).max_by(|&a, &b| areas[a].total_cmp(&areas[b])).unwrap_or(0)]);
        let place = describe(problem, &piece, piece.centre());
        refuse!(
            "{place} folds back over itself, as an offset beyond a radius of curvature does; mend it in CAD, or `exclude` it"
        );
    }
    Ok(())
}

impl Stage<'_> {
    /// Blames the degenerate element that weighs most, if there is one with any weight.
    pub fn degeneracy(&self, weight: impl Fn(usize) -> f64) -> Option<String> {
        let degenerate = (0..self.space.elements.len())
            .filter_map(|element| Some((element, self.piece(element).degenerate_corner()?)));
        let (element, uv) =
            degenerate.filter(|found| weight(found.0) > 0.0).max_by(|a, b| weight(a.0).total_cmp(&weight(b.0)))?;
        let place = describe(self.problem, &self.piece(element), self.piece(element).position(uv));
        Some(format!(
            "the surface of {place} has no tangent plane, as with piled-up control points; rebuild that face in CAD, or `exclude` it"
        ))
    }
}
