//! Walls whose thickness changes evenly, as the sides of a moulded rib or box are drafted to leave their mould.

use super::soundings::{Gauge, Sounding};
use crate::brep::{CurveOnSurface, Draft};
use crate::calibration::{DRAFT_FIT, SAME_THICKNESS};
use crate::spline::Vec3;
use nalgebra::Matrix3;

/// A mid-face reaches into the wall that it stands on, where the draft is continued by at most this factor.
const MOST_CONTINUED: f64 = 1.5;

/// The linear thickness that fits the depths under a face, if they vary and one fits them.
pub fn fitted_draft(soundings: &[Sounding], gauge: &Gauge) -> Option<Draft> {
    let paired = soundings.iter().filter(|sounding| gauge.partner(sounding).is_some());
    let depths: Vec<(Vec3, f64)> = paired
        .filter_map(|sounding| Some((sounding.at_depth(gauge.thickness / 2.0), sounding.exit?.distance)))
        .collect();
    if depths.len() < 5 || gauge.range[1] < (1.0 + SAME_THICKNESS) * gauge.range[0] {
        return None;
    }
    let centre = depths.iter().map(|depth| depth.0).sum::<Vec3>() / depths.len() as f64;
    let at_centre = depths.iter().map(|depth| depth.1).sum::<f64>() / depths.len() as f64;
    let spread: Matrix3<f64> = depths.iter().map(|(point, _)| (point - centre) * (point - centre).transpose()).sum();
    let trend: Vec3 = depths.iter().map(|(point, depth)| (point - centre) * (depth - at_centre)).sum();
    // The shift leaves no gradient along the normal of a flat wall, in which its points do not spread.
    let gradient = (spread + Matrix3::identity() * (1e-8 * spread.trace())).cholesky()?.solve(&trend);
    let draft = Draft {
        centre,
        at_centre,
        gradient,
        range: [gauge.range[0] / MOST_CONTINUED, gauge.range[1] * MOST_CONTINUED],
    };
    let allowed = (DRAFT_FIT * gauge.thickness).min(0.1 * (gauge.range[1] - gauge.range[0]));
    depths.iter().all(|&(point, depth)| (draft.thickness_at(point) - depth).abs() <= allowed).then_some(draft)
}

/// A draft with the range that it has along the outline of its mid-face.
pub fn within_outline(draft: Draft, outline: &[CurveOnSurface]) -> Draft {
    let thicknesses =
        || outline.iter().flat_map(CurveOnSurface::polyline).map(|corner| draft.thickness_at(corner.point));
    Draft {
        range: [thicknesses().fold(draft.at_centre, f64::min), thicknesses().fold(draft.at_centre, f64::max)],
        ..draft
    }
}
