//! The edges of the part as rows of points, with what the shell and its supports are like at each.

use crate::brep::{Location, Sets};
use crate::mesh::{PieceId, Trace};
use crate::solve::problem::Problem;
use crate::solve::spot::Spot;
use crate::solve::ties::Stage;
use crate::spline::{Bounds, Vec3};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Line};
use rstar::{PointDistance, RTree};
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// A ligament meets the edge beyond it at a right angle, to within the angle with this sine.
const SQUARE_ON: f64 = 0.25;
/// Faces that meet at more than this angle, 4 degrees, make a fold.
pub const FOLD: f64 = 0.07;
/// Chords shorter than this share of their stretch come from knots that are nearly equal.
const HAIR: f64 = 1e-7;

/// A point of an edge as one of its faces sees it.
#[derive(Clone, Copy)]
pub struct EdgePoint {
    /// Its parameters lie just inside the face, so that they tell the two banks of a slit apart.
    pub location: Location,
    /// The material is on the left of this direction.
    pub tangent: Vec3,
    pub inward: Vec3,
    /// How fast the normal turns along the edge.
    pub curvature_along: f64,
    /// The surface's curvature across the edge, as a vector along the normal.
    pub curvature_across: Vec3,
}

impl EdgePoint {
    pub fn new(stage: &Stage, piece: PieceId, trace: &Trace) -> Self {
        let piece = stage.mesh.piece(piece);
        let surface = Spot::<6>::new(&piece, piece.regular(trace.uv)).surface;
        let tangent = trace.tangent(&piece);
        let inward = surface.normal.cross(&tangent);
        Self {
            location: Location { face: piece.face(), uv: trace.inside(piece.grid), point: piece.position(trace.uv) },
            tangent,
            inward,
            curvature_along: surface.dn(tangent).norm(),
            curvature_across: surface.normal * -surface.dn(inward).dot(&inward),
        }
    }

    /// One point for each bank of a stretch, at a parameter of its track.
    pub fn across(stage: &Stage, stretch: usize, t: f64) -> Vec<Self> {
        let banks = stage.problem.banks[stretch].iter().flat_map(|banks| banks.traces(stage.mesh, t));
        banks.map(|(piece, trace)| Self::new(stage, piece, &trace)).collect()
    }

    /// The angle by which the shell folds between two banks.
    pub fn fold(&self, other: &Self) -> f64 {
        self.inward.angle(&-other.inward)
    }
}

/// A short, nearly straight run of a stretch.
pub struct Chord {
    /// In the parameter of the stretch's track.
    pub range: [f64; 2],
    pub ends: [Vec3; 2],
    /// The middle of the chord on each bank.
    pub banks: Vec<EdgePoint>,
    /// For each bank, the angle by which the edge turns within the surface. It is positive around a hole or a notch.
    pub turns: Vec<f64>,
}

impl Chord {
    pub fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).norm()
    }
}

pub struct Outline {
    /// By stretch.
    pub chords: Vec<Vec<Chord>>,
    /// For each stretch of a border, half the width of the loop that it belongs to.
    pub depths: Vec<f64>,
    /// For each stretch that is held, loaded or a fold, the length of its whole support, load or fold. Any force through
    /// it has that much section and no more. For the others it is infinite.
    pub spans: Vec<f64>,
    /// The chords at which the material ends and is not fixed, each with its direction into the material.
    borders: RTree<GeomWithData<Line<[f64; 3]>, Vec3>>,
}

impl Outline {
    pub fn new(stage: &Stage) -> Self {
        let stretches = 0..stage.problem.banks.len();
        let chords: Vec<Vec<Chord>> = stretches.into_par_iter().map(|stretch| chords(stage, stretch)).collect();
        let line = |chord: &Chord| {
            GeomWithData::new(Line::new(chord.ends[0].into(), chord.ends[1].into()), chord.banks[0].inward)
        };
        // Force that goes into a support need not pass the narrow place beside it.
        let unfixed = chords.iter().zip(&stage.problem.holds).filter(|(_, hold)| hold.axes != [true; 3]);
        let borders = unfixed.flat_map(|(chords, _)| chords).filter(|chord| chord.banks.len() == 1).map(line).collect();
        Self {
            borders: RTree::bulk_load(borders),
            depths: depths(stage, &chords),
            spans: spans(stage, &chords),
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
                way.dot(&border.data) < 0.0 && way.cross(&border.data).norm() < SQUARE_ON && allowed(way)
            })
        };
        near.filter(faces_point).map(|border| border.distance_2(&point.into()).sqrt()).fold(reach, f64::min)
    }
}

fn chords(stage: &Stage, stretch: usize) -> Vec<Chord> {
    let Some(banks) = &stage.problem.banks[stretch] else { return Vec::new() };
    let (track, hair) = (banks.track(), HAIR * banks.track().length());
    let mut marks = track.marks().to_vec();
    marks.dedup_by(|next, kept| next.length - kept.length < hair);
    // The direction just beyond a mark is free of the round-off of a span that has next to no length.
    let direction = |length: f64| track.direction(track.at_length((length + hair).min(track.length() - hair)));
    let directions: Vec<Vec3> = marks.iter().map(|mark| direction(mark.length)).collect();
    let chord = |k: usize| {
        let range = [marks[k].t, marks[k + 1].t];
        let banks = EdgePoint::across(stage, stretch, range[0].midpoint(range[1]));
        let turning = directions[k + 1] - directions[k];
        let turns = banks.iter().map(|bank| -turning.dot(&bank.inward)).collect();
        Chord { range, ends: [marks[k].point, marks[k + 1].point], banks, turns }
    };
    (0..marks.len() - 1).map(chord).filter(|chord| chord.length() > 0.0).collect()
}

/// For each stretch, a number that it shares with all that it is connected to by stretches of the same `kind`.
pub fn chains<K: Hash + Eq>(stage: &Stage, kind: impl Fn(usize) -> Option<K>) -> Vec<usize> {
    let stretches = &stage.problem.model.stretches;
    let (mut sets, mut first_at) = (Sets::new(stretches.len()), FxHashMap::default());
    for (stretch, vertex) in
        stretches.iter().enumerate().flat_map(|(k, stretch)| stretch.vertices.map(|vertex| (k, vertex)))
    {
        if let Some(kind) = kind(stretch) {
            sets.join(stretch, *first_at.entry((vertex, kind)).or_insert(stretch));
        }
    }
    let mut numbers = vec![0; stretches.len()];
    for group in sets.groups(0..stretches.len()) {
        for &stretch in &group {
            numbers[stretch] = group[0];
        }
    }
    numbers
}

/// For each stretch of a border, half the width of the loop that it belongs to. No notch in that loop is deeper.
fn depths(stage: &Stage, chords: &[Vec<Chord>]) -> Vec<f64> {
    let is_border = |stretch: usize| chords[stretch].first().is_some_and(|chord| chord.banks.len() == 1);
    let loops = chains(stage, |stretch| is_border(stretch).then_some(()));
    let points = |stretch: usize| chords[stretch].iter().flat_map(|chord| chord.ends);
    let mut boxes = vec![Bounds::empty(); loops.len()];
    for (stretch, &number) in loops.iter().enumerate() {
        boxes[number] = boxes[number].union(&Bounds::around(points(stretch)));
    }
    let mut depths = vec![0.0f64; loops.len()];
    for (stretch, &number) in loops.iter().enumerate() {
        let centre = boxes[number].centre();
        depths[number] = points(stretch).map(|point| (point - centre).norm()).fold(depths[number], f64::max);
    }
    loops.iter().map(|&number| depths[number]).collect()
}

fn spans(stage: &Stage, chords: &[Vec<Chord>]) -> Vec<f64> {
    let (problem, loads) = (stage.problem, edge_loads(stage.problem));
    let kind = |stretch: usize| {
        let is_fold = match &chords[stretch].first()?.banks[..] {
            [_] => false,
            [first, second] => {
                first.fold(second) > FOLD || !same_section(problem, [first, second].map(|at| at.location.face))
            }
            _ => true,
        };
        let hold = problem.holds[stretch];
        (is_fold || hold.any() || !loads[stretch].is_empty()).then_some((
            is_fold,
            hold.axes,
            hold.rotation,
            &loads[stretch],
        ))
    };
    let (numbers, mut lengths) = (chains(stage, kind), vec![0.0; chords.len()]);
    for (stretch, &number) in numbers.iter().enumerate() {
        lengths[number] += chords[stretch].iter().map(Chord::length).sum::<f64>();
    }
    (0..chords.len()).map(|stretch| kind(stretch).map_or(f64::INFINITY, |_| lengths[numbers[stretch]])).collect()
}

/// The edge loads that act on a stretch, by their numbers, for every stretch.
pub fn edge_loads(problem: &Problem) -> Vec<Vec<usize>> {
    let mut loads = vec![Vec::new(); problem.banks.len()];
    for (number, (_, stretches)) in problem.cases.on_edges.iter().enumerate() {
        for &stretch in stretches {
            loads[stretch].push(number);
        }
    }
    loads
}

/// Whether two faces have the same thickness and material.
pub fn same_section(problem: &Problem, faces: [usize; 2]) -> bool {
    let [first, second] = faces.map(|face| problem.sections.sheet(face));
    (first.thickness, first.substance) == (second.thickness, second.substance)
}
