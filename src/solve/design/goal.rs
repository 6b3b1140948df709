//! A peak that must be known to the tolerance: where it is, its error bar, and what to refine for it.
//!
//! Every element has a stress and an error, and every unresolved raiser a bound. The peak is converged once none of
//! them can exceed it by more than the tolerance.

use super::demands::Demands;
use super::raisers::Cause;
use super::singular::{JUDGED_AT, When};
use super::stresses::{CoarseSite, Stresses};
use crate::solve::field::Gauge;
use crate::solve::peaks::{Search, Summit};
use crate::solve::problem::Watched;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

/// Refinement aims at this share of the tolerance for the error in each element, and leaves the rest for pollution.
const AIM: f64 = 0.65;
const MOST_SPLITS: u8 = 3;
/// While more raisers than this could lead, those below `NEXT_IN_LINE` of their highest bound wait. The others raise
/// the peak first, which screens most of them out.
const RAISERS_AT_ONCE: usize = 24;
const NEXT_IN_LINE: f64 = 0.6;
/// The bound of a corner or an edge rises as its neighbours are refined, so it is resolved from this share of the peak
/// on. Waiting until it is open would cost a step.
const NEARLY_OPEN: f64 = 0.7;

pub struct Goal<'a> {
    stresses: &'a Stresses<'a>,
    /// By element, the factor on its stress. It is zero where the goal does not look.
    weights: Vec<f64>,
    /// The weighted highest stress outside the balls, for each element that has any.
    candidates: Vec<Summit>,
    pub peak: Summit,
    /// The stress that errors are measured against.
    scale: f64,
    /// By element, what it adds to the error of the peak from a distance.
    pollution: Vec<f64>,
}

impl<'a> Goal<'a> {
    /// The highest stress times a weight for its face.
    pub fn on_faces(stresses: &'a Stresses<'a>, weight: impl Fn(usize) -> f64 + Sync) -> Self {
        let stage = stresses.stage;
        let quantity = |gauge: &Gauge, uv| match weight(gauge.piece.face()) {
            0.0 => -1.0,
            weight => stresses.regular(gauge, uv) * weight,
        };
        let search = Search { solutions: stresses.solutions, column: stresses.column, quantity };
        let weights: Vec<f64> = stresses.survey.iter().map(|summit| weight(summit.face)).collect();
        let outside = |summit: &Summit| {
            let piece = stage.piece(summit.element);
            match stresses.balls.near(piece.centre(), piece.size()).next() {
                _ if weights[summit.element] == 0.0 || stresses.rough[summit.element] => {
                    Summit { value: -1.0, ..*summit }
                }
                // The highest point is then on the rim of a ball, which a coarse lattice misses.
                Some(_) => search.search(summit.element, stresses.balls.covering(summit.point(stage)).is_some()),
                None => Summit { value: summit.value * weights[summit.element], ..*summit },
            }
        };
        let mut candidates: Vec<Summit> = stresses.survey.par_iter().map(outside).collect();
        let peak = search.highest(&candidates);
        candidates[peak.element] = peak;
        Self::new(stresses, weights, candidates, peak)
    }

    /// The highest stress on the faces or edges of a watch.
    pub fn watching(stresses: &'a Stresses<'a>, watched: &Watched) -> Self {
        let (stage, stretches) = match watched {
            Watched::Faces(faces) => {
                return Self::on_faces(stresses, |face| f64::from(faces.binary_search(&face).is_ok()));
            }
            Watched::Stretches(stretches) => (stresses.stage, stretches),
        };
        let mut points = Vec::new();
        for banks in stretches.iter().filter_map(|&stretch| stage.problem.banks[stretch].as_ref()) {
            points
                .extend((0..2).flat_map(|end| banks.ends(stage.mesh, end)).map(|(piece, trace, _)| (piece, trace.uv)));
            for segment in banks.segments(stage.mesh, Vec::new()) {
                for station in &segment.stations {
                    points.extend(segment.pieces.iter().zip(&station.traces).map(|(&piece, trace)| (piece, trace.uv)));
                }
            }
        }
        let reading = |(piece, uv)| {
            let element = stage.space.number(stage.mesh, piece);
            let gauge = stresses.solutions.gauge(element, stresses.column);
            Summit { value: stresses.regular(&gauge, uv), element, face: gauge.piece.face(), uv }
        };
        let candidates: Vec<Summit> = points.into_par_iter().map(reading).collect();
        let mut weights = vec![0.0; stresses.survey.len()];
        for candidate in &candidates {
            weights[candidate.element] = 1.0;
        }
        let peak =
            candidates.iter().fold(candidates[0], |best, next| if next.value > best.value { *next } else { best });
        Self::new(stresses, weights, candidates, peak)
    }

    fn new(stresses: &'a Stresses<'a>, weights: Vec<f64>, mut candidates: Vec<Summit>, mut peak: Summit) -> Self {
        candidates.retain(|candidate| candidate.value >= 0.0);
        if candidates.is_empty() {
            // All of it lies inside balls, so the singular stress is the only one to give.
            let weighted = stresses
                .survey
                .iter()
                .map(|summit| Summit { value: summit.value * weights[summit.element], ..*summit });
            peak = weighted.max_by(|a, b| a.value.total_cmp(&b.value)).unwrap_or(peak);
        }
        let mut pollution = stresses.pollution(peak.point(stresses.stage));
        pollution.iter_mut().for_each(|error| *error *= weights[peak.element]);
        Self { stresses, weights, candidates, pollution, peak, scale: peak.value.max(f64::MIN_POSITIVE) }
    }

    /// Measures errors against at least this stress, since one near zero cannot be known to a share of itself.
    pub fn with_floor(self, floor: f64) -> Self {
        Self { scale: self.scale.max(floor), ..self }
    }

    /// Whether all of it lies inside balls.
    pub fn is_hidden(&self) -> bool {
        self.candidates.is_empty()
    }

    /// Whether a higher stress in its place was left out as singular.
    pub fn leaves_out_a_peak(&self) -> bool {
        let stresses = self.stresses;
        stresses.survey.iter().any(|summit| {
            summit.value * self.weights[summit.element] >= self.scale
                && stresses.singularity(summit.element, summit.point(stresses.stage)).is_some()
        })
    }

    fn error_of(&self, candidate: &Summit) -> f64 {
        self.stresses.errors[candidate.element] * self.weights[candidate.element]
    }

    /// By how much the true stress of a candidate may exceed the peak.
    fn excess(&self, candidate: &Summit) -> f64 {
        candidate.value + self.error_of(candidate) - self.peak.value
    }

    /// The candidate that sets the error bar.
    pub fn least_certain(&self) -> &Summit {
        self.candidates.iter().max_by(|a, b| self.excess(a).total_cmp(&self.excess(b))).unwrap_or(&self.peak)
    }

    /// The unresolved sites that could hold a higher stress than the peak.
    pub fn open_sites(&self) -> impl Iterator<Item = &'a CoarseSite> {
        self.stresses.coarse_sites.iter().filter(|coarse| coarse.bound * self.weights[coarse.element] > self.scale)
    }

    /// The error bar as a stress, unless a raiser is still open.
    pub fn error(&self) -> Option<f64> {
        (!self.is_hidden() && self.open_sites().next().is_none())
            .then(|| self.excess(self.least_certain()).max(0.0) + self.pollution.iter().sum::<f64>())
    }

    pub fn is_met(&self, tolerance: f64) -> bool {
        self.error().is_some_and(|error| error <= tolerance * self.scale)
    }

    /// Asks for the refinement that should bring the error bar within the tolerance.
    pub fn demand(&self, tolerance: f64, demands: &mut Demands) {
        self.demand_raisers(demands);
        self.demand_against_pollution(tolerance, demands);
        let (stage, allowed) = (self.stresses.stage, AIM * tolerance * self.scale);
        // The error of a stress falls with the cell size to this power.
        let order = stage.piece(0).grid.degree + 1 - stage.problem.sections.order();
        for candidate in &self.candidates {
            let (piece, error) = (stage.piece(candidate.element), self.error_of(candidate));
            // The stress itself may rise by its error, and cells beside split ones get larger errors than they had.
            let room = allowed + (self.peak.value - candidate.value - error).max(0.0);
            if error <= room {
                continue;
            }
            let splits = ((error / room).log2() / order as f64).ceil().clamp(1.0, MOST_SPLITS.into());
            demands.split(candidate.element, splits as u8, self.excess(candidate) / self.scale);
            // Splitting whole cells would take many steps to reach the rim of a ball.
            for point in self.stresses.features.singular_points_near(piece.centre(), piece.size()) {
                let is_known = self.stresses.balls.covering(point.point()).is_some();
                // A regular point seldom needs cells as small as its ball, and a suspect is judged only then.
                if is_known || (point.when == When::Suspected && piece.size() < 4.0 * point.radius) {
                    for &location in &point.locations {
                        demands.resolve(location, JUDGED_AT * point.radius);
                    }
                }
            }
        }
    }

    /// Splits the elements that pollute the peak most, until the others are harmless.
    fn demand_against_pollution(&self, tolerance: f64, demands: &mut Demands) {
        let allowed = (1.0 - AIM) * tolerance * self.scale;
        if self.pollution.iter().sum::<f64>() <= allowed || self.open_sites().next().is_some() {
            return;
        }
        let mut order: Vec<usize> = (0..self.pollution.len()).collect();
        order.par_sort_by(|&a, &b| self.pollution[a].total_cmp(&self.pollution[b]));
        let mut sum = 0.0;
        for element in order {
            sum += self.pollution[element];
            if sum > allowed / 2.0 {
                demands.split(element, if self.pollution[element] > allowed / 4.0 { 2 } else { 1 }, sum / self.scale);
            }
        }
    }

    fn demand_raisers(&self, demands: &mut Demands) {
        let bound = |coarse: &CoarseSite| coarse.bound * self.weights[coarse.element];
        let could_lead = |coarse: &&CoarseSite| match coarse.site.cause {
            Cause::Notch { .. } => bound(coarse) > self.scale,
            _ => bound(coarse) > NEARLY_OPEN * self.scale,
        };
        let mut open: Vec<&CoarseSite> = self.stresses.coarse_sites.iter().filter(could_lead).collect();
        open.sort_by(|a, b| bound(b).total_cmp(&bound(a)));
        let (mut taken, mut least) = (FxHashSet::default(), 0.0);
        for coarse in open {
            if taken.insert(coarse.site.raiser) && taken.len() == RAISERS_AT_ONCE {
                least = NEXT_IN_LINE * bound(coarse);
            }
            if bound(coarse) < least {
                break;
            }
            // A ball needs a few cells on its radius, and so does a notch.
            let share = match coarse.site.cause {
                Cause::Corner { .. } | Cause::Force { .. } => 0.25,
                Cause::Notch { .. } | Cause::Insert => 0.5,
                Cause::EdgeLayer { .. } => 1.0,
            };
            demands.resolve_site(&coarse.site, self.stresses.stage, share);
        }
    }
}
