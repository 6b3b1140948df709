//! Gathers the singular points of a part, and shrinks the ball around each until it hides nothing else.

use super::outline::{Outline, edge_loads};
use super::raisers::{Cause, Site};
use super::singular::{SingularPoint, When};
use super::vertex::Vertex;
use crate::brep::Location;
use crate::solve::corners::vertices;
use crate::solve::ties::Stage;
use crate::spline::Vec3;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// A ball takes this share of a ligament at most. Between two cracks, the stress there is still above the mean.
const LIGAMENT_SHARE: f64 = 0.1;
/// A ball reaches this share of the way to another singular point or a notch at most.
const NEIGHBOUR_SHARE: f64 = 0.25;
/// Singular points closer together than the wall is thick act as one, so they shrink a ball to no less than this share.
const LEAST_SHARE: f64 = 0.25;
/// A ligament that would shrink a ball below this share of its clearance, or of its hole, is a sliver of the file.
const SMALLEST_SHARE: f64 = 0.02;
/// Nothing shrinks a ball below this many widths of the gap at its centre.
const GAP_WIDTHS: f64 = 8.0;

const POINT_LOAD: &str = "a point load acts on no area; spread it with `spot_load` to get a stress that converges";
const POINT_SUPPORT: &str = "a point support carries its force on no area; support an edge instead";
const NO_TANGENT_PLANE: &str =
    "the surface has no tangent plane here, as at the tip of a cone; round it or rebuild the face in CAD";

/// Every point that is or may be singular. Their balls keep clear of each other and of the raisers at `sites`.
pub fn find_singular_points(stage: &Stage, outline: &Outline, sites: &[Site]) -> Vec<SingularPoint> {
    let (problem, loads) = (stage.problem, edge_loads(stage.problem));
    let corners = vertices(stage).into_par_iter().filter_map(|ends| Vertex::new(stage, &loads, &ends).singular_point());
    let mut points: Vec<SingularPoint> = corners.collect();
    for (number, load) in problem.cases.at_points.iter().enumerate() {
        if load.radius.is_none() && load.force != load.held {
            points.push(SingularPoint::inside_a_face(stage, load.location, POINT_LOAD, When::Loaded(number)));
        }
    }
    for (number, pin) in problem.pins.iter().enumerate() {
        points.push(SingularPoint::inside_a_face(stage, pin.location, POINT_SUPPORT, When::Carrying(number)));
    }
    points.extend(degenerate_points(stage));
    let radii = radii(stage, outline, sites, &points);
    for (point, radius) in points.iter_mut().zip(radii) {
        point.radius = radius;
    }
    points
}

/// The poles of the surfaces, and the corners at which they lose their tangent plane.
fn degenerate_points(stage: &Stage) -> Vec<SingularPoint> {
    let of_element = |element: usize| {
        let piece = stage.piece(element);
        let uv = piece.collapsed_corner()?;
        Some(Location { face: piece.face(), uv, point: piece.position(uv) })
    };
    let found: Vec<Location> = (0..stage.space.elements.len()).into_par_iter().filter_map(of_element).collect();
    let mut points: Vec<SingularPoint> = Vec::new();
    for location in found {
        let mut on_face = points.iter_mut().rev().take_while(|known| known.locations[0].face == location.face);
        match on_face.find(|known| (known.point() - location.point).norm() < LEAST_SHARE * known.radius) {
            Some(known) => known.locations.push(location),
            None => points.push(SingularPoint::inside_a_face(stage, location, NO_TANGENT_PLANE, When::Suspected)),
        }
    }
    points
}

/// The radius of each ball, shrunk from its clearance so that it hides nothing else.
fn radii(stage: &Stage, outline: &Outline, sites: &[Site], points: &[SingularPoint]) -> Vec<f64> {
    let corners = points.iter().filter(|point| point.when == When::Always || point.ends_a_section());
    let corners =
        RTree::bulk_load(corners.map(|point| GeomWithData::new(<[f64; 3]>::from(point.point()), point)).collect());
    let tight = sites.iter().filter(|site| !matches!(site.cause, Cause::EdgeLayer { .. } | Cause::Corner { .. }));
    let tight = tight.map(|site| GeomWithData::new(<[f64; 3]>::from(site.location.point), site.length));
    let tight = RTree::bulk_load(tight.collect());
    let radius = |own: &SingularPoint| {
        let (point, clearance) = (own.point(), own.radius);
        let reach = clearance / LIGAMENT_SHARE;
        let ligament = match own.edges.is_empty() {
            true => outline.width_at(point, reach),
            false => outline.ligament(point, reach, |way| own.leads_inward(way)),
        };
        let mut radius = LIGAMENT_SHARE * own.stretches.iter().map(|&k| outline.spans[k]).fold(ligament, f64::min);
        for other in corners.locate_within_distance(point.into(), reach * reach).map(|found| found.data) {
            let distance = (other.point() - point).norm();
            // Two such corners bound a ligament or, as on a faceted hole, are parts of one raiser.
            if own.ends_a_section() && other.ends_a_section() && !std::ptr::eq(own, other) {
                radius = radius.min(LIGAMENT_SHARE * distance);
            } else if distance > SMALLEST_SHARE * clearance {
                radius = radius.min((NEIGHBOUR_SHARE * distance).max(LEAST_SHARE * clearance));
            }
        }
        let hole = own.border.map_or(f64::INFINITY, |stretch| outline.depths[stretch]);
        radius = radius.max(SMALLEST_SHARE * clearance.min(hole));
        for site in tight.locate_within_distance(point.into(), (clearance / NEIGHBOUR_SHARE).powi(2)) {
            let distance = (Vec3::from(*site.geom()) - point).norm();
            radius = radius.min(NEIGHBOUR_SHARE * distance.max(site.data));
        }
        radius.max(clearance.min(GAP_WIDTHS * stage.problem.noise.gap_at(point)))
    };
    points.par_iter().map(radius).collect()
}
