//! The points at which the theory's stress may be infinite, and the ball around each that the design stress leaves out.
//!
//! Point forces and wedges are told by theory, after Williams's exponents for sheets and plates. Where folds, ribs or
//! steps in thickness end there is no simple rule. Such a point is a suspect, and counts as singular only if its stress
//! has not converged on cells far smaller than its ball.

use crate::brep::Location;
use crate::calibration::CLEARANCE_BY_SIZE;
use crate::fem::Discretisation;
use crate::problem::Sections;
use crate::spline::Vec3;
use crate::study::Physics;
use crate::util::{FaceId, TopoEdgeId};

/// In which load cases a point is singular.
#[derive(Clone, Copy, PartialEq)]
pub enum SingularIn {
    Always,
    /// It is singular in the case of the point load with this index.
    Loaded(usize),
    /// It is singular where the point support with this index carries a force.
    Carrying(usize),
    /// It is singular where its stress does not converge.
    Suspected,
}

pub struct SingularPoint {
    /// The point on each face that meets there.
    pub locations: Vec<Location>,
    /// The design stress leaves out what is nearer than this.
    pub radius: f64,
    pub reason: &'static str,
    pub when: SingularIn,
    /// The stress may grow as the distance to the power of minus this, unseen by a coarse mesh.
    pub exponent: f64,
    /// For each edge that ends here, the direction away from the point and the one into the material.
    pub edges: Vec<[Vec3; 2]>,
    /// The topological edges that end here, except those that the material goes on smoothly across.
    pub topo_edges: Vec<TopoEdgeId>,
    /// One of those edges that is free, if any is.
    pub border: Option<TopoEdgeId>,
}

impl SingularPoint {
    pub fn point(&self) -> Vec3 {
        self.locations[0].point
    }

    pub fn inside_a_face(
        discretisation: &Discretisation,
        location: Location,
        reason: &'static str,
        when: SingularIn,
    ) -> Self {
        let radius = clearance(discretisation.sections(), location.face, location.point);
        Self {
            locations: vec![location],
            radius,
            reason,
            when,
            exponent: 0.0,
            edges: Vec::new(),
            topo_edges: Vec::new(),
            border: None,
        }
    }

    /// Whether it is a corner of a free edge at which the stress may grow.
    pub fn ends_a_section(&self) -> bool {
        self.border.is_some() && self.exponent > 0.0
    }

    /// Whether a direction leads into the material, at 30 degrees or more from every edge that ends here.
    pub fn leads_inward(&self, way: Vec3) -> bool {
        let beside = |[_, inward]: &[Vec3; 2]| way.dot(inward) > 0.5;
        let ahead = |[along, _]: &[Vec3; 2]| way.dot(along) < -0.8;
        self.edges.iter().all(|[along, _]| way.dot(along) < 0.866)
            && (self.edges.iter().any(beside) || self.edges.iter().all(ahead))
    }
}

/// The radius of a ball with nothing else nearby. Within a thickness of a singular point the real stress is
/// three-dimensional, and the weld codes read it no nearer either.
pub fn clearance(sections: &Sections, face: FaceId, point: Vec3) -> f64 {
    let thickness = sections[face].near(point).thickness;
    let by_size = CLEARANCE_BY_SIZE * sections.part_size();
    match sections.physics {
        Physics::Shell => thickness.min(0.1 * sections.part_size()),
        Physics::PlaneStress => thickness.min(by_size),
        Physics::PlaneStrain | Physics::Poisson => by_size,
    }
}
