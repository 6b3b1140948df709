//! Turns bundles of pieces into stretches, and chains those into the edges that users see.

use super::network::Network;
use super::runs::{Cloth, Role};
use super::sets::Sets;
use super::tolerances::{CORNER, PINHOLE};
use super::track::Track;
use super::{Edge, Material, Side, Stretch};
use crate::spline::Bounds;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// One side of a stretch in the making.
pub struct Strand {
    pub face: usize,
    pub role: Role,
    pub track: Track,
    /// Whether the track runs against the stretch. That of the first strand does not.
    flipped: bool,
    pub reach: f64,
    is_detail: bool,
}

impl Strand {
    pub fn is_trim(&self) -> bool {
        matches!(self.role, Role::Trim { .. })
    }

    /// 1 if the face is on the stretch's left, -1 if it is on its right, for a trim.
    pub fn hand(&self) -> f64 {
        if self.flipped { -1.0 } else { 1.0 }
    }

    fn side(&self) -> Side {
        let part = self.track.curve().segment(self.track.range());
        let (material, on_hole) = match self.role {
            Role::Trim { on_hole, .. } => (if self.flipped { Material::Right } else { Material::Left }, on_hole),
            _ => (Material::Both, false),
        };
        Side { face: self.face, curve: if self.flipped { part.reversed() } else { part }, material, on_hole }
    }
}

/// A stretch with its tracks.
pub struct Cord {
    pub strands: Vec<Strand>,
    vertices: [usize; 2],
}

impl Cord {
    pub fn track(&self) -> &Track {
        &self.strands[0].track
    }

    pub fn is_free(&self) -> bool {
        self.strands.len() == 1 && self.strands[0].is_trim()
    }

    /// The parameter of each strand at this share of the length.
    pub fn abreast(&self, share: f64) -> impl Iterator<Item = f64> + '_ {
        let t = self.track().at_share(share);
        let (point, others) = (self.track().point(t), self.strands[1..].iter());
        [t].into_iter().chain(others.map(move |strand| {
            strand.track.closest_from(point, strand.track.at_share(if strand.flipped { 1.0 - share } else { share })).0
        }))
    }

    pub fn stretch(&self) -> Stretch {
        let count = (2 * self.track().marks().len()).clamp(8, 32);
        let width = |k: usize| {
            let points: Vec<_> =
                self.abreast(k as f64 / count as f64).zip(&self.strands).map(|(t, s)| s.track.point(t)).collect();
            points.iter().flat_map(|a| points.iter().map(move |b| (a - b).norm())).fold(0.0, f64::max)
        };
        let gap = if self.strands.len() > 1 { (0..=count).map(width).fold(0.0, f64::max) } else { 0.0 };
        Stretch { sides: self.strands.iter().map(Strand::side).collect(), vertices: self.vertices, gap }
    }

    /// Shortens the trims that run on beyond another side's end. Curves inside a face must keep parting it.
    fn match_ends(&mut self) {
        let tips = |strand: &Strand| [0, 1].map(|end| strand.track.ends()[end ^ usize::from(strand.flipped)].point);
        let tips: Vec<_> = self.strands.iter().map(tips).collect();
        for strand in self.strands.iter_mut().filter(|strand| strand.is_trim() && tips.len() > 1) {
            let (track, flip) = (&strand.track, usize::from(strand.flipped));
            let range = [0, 1].map(|end| {
                let own = track.ends()[end];
                let feet = tips.iter().map(|tips| track.closest_from(tips[end ^ flip], own.t).0);
                let innermost = feet.fold(own.t, if end == 0 { f64::max } else { f64::min });
                if (track.point(innermost) - own.point).norm() > 1e-6 * strand.reach { innermost } else { own.t }
            });
            if range != track.range() && track.length_at(range[1]) - track.length_at(range[0]) > 0.1 * track.length() {
                strand.track = track.part(range);
            }
        }
    }

    /// Whether a user sees it: not if one face runs on smoothly across it.
    fn is_visible(&self) -> bool {
        match &self.strands[..] {
            [only] => only.role != Role::Crease { folded: false },
            [a, b] if a.face == b.face && a.is_trim() && b.is_trim() => [0.2, 0.5, 0.8].into_iter().any(|share| {
                let wings: Vec<_> =
                    self.abreast(share).zip([a, b]).map(|(t, strand)| strand.track.inwards(t, 1.0)).collect();
                wings[0].angle(&-wings[1]) > CORNER
            }),
            _ => true,
        }
    }
}

pub fn cords(cloth: &Cloth, network: &Network) -> Vec<Cord> {
    let cord = |bundle: &Vec<(usize, bool)>| {
        let mut members: Vec<_> = bundle.iter().map(|&(piece, flipped)| (&network.pieces[piece], flipped)).collect();
        members.retain(|(piece, _)| cloth.kept(cloth.runs[piece.run].face));
        members.sort_by_key(|(piece, _)| (!cloth.runs[piece.run].is_trim(), piece.run));
        let &(leader, against) = members.first()?;
        let mut strands = Vec::<Strand>::new();
        for (piece, flipped) in members {
            let (run, t) = (&cloth.runs[piece.run], piece.track.at_share(0.5));
            let doubles = |other: &Strand| {
                let there = || other.track.uv(other.track.closest(piece.track.point(t)).0);
                other.face == run.face && cloth.adjacent(run.face, piece.track.uv(t), there())
            };
            if run.role != Role::Fitted || !strands.iter().any(doubles) {
                let (track, flipped) = (piece.track.clone(), flipped != against);
                strands.push(Strand {
                    face: run.face,
                    role: run.role,
                    track,
                    flipped,
                    reach: run.reach,
                    is_detail: run.is_detail,
                });
            }
        }
        let mut cord = Cord { strands, vertices: leader.cuts.map(|cut| network.vertices.root(cut)) };
        cord.match_ends();
        // A curve fitted for a partner that then went elsewhere would be a crack.
        (cord.strands.len() > 1 || cord.strands[0].role != Role::Fitted).then_some(cord)
    };
    let mut cords: Vec<_> = network.bundles.par_iter().filter_map(cord).collect();
    close_pinholes(&mut cords, network.pieces.len() + cloth.runs.len());
    cords
}

/// Draws tiny groups of free cords among joints into one vertex, and numbers the vertices from zero.
fn close_pinholes(cords: &mut Vec<Cord>, vertices: usize) {
    let (mut holes, mut merged) = (Sets::new(vertices), Sets::new(vertices));
    cords.iter().filter(|cord| cord.is_free()).for_each(|cord| holes.join(cord.vertices[0], cord.vertices[1]));
    // For each hole its box, and the reach of the joints that end at it.
    let mut found = vec![(Bounds::empty(), 0.0f64); vertices];
    for (cord, end) in cords.iter().flat_map(|cord| [(cord, 0), (cord, 1)]) {
        let (hull, reach) = &mut found[holes.root(cord.vertices[end])];
        if cord.is_free() {
            *hull = hull.union(&Bounds::around(cord.track().marks().iter().map(|mark| mark.point)));
        } else {
            *reach = reach.max(cord.strands[0].reach);
        }
    }
    cords.retain(|cord| {
        let (hull, reach) = found[holes.root(cord.vertices[0])];
        let pinhole = cord.is_free() && hull.diagonal() < PINHOLE * reach;
        if pinhole {
            merged.join(cord.vertices[0], cord.vertices[1]);
        }
        !pinhole
    });
    let mut numbers = FxHashMap::default();
    for vertex in cords.iter_mut().flat_map(|cord| &mut cord.vertices) {
        let next = numbers.len();
        *vertex = *numbers.entry(merged.root(*vertex)).or_insert(next);
    }
}

/// Chains the visible cords that continue each other on the same trims and faces.
pub fn edges(cords: &[Cord], faces: usize) -> Vec<Edge> {
    let mut visible: Vec<_> = cords.par_iter().map(Cord::is_visible).collect();
    let mut has_edge = vec![false; faces];
    for (cord, _) in cords.iter().zip(&visible).filter(|(_, visible)| **visible) {
        cord.strands.iter().for_each(|strand| has_edge[strand.face] = true);
    }
    // A sphere or a torus shows its seams, or there would be no edge to hold it by.
    for (cord, visible) in cords.iter().zip(&mut visible) {
        *visible |= cord.strands[0].is_trim() && !has_edge[cord.strands[0].face];
    }
    let sources = |cord: &Cord| {
        let mut sources: Vec<_> = cord.strands.iter().map(|s| (s.face, s.is_trim().then_some(s.role))).collect();
        sources.sort_unstable();
        sources
    };
    let shown = || (0..cords.len()).filter(|&cord| visible[cord]);
    let mut starting = FxHashMap::<_, Vec<usize>>::default();
    shown().for_each(|cord| starting.entry((cords[cord].vertices[0], sources(&cords[cord]))).or_default().push(cord));
    let (mut next, mut follows) = (vec![None; cords.len()], vec![false; cords.len()]);
    for cord in shown() {
        let direction = |cord: usize, end: usize| cords[cord].track().direction(cords[cord].track().range()[end]);
        let candidates = starting.get(&(cords[cord].vertices[1], sources(&cords[cord]))).into_iter().flatten();
        next[cord] = candidates
            .copied()
            .find(|&other| !follows[other] && direction(cord, 1).angle(&direction(other, 0)) <= CORNER);
        next[cord].into_iter().for_each(|other| follows[other] = true);
    }
    let mut taken = vec![false; cords.len()];
    let mut chain_from = |first: usize| {
        let chain = std::iter::successors(Some(first), |&cord| next[cord]);
        chain.take_while(|&cord| !std::mem::replace(&mut taken[cord], true)).collect::<Vec<_>>()
    };
    let open_first = shown().filter(|&cord| !follows[cord]).chain(shown());
    let mut chains: Vec<_> = open_first.map(&mut chain_from).filter(|chain| !chain.is_empty()).collect();
    // Tiny holes and notches come last, so that the ids of the other edges do not depend on the sewing distance.
    let is_detail = |chain: &[usize]| chain.iter().all(|&cord| cords[cord].strands[0].is_detail);
    chains.sort_by_key(|chain| (is_detail(chain), chain.iter().min().copied()));
    chains.into_par_iter().map(|chain| edge(cords, chain)).collect()
}

fn edge(cords: &[Cord], stretches: Vec<usize>) -> Edge {
    let mut faces: Vec<_> = cords[stretches[0]].strands.iter().map(|strand| strand.face).collect();
    faces.sort_unstable();
    faces.dedup();
    let lengths: Vec<_> = stretches.iter().map(|&cord| cords[cord].track().exact_length()).collect();
    let length: f64 = lengths.iter().sum();
    let (mut k, mut rest) = (0, length / 2.0);
    while k + 1 < lengths.len() && rest > lengths[k] {
        (k, rest) = (k + 1, rest - lengths[k]);
    }
    Edge { midpoint: cords[stretches[k]].track().point_at_exact_length(rest), stretches, faces, length }
}
