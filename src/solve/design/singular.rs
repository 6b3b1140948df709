//! The points at which the theory's stress may be infinite, and the ball around each that the design stress leaves out.
//!
//! Point forces and wedges are told by theory, after Williams's exponents for sheets and plates. Where folds, ribs or
//! steps in thickness end there is no simple rule. Such a point is a suspect, and counts as singular only if its stress
//! has not converged on cells far smaller than its ball.

use super::outline::{EdgePoint, FOLD, Outline, edge_loads, same_section};
use super::raisers::{Cause, SLIGHT_TURN, Site};
use crate::brep::Location;
use crate::solve::corners::{End, vertices};
use crate::solve::problem::Hold;
use crate::solve::ties::Stage;
use crate::spline::Vec3;
use crate::study::Physics;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::f64::consts::FRAC_2_PI;

/// Corners within this many degrees of a limiting angle are left to the test of convergence.
const MARGIN: f64 = 4.0;
/// Where no wall gives a length, a ball's radius is this share of the part's size.
const CLEARANCE_BY_SIZE: f64 = 0.01;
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
const RE_ENTRANT: &str = "a re-entrant corner has no radius; round it in CAD to get a stress that converges";
const HINGES: &str =
    "two hinged edges meet at an obtuse angle; round the corner, or judge the stress a little away from it";
const SUPPORT_ENDS: &str =
    "a support ends abruptly here, which no real one does; judge the stress a little away from it";
const LOAD_ENDS: &str = "a load ends abruptly here, which no real one does; judge the stress a little away from it";
const JOINT_ENDS: &str = "a fold, rib, support or step in thickness ends at a sharp corner; round it, or judge the stress a little away from it";
const SHARP_CORNER: &str = "an edge has a sharp corner; round it, or judge the stress a little away from it";
const MISMATCH: &str =
    "faces meet here with a gap or a kink; mend them in CAD, or judge the stress a little away from it";
const NO_TANGENT_PLANE: &str =
    "the surface has no tangent plane here, as at the tip of a cone; round it or rebuild the face in CAD";

/// In which load cases a point is singular.
#[derive(Clone, Copy, PartialEq)]
pub enum When {
    Always,
    /// In the case of the point load with this number.
    Loaded(usize),
    /// Where the point support with this number carries a force.
    Carrying(usize),
    /// Where its stress does not converge.
    Suspected,
}

pub struct SingularPoint {
    /// The point on each face that meets there.
    pub locations: Vec<Location>,
    /// The design stress leaves out what is nearer than this.
    pub radius: f64,
    pub reason: &'static str,
    pub when: When,
    /// The stress may grow as the distance to the power of minus this, unseen by a coarse mesh.
    pub exponent: f64,
    /// For each edge that ends here, the direction away from the point and the one into the material.
    edges: Vec<[Vec3; 2]>,
    /// The stretches that end here, but for those that the material runs smoothly across.
    stretches: Vec<usize>,
    /// One of them that is a free edge.
    border: Option<usize>,
}

impl SingularPoint {
    pub fn point(&self) -> Vec3 {
        self.locations[0].point
    }

    fn inside_a_face(stage: &Stage, location: Location, reason: &'static str, when: When) -> Self {
        let radius = clearance(stage, location.face);
        Self {
            locations: vec![location],
            radius,
            reason,
            when,
            exponent: 0.0,
            edges: Vec::new(),
            stretches: Vec::new(),
            border: None,
        }
    }

    /// Whether it is a corner of a free edge at which the stress may grow.
    fn ends_a_section(&self) -> bool {
        self.border.is_some() && self.exponent > 0.0
    }

    /// Whether a direction leads into the material, at 30 degrees or more from every edge that ends here.
    fn leads_inward(&self, way: Vec3) -> bool {
        let beside = |[_, inward]: &[Vec3; 2]| way.dot(inward) > 0.5;
        let ahead = |[along, _]: &[Vec3; 2]| way.dot(along) < -0.8;
        self.edges.iter().all(|[along, _]| way.dot(along) < 0.866)
            && (self.edges.iter().any(beside) || self.edges.iter().all(ahead))
    }
}

/// The radius of a ball with nothing else nearby. Within a thickness of a singular point the real stress is
/// three-dimensional, and the weld codes read it no nearer either.
pub fn clearance(stage: &Stage, face: usize) -> f64 {
    let sections = &stage.problem.sections;
    let (thickness, by_size) = (sections.sheet(face).thickness, CLEARANCE_BY_SIZE * sections.size());
    match sections.physics {
        Physics::Shell => thickness.min(0.1 * sections.size()),
        Physics::PlaneStress => thickness.min(by_size),
        Physics::PlaneStrain | Physics::Poisson => by_size,
    }
}

/// Every point that is or may be singular. Their balls keep clear of each other and of the raisers at `sites`.
pub fn singular_points(stage: &Stage, outline: &Outline, sites: &[Site]) -> Vec<SingularPoint> {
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

/// One bank's end at a vertex.
struct Arm {
    stretch: usize,
    at: EdgePoint,
    /// The direction away from the vertex.
    along: Vec3,
    /// The share of its cell that the material fills.
    fill: f64,
}

struct Vertex<'a> {
    stage: &'a Stage<'a>,
    /// By stretch.
    loads: &'a [Vec<usize>],
    arms: Vec<Arm>,
}

/// Why and when a vertex is singular, and its exponent.
type Verdict = (&'static str, When, f64);

impl<'a> Vertex<'a> {
    fn new(stage: &'a Stage<'a>, loads: &'a [Vec<usize>], ends: &[End]) -> Self {
        let arm = |end: &End| {
            let piece = stage.piece(end.element);
            let at = EdgePoint::new(stage, piece.id, &end.trace);
            Arm {
                stretch: end.stretch,
                at,
                along: if end.arrives { -at.tangent } else { at.tangent },
                fill: piece.fill(),
            }
        };
        Self { stage, loads, arms: ends.iter().map(arm).collect() }
    }

    fn singular_point(&self) -> Option<SingularPoint> {
        let felt: Vec<&Arm> = self.arms.iter().filter(|arm| !self.is_seamless(arm)).collect();
        let has_joints = self.arms.iter().any(|arm| self.banks(arm) > 1);
        let verdict = match felt[..] {
            [] => None,
            [first, second] if self.banks(first) == 1 && self.banks(second) == 1 => self.wedge([first, second]),
            _ if self.runs_straight_on(&felt) => None,
            _ => Some((JOINT_ENDS, When::Suspected, 0.5)),
        };
        let (reason, when, exponent) = verdict.or(has_joints.then_some((MISMATCH, When::Suspected, 0.0)))?;
        let locations: Vec<Location> = self.arms.iter().map(|arm| arm.at.location).collect();
        let radius = locations.iter().map(|at| clearance(self.stage, at.face)).fold(f64::INFINITY, f64::min);
        let edges = felt.iter().map(|arm| [arm.along, arm.at.inward]).collect();
        let border = felt.iter().find(|arm| self.banks(arm) == 1 && !self.hold(arm).any()).map(|arm| arm.stretch);
        Some(SingularPoint {
            locations,
            radius,
            reason,
            when,
            exponent,
            edges,
            stretches: felt.iter().map(|arm| arm.stretch).collect(),
            border,
        })
    }

    fn banks(&self, arm: &Arm) -> usize {
        self.stage.problem.banks[arm.stretch].as_ref().map_or(0, |banks| banks.count())
    }

    fn hold(&self, arm: &Arm) -> Hold {
        self.stage.problem.holds[arm.stretch]
    }

    /// Whether the material runs smoothly across an arm's stretch, so that the theory does not notice it.
    fn is_seamless(&self, arm: &Arm) -> bool {
        let is_opposite = |other: &&Arm| {
            other.stretch == arm.stretch && !std::ptr::eq(*other, arm) && other.along.dot(&arm.along) > 0.0
        };
        let goes_on = |other: &Arm| {
            same_section(self.stage.problem, [arm.at.location.face, other.at.location.face])
                && arm.at.fold(&other.at) < FOLD
        };
        let is_bare = !self.hold(arm).any() && self.loads[arm.stretch].is_empty();
        self.banks(arm) == 2 && is_bare && self.arms.iter().find(is_opposite).is_some_and(goes_on)
    }

    /// Whether one joint passes through the vertex with a continuous tangent, and nothing changes along it.
    fn runs_straight_on(&self, felt: &[&Arm]) -> bool {
        let continues = |arm: &Arm, other: &Arm| {
            arm.along.angle(&-other.along) < SLIGHT_TURN
                && arm.at.inward.angle(&other.at.inward) < SLIGHT_TURN
                && self.hold(arm) == self.hold(other)
                && self.loads[arm.stretch] == self.loads[other.stretch]
                && same_section(self.stage.problem, [arm.at.location.face, other.at.location.face])
        };
        let in_line = |arm: &Arm| arm.along.cross(&felt[0].along).norm() < SLIGHT_TURN;
        felt.iter().all(|arm| in_line(arm) && felt.iter().any(|other| continues(arm, other)))
    }

    /// The angle in degrees that the material fills between two borders.
    fn wedge_angle([first, second]: [&Arm; 2]) -> f64 {
        let angle = first.at.inward.dot(&second.along).atan2(first.along.dot(&second.along)).to_degrees();
        // The two lips of a slit and a cusp look alike from their tangents; the material's share of the cell tells.
        match angle.abs() < 0.5 {
            true if first.fill > 0.5 => 360.0,
            true => 0.0,
            false => angle.rem_euclid(360.0),
        }
    }

    /// Whether an arm is held as a plane of symmetry holds it.
    fn is_mirror(&self, arm: &Arm) -> bool {
        let (sections, hold) = (&self.stage.problem.sections, self.hold(arm));
        let held = hold.held(Vec3::repeat(1.0));
        let one_axis_across = held.sum() == 1.0 && held.cross(&arm.at.inward).norm() < 0.05;
        one_axis_across && sections.physics != Physics::Poisson && hold.rotation == sections.is_shell()
    }

    fn wedge(&self, arms: [&Arm; 2]) -> Option<Verdict> {
        let (angle, holds) = (Self::wedge_angle(arms), arms.map(|arm| self.hold(arm)));
        let mirrors = arms.map(|arm| self.is_mirror(arm));
        // A plane of symmetry doubles the wedge, with the other edge on both sides.
        let (angle, hold) = match mirrors {
            [true, true] => {
                let is_singular = angle > 90.0 + MARGIN && (angle - 180.0).abs() > MARGIN;
                return is_singular.then_some((SUPPORT_ENDS, When::Always, 0.5));
            }
            [true, false] => (2.0 * angle, holds[1]),
            [false, true] => (2.0 * angle, holds[0]),
            _ if holds[0] == holds[1] || angle > 180.0 + MARGIN => (angle, holds[0]),
            _ if angle > 90.0 + MARGIN => return Some((SUPPORT_ENDS, When::Always, 0.5)),
            // Between a clamp and a free edge at a right angle, the exponent in the plane is up to 0.41.
            _ => return Some((SUPPORT_ENDS, When::Suspected, 0.41)),
        };
        let normal = arms[0].at.tangent.cross(&arms[0].at.inward);
        let hinged = self.stage.problem.sections.is_shell() && !hold.rotation && hold.held(normal).norm() > 0.5;
        let turn = (angle - 180.0).to_radians();
        let is_at_a_crack = mirrors.contains(&true) && (angle - 360.0).abs() < 2.0 * MARGIN;
        if angle > 180.0 + MARGIN {
            let exponent = if hinged { 1.0 } else { (FRAC_2_PI * turn).min(0.5) };
            Some((if is_at_a_crack { SUPPORT_ENDS } else { RE_ENTRANT }, When::Always, exponent))
        } else if hinged && angle > 90.0 + MARGIN && angle < 180.0 - MARGIN {
            Some((HINGES, When::Always, 2.0 - 180.0 / angle))
        } else if !mirrors.contains(&true) && self.loads[arms[0].stretch] != self.loads[arms[1].stretch] {
            Some((LOAD_ENDS, When::Suspected, if angle > 90.0 + MARGIN { 0.25 } else { 0.0 }))
        } else if !hold.any() && turn < 0.0 {
            None
        } else {
            let exponent = if turn > SLIGHT_TURN { FRAC_2_PI * turn } else { 0.0 };
            (turn.abs() > if hinged { 0.1 * SLIGHT_TURN } else { SLIGHT_TURN }).then_some((
                SHARP_CORNER,
                When::Suspected,
                exponent,
            ))
        }
    }
}
