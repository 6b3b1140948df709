//! The edges of the part as rows of points, with what the shell and its supports are like at each.

use crate::brep::{Location, Model};
use crate::calibration::{FOLD_ANGLE, LIGAMENT_SKEW};
use crate::fem::Discretisation;
use crate::mesh::{FragmentId, PcurvePoint};
use crate::physics::PointValues;
use crate::spline::{Bounds, Vec3};
use crate::util::{ByTopoEdge, TopoEdgeId, UnionFind, par_map};
use rstar::primitives::{GeomWithData, Line};
use rstar::{PointDistance, RTree};
use rustc_hash::FxHashMap;
use std::hash::Hash;
use typed_index_collections::ti_vec;

/// Chords shorter than this fraction of their edge come from knots that are nearly equal.
const HAIR: f64 = 1e-7;

/// A point of an edge as one of its faces sees it.
#[derive(Clone, Copy)]
pub struct EdgePoint {
    /// The location's parameters lie just inside the face, so that they tell the two sides of a slit apart.
    pub location: Location,
    /// The material is on the left of this direction.
    pub tangent: Vec3,
    pub inward: Vec3,
    /// How fast the normal turns along the edge.
    pub curvature_along: f64,
    /// The curvature of a wall whose hoops are as stiff as the foundation here.
    pub bedding: f64,
    /// The surface's curvature across the edge, as a vector along the normal.
    pub curvature_across: Vec3,
}

impl EdgePoint {
    pub fn new(discretisation: &Discretisation, fragment: FragmentId, on_edge: &PcurvePoint) -> Self {
        let fragment = discretisation.mesh.fragment(fragment);
        let surface = PointValues::<6>::new(&fragment, fragment.regular_point(on_edge.uv)).surface;
        let tangent = on_edge.tangent(&fragment);
        let inward = surface.normal.cross(&tangent);
        Self {
            location: Location {
                face: fragment.face(),
                uv: on_edge.inside(fragment.grid),
                point: fragment.position(on_edge.uv),
            },
            tangent,
            inward,
            curvature_along: surface.dn(tangent).norm(),
            bedding: (discretisation.problem.bedding(&fragment)
                / discretisation.sections().on(&fragment).rigidity.stretching)
                .sqrt(),
            curvature_across: surface.normal * -surface.dn(inward).dot(&inward),
        }
    }

    /// One point for each side of a topological edge, at a parameter of its curve.
    pub fn across(discretisation: &Discretisation, topo_edge: TopoEdgeId, t: f64) -> Vec<Self> {
        let sides = discretisation
            .problem
            .edges
            .get(topo_edge)
            .into_iter()
            .flat_map(|sides| sides.points_at(discretisation.mesh, t));
        sides.map(|(fragment, on_edge)| Self::new(discretisation, fragment, &on_edge)).collect()
    }

    /// The angle by which the shell folds between two sides.
    pub fn fold(&self, other: &Self) -> f64 {
        self.inward.angle(&-other.inward)
    }
}

/// A short, nearly straight part of a topological edge.
pub struct EdgeChord {
    /// The range of the parameter of the edge's curve.
    pub range: [f64; 2],
    pub ends: [Vec3; 2],
    /// The middle of the chord on each side.
    pub sides: Vec<EdgePoint>,
    /// For each side, the angle by which the edge turns within the surface. It is positive around a hole or a notch.
    pub turns: Vec<f64>,
}

impl EdgeChord {
    pub fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).norm()
    }
}

pub struct EdgeOutline {
    /// The chords of each topological edge.
    pub chords: ByTopoEdge<Vec<EdgeChord>>,
    /// For each topological edge at which the shell ends, half the width of the loop that it belongs to.
    pub depths: ByTopoEdge<f64>,
    /// For each topological edge that is held, loaded or a fold, the length of its whole support, load or fold. Any
    /// force through it has that much section and no more. For the others it is infinite.
    pub spans: ByTopoEdge<f64>,
    /// The chords at which the material ends and is not fixed, each with its direction into the material.
    borders: RTree<GeomWithData<Line<[f64; 3]>, Vec3>>,
}

impl EdgeOutline {
    pub fn new(discretisation: &Discretisation) -> Self {
        let chords =
            par_map(discretisation.problem.model.topo_edges.len(), |topo_edge| chords(discretisation, topo_edge));
        let line = |chord: &EdgeChord| {
            GeomWithData::new(Line::new(chord.ends[0].into(), chord.ends[1].into()), chord.sides[0].inward)
        };
        // Force that goes into a support need not pass the narrow place beside it.
        let unfixed =
            chords.iter().zip(&discretisation.problem.supports.on_edges).filter(|(_, fixed)| fixed.count() < 3);
        let borders = unfixed.flat_map(|(chords, _)| chords).filter(|chord| chord.sides.len() == 1).map(line).collect();
        Self {
            borders: RTree::bulk_load(borders),
            depths: depths(discretisation, &chords),
            spans: spans(discretisation, &chords),
            chords,
        }
    }

    /// The width of the material through a point between two borders, or `reach` if that is less.
    pub fn width_at(&self, point: Vec3, reach: f64) -> f64 {
        let Some(nearest) = self.borders.nearest_neighbor(point.into()) else { return reach };
        let distance = nearest.distance_2(&point.into()).sqrt();
        (distance + self.ligament(point, reach, |way| way.dot(&nearest.data) > 0.5)).min(reach)
    }

    /// The width of the narrowest ligament from `point` to a border, in a direction that is `allowed`, or `reach` if
    /// there is none narrower.
    pub fn ligament(&self, point: Vec3, reach: f64, allowed: impl Fn(Vec3) -> bool) -> f64 {
        let near = self.borders.locate_within_distance(point.into(), reach * reach);
        let faces_point = |border: &&GeomWithData<Line<[f64; 3]>, Vec3>| {
            let way = Vec3::from(border.geom().nearest_point(&point.into())) - point;
            way.try_normalize(0.0).is_some_and(|way| {
                way.dot(&border.data) < 0.0 && way.cross(&border.data).norm() < LIGAMENT_SKEW && allowed(way)
            })
        };
        near.filter(faces_point).map(|border| border.distance_2(&point.into()).sqrt()).fold(reach, f64::min)
    }
}

fn chords(discretisation: &Discretisation, topo_edge: TopoEdgeId) -> Vec<EdgeChord> {
    let Some(sides) = discretisation.problem.edges.get(topo_edge) else { return Vec::new() };
    let curve = sides.curve();
    let hair = HAIR * sides.curve().length();
    let mut samples = curve.polyline().to_vec();
    samples.dedup_by(|next, kept| next.length - kept.length < hair);
    // The direction just beyond a point of the polyline is free of the round-off of a span that has next to no length.
    let direction = |length: f64| curve.direction(curve.at_length((length + hair).min(curve.length() - hair)));
    let directions: Vec<Vec3> = samples.iter().map(|sample| direction(sample.length)).collect();
    let chord = |k: usize| {
        let range = [samples[k].t, samples[k + 1].t];
        let sides = EdgePoint::across(discretisation, topo_edge, range[0].midpoint(range[1]));
        let turning = directions[k + 1] - directions[k];
        let turns = sides.iter().map(|side| -turning.dot(&side.inward)).collect();
        EdgeChord { range, ends: [samples[k].point, samples[k + 1].point], sides, turns }
    };
    (0..samples.len() - 1).map(chord).filter(|chord| chord.length() > 0.0).collect()
}

/// For each topological edge, the first of the chain that it is in. A chain is connected, and all of one `kind`.
pub fn edge_chains<K: Hash + Eq>(model: &Model, kind: impl Fn(TopoEdgeId) -> Option<K>) -> ByTopoEdge<TopoEdgeId> {
    let mut chains = UnionFind::new(model.topo_edges.len());
    let mut first_at = FxHashMap::default();
    for (id, topo_edge) in model.topo_edges.iter_enumerated() {
        for vertex in topo_edge.vertices {
            if let Some(kind) = kind(id) {
                chains.join(id, *first_at.entry((vertex, kind)).or_insert(id));
            }
        }
    }
    let mut firsts: ByTopoEdge<_> = model.topo_edges.keys().collect();
    for chain in chains.groups(model.topo_edges.keys()) {
        for &member in &chain {
            firsts[member] = chain[0];
        }
    }
    firsts
}

/// The [`EdgeOutline::depths`]. No notch in a loop is deeper than half the loop's width.
fn depths(discretisation: &Discretisation, chords: &ByTopoEdge<Vec<EdgeChord>>) -> ByTopoEdge<f64> {
    let is_border = |topo_edge: TopoEdgeId| chords[topo_edge].first().is_some_and(|chord| chord.sides.len() == 1);
    let loops = edge_chains(&discretisation.problem.model, |topo_edge| is_border(topo_edge).then_some(()));
    let points = |topo_edge: TopoEdgeId| chords[topo_edge].iter().flat_map(|chord| chord.ends);
    let mut boxes = ti_vec![Bounds::empty(); loops.len()];
    for (topo_edge, &number) in loops.iter_enumerated() {
        boxes[number] = boxes[number].union(&Bounds::around(points(topo_edge)));
    }
    let mut depths = ti_vec![0.0f64; loops.len()];
    for (topo_edge, &number) in loops.iter_enumerated() {
        let centre = boxes[number].centre();
        depths[number] = points(topo_edge).map(|point| (point - centre).norm()).fold(depths[number], f64::max);
    }
    loops.iter().map(|&number| depths[number]).collect()
}

fn spans(discretisation: &Discretisation, chords: &ByTopoEdge<Vec<EdgeChord>>) -> ByTopoEdge<f64> {
    let problem = discretisation.problem;
    let loads = &discretisation.problem.marks;
    let kind = |topo_edge: TopoEdgeId| {
        let is_fold = match &chords[topo_edge].first()?.sides[..] {
            [_] => false,
            [first, second] => {
                first.fold(second) > FOLD_ANGLE
                    || !problem.sections.are_alike([first, second].map(|at| at.location.face))
            }
            _ => true,
        };
        let fixed = problem.supports.on_edges[topo_edge];
        (is_fold || fixed.any() || !loads[topo_edge].is_empty()).then_some((is_fold, fixed.key(), &loads[topo_edge]))
    };
    let numbers = edge_chains(&discretisation.problem.model, kind);
    let mut lengths = ti_vec![0.0; chords.len()];
    for (topo_edge, &number) in numbers.iter_enumerated() {
        lengths[number] += chords[topo_edge].iter().map(EdgeChord::length).sum::<f64>();
    }
    chords.keys().map(|topo_edge| kind(topo_edge).map_or(f64::INFINITY, |_| lengths[numbers[topo_edge]])).collect()
}
