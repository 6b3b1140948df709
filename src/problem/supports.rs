//! What each support holds, on edges, faces, points and connectors.

use super::connections::{AreaTie, Connections, ReferenceSpring, TiedTo};
use super::fixed_dofs::FixedDofs;
use super::resolver::{Resolver, Run};
use super::section_warnings::is_its_own_mirror_image;
use super::wrench::{Six, rigid_arm, six};
use crate::brep::{Location, Portion};
use crate::calibration::{CONNECTOR_SUPPORT_STIFFNESS, TYPED_COORDINATE};
use crate::error::{Error, Origin, Result, refuse};
use crate::spline::Vec3;
use crate::study::{Held, Place, Study, Support};
use crate::util::{ByTopoEdge, FaceId, TopoEdgeId};
use nalgebra::Matrix6;
use typed_index_collections::ti_vec;

/// A point within this fraction of the model's diagonal from an edge is on that edge.
const ON_EDGE: f64 = 1e-6;
/// A held area cannot tilt if its normal is a held direction to within this angle.
const HELD_FLAT: f64 = 1e-3;

/// One motion that one support prevents.
#[derive(Clone, Copy)]
pub struct Hold {
    pub support: usize,
    pub motion: Motion,
}

#[derive(Clone, Copy)]
pub enum Motion {
    Along(Vec3),
    NormalOf(FaceId),
    /// The rotation about the edge.
    Rotation,
}

/// A call whose reaction is reported.
pub struct SupportCall {
    pub call: &'static str,
    pub line: Option<usize>,
    /// A point of the support, which is its centre unless the mesh gives a better one.
    pub point: Vec3,
}

pub struct PointSupport {
    pub support: usize,
    pub location: Location,
    pub directions: Vec<Vec3>,
}

pub struct Supports {
    /// The study's supports, then its springs to the ground, its foundations and its prescribed displacements.
    pub calls: Vec<SupportCall>,
    /// What is fixed along each topological edge: by a support, by a prescribed displacement in any load case, or to a
    /// rigid connector.
    pub on_edges: ByTopoEdge<FixedDofs>,
    /// The holds of the ground on each topological edge.
    pub holds: ByTopoEdge<Vec<Hold>>,
    /// For each welded edge that is supported, the face of the sheet that the support is on.
    pub held_sheets: ByTopoEdge<Option<FaceId>>,
    pub at_points: Vec<PointSupport>,
}

/// The supports while they are resolved.
struct Draft<'a, 'b> {
    resolver: &'a mut Resolver<'b>,
    connections: &'a mut Connections,
    supports: Supports,
}

impl Supports {
    /// Adds to the `connections` the springs and ties that lead to the ground.
    pub fn new(resolver: &mut Resolver, connections: &mut Connections, study: &Study) -> Result<Self> {
        let count = resolver.model.topo_edges.len();
        let held = |holder: &Option<usize>| holder.map_or(FixedDofs::default(), |_| FixedDofs::all(resolver.sections));
        let supports = Self {
            calls: Vec::new(),
            on_edges: connections.holders.iter().map(held).collect(),
            holds: ti_vec![Vec::new(); count],
            held_sheets: ti_vec![None; count],
            at_points: Vec::new(),
        };
        let mut draft = Draft { resolver, connections, supports };
        for support in &study.supports {
            draft.add(support).map_err(|error| error.at(&support.origin))?;
        }
        draft.add_springs(study)?;
        for load in study.cases.iter().flat_map(|case| &case.loads) {
            if let Some((edges, axis)) = load.kind.displaced_edges() {
                draft.add_displaced(edges, axis, &load.origin).map_err(|error| error.at(&load.origin))?;
            }
        }
        // Point supports wait for the edges, since they leave out what an edge fixes already.
        for (index, support) in study.supports.iter().enumerate() {
            if let Place::Point(point) = support.place {
                draft.add_at_point(index, point, support).map_err(|error| error.at(&support.origin))?;
            }
        }
        Ok(draft.supports)
    }

    /// What the ground fixes at a point of a topological edge, given the normal there of each of its faces.
    pub fn fixed_on(&self, topo_edge: TopoEdgeId, normal_of: impl Fn(FaceId) -> Vec3) -> FixedDofs {
        fixed_by(&self.holds[topo_edge], normal_of)
    }

    /// The holds of the supports on edges and at points that act at a point.
    pub fn holds_at(&self, resolver: &Resolver, location: &Location) -> Vec<Hold> {
        let reach = ON_EDGE * resolver.model.bounds.diagonal();
        let mut holds = Vec::new();
        for (topo_edge, sides) in resolver.edges.iter() {
            if !self.holds[topo_edge].is_empty() && sides.distance(location.face, location.point) <= reach {
                holds.extend(&self.holds[topo_edge]);
            }
        }
        for PointSupport { support, location: held, directions } in &self.at_points {
            if held.face == location.face && (held.point - location.point).norm() <= reach {
                holds.extend(directions.iter().map(|&along| Hold { support: *support, motion: Motion::Along(along) }));
            }
        }
        holds
    }
}

/// What some holds fix together at a point.
pub fn fixed_by(holds: &[Hold], normal_of: impl Fn(FaceId) -> Vec3) -> FixedDofs {
    let mut fixed = FixedDofs::default();
    for hold in holds {
        match hold.motion {
            Motion::Along(direction) => fixed = fixed.with(direction),
            Motion::Rotation => fixed.rotation = true,
            Motion::NormalOf(_) => {}
        }
    }
    // The normals come last, so that one that is nearly a given direction does not take that direction's place.
    for hold in holds {
        if let Motion::NormalOf(face) = hold.motion {
            fixed = fixed.with_normal(normal_of(face));
        }
    }
    fixed
}

impl Draft<'_, '_> {
    fn add_call(&mut self, call: &'static str, origin: &Option<Origin>) -> usize {
        self.supports.calls.push(SupportCall { call, line: origin.as_ref().map(|at| at.line), point: Vec3::zeros() });
        self.supports.calls.len() - 1
    }

    /// Keeps those of some motions that the equation has unknowns for.
    fn among_unknowns(&self, held: &Held) -> Held {
        let all = FixedDofs::all(self.resolver.sections);
        let directions = held.directions.iter().filter_map(|&direction| all.fixed_part(direction).try_normalize(1e-6));
        Held { directions: directions.collect(), rotation: held.rotation && all.rotation, ..held.clone() }
    }

    fn add(&mut self, support: &Support) -> Result<()> {
        let index = self.add_call(support.call, &support.origin);
        let held = self.among_unknowns(&support.held);
        match &support.place {
            Place::Point(_) => {}
            Place::Edges(lines) => {
                for run in self.resolver.runs(lines)? {
                    if support.call == "symmetry" {
                        self.check_mirror(run.topo_edge, support.held.directions[0])?;
                        self.warn_of_unmirrored_layup(&run, support);
                    }
                    self.hold_edge(index, &run, &held);
                }
            }
            Place::Faces(area) => self.hold_area(index, area, &held)?,
            &Place::Connector(reference) => {
                self.supports.calls[index].point = self.connections.references[reference].point;
                self.restrain(index, reference, Vec3::zeros(), &held);
            }
        }
        Ok(())
    }

    fn check_mirror(&self, topo_edge: TopoEdgeId, normal: Vec3) -> Result<()> {
        let model = self.resolver.model;
        let line = model.curves()[topo_edge].polyline();
        let limit = 3.0 * TYPED_COORDINATE * model.bounds.diagonal();
        if line.iter().any(|corner| (corner.point - line[0].point).dot(&normal).abs() > limit) {
            let place = self.resolver.middle_text(topo_edge);
            refuse!("the edge at {place} does not lie in a plane with this normal; give the normal of the mirror");
        }
        Ok(())
    }

    fn warn_of_unmirrored_layup(&mut self, run: &Run, support: &Support) {
        let edge = self.resolver.imprint.strand_curve(run.topo_edge, &run.strand);
        let Some(&face) = run.strand.faces.first() else { return };
        let words = "the lay-up is not its own mirror image in this plane, since plies at an angle lean the other way in a mirror; the results are those of a part with a herringbone here and may be far off, so model the whole part";
        let warning = Error::new(words).at(&support.origin).to_string();
        if !is_its_own_mirror_image(self.resolver.sections, face, &edge, support.held.directions[0])
            && !self.resolver.warnings.contains(&warning)
        {
            self.resolver.warnings.push(warning);
        }
    }

    fn hold_edge(&mut self, support: usize, run: &Run, held: &Held) {
        let topo_edge = run.topo_edge;
        let curve = self.resolver.imprint.strand_curve(topo_edge, &run.strand);
        let middle = curve.at_fraction(0.5);
        self.supports.calls[support].point = curve.point(middle);
        self.connections.held_faces[topo_edge].extend(&run.strand.faces);
        if let Some(reference) = self.connections.holders[topo_edge] {
            // The edge moves with a rigid body, so it is that body which the support holds.
            for t in [0.0, 0.3, 0.7, 1.0].map(|fraction| curve.at_fraction(fraction)) {
                let directions = held.directions.iter().copied().chain(held.normal.then(|| curve.normal(t, 1.0)));
                let directions = directions.fold(FixedDofs::default(), FixedDofs::with).directions();
                let held = Held {
                    directions,
                    turns: Vec::from_iter(held.rotation.then(|| curve.direction(t))),
                    ..Held::default()
                };
                self.restrain(support, reference, curve.point(t) - self.connections.references[reference].point, &held);
            }
            return;
        }
        let mut rotation = held.rotation;
        if let Some(face) = run.sheet {
            // Only a hold across the gap of a weld can tell its sheets apart. Two such holds keep them from turning.
            let first = *self.supports.held_sheets[topo_edge].get_or_insert(face);
            let lever = self.resolver.gap_to(topo_edge, first, curve.point(middle)).cross(&curve.direction(middle));
            let is_held = |fixed: FixedDofs| fixed.fixed_part(lever).norm() > 0.5 * lever.norm();
            let own = held.directions.iter().copied().fold(FixedDofs::default(), FixedDofs::with);
            if !run.strand.faces.contains(&first) && is_held(own) {
                match is_held(self.supports.on_edges[topo_edge]) {
                    true => rotation = true,
                    false => self.supports.held_sheets[topo_edge] = Some(face),
                }
            }
        }
        let faces = run.strand.faces.iter().filter(|&&face| held.normal && self.resolver.sections.has(face));
        let motions = held.directions.iter().map(|&direction| Motion::Along(direction));
        for motion in
            motions.chain(faces.map(|&face| Motion::NormalOf(face))).chain(rotation.then_some(Motion::Rotation))
        {
            let fixed = &mut self.supports.on_edges[topo_edge];
            match motion {
                Motion::Along(direction) => *fixed = fixed.with(direction),
                Motion::NormalOf(_) => fixed.normal = true,
                Motion::Rotation => fixed.rotation = true,
            }
            self.supports.holds[topo_edge].push(Hold { support, motion });
        }
    }

    /// Holds the rim and the edges of an area exactly, and ties down what lies between them.
    fn hold_area(&mut self, support: usize, area: &Portion, held: &Held) -> Result<()> {
        let fixed = held.directions.iter().copied().fold(FixedDofs::default(), FixedDofs::with);
        let size = self.resolver.sections.part_size();
        for (topo_edge, face) in self.resolver.edges_of(area)? {
            let run = self.resolver.run_on(topo_edge, face);
            let curve = self.resolver.imprint.strand_curve(topo_edge, &run.strand);
            // An area that slides along a curved surface turns as it goes, and one that is held aslant tilts as it stretches.
            let is_flat = curve.spread(5).all(|t| {
                let normal = curve.normal(t, 1.0);
                let is_plane = || {
                    curve
                        .face
                        .surface
                        .curvatures(curve.uv(t))
                        .iter()
                        .all(|curvature| curvature.abs() * size < HELD_FLAT)
                };
                (fixed.fixed_part(normal) - normal).norm() < HELD_FLAT || (held.normal && is_plane())
            });
            self.hold_edge(
                support,
                &run,
                &Held {
                    rotation: is_flat && self.resolver.sections.is_shell() && !self.connections.hinges[topo_edge],
                    ..held.clone()
                },
            );
        }
        let to = TiedTo::Support { support, directions: fixed.directions(), normal: held.normal };
        self.connections.ties.push(AreaTie { area: area.clone(), to });
        Ok(())
    }

    /// Holds the end of an arm from a reference point with stiff springs.
    fn restrain(&mut self, support: usize, reference: usize, arm: Vec3, held: &Held) {
        let sections = self.resolver.sections;
        let stiffest = sections.stiffest();
        let size = self.resolver.model.bounds.diagonal();
        let shifts = held.directions.iter().map(|&direction| six(direction, Vec3::zeros()));
        let turns = held.turns.iter().map(|&axis| six(Vec3::zeros(), axis * size));
        let mut rows = Matrix6::zeros();
        let mut stiffness = Six::zeros();
        for (k, row) in shifts.chain(turns).enumerate() {
            rows.set_row(k, &row.transpose());
            stiffness[k] = CONNECTOR_SUPPORT_STIFFNESS * stiffest;
        }
        let ends = vec![(reference, rows * rigid_arm(arm))];
        self.connections.springs.push(ReferenceSpring {
            ends,
            stiffness,
            support: Some(support),
            is_elastic: false,
            arm,
        });
    }

    /// Adds the springs to the ground and the foundations.
    fn add_springs(&mut self, study: &Study) -> Result<()> {
        for spring in study.connections.springs.iter().filter(|spring| spring.other.is_none()) {
            let support = self.add_call("spring", &spring.origin);
            self.supports.calls[support].point = self.connections.references[spring.connector].point;
            self.connections.springs.push(ReferenceSpring {
                ends: vec![(spring.connector, Matrix6::identity())],
                stiffness: six(spring.translation, spring.rotation),
                support: Some(support),
                is_elastic: true,
                arm: Vec3::zeros(),
            });
        }
        for foundation in &study.connections.foundations {
            let support = self.add_call("foundation", &foundation.origin);
            self.resolver.mark_rim(&foundation.faces).map_err(|error| error.at(&foundation.origin))?;
            let to = TiedTo::Foundation { support, stiffness: foundation.value };
            self.connections.ties.push(AreaTie { area: foundation.faces.clone(), to });
        }
        Ok(())
    }

    /// Holds the edges that a load case displaces, unless supports hold them all already.
    fn add_displaced(&mut self, lines: &Portion, axis: usize, origin: &Option<Origin>) -> Result<()> {
        let direction = self.resolver.sections.check_direction(Vec3::ith(axis, 1.0))?;
        let mut support = None;
        for run in self.resolver.runs(lines)? {
            if let Some(holder) = self.connections.holders[run.topo_edge] {
                refuse!("these edges move with {}; load that instead", self.connections.references[holder].title);
            }
            let is_of_area = |hold: &Hold| {
                self.connections
                    .ties
                    .iter()
                    .any(|tie| matches!(tie.to, TiedTo::Support { support, .. } if support == hold.support))
            };
            let fixed = self.supports.on_edges[run.topo_edge];
            if self.supports.holds[run.topo_edge].iter().any(is_of_area) && fixed.fixed_part(direction).norm() > 0.5 {
                refuse!(
                    "these edges lie in an area that a support holds along this axis; hold its edges instead, or displace others"
                );
            }
            let share = fixed.fixed_part(direction).norm();
            if fixed.normal || (1e-6..1.0 - 1e-6).contains(&share) {
                refuse!(
                    "these edges are also held along a direction that is inclined to this axis; displace them along all axes instead"
                );
            }
            if share < 0.5 {
                let support = *support.get_or_insert_with(|| self.add_call("displace", origin));
                self.hold_edge(support, &run, &Held { directions: vec![direction], ..Held::default() });
            }
        }
        Ok(())
    }

    fn add_at_point(&mut self, index: usize, point: Vec3, support: &Support) -> Result<()> {
        let location = self.resolver.snap(point, "the support", &support.origin)?;
        let normal = self.resolver.model.face_index().faces[location.face].normal(location.uv);
        self.supports.calls[index].point = location.point;
        // Two supports of one motion would divide its reaction by chance.
        let mut fixed = fixed_by(&self.supports.holds_at(self.resolver, &location), |_| normal);
        let held = self.among_unknowns(&support.held);
        let mut directions = held.directions;
        directions.extend(held.normal.then_some(normal));
        directions.retain(|&direction| {
            let before = fixed.count();
            fixed = fixed.with(direction);
            fixed.count() > before
        });
        if let Some(reference) = self.connections.holder_at(self.resolver, &location) {
            self.restrain(
                index,
                reference,
                location.point - self.connections.references[reference].point,
                &Held { directions, ..Held::default() },
            );
        } else if !directions.is_empty() {
            self.supports.at_points.push(PointSupport { support: index, location, directions });
        }
        Ok(())
    }
}
