//! What a user should know of the sections and their temperatures before anything is solved.

use super::edges::AnalysedEdges;
use super::sections::Sections;
use crate::brep::{CurveOnSurface, Model};
use crate::calibration::{NOTEWORTHY_COUPLING, NOTEWORTHY_FIBRE_KINK, NOTEWORTHY_GRADIENT};
use crate::error::Error;
use crate::physics::MaterialPoint;
use crate::spline::Vec3;
use crate::study::{Field, Load, LoadKind, Study};
use crate::util::{FaceId, TopoEdgeId, point_text, rounded};
use nalgebra::Matrix2;

pub fn section_warnings(model: &Model, edges: &AnalysedEdges, study: &Study, sections: &Sections) -> Vec<String> {
    let loads = study.cases.iter().flat_map(|case| &case.loads);
    let gradients = loads.filter_map(|load| lost_gradient(model, sections, load));
    unjudged_materials(study, sections)
        .into_iter()
        .chain(kinked_fibres(model, edges, sections))
        .chain(gradients)
        .collect()
}

/// Tells of the plies and materials that have no strengths while others do, since the safety factor passes over them.
fn unjudged_materials(study: &Study, sections: &Sections) -> Vec<String> {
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
            [] if section.makeup.material()?.yield_stress.is_none() => {
                "the material of this section has no yield_stress, so the safety factor says nothing of its faces"
                    .into()
            }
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
fn kinked_fibres(model: &Model, edges: &AnalysedEdges, sections: &Sections) -> Option<String> {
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
            let direction = direction.at(just_inside(curve, t)).ok()?;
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

/// Tells of a single temperature whose function differs between the two sides of a wall. It is read on the face alone.
fn lost_gradient(model: &Model, sections: &Sections, load: &Load) -> Option<String> {
    const SAMPLES_ON_A_FACE: usize = 4;
    let LoadKind::Temperature { faces, top: rise @ Field::Function(_), bottom: None } = &load.kind else { return None };
    let mut samples = Vec::new();
    for face in faces.faces().into_iter().filter(|&face| sections.is_shell() && sections.has(face)) {
        let indexed = &model.face_index().faces[face];
        for uv in indexed.inner_points(SAMPLES_ON_A_FACE) {
            let point = indexed.face.surface.point(uv);
            let half = indexed.normal(uv) * sections[face].nominal.thickness / 2.0;
            // A function need not be defined off the face, and a failed call may be slow, so the first one ends the search.
            samples.push((point, [rise.at(point + half).ok()?, rise.at(point - half).ok()?]));
        }
    }
    let largest = samples.iter().flat_map(|(_, sides)| sides.map(f64::abs)).fold(0.0, f64::max);
    let difference = |sides: &[f64; 2]| (sides[0] - sides[1]).abs();
    let (point, sides) = samples.iter().max_by(|a, b| difference(&a.1).total_cmp(&difference(&b.1)))?;
    let words = format!(
        "this temperature differs by {} between the two sides of the wall at {}, but it is read on the face alone, so it bends \
         nothing; give the top and the bottom each their own, as in temperature(faces, 100, 20)",
        rounded(difference(sides), 3),
        point_text(*point, model.bounds.diagonal())
    );
    (difference(sides) > NOTEWORTHY_GRADIENT * largest).then(|| Error::new(words).at(&load.origin).to_string())
}

/// Whether the laminate of a face is its own mirror image at the middle of one of its edges. In the axes of that edge, it
/// then couples neither shear nor twist to the other strains.
pub fn is_its_own_mirror_image(sections: &Sections, face: FaceId, edge: &CurveOnSurface, mirror: Vec3) -> bool {
    let t = edge.at_fraction(0.5);
    let (tangent, normal) = (edge.direction(t), edge.normal(t, 1.0));
    if !sections.has(face) || sections[face].direction().is_none() || normal.dot(&mirror).abs() > 0.99 {
        return true;
    }
    let position = just_inside(edge, t);
    let point = MaterialPoint { position, axes: [tangent, normal.cross(&tangent)], curvature: Matrix2::zeros() };
    let abd = sections[face].weak_form.law.at(&point).abd;
    let is_coupled = |i: usize, j: usize| abd[(i, j)].abs() > NOTEWORTHY_COUPLING * (abd[(i, i)] * abd[(j, j)]).sqrt();
    ![0, 1, 3, 4].into_iter().any(|i| is_coupled(i, 2) || is_coupled(i, 5))
}

/// A point a hair off an edge, since the user's direction may jump right on it.
fn just_inside(edge: &CurveOnSurface, t: f64) -> Vec3 {
    edge.face.surface.point(edge.uv(t).lerp(&edge.face.parameter_bounds().centre(), 1e-6))
}
