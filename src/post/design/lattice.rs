//! Samples one of the user's functions far more finely than the first mesh does.

use crate::brep::Location;
use crate::calibration::{CELLS_ON_A_RIM, RIM_CELL_LIMITS, UNSEEN_PATCH};
use crate::fem::Discretisation;
use crate::spline::Vec3;
use crate::study::Field;
use crate::util::ElementId;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Sampling ends after this many failures, since each may be a closure that runs to its limit.
const MOST_FAILURES: usize = 8;

/// A function's value between two samples that are neighbours, and how much it changes from one to the other.
pub struct SamplePair {
    /// The place of the sample with the larger value.
    pub location: Location,
    /// The point of the other one.
    pub other: Vec3,
    pub value: f64,
    pub change: f64,
    /// The area or length that a patch around it may cover unseen.
    pub extent: f64,
}

/// Evaluates one function. A point at which it fails is left for the assembly to meet and report.
pub struct Sampler<'a> {
    field: Sampled<'a>,
    failures: AtomicUsize,
}

#[derive(Clone, Copy)]
enum Sampled<'a> {
    Vectors(&'a Field<Vec3>),
    Numbers(&'a Field<f64>),
}

impl<'a> Sampler<'a> {
    /// There is none for a constant.
    pub fn of_vectors(field: &'a Field<Vec3>) -> Option<Self> {
        field.varies().then(|| Self { field: Sampled::Vectors(field), failures: AtomicUsize::new(0) })
    }

    /// The numbers stand in the x component.
    pub fn of_numbers(field: &'a Field<f64>) -> Option<Self> {
        field.varies().then(|| Self { field: Sampled::Numbers(field), failures: AtomicUsize::new(0) })
    }

    pub fn value(&self, point: Vec3) -> Option<Vec3> {
        if self.failures.load(Ordering::Relaxed) > MOST_FAILURES {
            return None;
        }
        let value = match self.field {
            Sampled::Vectors(field) => field.at(point),
            Sampled::Numbers(field) => field.at(point).map(|number| Vec3::x() * number),
        };
        value.inspect_err(|_| _ = self.failures.fetch_add(1, Ordering::Relaxed)).ok()
    }
}

/// The size of the cells that resolve a rim, which so many pairs of samples with this `spacing` lie across.
pub fn cell_on_rim(pairs: usize, spacing: f64) -> f64 {
    spacing * (CELLS_ON_A_RIM * pairs as f64).clamp(RIM_CELL_LIMITS[0], RIM_CELL_LIMITS[1])
}

/// Where sample `k` of `count + 1` lies between 0 and 1. The ends are avoided, since a load need not be defined there.
pub fn inside(k: usize, count: usize) -> f64 {
    (k as f64 / count as f64).clamp(1e-6, 1.0 - 1e-6)
}

pub fn pair(samples: [&(Location, Option<Vec3>); 2], extent: f64) -> Option<SamplePair> {
    let first = samples[0].1?;
    let second = samples[1].1?;
    let larger = usize::from(second.norm() > first.norm());
    let (location, other) = (samples[larger].0, samples[1 - larger].0.point);
    Some(SamplePair {
        location,
        other,
        value: first.norm().max(second.norm()),
        change: (first - second).norm(),
        extent,
    })
}

pub fn pairs_on_element(
    discretisation: &Discretisation,
    sampler: &Sampler,
    element: ElementId,
    spacing: f64,
) -> Vec<SamplePair> {
    let fragment = discretisation.fragment(element);
    let mut pairs = Vec::new();
    let extent = (UNSEEN_PATCH * fragment.size()).powi(2).min(fragment.area());
    for tile in fragment.tiles() {
        let chart = fragment.chart(tile);
        let fractions = tile.bounds().size().component_div(&fragment.cell.rectangle().size());
        let [nu, nv] =
            [0, 1].map(|d| (fragment.extent_vectors()[d].norm() * fractions[d] / spacing).ceil().max(1.0) as usize);
        let sample = |k: usize| {
            let uv = chart.line(inside(k / (nv + 1), nu)).point(inside(k % (nv + 1), nv));
            let location = Location { face: fragment.face(), uv, point: fragment.position(uv) };
            (location, sampler.value(location.point))
        };
        let samples: Vec<_> = (0..(nu + 1) * (nv + 1)).map(sample).collect();
        for (k, own) in samples.iter().enumerate() {
            let next = [samples.get(k + nv + 1), samples.get(k + 1).filter(|_| (k + 1) % (nv + 1) > 0)];
            pairs.extend(next.into_iter().flatten().filter_map(|next| pair([own, next], extent)));
        }
    }
    pairs
}
