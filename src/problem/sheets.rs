//! Which sheets lie on each other, for spot welds and bonds.

use super::sections::Sections;
use crate::brep::{Imprint, Level, Location, Model, Portion, Zone};
use crate::calibration::{BONDED_FACES, WELDED_SHEETS, WIDEST_WELDED_GAP};
use crate::error::{Result, refuse};
use crate::spline::Vec3;
use crate::util::{FaceId, point_text, rounded};
use std::sync::Arc;

/// Each trim of a face is sampled so many times, and its inside four times as often, to find what it faces.
const SAMPLES: usize = 16;

/// The sheets that a spot weld or a bolt passes through.
#[derive(Clone)]
pub struct Stack {
    /// It points from the first sheet to the last.
    pub axis: Vec3,
    /// Where the axis passes each sheet, in order.
    pub centres: Vec<Vec3>,
}

impl Stack {
    /// The first of the `centres` comes first if it is at an end of the stack.
    pub fn new(mut axis: Vec3, mut centres: Vec<Vec3>) -> Self {
        if centres.iter().map(|centre| (centre - centres[0]).dot(&axis)).sum::<f64>() < 0.0 {
            axis = -axis;
        }
        centres.sort_by(|a, b| a.dot(&axis).total_cmp(&b.dot(&axis)));
        Self { axis, centres }
    }

    pub fn middle(&self) -> Vec3 {
        self.centres.iter().sum::<Vec3>() / self.centres.len() as f64
    }
}

/// The widest distance between two mid-surfaces that a weld or a bond bridges. It is zero if one is not analysed.
pub fn widest_gap(sections: &Sections, faces: [FaceId; 2]) -> f64 {
    if faces.iter().all(|&face| sections.has(face)) { WIDEST_WELDED_GAP * touching_gap(sections, faces) } else { 0.0 }
}

/// The distance between the mid-surfaces of two sheets that touch.
fn touching_gap(sections: &Sections, faces: [FaceId; 2]) -> f64 {
    sections.thickest(faces[0]).midpoint(sections.thickest(faces[1]))
}

/// The discs that a spot weld makes rigid in the sheets at a point.
pub fn nugget(
    imprint: &Imprint,
    sections: &Sections,
    point: Vec3,
    diameter: f64,
    warnings: &mut Vec<String>,
) -> Result<(Portion, Stack)> {
    let model = &*imprint.model;
    let length = |value: f64| format!("{} {}", rounded(value, 3), model.unit.name);
    let place = |point: Vec3| point_text(point, model.bounds.diagonal());
    let Some(nearest) = model.closest(point, |face| sections.has(face)) else {
        refuse!("its point is not a finite place")
    };
    let axis = model.face_index().faces[nearest.face].normal(nearest.uv);
    let offset = point - nearest.point;
    let thickness = sections[nearest.face].near(nearest.point).thickness;
    if offset.norm() > WIDEST_WELDED_GAP * thickness || offset.cross(&axis).norm() > thickness.min(diameter / 4.0) {
        refuse!(
            "no sheet lies at {}. The nearest is face {} at {}, {} away",
            place(point),
            nearest.face.number(),
            place(nearest.point),
            length(offset.norm())
        );
    }
    let mut sheets = vec![nearest];
    for direction in [axis, -axis] {
        let mut last = nearest;
        while let Some(next) = next_sheet(model, sections, &last, direction, diameter) {
            let pair = [last.face, next.face];
            let air = (next.point - last.point).norm() - touching_gap(sections, pair);
            if air > touching_gap(sections, pair) {
                warnings.push(format!(
                    "it bridges {} of air between faces {} and {}; check that both are meant",
                    length(air),
                    last.face.number(),
                    next.face.number()
                ));
            }
            sheets.push(next);
            last = next;
        }
    }
    if sheets.len() < 2 {
        let own_sheet = faces_around(imprint, &nearest, diameter);
        let other = model.closest(point, |face| sections.has(face) && !own_sheet.contains(&face));
        let hint = other.map_or("The part has no other".into(), |other| {
            format!(
                "The nearest other is face {} at {}, {} from it; a weld bridges up to {} between these two",
                other.face.number(),
                place(other.point),
                length((other.point - nearest.point).norm()),
                length(widest_gap(sections, [nearest.face, other.face]))
            )
        });
        refuse!("only one sheet lies at {}, which is face {}. {hint}", place(point), nearest.face.number());
    }
    sheets.sort_by_key(|sheet| sheet.face);
    let radius = diameter / 2.0;
    let mut faces: Vec<FaceId> = sheets.iter().flat_map(|sheet| faces_around(imprint, sheet, radius)).collect();
    faces.sort_unstable();
    faces.dedup();
    let stack = Stack::new(axis, sheets.iter().map(|sheet| sheet.point).collect());
    // The ends leave room for a sheet that curves away, and keep out the far side of a tube.
    let ends = [(stack.centres[0], -stack.axis), (stack.centres[sheets.len() - 1], stack.axis)];
    let ends = ends.map(|(centre, outward)| Level::Plane { point: centre + outward * (radius / 2.0), outward });
    let zone = Zone([Level::Cylinder { centre: nearest.point, axis, radius }].into_iter().chain(ends).collect());
    Ok((Portion::Inside(Arc::new(faces.into()), zone), stack))
}

/// The next sheet that lies on one in a direction.
fn next_sheet(model: &Model, sections: &Sections, last: &Location, direction: Vec3, diameter: f64) -> Option<Location> {
    let thickest = sections.iter().map(|(face, _)| sections.thickest(face)).fold(0.0, f64::max);
    let index = model.face_index();
    let on_face = |face: FaceId| {
        let indexed = &index.faces[face];
        let is_ahead = |uv| {
            let way = indexed.face.surface.point(uv) - last.point;
            way.dot(&direction) > 2.0 * model.sew_distance
                && way.cross(&direction).norm() < diameter / 4.0
                && indexed.normal(uv).dot(&direction).abs() > WELDED_SHEETS
                && indexed.contains(uv)
        };
        let uv = indexed.projector.closest_where(last.point, widest_gap(sections, [last.face, face]), is_ahead)?;
        Some(Location { face, uv, point: indexed.face.surface.point(uv) })
    };
    let near = index.hulls.near_point(last.point, WIDEST_WELDED_GAP * thickest).filter(|&face| sections.has(face));
    let height = |sheet: &Location| (sheet.point - last.point).dot(&direction);
    near.filter_map(on_face).min_by(|a, b| height(a).total_cmp(&height(b)).then(a.face.cmp(&b.face)))
}

/// The faces that are reached from a point across the joints within `radius` of it.
fn faces_around(imprint: &Imprint, centre: &Location, radius: f64) -> Vec<FaceId> {
    let mut faces = vec![centre.face];
    let mut next = 0;
    while let Some(&face) = faces.get(next) {
        for &id in imprint.on_face(face) {
            for coedge in &imprint.model.topo_edges[id].coedges {
                if !faces.contains(&coedge.face) && imprint.model.curves()[id].closest(centre.point).1 < 1.2 * radius {
                    faces.push(coedge.face);
                }
            }
        }
        next += 1;
    }
    faces
}

/// The point of a face that lies straight across from a point, within `reach`.
pub fn across_from(model: &Model, point: Vec3, face: FaceId, reach: f64) -> Option<Location> {
    let indexed = &model.face_index().faces[face];
    let uv = indexed.projector.closest_where(point, reach, |uv| indexed.contains(uv))?;
    let foot = indexed.face.surface.point(uv);
    // A point just beyond the rim has its foot on the rim, and a tie there would act on the wrong side of the slit.
    ((foot - point).cross(&indexed.normal(uv)).norm() <= 1e-3 * model.imprint_tolerance()).then_some(Location {
        face,
        uv,
        point: foot,
    })
}

/// The pairs of a face from each list that are parallel where they lie across from each other. A bend that leads away
/// from a flange faces nothing, though its start is parallel.
pub fn facing_pairs(model: &Model, sections: &Sections, mut lists: [Vec<FaceId>; 2]) -> Result<Vec<[FaceId; 2]>> {
    for faces in &mut lists {
        faces.retain(|&face| sections.has(face));
    }
    if let Some(face) = lists[0].iter().find(|face| lists[1].binary_search(face).is_ok()) {
        refuse!("face {} is in both of its selections; give the faces of one sheet in each", face.number());
    }
    let index = model.face_index();
    let samples = |face: FaceId| {
        let indexed = &index.faces[face];
        let inset = 3.0 * model.imprint_tolerance();
        let beside_trims = indexed.outline.iter().flat_map(|trim| trim.spread(SAMPLES).map(|t| trim.beside(t, inset)));
        let all = beside_trims.chain(indexed.inner_points(4 * SAMPLES));
        all.map(|uv| (indexed.face.surface.point(uv), indexed.normal(uv))).collect::<Vec<_>>()
    };
    let cosines = |[from, to]: [FaceId; 2]| {
        let reach = widest_gap(sections, [from, to]);
        samples(from).into_iter().filter_map(move |(point, normal)| {
            Some(index.faces[to].normal(across_from(model, point, to, reach)?.uv).dot(&normal).abs())
        })
    };
    let mut pairs = Vec::new();
    for &first in &lists[0] {
        for &second in &lists[1] {
            let [a, b] = [first, second].map(|face| index.faces[face].hull);
            if (a.min - b.max).max().max((b.min - a.max).max()) <= widest_gap(sections, [first, second]) {
                let found: Vec<f64> = cosines([first, second]).chain(cosines([second, first])).collect();
                let parallel = found.iter().filter(|&&cosine| cosine > BONDED_FACES).count();
                pairs.extend((5 * parallel > 4 * found.len()).then_some([first, second]));
            }
        }
    }
    if pairs.is_empty() {
        let gap = |(face, (point, _)): (FaceId, (Vec3, Vec3))| {
            let other = model.closest(point, |other| lists[1].binary_search(&other).is_ok())?;
            Some(((other.point - point).norm(), [face, other.face]))
        };
        let points =
            lists[0].iter().flat_map(|&face| samples(face).into_iter().step_by(4).map(move |sample| (face, sample)));
        let Some((distance, pair)) = points.filter_map(gap).min_by(|a, b| a.0.total_cmp(&b.0)) else {
            refuse!("all faces of one of its selections are excluded; select others");
        };
        refuse!(
            "its two selections face each other nowhere. The nearest are faces {} and {}, about {} {unit} apart; a bond joins parallel faces up to {} {unit} apart",
            pair[0].number(),
            pair[1].number(),
            rounded(distance, 3),
            rounded(widest_gap(sections, pair), 3),
            unit = model.unit.name
        );
    }
    Ok(pairs)
}
