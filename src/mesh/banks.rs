//! Quadrature along a stretch, split at the cell borders of every face on it.

use super::arc::{crossing, monotone_breaks};
use super::{Grid, Mesh, Piece, PieceId};
use crate::brep::{Face, Material, Side, Stretch, Track};
use crate::spline::{Curve2, Vec2, Vec3, gauss};
use rayon::prelude::*;
use smallvec::SmallVec;
use std::sync::Arc;

/// How far a point on an edge is moved into its face, as a share of the face, to tell which element it is on.
const NUDGE: f64 = 2e-9;
/// Segments shorter than this share of the stretch are joined to the next.
const SHORTEST: f64 = 1e-9;

/// A point of an edge as one element sees it, with the material on the left of its direction.
#[derive(Clone, Copy, Debug)]
pub struct Trace {
    pub uv: Vec2,
    pub velocity: Vec2,
    pub acceleration: Vec2,
}

/// A quadrature point with its length, on every bank.
pub struct Station {
    pub length: f64,
    /// How far along the stretch it lies, from 0 to 1.
    pub share: f64,
    pub traces: SmallVec<[Trace; 2]>,
}

/// A run of a stretch along which each bank stays on one element.
pub struct Segment {
    pub pieces: SmallVec<[PieceId; 2]>,
    pub stations: Vec<Station>,
    /// In the first side's parameter.
    range: [f64; 2],
}

/// A side's curve, made ready for many queries.
struct Rail<'a> {
    face: usize,
    curve: &'a Curve2,
    track: Track,
    /// The parameters between which the curve is smooth and monotone.
    breaks: Vec<f64>,
}

/// A stretch on the faces that are analysed. A side that runs through its face has two banks.
pub struct Banks<'a> {
    rails: Vec<Rail<'a>>,
    /// Each bank's rail, and 1 if its material is on the left, else -1.
    banks: Vec<(usize, f64)>,
}

impl<'a> Rail<'a> {
    fn new(face: &Arc<Face>, side: &'a Side) -> Self {
        let (curve, flat) = (&side.curve, face.surface.domain().size() * 1e-12);
        let mut breaks: Vec<f64> = curve.pieces().iter().flat_map(|piece| monotone_breaks(piece, flat)).collect();
        breaks.dedup();
        Self { face: side.face, curve, track: Track::new(face, curve.clone()), breaks }
    }

    /// Our parameter opposite `t` on another rail.
    fn opposite(&self, other: &Self, t: f64) -> f64 {
        let guess = self.track.at_share(other.track.length_at(t) / other.track.length());
        self.track.closest_from(other.track.point(t), guess).0
    }

    fn speed(&self, t: f64) -> f64 {
        self.track.motion(t)[1].norm()
    }

    fn trace(&self, t: f64, sense: f64) -> Trace {
        let [uv, velocity, acceleration] = self.curve.derivatives(t);
        if velocity.norm() * (self.curve.domain()[1] - self.curve.domain()[0]) > 1e-9 * uv.norm().max(1e-3) {
            return Trace { uv, velocity: velocity * sense, acceleration };
        }
        // Repeated control points stop a curve without turning it.
        let [start, end] = self.curve.domain();
        let [before, after] = [-1e-3, 1e-3].map(|step| self.curve.point((t + step * (end - start)).clamp(start, end)));
        Trace { uv, velocity: (after - before) * sense, acceleration: Vec2::zeros() }
    }

    fn piece(&self, mesh: &Mesh, t: f64, sense: f64) -> PieceId {
        mesh.locate(self.face, self.trace(t, sense).inside(mesh.grid(self.face)))
    }

    /// The parameters at which a bank passes from one cell to the next.
    fn cell_crossings(&self, mesh: &Mesh, sense: f64) -> Vec<f64> {
        let slack = mesh.grid(self.face).region.bounds.size() * 2.0 * NUDGE;
        let mut found = self.breaks.clone();
        let mut pending: Vec<[f64; 2]> = self.breaks.windows(2).map(|ends| [ends[0], ends[1]]).collect();
        while let Some(range) = pending.pop() {
            let cell = mesh.piece(self.piece(mesh, range[0].midpoint(range[1]), sense)).cell.rectangle();
            let points = range.map(|t| self.curve.point(t));
            let lines = [0, 1].into_iter().flat_map(|d| [(d, cell.min[d]), (d, cell.max[d])]);
            let crossed = lines.filter(|&(d, line)| {
                points[0][d].min(points[1][d]) < line - slack[d] && line + slack[d] < points[0][d].max(points[1][d])
            });
            let mut cuts = crossed.map(|(d, line)| crossing(self.curve, range, points.map(|point| point[d]), d, line));
            if let Some(t) = cuts.find(|&t| range[0] < t && t < range[1]) {
                found.push(t);
                pending.extend([[range[0], t], [t, range[1]]]);
            }
        }
        found
    }
}

impl<'a> Banks<'a> {
    /// `None` if no side is on one of the `faces`, which are those that are analysed.
    pub fn new(stretch: &'a Stretch, faces: &[Option<Arc<Face>>]) -> Option<Self> {
        let mut all = Self { rails: Vec::new(), banks: Vec::new() };
        for (side, face) in stretch.sides.iter().filter_map(|side| Some((side, faces[side.face].as_ref()?))) {
            let senses: &[f64] = match side.material {
                Material::Left => &[1.0],
                Material::Right => &[-1.0],
                Material::Both => &[1.0, -1.0],
            };
            all.banks.extend(senses.iter().map(|&sense| (all.rails.len(), sense)));
            all.rails.push(Rail::new(face, side));
        }
        (!all.banks.is_empty()).then_some(all)
    }

    pub fn count(&self) -> usize {
        self.banks.len()
    }

    pub fn faces(&self) -> impl Iterator<Item = usize> {
        self.rails.iter().map(|rail| rail.face)
    }

    /// The stretch in space.
    pub fn track(&self) -> &Track {
        &self.rails[0].track
    }

    /// How far a point of a face is from the stretch, if that runs on the face.
    pub fn distance(&self, face: usize, point: Vec3) -> f64 {
        let on_face = self.rails.iter().filter(|rail| rail.face == face);
        on_face.map(|rail| rail.track.closest(point).1).fold(f64::INFINITY, f64::min)
    }

    /// Every bank at the stretch's first (0) or last (1) vertex, and whether it arrives there or leaves.
    pub fn ends(&self, mesh: &Mesh, end: usize) -> impl Iterator<Item = (PieceId, Trace, bool)> {
        self.banks.iter().map(move |&(rail, sense)| {
            let rail = &self.rails[rail];
            let just_inside = rail.track.at_share([1e-6, 1.0 - 1e-6][end]);
            // A curve that is cut a hair from a knot has only round-off for its derivatives at that end.
            let trace = Trace { uv: rail.curve.point(rail.curve.domain()[end]), ..rail.trace(just_inside, sense) };
            (rail.piece(mesh, just_inside, sense), trace, (end == 1) == (sense > 0.0))
        })
    }

    /// Every bank at a parameter of [`Self::track`].
    pub fn traces(&self, mesh: &Mesh, t: f64) -> impl Iterator<Item = (PieceId, Trace)> {
        let parameters = self.parameters(t);
        self.banks.iter().map(move |&(rail, sense)| {
            (self.rails[rail].piece(mesh, parameters[rail], sense), self.rails[rail].trace(parameters[rail], sense))
        })
    }

    /// The parameter on each rail opposite `t` on the first.
    fn parameters(&self, t: f64) -> SmallVec<[f64; 2]> {
        [t].into_iter().chain(self.rails[1..].iter().map(|rail| rail.opposite(&self.rails[0], t))).collect()
    }

    /// Of the `earlier` segments, which are from a coarser state of the mesh, those between unsplit cells are kept.
    pub fn segments(&self, mesh: &Mesh, mut earlier: Vec<Segment>) -> Vec<Segment> {
        let count = earlier.len();
        earlier.retain(|segment| segment.pieces.iter().all(|&piece| !mesh.piece(piece).cell.refined));
        if count > 0 && earlier.len() == count {
            return earlier;
        }
        let is_kept = |t: f64, margin: f64| {
            let next = earlier.partition_point(|segment| segment.range[1] + margin < t);
            earlier.get(next).is_some_and(|segment| segment.range[0] - margin <= t)
        };
        let (first, [start, end]) = (&self.rails[0], self.rails[0].curve.domain());
        let mut stops = Vec::new();
        for &(rail, sense) in &self.banks {
            let crossings = self.rails[rail].cell_crossings(mesh, sense).into_iter();
            stops.extend(crossings.map(|t| if rail == 0 { t } else { first.opposite(&self.rails[rail], t) }));
        }
        let shortest = SHORTEST * (end - start);
        stops.retain(|&t| !is_kept(t, shortest));
        stops.extend(earlier.iter().flat_map(|segment| segment.range));
        stops.retain(|&t| t < end - shortest);
        stops.sort_by(f64::total_cmp);
        stops.dedup_by(|later, earlier| *later - *earlier < shortest);
        stops.push(end);

        let between = |ends: &[f64]| {
            let (width, middle) = (ends[1] - ends[0], self.parameters(ends[0].midpoint(ends[1])));
            let pieces: SmallVec<_> =
                self.banks.iter().map(|&(rail, sense)| self.rails[rail].piece(mesh, middle[rail], sense)).collect();
            let length = first.speed(middle[0]) * width;
            let share_of_piece = |(&(rail, _), &piece): (&(usize, f64), &PieceId)| {
                let (rail, t) = (&self.rails[rail], middle[rail]);
                let rates = rail.curve.derivatives::<2>(t)[1].component_div(&mesh.piece(piece).fragment.bounds.size());
                rates.abs().sum() * length / rail.speed(t)
            };
            let share = self.banks.iter().zip(&pieces).map(share_of_piece).fold(0.0, f64::max);
            let Grid { degree, accuracy, .. } = *mesh.grid(first.face);
            let most = degree + if accuracy < 1e-7 { 4 } else { 2 };
            // The error of n points falls as the share to the power 2n.
            let count = [(0.003, 2), (0.05, 3), (0.3, degree + 1)]
                .into_iter()
                .find(|step| share < step.0)
                .map_or(most, |step| step.1);
            let stations = gauss(count).iter().map(|&(x, weight)| {
                let parameters = self.parameters(ends[0] + x * width);
                let traces =
                    self.banks.iter().map(|&(rail, sense)| self.rails[rail].trace(parameters[rail], sense)).collect();
                Station {
                    length: first.speed(parameters[0]) * width * weight,
                    share: (parameters[0] - start) / (end - start),
                    traces,
                }
            });
            Segment {
                pieces,
                stations: stations.filter(|station| station.length > 0.0).collect(),
                range: [ends[0], ends[1]],
            }
        };
        let open = stops.par_windows(2).with_min_len(16).filter(|ends| !is_kept(ends[0].midpoint(ends[1]), 0.0));
        let mut segments: Vec<Segment> = open.map(between).collect();
        segments.extend(earlier);
        segments.sort_by(|a, b| a.range[0].total_cmp(&b.range[0]));
        segments.dedup_by(|next, last| {
            let joins = last.pieces == next.pieces;
            if joins {
                last.range[1] = next.range[1];
                last.stations.append(&mut next.stations);
            }
            joins
        });
        segments.retain(|segment| !segment.stations.is_empty());
        segments
    }
}

impl Segment {
    /// The unit tangent near the middle, as the first bank runs.
    pub fn direction(&self, mesh: &Mesh) -> Vec3 {
        self.stations[self.stations.len() / 2].traces[0].tangent(&mesh.piece(self.pieces[0]))
    }
}

impl Trace {
    /// The parameters of a point just inside the material.
    pub fn inside(&self, grid: &Grid) -> Vec2 {
        let size = grid.region.bounds.size();
        let along = self.velocity.component_div(&size).try_normalize(0.0).unwrap_or_default();
        self.uv + Vec2::new(-along.y, along.x).component_mul(&size) * NUDGE
    }

    /// The unit tangent in space.
    pub fn tangent(&self, piece: &Piece) -> Vec3 {
        let [_, u, v] = piece.tangents(piece.regular(self.uv));
        (u * self.velocity.x + v * self.velocity.y).try_normalize(0.0).unwrap_or_default()
    }
}
