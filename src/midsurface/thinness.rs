//! Whether a solid is thin enough for shell theory, as far as its walls can tell before they are joined.

use super::solids::Solids;
use super::walls::{FoundWall, SolidWalls};
use crate::brep::SolidSummary;
use crate::calibration::{LEAST_SLENDERNESS, MOST_VOLUME_ERROR};
use crate::util::{FaceId, rounded};

/// The walls' volume is known only roughly before they are joined, so that its limit is this many times as wide.
const ROUGHLY: f64 = 2.5;

/// The mean width of the walls over their thickness: the area of their two sides over that of the rest of the skin.
/// For a long strip that is exactly its width over its thickness. A closed wall counts by its radius.
fn slenderness(solids: &Solids, found: &SolidWalls) -> f64 {
    let areas = &solids.model.areas;
    let mut sides: Vec<FaceId> =
        found.walls.iter().flat_map(|wall| wall.partners.iter().chain([&wall.carrier])).copied().collect();
    sides.sort_unstable();
    sides.dedup();
    let of_sides: f64 = sides.iter().map(|&face| areas[face]).sum();
    let solid = &solids.all[found.solid];
    let by_rims = of_sides / (solid.area - of_sides).max(0.0);
    by_rims.min((of_sides / 2.0).sqrt() / solid.mean_thickness() / 2.0)
}

/// Why a solid is too thick, if it is.
fn objection(solids: &Solids, found: &SolidWalls) -> Option<String> {
    if found.walls.is_empty() {
        return Some(
            "it is too thick for shells, since no two of its faces lie close and parallel like the sides of a wall"
                .into(),
        );
    }
    let volume: f64 = found.walls.iter().map(|wall| wall.thickness * found.mid_area(wall)).sum();
    let share = volume / solids.all[found.solid].moments.volume;
    let slenderness = slenderness(solids, found);

    if (share - 1.0).abs() > ROUGHLY * MOST_VOLUME_ERROR {
        Some(volume_objection(share))
    } else if slenderness < LEAST_SLENDERNESS {
        Some(format!(
            "it is too thick for shells, since its walls are only {} times as wide as they are thick, and the limit is {LEAST_SLENDERNESS}",
            rounded(slenderness, 2)
        ))
    } else {
        None
    }
}

/// The words for walls that have this share of their solid's volume.
pub fn volume_objection(share: f64) -> String {
    format!(
        "it is too thick for shells, since its walls account for {:.0}% of its volume, and must come within {:.0}% of it",
        100.0 * share,
        100.0 * MOST_VOLUME_ERROR
    )
}

pub fn summary(solids: &Solids, found: &SolidWalls) -> SolidSummary {
    let solid = &solids.all[found.solid];
    let mut areas: Vec<(f64, f64)> =
        found.walls.iter().map(|wall| (wall.thickness, solids.model.areas[wall.carrier])).collect();
    areas.sort_by(|a, b| a.0.total_cmp(&b.0));
    let area = |alike: &[(f64, f64)]| alike.iter().map(|(_, area)| area).sum::<f64>();
    let commonest = areas.chunk_by(|a, b| a.0 == b.0).max_by(|a, b| area(a).total_cmp(&area(b)));
    let range_of = |wall: &FoundWall| if wall.draft.is_some() { wall.range } else { [wall.thickness; 2] };
    let summary = SolidSummary {
        name: solids.name(found.solid),
        faces: solid.faces.iter().map(|face| face.number()).collect(),
        volume: solid.moments.volume,
        thin: true,
        thickness: commonest.map(|alike| alike[0].0),
        thickness_range: found.walls.iter().map(range_of).reduce(|all, own| [all[0].min(own[0]), all[1].max(own[1])]),
        reason: None,
        unpaired_faces: Vec::new(),
    };
    match objection(solids, found) {
        Some(reason) => ruled_out(summary, reason),
        None => summary,
    }
}

pub fn ruled_out(summary: SolidSummary, reason: String) -> SolidSummary {
    SolidSummary { thin: false, thickness: None, thickness_range: None, reason: Some(reason), ..summary }
}
