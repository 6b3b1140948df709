//! Places where a surface has no tangent plane, or folds back over itself.

use super::ties::Stage;
use crate::error::{Result, refuse};
use crate::mesh::Piece;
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

impl Stage<'_> {
    fn describe(&self, piece: &Piece, point: Vec3) -> String {
        let face = piece.face();
        format!("face {} ({}) near {}", face + 1, self.problem.model.faces[face].source, self.problem.place(point))
    }

    pub fn refuse_folds(&self) -> Result<()> {
        let areas: Vec<f64> =
            (0..self.space.elements.len()).into_par_iter().map(|element| folded_area(&self.piece(element))).collect();
        if areas.iter().sum::<f64>() > MOST_FOLDED * self.problem.sections.area {
            let piece = self.piece((0..areas.len()).max_by(|&a, &b| areas[a].total_cmp(&areas[b])).unwrap_or(0));
            let place = self.describe(&piece, piece.centre());
            refuse!(
                "{place} folds back over itself, as an offset beyond a radius of curvature does; mend it in CAD, or `exclude` it"
            );
        }
        Ok(())
    }

    /// Blames the degenerate element that weighs most, if there is one with any weight.
    pub fn degeneracy(&self, weight: impl Fn(usize) -> f64) -> Option<String> {
        let degenerate = (0..self.space.elements.len())
            .filter_map(|element| Some((element, self.piece(element).degenerate_corner()?)));
        let (element, uv) =
            degenerate.filter(|found| weight(found.0) > 0.0).max_by(|a, b| weight(a.0).total_cmp(&weight(b.0)))?;
        let place = self.describe(&self.piece(element), self.piece(element).position(uv));
        Some(format!(
            "the surface of {place} has no tangent plane, as with piled-up control points; rebuild that face in CAD, or `exclude` it"
        ))
    }
}
