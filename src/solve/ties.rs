//! Supports and joints by Nitsche's method.
//!
//! A tie holds one element's edge to the ground or to a leader's edge, using the forces on its own side alone. Its
//! terms are `penalty [u][v] - flux(u) [v] - flux(v) [u]`, which the exact solution satisfies, so the order of
//! convergence is kept.

use super::anchors::Anchors;
use super::corners::corner_ties;
use super::hoop::Hoop;
use super::kernel::extract_into;
use super::linear::{Block, add_product, product};
use super::problem::{Hold, Problem};
use super::sections::Sheet;
use super::spot::{Spot, expand};
use crate::error::Result;
use crate::mesh::{Mesh, Piece, Segment, Space, Trace};
use crate::physics::{Flux, Row};
use crate::spline::{Vec2, Vec3};
use faer::Mat;
use rayon::prelude::*;
use std::borrow::Cow;

/// An element that fills less of its cell than this takes its fluxes from a neighbour, if that is better.
const SLIVER: f64 = 0.1;
/// A jump that varies along a slender cell is spread over at least this share of the cell's length, not over its depth.
const LEAST_REACH: f64 = 1.0 / 12.0;
/// A point support is a spring this many times as stiff as its element.
const PIN_STIFFNESS: f64 = 1e4;

/// One scalar that must not jump. Rows are on splines.
pub struct Condition {
    pub own: Row<3>,
    /// On the leader, to be added.
    pub other: Row<3>,
    /// On the donor.
    pub flux: Row<10>,
    /// Until the penalties are set, the least that will hold.
    pub penalty: f64,
    /// The physical stiffness of the element against this jump.
    pub spring: f64,
    /// The direction in which the ground holds; zero at joints and for rotations.
    pub ground: Vec3,
    /// Whether it is on a rotation.
    pub turns: bool,
}

pub struct TiePoint {
    pub length: f64,
    pub own: Vec2,
    pub other: Vec2,
    pub conditions: Vec<Condition>,
    /// Whether the penalty of a condition is capped, so that Nitsche's method is not consistent here.
    pub is_capped: bool,
    /// Where the ground moves to in each column; empty if it stays.
    pub moved: Vec<Vec3>,
}

pub struct Tie {
    pub own: usize,
    pub leader: Option<usize>,
    /// The element whose polynomials, continued if need be, give the fluxes.
    pub donor: usize,
    /// The point support that this is, if any. It has no flux, and a penalty from the start.
    pub pin: Option<usize>,
    pub points: Vec<TiePoint>,
}

/// A problem on one state of its mesh.
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub problem: &'a Problem<'a>,
    pub mesh: &'a Mesh,
    pub space: &'a Space,
}

/// The parts that the banks of a segment play. Ties and loads must agree on them.
pub struct Roles {
    pub elements: Vec<usize>,
    donors: Vec<usize>,
    direction: Vec3,
    /// The bank that the others are tied to.
    pub leader: usize,
}

/// One bank at one point of a stretch.
pub struct Side<'a> {
    pub sheet: &'a Sheet,
    pub uv: Vec2,
    pub spot: Spot<3>,
    pub point: Vec3,
    /// The point on the edge. Near a pole, `point` is moved from there to where the surface is regular.
    edge_point: Vec3,
    tangent: Vec3,
}

impl Side<'_> {
    pub fn new<'a>(stage: &Stage<'a>, element: usize, trace: Trace) -> Side<'a> {
        let piece = stage.piece(element);
        let edge_point = piece.position(trace.uv);
        let uv = piece.regular(trace.uv);
        let spot = Spot::new(&piece, uv);
        Side {
            sheet: stage.problem.sections.sheet(piece.face()),
            uv,
            point: spot.surface.position() + piece.grid.origin(),
            edge_point,
            tangent: spot.surface.edge(trace.velocity, trace.acceleration).tangent,
            spot,
        }
    }

    pub fn value(&self, direction: Vec3) -> Row<3> {
        self.spot.form(&self.spot.surface.value(direction))
    }

    pub fn rotation(&self, axis: Vec3) -> Row<3> {
        self.spot.form(&self.sheet.form.rotation(&self.spot.surface, axis, self.tangent))
    }

    /// The displacement at the end of a rigid arm to `point`. Without the arm, a turn would cost energy at a gap.
    pub fn reaching(&self, point: Vec3, direction: Vec3) -> Row<3> {
        self.value(direction) + self.rotation((point - self.point).cross(&direction))
    }

    /// The displacement that a support holds: that of its anchor, if it has one.
    pub fn held_at(&self, anchor: Option<Vec3>, direction: Vec3) -> Row<3> {
        match anchor {
            Some(anchor) => self.value(direction) + self.rotation((anchor - self.edge_point).cross(&direction)),
            None => self.value(direction),
        }
    }
}

impl<'a> Stage<'a> {
    pub fn piece(&self, element: usize) -> Piece<'a> {
        self.mesh.piece(self.space.elements[element].piece)
    }

    pub fn element_at(&self, face: usize, uv: Vec2) -> usize {
        self.space.number(self.mesh, self.mesh.locate(face, uv))
    }

    /// How far an element reaches from an edge with this direction.
    pub fn depth(&self, element: usize, tangent: Vec3) -> f64 {
        let piece = self.piece(element);
        let shares = piece.fragment.bounds.size().component_div(&piece.cell.rectangle().size());
        let [u, v] = piece.sides();
        let length = (u.dot(&tangent) * shares.x).abs() + (v.dot(&tangent) * shares.y).abs();
        u.cross(&v).norm() * piece.fill() / length.max(1e-3 * u.norm().min(v.norm()))
    }

    pub fn roles(&self, segment: &Segment) -> Roles {
        let elements: Vec<usize> = segment.pieces.iter().map(|&piece| self.space.number(self.mesh, piece)).collect();
        let donors: Vec<usize> = elements.iter().map(|&element| donor(self.mesh, self.space, element)).collect();
        let direction = segment.direction(self.mesh);
        Roles { leader: self.leader(&donors, direction), elements, donors, direction }
    }

    /// Of these elements, the one that is stiffest for its size. It leads, so the others' milder fluxes are used.
    pub fn leader(&self, donors: &[usize], tangent: Vec3) -> usize {
        let stiffness = |k: usize| {
            let rigidity = self.problem.sections.sheet(self.piece(donors[k]).face()).rigidity;
            rigidity.spring(self.depth(donors[k], tangent), 1.0)
        };
        // The margin keeps round-off from choosing between equals.
        (1..donors.len()).fold(0, |best, k| if stiffness(k) > 1.01 * stiffness(best) { k } else { best })
    }
}

/// The element from which a sliver takes its derivatives, since its own are barely bound by its energy.
pub fn donor(mesh: &Mesh, space: &Space, element: usize) -> usize {
    let piece = |element: usize| mesh.piece(space.elements[element].piece);
    let own = piece(element);
    if own.fill() >= SLIVER {
        return element;
    }
    let merit = |candidate: usize| {
        let (other, needed) = (piece(candidate), own.fragment.bounds);
        let bounds = other.fragment.bounds;
        let beyond =
            (needed.max - bounds.max).sup(&(bounds.min - needed.min)).sup(&Vec2::zeros()).component_div(&bounds.size());
        // A polynomial grows about this fast outside the box on which it is bound.
        let growth = (beyond * 2.0).add_scalar(1.0).product().powi(2 * own.grid.degree as i32);
        other.fragment.area * other.fill().powi(2) / growth
    };
    let near = space.neighbours(element).flat_map(|next| space.neighbours(next).chain([next]));
    near.fold(element, |best, candidate| if merit(candidate) > 1.01 * merit(best) { candidate } else { best })
}

/// Orthonormal directions that span some axes, of which only the first leaves the tangent plane.
fn directions(axes: [bool; 3], normal: Vec3, tangent: Vec3) -> Vec<Vec3> {
    let chosen: Vec<Vec3> = (0..3).filter(|&axis| axes[axis]).map(|axis| Vec3::ith(axis, 1.0)).collect();
    match chosen[..] {
        [_, _, _] => vec![normal, tangent, tangent.cross(&normal)],
        [a, b] => {
            let first = (a * a.dot(&normal) + b * b.dot(&normal)).try_normalize(1e-6).unwrap_or(a);
            vec![first, first.cross(&a.cross(&b))]
        }
        _ => chosen,
    }
}

/// The ties of one segment: each bank to the ground in what is held, and to the leader in the rest.
fn segment_ties(stage: &Stage, anchors: &Anchors, stretch: usize, segment: &Segment) -> Result<Vec<Tie>> {
    let (problem, hold) = (stage.problem, stage.problem.holds[stretch]);
    let Roles { elements, donors, direction, leader } = stage.roles(segment);
    let free = Hold {
        axes: [0, 1, 2].map(|axis| !hold.axes[axis] && problem.sections.components.contains(&axis)),
        rotation: !hold.rotation && problem.sections.is_shell(),
    };
    let mut ties = Vec::new();
    for bank in (0..elements.len()).filter(|&bank| hold.any() || bank != leader) {
        let follows = bank != leader && free.any();
        let (donor, depth) = (stage.piece(donors[bank]), stage.depth(donors[bank], direction));
        let reach = depth.max(LEAST_REACH * donor.size());
        let mut points = Vec::with_capacity(segment.stations.len());
        for station in &segment.stations {
            let trace = station.traces[bank];
            let own = Side::new(stage, elements[bank], trace);
            let other = follows.then(|| Side::new(stage, elements[leader], station.traces[leader]));
            let source = Spot::<10>::new(&donor, own.uv);
            let Flux { force, moment, .. } =
                own.sheet.form.flux(&source.surface, &source.surface.edge(trace.velocity, trace.acceleration));
            let (normal, tangent) = (own.spot.surface.normal, own.tangent);
            let hoop = Hoop::new(own.sheet, source.surface.dn(tangent).norm(), depth);
            let anchor = (hold.any() && problem.sections.is_shell()).then(|| {
                stage.piece(elements[0]).position(station.traces[0].uv) + anchors.offset(stretch, station.share)
            });
            let mut conditions = Vec::with_capacity(4);
            for (part, other) in [(hold, None)].into_iter().chain(other.as_ref().map(|other| (free, Some(other)))) {
                conditions.extend(directions(part.axes, normal, tangent).into_iter().map(|d| Condition {
                    own: own.held_at(anchor.filter(|_| other.is_none()), d),
                    other: other.map_or(Row::zeros(), |other| -other.reaching(own.point, d)),
                    flux: source.form(&(force[0] * d.x + force[1] * d.y + force[2] * d.z)),
                    penalty: own.sheet.rigidity.spring(depth, d.dot(&normal))
                        + hoop.holding[0] * d.dot(&normal).powi(2),
                    spring: own.sheet.rigidity.spring(reach, d.dot(&normal)) + hoop.layer[0] * d.dot(&normal).powi(2),
                    ground: if other.is_none() { d } else { Vec3::zeros() },
                    turns: false,
                }));
                conditions.extend(part.rotation.then(|| Condition {
                    own: own.rotation(tangent),
                    other: other.map_or(Row::zeros(), |other| -other.rotation(tangent)),
                    flux: source.form(&moment),
                    penalty: own.sheet.rigidity.bending / depth + hoop.holding[1],
                    spring: own.sheet.rigidity.bending / reach + hoop.layer[1],
                    ground: Vec3::zeros(),
                    turns: true,
                }));
            }
            let (moved, other) = (
                problem.cases.displacements(stretch, anchor.unwrap_or(own.point))?,
                other.map_or(own.uv, |other| other.uv),
            );
            points.push(TiePoint { length: station.length, own: own.uv, other, conditions, is_capped: false, moved });
        }
        ties.push(Tie {
            own: elements[bank],
            leader: follows.then_some(elements[leader]),
            donor: donors[bank],
            pin: None,
            points,
        });
    }
    Ok(ties)
}

fn pin_tie(stage: &Stage, number: usize) -> Tie {
    let pin = &stage.problem.pins[number];
    let (element, uv) = (stage.element_at(pin.location.face, pin.location.uv), pin.location.uv);
    let (piece, sheet) = (stage.piece(element), stage.problem.sections.sheet(pin.location.face));
    let (spot, penalty) = (Spot::<3>::new(&piece, uv), PIN_STIFFNESS * sheet.cell_stiffness(piece.size()));
    let conditions =
        (0..3).filter(|&axis| pin.hold.axes[axis]).map(|axis| Vec3::ith(axis, 1.0)).map(|ground| Condition {
            own: spot.form(&spot.surface.value(ground)),
            other: Row::zeros(),
            flux: Row::zeros(),
            penalty,
            spring: 0.0,
            ground,
            turns: false,
        });
    let point = TiePoint {
        length: 1.0,
        own: uv,
        other: uv,
        conditions: conditions.collect(),
        is_capped: false,
        moved: Vec::new(),
    };
    Tie { own: element, leader: None, donor: element, pin: Some(number), points: vec![point] }
}

/// All ties, from the `segments` of each stretch. Those with a flux still lack their penalty.
pub fn ties(stage: &Stage, segments: &[Vec<Segment>]) -> Result<Vec<Tie>> {
    let all: Vec<_> = segments
        .iter()
        .enumerate()
        .flat_map(|(stretch, segments)| segments.iter().map(move |segment| (stretch, segment)))
        .collect();
    let anchors = Anchors::new(stage);
    let along: Vec<Result<_>> =
        all.into_par_iter().map(|(stretch, segment)| segment_ties(stage, &anchors, stretch, segment)).collect();
    let mut ties = Vec::new();
    for found in along {
        ties.extend(found?);
    }
    ties.extend(corner_ties(stage, &anchors)?);
    ties.extend((0..stage.problem.pins.len()).map(|pin| pin_tie(stage, pin)));
    Ok(ties)
}

impl TiePoint {
    /// The jump that a column prescribes.
    pub fn target(&self, condition: &Condition, column: usize) -> f64 {
        self.moved.get(column).map_or(0.0, |moved| moved.dot(&condition.ground))
    }
}

impl Tie {
    /// Face by face, without repeats.
    pub fn nodes(&self, space: &Space) -> Vec<u32> {
        let mut nodes = space.elements[self.own].nodes.clone();
        for element in [self.donor].into_iter().chain(self.leader).filter(|&element| element != self.own) {
            for node in &space.elements[element].nodes {
                if !nodes.contains(node) {
                    nodes.push(*node);
                }
            }
        }
        nodes
    }

    /// Its matrix, and the loads that come from moving the ground.
    pub fn block(&self, stage: &Stage) -> Block<'static> {
        let (components, nodes) = (&stage.problem.sections.components[..], self.nodes(stage.space));
        let (size, count) =
            (components.len() * nodes.len(), self.points.iter().map(|point| point.conditions.len()).sum());
        let part = |number: usize| {
            let element = &stage.space.elements[number];
            let places: Vec<usize> =
                element.nodes.iter().filter_map(|node| nodes.iter().position(|other| other == node)).collect();
            move |local: &[f64], out: &mut [f64]| extract_into(element, local, components.len(), |k| places[k], out)
        };
        let (to_own, to_donor, to_leader) = (part(self.own), part(self.donor), self.leader.map(part));
        let (own, donor, leader) =
            (stage.piece(self.own), stage.piece(self.donor), self.leader.map(|leader| stage.piece(leader)));
        let (mut jumps, mut partners) = (Mat::zeros(size, count), Mat::zeros(size, count));
        let mut loads = Mat::zeros(size, stage.problem.cases.len());
        let (mut local, mut k) = (vec![0.0; components.len() * (own.grid.degree + 1).pow(2)], 0);
        for point in &self.points {
            let (on_own, on_donor, on_leader) =
                (own.basis(point.own), donor.basis(point.own), leader.map(|leader| leader.basis(point.other)));
            for condition in &point.conditions {
                let (jump, partner) = (jumps.col_as_slice_mut(k), partners.col_as_slice_mut(k));
                expand(&on_own, &condition.own, components, &mut local);
                to_own(&local, jump);
                if let (Some(basis), Some(to_leader)) = (&on_leader, &to_leader) {
                    expand(basis, &condition.other, components, &mut local);
                    to_leader(&local, jump);
                }
                expand(&on_donor, &(condition.flux * -point.length), components, &mut local);
                to_donor(&local, partner);
                let half = condition.penalty * point.length / 2.0;
                partner.iter_mut().zip(&*jump).for_each(|(partner, jump)| *partner += half * jump);
                for column in 0..point.moved.len() {
                    let (target, pairs) = (point.target(condition, column), partner.iter().zip(&*jump));
                    loads
                        .col_as_slice_mut(column)
                        .iter_mut()
                        .zip(pairs)
                        .for_each(|(load, (partner, jump))| *load += target * (partner + half * jump));
                }
                k += 1;
            }
        }
        let mut values = product(partners.as_ref(), jumps.transpose());
        add_product(values.as_mut(), 1.0, jumps.as_ref(), partners.transpose());
        Block { nodes: Cow::Owned(nodes), values: Cow::Owned(values), loads }
    }
}
