//! Which side of a joint is the primary one, and which element gives each side its flux.

use super::side_values::SideValues;
use crate::calibration::SLIVER_FILL;
use crate::fem::discretisation::Discretisation;
use crate::mesh::{EdgeGaussPoint, EdgeSegment, EdgeSides, Mesh, Space};
use crate::problem::FixedDofs;
use crate::spline::{Vec2, Vec3};
use crate::util::{ElementId, FaceId, TopoEdgeId};
use smallvec::SmallVec;

/// The parts that the sides of an edge segment play. Nitsche's terms and the edge loads must agree on them.
pub struct SideRoles {
    /// The element on each side.
    pub elements: Vec<ElementId>,
    /// The element from which each side takes its flux.
    pub flux_elements: Vec<ElementId>,
    /// The index of the side that the others are held to.
    pub primary: usize,
    /// For each side, whether it may turn about the edge against the primary side.
    pub hinged: SmallVec<[bool; 4]>,
    /// The direction of the segment.
    pub tangent: Vec3,
}

impl SideRoles {
    pub fn new(discretisation: &Discretisation, topo_edge: TopoEdgeId, segment: &EdgeSegment) -> Self {
        let elements: Vec<_> = segment.fragments.iter().map(|&fragment| discretisation.element_of(fragment)).collect();
        let flux_elements: Vec<_> = elements
            .iter()
            .map(|&element| stable_element(discretisation.mesh, discretisation.space, element))
            .collect();
        let tangent = segment.direction(discretisation.mesh);
        let problem = discretisation.problem;
        let is_hinge = problem.connections.hinges[topo_edge];
        // A face that passes through a hinge stays whole, and the others turn on it.
        let passing = problem.edges.get(topo_edge).filter(|_| is_hinge).and_then(EdgeSides::passing_sides);
        let carriers: Vec<FaceId> = problem.connections.carriers(topo_edge).collect();
        let primary =
            passing.map_or_else(|| primary_side(discretisation, &flux_elements, tangent, &carriers), |sides| sides[0]);
        let hinged = (0..elements.len()).map(|side| is_hinge && passing.is_none_or(|sides| side != sides[1])).collect();
        Self { primary, hinged, elements, flux_elements, tangent }
    }

    /// The first side that lies on a face.
    pub fn side_on(&self, discretisation: &Discretisation, face: Option<FaceId>) -> Option<usize> {
        let face = face?;
        self.elements.iter().position(|&element| discretisation.space.elements[element].fragment.face == face)
    }
}

/// The index of the element that is stiffest for its size. It is made the primary side, so that the terms use the
/// milder fluxes of the others and need smaller penalties. The `carriers` of a weld come before all other faces.
pub fn primary_side(
    discretisation: &Discretisation,
    elements: &[ElementId],
    tangent: Vec3,
    carriers: &[FaceId],
) -> usize {
    let stiffness = |k: usize| {
        let depth = discretisation.fragment(elements[k]).depth_from_edge(tangent);
        discretisation.local_section(elements[k]).rigidity.edge_stiffness(depth, 1.0)
    };
    // The margin keeps round-off from choosing between equals.
    let is_better = |k: usize, best: usize| match [k, best]
        .map(|k| carriers.contains(&discretisation.fragment(elements[k]).face()))
    {
        [true, false] => true,
        [false, true] => false,
        _ => stiffness(k) > 1.01 * stiffness(best),
    };
    (1..elements.len()).fold(0, |best, k| if is_better(k, best) { k } else { best })
}

/// The element whose polynomials, continued if need be, give the derivatives on this one. A sliver takes those of a
/// neighbour, since its own are barely bounded by its energy (Buffa, Puppi and Vázquez 2020).
pub fn stable_element(mesh: &Mesh, space: &Space, element: ElementId) -> ElementId {
    let fragment = |element: ElementId| mesh.fragment(space.elements[element].fragment);
    let own = fragment(element);
    if own.fill_fraction() >= SLIVER_FILL {
        return element;
    }
    let merit = |candidate: ElementId| {
        let other = fragment(candidate);
        let beyond = (own.bounds().max - other.bounds().max).sup(&(other.bounds().min - own.bounds().min));
        let beyond = beyond.sup(&Vec2::zeros()).component_div(&other.bounds().size());
        // A polynomial grows about this fast outside the box on which it is bounded.
        let growth = (beyond * 2.0).add_scalar(1.0).product().powi(2 * own.grid.degree as i32);
        other.parametric_area() * other.fill_fraction().powi(2) / growth
    };
    let near = space.neighbours(element).flat_map(|next| space.neighbours(next).chain([next]));
    near.fold(element, |best, candidate| if merit(candidate) > 1.01 * merit(best) { candidate } else { best })
}

/// What the ground fixes at a quadrature point of an edge.
pub fn fixed_at(
    discretisation: &Discretisation,
    topo_edge: TopoEdgeId,
    roles: &SideRoles,
    point: &EdgeGaussPoint,
) -> FixedDofs {
    discretisation.problem.supports.fixed_on(topo_edge, |face| {
        let side = roles.side_on(discretisation, Some(face)).unwrap_or(roles.primary);
        SideValues::new(discretisation, roles.elements[side], point.on_sides[side]).values.surface.normal
    })
}
