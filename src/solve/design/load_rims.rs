//! The places at which a load that is given as a function of the point jumps.
//!
//! The quadrature points of a coarse mesh can pass a small patch of load by, and no estimate then knows of it. So each
//! such load is sampled once on a far finer lattice.

use super::raisers::{Cause, Site};
use crate::brep::Location;
use crate::solve::cases::Share;
use crate::solve::ties::Stage;
use crate::spline::Vec3;
use crate::study::LoadKind;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The samples on the side of a square with the part's area, and along the edges of one load.
const ACROSS: f64 = 250.0;
const ALONG: f64 = 4000.0;
/// Neighbouring samples that differ by this share of the load's largest value lie across a rim.
const JUMP: f64 = 0.25;
/// A patch that is wider than this share of a first cell holds some of its quadrature points.
const UNSEEN: f64 = 0.3;
/// A rim is resolved by cells of this share of its length, within limits in multiples of the samples' spacing.
const CELLS_ON_A_RIM: f64 = 1.0 / 25.0;
const LENGTHS: [f64; 2] = [0.25, 8.0];
/// Sampling ends after this many failures, since each may be a closure that runs to its limit.
const MOST_FAILURES: usize = 8;

/// A load's value between two samples that are neighbours, and how much it changes from one to the other.
struct Step {
    location: Location,
    value: f64,
    change: f64,
    /// The area or length that a patch around it may cover unseen.
    extent: f64,
}

/// Evaluates one load that varies. A point at which it fails is left for the assembly to meet and report.
struct Sampler<'a> {
    kind: &'a LoadKind,
    failures: AtomicUsize,
}

impl<'a> Sampler<'a> {
    fn new(share: &Share<'a>) -> Self {
        Self { kind: &share.load.kind, failures: AtomicUsize::new(0) }
    }

    fn value(&self, point: Vec3) -> Option<Vec3> {
        let value = match self.kind {
            _ if self.failures.load(Ordering::Relaxed) > MOST_FAILURES => return None,
            LoadKind::Area { force, .. } | LoadKind::Line { force, .. } => force.at(point),
            LoadKind::Pressure { pressure, .. } => pressure.at(point).map(|pressure| Vec3::x() * pressure),
            _ => return None,
        };
        value.inspect_err(|_| _ = self.failures.fetch_add(1, Ordering::Relaxed)).ok()
    }
}

/// Where sample `k` of `count + 1` lies between 0 and 1. The ends are avoided, since a load need not be defined there.
fn inside(k: usize, count: usize) -> f64 {
    (k as f64 / count as f64).clamp(1e-6, 1.0 - 1e-6)
}

fn step(samples: [&(Location, Option<Vec3>); 2], extent: f64) -> Option<Step> {
    let (first, second) = (samples[0].1?, samples[1].1?);
    let location = samples[usize::from(second.norm() > first.norm())].0;
    Some(Step { location, value: first.norm().max(second.norm()), change: (first - second).norm(), extent })
}

fn steps_on_element(stage: &Stage, sampler: &Sampler, element: usize, spacing: f64) -> Vec<Step> {
    let (piece, mut steps) = (stage.piece(element), Vec::new());
    let extent = (UNSEEN * piece.size()).powi(2).min(piece.area());
    for tile in &piece.fragment.tiles {
        let (chart, shares) =
            (tile.chart(&piece.grid.region.arcs), tile.bounds().size().component_div(&piece.cell.rectangle().size()));
        let [nu, nv] = [0, 1].map(|d| (piece.sides()[d].norm() * shares[d] / spacing).ceil().max(1.0) as usize);
        let sample = |k: usize| {
            let uv = chart.column(inside(k / (nv + 1), nu)).point(inside(k % (nv + 1), nv));
            let location = Location { face: piece.face(), uv, point: piece.position(uv) };
            (location, sampler.value(location.point))
        };
        let samples: Vec<_> = (0..(nu + 1) * (nv + 1)).map(sample).collect();
        for (k, own) in samples.iter().enumerate() {
            let next = [samples.get(k + nv + 1), samples.get(k + 1).filter(|_| (k + 1) % (nv + 1) > 0)];
            steps.extend(next.into_iter().flatten().filter_map(|next| step([own, next], extent)));
        }
    }
    steps
}

fn steps_on_stretch(stage: &Stage, sampler: &Sampler, stretch: usize, spacing: f64) -> Vec<Step> {
    let Some(banks) = &stage.problem.banks[stretch] else { return Vec::new() };
    let count = (banks.track().length() / spacing).ceil().max(1.0) as usize;
    let sample = |k: usize| {
        let (piece, trace) = banks.traces(stage.mesh, banks.track().at_share(inside(k, count))).next()?;
        let piece = stage.mesh.piece(piece);
        let location = Location { face: piece.face(), uv: trace.inside(piece.grid), point: piece.position(trace.uv) };
        Some(((location, sampler.value(location.point)), UNSEEN * piece.size()))
    };
    let samples: Vec<_> = (0..=count).into_par_iter().filter_map(sample).collect();
    samples.windows(2).filter_map(|pair| step([&pair[0].0, &pair[1].0], pair[0].1)).collect()
}

fn sites_of(share: &Share, raiser: usize, mut steps: Vec<Step>, spacing: f64) -> Vec<Site> {
    let largest = steps.iter().map(|step| step.value).fold(0.0, f64::max);
    steps.retain(|step| step.change > JUMP * largest);
    let length = spacing * (CELLS_ON_A_RIM * steps.len() as f64).clamp(LENGTHS[0], LENGTHS[1]);
    let site = |step: &Step| {
        let force = share.factor.abs() * step.change * step.extent;
        let cause = Cause::Force { column: share.column, across: force, in_plane: force };
        Site { raiser, location: step.location, length, cause }
    };
    steps.iter().map(site).collect()
}

/// The sites on the rims of each load that varies, with raisers numbered from `first`.
pub fn load_rims(stage: &Stage, first: usize) -> Vec<Site> {
    let (problem, mut sites) = (stage.problem, Vec::new());
    let mut on_faces: Vec<&Share> =
        problem.cases.on_faces.iter().flatten().filter(|share| share.load.kind.varies()).collect();
    let identity = |share: &Share| (share.column, std::ptr::from_ref(share.load));
    on_faces.sort_by_key(|share| identity(share));
    on_faces.dedup_by_key(|share| identity(share));
    for (raiser, share) in (first..).zip(&on_faces) {
        let spacing = problem.sections.size() / ACROSS;
        let sampler = Sampler::new(share);
        let is_loaded = |&element: &usize| {
            problem.cases.on_faces[stage.piece(element).face()].iter().any(|other| identity(other) == identity(share))
        };
        let elements = (0..stage.space.elements.len()).into_par_iter().filter(is_loaded);
        let steps = elements.flat_map_iter(|element| steps_on_element(stage, &sampler, element, spacing)).collect();
        sites.extend(sites_of(share, raiser, steps, spacing));
    }
    let on_edges = problem.cases.on_edges.iter().filter(|(share, _)| share.load.kind.varies());
    for (raiser, (share, stretches)) in (first + on_faces.len()..).zip(on_edges) {
        let sampler = Sampler::new(share);
        let length: f64 = stretches.iter().flat_map(|&k| &problem.banks[k]).map(|banks| banks.track().length()).sum();
        let steps = stretches.iter().flat_map(|&k| steps_on_stretch(stage, &sampler, k, length / ALONG)).collect();
        sites.extend(sites_of(share, raiser, steps, length / ALONG));
    }
    sites
}
