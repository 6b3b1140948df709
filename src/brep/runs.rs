//! The curves to be sewn: trims cut at their corners, creases, and curves fitted where faces meet.

use super::boxes::Chords;
use super::creases::Meetings;
use super::details;
use super::fate::Fate;
use super::shape::{Atlas, Shape};
use super::tolerances::{CORNER, LARGEST_STATED_GAP};
use super::track::{Track, lerp};
use crate::spline::{Curve2, Vec2, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// Where a run comes from. Of two runs in one place on a face, the lesser stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// Part of the trim with this number in its face, which lies on its left.
    Trim {
        trim: usize,
        on_hole: bool,
    },
    Crease {
        folded: bool,
    },
    Fitted,
}

/// A curve on a face that has no corner and is not closed.
#[derive(Clone, Debug)]
pub struct Run {
    pub face: usize,
    pub track: Track,
    pub role: Role,
    /// The edge of the file's topology that it is on.
    pub key: Option<u64>,
    /// The sewing distance, or more where the file's topology spans a wider gap.
    pub reach: f64,
    /// Whether it runs along a crack, so that `reach` holds towards every other run.
    pub cracked: bool,
    /// Whether it belongs to a hole or notch so small that sewing must be kept from closing it.
    pub is_detail: bool,
}

impl Run {
    pub fn new(face: usize, track: Track, role: Role, reach: f64) -> Self {
        Self { face, track, role, key: None, reach, cracked: false, is_detail: false }
    }

    pub fn is_trim(&self) -> bool {
        matches!(self.role, Role::Trim { .. })
    }
}

/// Two parameters on two runs that are one vertex.
pub type Junction = [(usize, f64); 2];

/// What the steps of sewing share.
pub struct Cloth<'a> {
    pub atlas: &'a Atlas,
    pub fates: &'a [Fate],
    pub distance: f64,
    pub size: f64,
    pub runs: Vec<Run>,
    pub chords: Chords,
    pub junctions: Vec<Junction>,
}

impl<'a> Cloth<'a> {
    pub fn new(atlas: &'a Atlas, fates: &'a [Fate], creases: &[[Vec<f64>; 2]], distance: f64, size: f64) -> Self {
        let stated = stated_gaps(atlas, fates, size);
        let of_face = |face: usize| {
            let (shape, mut loops, mut inner) = (&atlas.shapes[face], Vec::new(), Vec::new());
            let meetings = Meetings::new(&shape.face, &creases[face]);
            let mut trims = shape.outline.iter().zip(&meetings.on_trims).zip(shape.face.trims()).enumerate();
            for (index, ring) in shape.face.loops.iter().enumerate() {
                let mut runs = Vec::new();
                for (trim, ((track, cuts), source)) in trims.by_ref().take(ring.trims.len()) {
                    let gap = source.edge_key.and_then(|key| stated.get(&key));
                    let (key, reach) = (gap.and(source.edge_key), gap.map_or(distance, |gap| distance.max(1.5 * gap)));
                    let role = Role::Trim { trim, on_hole: index > 0 };
                    runs.extend(
                        cut_up(track, cuts).into_iter().map(|track| Run { key, ..Run::new(face, track, role, reach) }),
                    );
                }
                mark_details(&mut runs, index > 0, distance);
                loops.push(without_crumbs(runs, distance));
            }
            if fates[face] == Fate::Kept {
                for line in meetings.lines_inside(shape, &creases[face], distance) {
                    for track in cut_up(&Track::new(&shape.face, line), &[]) {
                        let folded =
                            track.spread(5).any(|t| track.normal(t, 1.0).angle(&track.normal(t, -1.0)) > CORNER);
                        inner.push(Run::new(face, track, Role::Crease { folded }, distance));
                    }
                }
            }
            (loops, inner)
        };
        let present = (0..fates.len()).into_par_iter().filter(|&face| !matches!(fates[face], Fate::Duplicate(_)));
        let (mut runs, mut junctions) = (Vec::<Run>::new(), Vec::new());
        for (loops, inner) in present.map(of_face).collect::<Vec<_>>() {
            for ring in loops {
                let end = |k: usize, end: usize| (runs.len() + k, ring[k].track.range()[end]);
                junctions.extend((0..ring.len()).map(|k| [end(k, 1), end((k + 1) % ring.len(), 0)]));
                runs.extend(ring);
            }
            runs.extend(inner);
        }
        let chords = Chords::of(runs.iter().map(|run| &run.track));
        Self { atlas, fates, distance, size, runs, chords, junctions }
    }

    pub fn reindex(&mut self) {
        self.chords = Chords::of(self.runs.iter().map(|run| &run.track));
    }

    pub fn shape(&self, face: usize) -> &Shape {
        &self.atlas.shapes[face]
    }

    pub fn kept(&self, face: usize) -> bool {
        self.fates[face] == Fate::Kept
    }

    /// Each `wanted` run within `reach` of a point, ascending, with its closest parameter and the distance.
    pub fn runs_near(&self, point: Vec3, reach: f64, wanted: impl Fn(usize) -> bool) -> Vec<(usize, f64, f64)> {
        let chords = self.chords.near_point(point, reach).filter(|&(run, _)| wanted(run));
        let hit = |(run, chord): (usize, usize)| {
            self.runs[run].track.closest_by_chord(point, chord, reach).map(|(t, distance)| (run, t, distance))
        };
        let mut hits: Vec<_> = chords.filter_map(hit).collect();
        hits.sort_by(|a, b| a.0.cmp(&b.0).then(a.2.total_cmp(&b.2)));
        hits.dedup_by_key(|hit| hit.0);
        hits
    }

    /// Whether two points of a face that are close in space are close on the face too, and not across a seam.
    pub fn adjacent(&self, face: usize, a: Vec2, b: Vec2) -> bool {
        let [start, middle, end] = [a, (a + b) / 2.0, b].map(|uv| self.shape(face).face.surface.point(uv));
        (middle - start).norm() <= (end - start).norm() + 0.1 * self.distance
    }

    /// Whether two runs, close at these parameters, are parted by a strip of their face and so are not one edge.
    pub fn are_banks(&self, (first, s): (usize, f64), (second, t): (usize, f64)) -> bool {
        let (a, b) = (&self.runs[first], &self.runs[second]);
        if a.face != b.face || !self.kept(a.face) || a.role == Role::Fitted || b.role == Role::Fitted {
            return false;
        }
        let across = (b.track.point(t) - a.track.point(s)).dot(&a.track.inwards(s, 1.0));
        let slit = a.is_trim() && b.is_trim() && !(a.is_detail || b.is_detail) && across <= 1e-12 * self.size;
        !slit && self.adjacent(a.face, a.track.uv(s), b.track.uv(t))
    }
}

/// For each believable edge of the file's topology, how far its trims are apart.
fn stated_gaps(atlas: &Atlas, fates: &[Fate], size: f64) -> FxHashMap<u64, f64> {
    /// More trims than this on one key are no edge, and would cost their square.
    const MOST: usize = 64;
    let mut edges = FxHashMap::<u64, Vec<&Track>>::default();
    for (shape, _) in atlas.shapes.iter().zip(fates).filter(|(_, fate)| !matches!(fate, Fate::Duplicate(_))) {
        for (trim, track) in shape.face.trims().zip(&shape.outline) {
            trim.edge_key.into_iter().for_each(|key| edges.entry(key).or_default().push(track));
        }
    }
    let gap = |(key, tracks): (u64, Vec<&Track>)| {
        let points = tracks.iter().enumerate().flat_map(|(k, track)| {
            let marks = track.marks().iter().step_by(1 + track.marks().len() / 256).map(|mark| mark.point);
            marks
                .chain(track.spread(5).map(|t| track.point(t)))
                .chain([track.ends()[1].point])
                .map(move |point| (k, point))
        });
        let gaps = points.map(|(k, point)| {
            let others = tracks.iter().enumerate().filter(|&(other, _)| other != k);
            others.map(|(_, other)| other.closest(point).1).fold(f64::INFINITY, f64::min)
        });
        let (gap, length) = (gaps.fold(0.0, f64::max), tracks.iter().map(|track| track.length()).fold(0.0, f64::max));
        (gap <= LARGEST_STATED_GAP * size && gap <= 0.4 * length).then_some((key, gap))
    };
    edges.into_par_iter().filter(|(_, tracks)| (2..=MOST).contains(&tracks.len())).filter_map(gap).collect()
}

/// The parts of a track between its corners and the given cuts. A part that is about closed is halved, so that each
/// place has one parameter.
pub fn cut_up(track: &Track, cuts: &[f64]) -> Vec<Track> {
    let (curve, range) = (track.curve(), track.range());
    let rests = curve.points().windows(2).any(|pair| pair[0] == pair[1]);
    let knots = curve.knots().interior().filter(|&(_, multiplicity)| rests || multiplicity >= curve.degree());
    let hair = 1e-9 * (range[1] - range[0]);
    let corners =
        knots.map(|(t, _)| t).filter(|&t| track.direction(t - hair).angle(&track.direction(t + hair)) > CORNER);
    let mut stops: Vec<_> =
        corners.chain(cuts.iter().copied()).filter(|&t| range[0] + hair < t && t < range[1] - hair).collect();
    stops.extend(range);
    stops.sort_by(f64::total_cmp);
    stops.dedup_by(|a, b| *a - *b < hair / 2.0);
    let halved = |part: Track| {
        let ([start, end], middle) = (part.ends(), part.at_share(0.5));
        if (end.point - start.point).norm() < 0.2 * part.length() && start.t < middle && middle < end.t {
            return vec![part.part([start.t, middle]), part.part([middle, end.t])];
        }
        vec![part]
    };
    stops.windows(2).flat_map(|ends| halved(track.part([ends[0], ends[1]]))).collect()
}

/// Marks the runs of one loop that belong to a small hole or notch.
fn mark_details(ring: &mut [Run], is_hole: bool, distance: f64) {
    let tracks: Vec<&Track> = ring.iter().map(|run| &run.track).collect();
    for (number, is_detail) in details::find(&tracks, is_hole, distance).into_iter().enumerate() {
        ring[number].is_detail = is_detail;
    }
}

/// Leaves out runs shorter than the sewing distance. Where many follow each other, straight runs stand in for them.
fn without_crumbs(ring: Vec<Run>, distance: f64) -> Vec<Run> {
    let (mut kept, mut first_crumb) = (Vec::new(), None::<Run>);
    for run in ring {
        if run.track.length() > distance || (run.is_detail && run.track.length() > 0.0) {
            first_crumb = None;
            kept.push(run);
        } else if run.track.length() < 1e-3 * distance && spans_parameters(&run.track) {
            first_crumb = None;
        } else {
            let first = first_crumb.take().unwrap_or_else(|| run.clone());
            let (start, end) = (first.track.ends()[0], run.track.ends()[1]);
            if (end.point - start.point).norm() > 1.5 * distance {
                let line = Curve2::line(first.track.uv(start.t), run.track.uv(end.t));
                kept.push(Run { track: Track::new(&run.track.face, line), key: None, ..first });
            } else {
                first_crumb = Some(first);
            }
        }
    }
    kept
}

/// Whether a track of no length is a collapsed side, not just short.
fn spans_parameters(track: &Track) -> bool {
    let [start, end] = [0.0, 1.0].map(|share| track.uv(lerp(track.range(), share)));
    (end - start).component_div(&track.face.surface.domain().size()).amax() > 1e-3
}
