//! What a user should know of the laminates before anything is solved.

use super::edges::AnalysedEdges;
use super::sections::Sections;
use crate::brep::{CurveOnSurface, Model};
use crate::calibration::NOTEWORTHY_FIBRE_KINK;
use crate::error::Error;
use crate::study::Study;
use crate::util::{TopoEdgeId, point_text, rounded};

/// Tells of the laminates in which only some plies have strengths, since the safety factor then passes over the others.
pub fn unjudged_plies(study: &Study, sections: &Sections) -> Vec<String> {
    let mut used: Vec<usize> = sections.iter().map(|(_, section)| section.index).collect();
    used.sort_unstable();
    used.dedup();
    let has_verdict = sections.iter().any(|(_, section)| section.can_fail() || section.yield_stress().is_some());
    let of_section = |index: usize| {
        let section = &study.sections[index];
        let plies = section.makeup.plies().iter().zip(1..);
        let bare: Vec<usize> =
            plies.filter(|(ply, _)| ply.material.strengths.is_none()).map(|(_, number)| number).collect();
        let which = match bare[..] {
            [] => return None,
            [only] => format!("ply {only} of this laminate has no strengths, so the safety factor says nothing of it"),
            [first, ..] => format!(
                "{} plies of this laminate, from ply {first} on, have no strengths, so the safety factor says nothing of them",
                bare.len()
            ),
        };
        Some(Error::new(which).at(&section.origin).to_string())
    };
    used.into_iter().filter(|_| has_verdict).filter_map(of_section).collect()
}

/// Tells of the fold across which the fibres of one laminate kink most. Fibres that are laid over a fold keep their angle to
/// it, which the projections of a direction do only if that runs along the fold or square to it.
pub fn kinked_fibres(model: &Model, edges: &AnalysedEdges, sections: &Sections) -> Option<String> {
    let kink_at = |id: TopoEdgeId| {
        let [first, second] = &model.topo_edges[id].coedges[..] else { return None };
        let faces = [first.face, second.face];
        if !faces.iter().all(|&face| sections.has(face)) || !sections.are_alike(faces) {
            return None;
        }
        let direction = sections[first.face].direction()?;
        let own = &model.curves()[id];
        let t = own.at_fraction(0.5);
        let (point, tangent) = (own.point(t), own.direction(t));
        let other = CurveOnSurface::new(&model.face_index().faces[second.face].face, second.pcurve.clone());
        let angles = [(own, t, first.face), (&other, other.closest(point).0, second.face)].map(|(curve, t, face)| {
            let normal = curve.normal(t, 1.0) * if model.faces[face].reversed { -1.0 } else { 1.0 };
            let inside = curve.face.surface.point(curve.uv(t).lerp(&curve.face.parameter_bounds().centre(), 1e-6));
            let direction = direction.at(inside).ok()?;
            Some(direction.dot(&normal.cross(&tangent)).atan2(direction.dot(&tangent)))
        });
        Some(((angles[0]? - angles[1]?).sin().abs().asin(), point, faces))
    };
    let (kink, point, faces) = edges.iter().filter_map(|(id, _)| kink_at(id)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let words = format!(
        "the fibres kink by {} degrees where faces {} and {} meet at {}, which plies that are laid over the fold would not; \
         give a direction along the fold or square to it, or give each face its own",
        rounded(kink.to_degrees(), 2),
        faces[0].number(),
        faces[1].number(),
        point_text(point, model.bounds.diagonal())
    );
    (kink > NOTEWORTHY_FIBRE_KINK).then(|| Error::new(words).at(&sections[faces[0]].given.origin).to_string())
}
