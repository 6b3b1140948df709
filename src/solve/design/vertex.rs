//! Whether the stress at a vertex is singular, from the angles and supports of the edges that meet there.
//!
//! The limiting angles and the exponents are those of Williams (1952) for sheets and plates.

use super::outline::{EdgePoint, FOLD, same_section};
use super::raisers::SLIGHT_TURN;
use super::singular::{SingularPoint, When, clearance};
use crate::brep::Location;
use crate::solve::corners::End;
use crate::solve::problem::Hold;
use crate::solve::ties::Stage;
use crate::spline::Vec3;
use crate::study::Physics;
use std::f64::consts::FRAC_2_PI;

/// Corners within this many degrees of a limiting angle are left to the test of convergence.
const MARGIN: f64 = 4.0;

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

/// One bank's end at a vertex.
struct Arm {
    stretch: usize,
    at: EdgePoint,
    /// The direction away from the vertex.
    along: Vec3,
    /// The share of its cell that the material fills.
    fill: f64,
}

pub struct Vertex<'a> {
    stage: &'a Stage<'a>,
    /// By stretch.
    loads: &'a [Vec<usize>],
    arms: Vec<Arm>,
}

/// Why and when a vertex is singular, and its exponent.
type Verdict = (&'static str, When, f64);

impl<'a> Vertex<'a> {
    pub fn new(stage: &'a Stage<'a>, loads: &'a [Vec<usize>], ends: &[End]) -> Self {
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

    pub fn singular_point(&self) -> Option<SingularPoint> {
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
