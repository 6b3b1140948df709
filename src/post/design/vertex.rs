//! Whether the stress at a vertex is singular, from the angles and supports of the edges that meet there.
//!
//! The limiting angles and the exponents are those of Williams (1952) for sheets and plates.

use super::outline::EdgePoint;
use super::singular::{SingularIn, SingularPoint, clearance};
use crate::brep::Location;
use crate::calibration::{FOLD_ANGLE, SLIGHT_TURN, WEDGE_MARGIN};
use crate::fem::{Discretisation, EdgeEnd};
use crate::problem::FixedDofs;
use crate::spline::Vec3;
use crate::study::Physics;
use crate::util::TopoEdgeId;
use std::f64::consts::FRAC_2_PI;

const RE_ENTRANT: &str = "a re-entrant corner has no radius; round it in CAD to get a stress that converges";
const HINGES: &str =
    "two hinged edges meet at an obtuse angle; round the corner, or judge the stress a little away from it";
const SUPPORT_ENDS: &str =
    "a support ends abruptly here, which no real one does; judge the stress a little away from it";
const LOAD_ENDS: &str = "a load ends abruptly here, which no real one does; judge the stress a little away from it";
const JOINT_ENDS: &str = "a fold, rib, support, or step in thickness or temperature ends at a sharp corner; round it, or judge the stress a little away from it";
const SHARP_CORNER: &str = "an edge has a sharp corner; round it, or judge the stress a little away from it";
const MISMATCH: &str =
    "faces meet here with a gap or a kink; mend them in CAD, or judge the stress a little away from it";

/// One side of an edge where it ends at the vertex.
struct VertexEdge {
    topo_edge: TopoEdgeId,
    at: EdgePoint,
    /// The direction away from the vertex.
    along: Vec3,
    /// The fraction of its cell that the material fills.
    fill: f64,
}

pub struct VertexGeometry<'a> {
    discretisation: &'a Discretisation<'a>,

    edges: Vec<VertexEdge>,
}

/// Why and when a vertex is singular, and its exponent.
type Singularity = (&'static str, SingularIn, f64);

impl<'a> VertexGeometry<'a> {
    pub fn new(discretisation: &'a Discretisation<'a>, ends: &[EdgeEnd]) -> Self {
        let edge = |end: &EdgeEnd| {
            let fragment = discretisation.fragment(end.element);
            let at = EdgePoint::new(discretisation, fragment.id, &end.point);
            VertexEdge {
                topo_edge: end.topo_edge,
                at,
                along: if end.arrives { -at.tangent } else { at.tangent },
                fill: fragment.fill_fraction(),
            }
        };
        Self { discretisation, edges: ends.iter().map(edge).collect() }
    }

    pub fn singular_point(&self) -> Option<SingularPoint> {
        let felt: Vec<&VertexEdge> = self.edges.iter().filter(|edge| !self.is_unfelt(edge)).collect();
        let has_joints = self.edges.iter().any(|edge| self.side_count(edge) > 1);
        let verdict = match felt[..] {
            [] => None,
            [first, second] if self.side_count(first) == 1 && self.side_count(second) == 1 => {
                self.wedge([first, second])
            }
            _ if self.runs_straight_on(&felt) => None,
            _ => Some((JOINT_ENDS, SingularIn::Suspected, 0.5)),
        };
        let (reason, when, exponent) = verdict.or(has_joints.then_some((MISMATCH, SingularIn::Suspected, 0.0)))?;
        let locations: Vec<Location> = self.edges.iter().map(|edge| edge.at.location).collect();
        let radius = locations
            .iter()
            .map(|at| clearance(self.discretisation.sections(), at.face, at.point))
            .fold(f64::INFINITY, f64::min);
        let edges = felt.iter().map(|edge| [edge.along, edge.at.inward]).collect();
        let border =
            felt.iter().find(|edge| self.side_count(edge) == 1 && !self.fixed(edge).any()).map(|edge| edge.topo_edge);
        Some(SingularPoint {
            locations,
            radius,
            reason,
            when,
            exponent,
            edges,
            topo_edges: felt.iter().map(|edge| edge.topo_edge).collect(),
            border,
        })
    }

    fn side_count(&self, edge: &VertexEdge) -> usize {
        self.discretisation.problem.edges.side_count(edge.topo_edge)
    }

    /// The numbers of the loads and connections that act on it.
    fn loads(&self, edge: &VertexEdge) -> &[usize] {
        &self.discretisation.problem.marks[edge.topo_edge]
    }

    fn fixed(&self, edge: &VertexEdge) -> FixedDofs {
        self.discretisation.problem.supports.on_edges[edge.topo_edge]
    }

    /// Whether the material goes on smoothly across an edge, so that the theory does not notice the edge.
    fn is_unfelt(&self, edge: &VertexEdge) -> bool {
        let is_opposite = |other: &&VertexEdge| {
            other.topo_edge == edge.topo_edge && !std::ptr::eq(*other, edge) && other.along.dot(&edge.along) > 0.0
        };
        let goes_on = |other: &VertexEdge| {
            self.discretisation.sections().are_alike([edge.at.location.face, other.at.location.face])
                && edge.at.fold(&other.at) < FOLD_ANGLE
        };
        let is_bare = !self.fixed(edge).any() && self.loads(edge).is_empty();
        self.side_count(edge) == 2 && is_bare && self.edges.iter().find(is_opposite).is_some_and(goes_on)
    }

    /// Whether one joint passes through the vertex with a continuous tangent, and nothing changes along it.
    fn runs_straight_on(&self, felt: &[&VertexEdge]) -> bool {
        let continues = |edge: &VertexEdge, other: &VertexEdge| {
            edge.along.angle(&-other.along) < SLIGHT_TURN
                && edge.at.inward.angle(&other.at.inward) < SLIGHT_TURN
                && self.fixed(edge) == self.fixed(other)
                && self.loads(edge) == self.loads(other)
                && self.discretisation.sections().are_alike([edge.at.location.face, other.at.location.face])
        };
        let in_line = |edge: &VertexEdge| edge.along.cross(&felt[0].along).norm() < SLIGHT_TURN;
        felt.iter().all(|edge| in_line(edge) && felt.iter().any(|other| continues(edge, other)))
    }

    /// The angle in degrees that the material fills between two borders.
    fn wedge_angle([first, second]: [&VertexEdge; 2]) -> f64 {
        let angle = first.at.inward.dot(&second.along).atan2(first.along.dot(&second.along)).to_degrees();
        // The two lips of a slit and a cusp look alike from their tangents, but they fill their cell differently.
        match angle.abs() < 0.5 {
            true if first.fill > 0.5 => 360.0,
            true => 0.0,
            false => angle.rem_euclid(360.0),
        }
    }

    /// Whether an edge is held as a plane of symmetry holds it.
    fn is_mirror(&self, edge: &VertexEdge) -> bool {
        let sections = self.discretisation.sections();
        let fixed = self.fixed(edge);
        let one_axis_across =
            !fixed.normal && matches!(fixed.directions()[..], [held] if held.cross(&edge.at.inward).norm() < 0.05);
        one_axis_across && sections.physics != Physics::Poisson && fixed.rotation == sections.is_shell()
    }

    fn wedge(&self, edges: [&VertexEdge; 2]) -> Option<Singularity> {
        let angle = Self::wedge_angle(edges);
        let fixed_dofs = edges.map(|edge| self.fixed(edge));
        let mirrors = edges.map(|edge| self.is_mirror(edge));
        // A plane of symmetry doubles the wedge, with the other edge on both sides.
        let (angle, fixed) = match mirrors {
            [true, true] => {
                let is_singular = angle > 90.0 + WEDGE_MARGIN && (angle - 180.0).abs() > WEDGE_MARGIN;
                return is_singular.then_some((SUPPORT_ENDS, SingularIn::Always, 0.5));
            }
            [true, false] => (2.0 * angle, fixed_dofs[1]),
            [false, true] => (2.0 * angle, fixed_dofs[0]),
            _ if fixed_dofs[0] == fixed_dofs[1] || angle > 180.0 + WEDGE_MARGIN => (angle, fixed_dofs[0]),
            _ if angle > 90.0 + WEDGE_MARGIN => return Some((SUPPORT_ENDS, SingularIn::Always, 0.5)),
            // Between a clamp and a free edge at a right angle, the exponent in the plane is up to 0.41.
            _ => return Some((SUPPORT_ENDS, SingularIn::Suspected, 0.41)),
        };
        let normal = edges[0].at.tangent.cross(&edges[0].at.inward);
        let hinged = self.discretisation.sections().is_shell()
            && !fixed.rotation
            && (fixed.normal || fixed.fixed_part(normal).norm() > 0.5);
        let turn = (angle - 180.0).to_radians();
        let is_at_a_crack = mirrors.contains(&true) && (angle - 360.0).abs() < 2.0 * WEDGE_MARGIN;
        if angle > 180.0 + WEDGE_MARGIN {
            let exponent = if hinged { 1.0 } else { (FRAC_2_PI * turn).min(0.5) };
            Some((if is_at_a_crack { SUPPORT_ENDS } else { RE_ENTRANT }, SingularIn::Always, exponent))
        } else if hinged && angle > 90.0 + WEDGE_MARGIN && angle < 180.0 - WEDGE_MARGIN {
            Some((HINGES, SingularIn::Always, 2.0 - 180.0 / angle))
        } else if !mirrors.contains(&true) && self.loads(edges[0]) != self.loads(edges[1]) {
            Some((LOAD_ENDS, SingularIn::Suspected, if angle > 90.0 + WEDGE_MARGIN { 0.25 } else { 0.0 }))
        } else if !fixed.any() && turn < 0.0 {
            None
        } else {
            let exponent = if turn > SLIGHT_TURN { FRAC_2_PI * turn } else { 0.0 };
            (turn.abs() > if hinged { 0.1 * SLIGHT_TURN } else { SLIGHT_TURN }).then_some((
                SHARP_CORNER,
                SingularIn::Suspected,
                exponent,
            ))
        }
    }
}
