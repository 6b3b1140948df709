//! Stress that one can act on: the peak, the highest that converges, hot spots and the safety factor.

use super::field::{Gauge, Solutions};
use super::peaks::{Search, Summit};
use super::singular::{Singularity, singularities};
use super::step::State;
use super::ties::Stage;
use crate::results::{HotSpot, StressPeak};
use crate::spline::Vec2;
use crate::study::Options;
use rayon::prelude::*;

const HOT_SPOTS: usize = 5;
/// Hot spots are at least this share of the part's size apart.
const APART: f64 = 0.05;
/// While the peak settles, elements above this share of it are refined, the highest `MOST_RIVALS` at most.
const RIVAL: f64 = 0.85;
const MOST_RIVALS: usize = 200;

fn von_mises(gauge: &Gauge, uv: Vec2) -> f64 {
    gauge.von_mises(uv)
}

/// One column's stresses on the last of some steps.
pub struct Stresses<'a> {
    stage: &'a Stage<'a>,
    solutions: Solutions<'a>,
    states: &'a [State],
    column: usize,
    singularities: Vec<Singularity>,
    /// Each element's highest stress, wherever it is.
    survey: Vec<Summit>,
    highest: Summit,
}

impl<'a> Stresses<'a> {
    pub fn new(stage: &'a Stage<'a>, states: &'a [State], column: usize) -> Self {
        let solutions = states[states.len() - 1].solutions(&stage.problem.sections, stage.mesh);
        let search = Search { solutions, column, quantity: von_mises };
        let survey = search.survey();
        Self {
            stage,
            solutions,
            states,
            column,
            singularities: singularities(stage, states, column),
            highest: search.highest(&survey),
            survey,
        }
    }

    fn search<Q>(&self, quantity: Q) -> Search<'a, Q> {
        Search { solutions: self.solutions, column: self.column, quantity }
    }

    fn described(&self, summit: &Summit) -> StressPeak {
        let cause = self.singularities.iter().find(|singularity| singularity.covers(summit.point(self.stage)));
        StressPeak {
            peak: summit.peak(self.stage),
            singular: cause.is_some(),
            reason: cause.map(|cause| cause.reason.into()),
        }
    }

    /// The highest stress times a weight for its face, away from singular points, and the survey that found it.
    fn regular(&self, weight: impl Fn(usize) -> f64 + Sync) -> (Summit, Vec<Summit>) {
        let covered = |point| self.singularities.iter().any(|singularity| singularity.covers(point));
        let search = self.search(|gauge: &Gauge, uv: Vec2| match covered(gauge.piece.position(uv)) {
            true => -1.0,
            false => gauge.von_mises(uv) * weight(gauge.piece.face()),
        });
        let weighted = |summit: &Summit| Summit { value: summit.value * weight(summit.face), ..*summit };
        let survey: Vec<_> = self
            .survey
            .par_iter()
            .map(|summit| {
                if covered(summit.point(self.stage)) { search.search(summit.element, false) } else { weighted(summit) }
            })
            .collect();
        (search.highest(&survey), survey)
    }

    /// The overall peak, and the highest stress that converges.
    pub fn peaks(&self) -> (StressPeak, Summit) {
        let peak = self.described(&self.highest);
        // On a very coarse mesh every point can be near a singular one.
        let regular = peak.singular.then(|| self.regular(|_| 1.0).0).filter(|regular| regular.value >= 0.0);
        (peak, regular.unwrap_or(self.highest))
    }

    /// Given the highest stress that converges.
    pub fn safety_factor(&self, regular: &Summit) -> Option<f64> {
        let sections = &self.stage.problem.sections;
        let strength = |face: usize| sections.sheet(face).substance.yield_stress;
        let usage = match sections.sheets().all(|(face, _)| strength(face) == strength(regular.face)) {
            true => regular.value / strength(regular.face)?,
            false => self.regular(|face| strength(face).map_or(0.0, f64::recip)).0.value,
        };
        Some(1.0 / usage).filter(|factor| factor.is_finite() && *factor > 0.0)
    }

    /// Separate local peaks, starting with the overall one.
    pub fn hot_spots(&self) -> Vec<HotSpot> {
        let (search, space) = (self.search(von_mises), self.stage.space);
        let is_local_peak = |summit: &&Summit| {
            space.neighbours(summit.element).all(|next| self.survey[next].value <= summit.value * (1.0 + 1e-9))
        };
        let mut ranked: Vec<&Summit> = self.survey.par_iter().filter(is_local_peak).collect();
        ranked.sort_by(|a, b| b.value.total_cmp(&a.value));
        let mut spots = vec![self.highest];
        let apart = |spots: &[Summit], summit: &Summit| {
            spots.iter().all(|spot| {
                (spot.point(self.stage) - summit.point(self.stage)).norm() > APART * self.stage.problem.sections.size()
            })
        };
        for summit in ranked {
            if spots.len() < HOT_SPOTS && summit.value > 0.0 && apart(&spots, summit) {
                let near = space
                    .neighbours(summit.element)
                    .chain([summit.element])
                    .map(|element| search.search(element, true));
                let top = near.fold(*summit, |best, next| if next.value > best.value { next } else { best });
                spots.extend(apart(&spots, &top).then_some(top));
            }
        }
        spots.retain(|spot| spot.value > 0.0);
        spots.sort_by(|a, b| b.value.total_cmp(&a.value));
        spots.iter().map(|spot| HotSpot { stress: self.described(spot), changes: self.changes(spot) }).collect()
    }

    /// How the stress at a point changed over the last steps, relative to what it is now.
    fn changes(&self, summit: &Summit) -> Vec<f64> {
        let (stage, piece) = (self.stage, self.stage.piece(summit.element).id);
        let reading = |state: &State| {
            let element = state.space.number(stage.mesh, piece);
            state.solutions(&stage.problem.sections, stage.mesh).gauge(element, self.column).von_mises(summit.uv)
        };
        let readings: Vec<f64> = self.states.iter().map(reading).collect();
        readings
            .windows(2)
            .map(|pair| if summit.value > 0.0 { (pair[1] - pair[0]) / summit.value } else { 0.0 })
            .collect()
    }
}

/// Follows the highest converging stress of each case while refinement goes on for its sake.
pub struct StressWatch {
    tolerance: Option<f64>,
    /// By step, then by case.
    peaks: Vec<Vec<f64>>,
}

impl StressWatch {
    pub fn new(options: &Options) -> Self {
        Self { tolerance: options.stress_tolerance, peaks: Vec::new() }
    }

    /// The elements to refine for the cases whose peak moved by more than the tolerance in either of the last two
    /// refinements around it. One small change could be chance.
    pub fn unsettled(&mut self, stage: &Stage, states: &[State]) -> Vec<usize> {
        let Some(tolerance) = self.tolerance else { return Vec::new() };
        let found: Vec<_> = (0..stage.problem.cases.len())
            .map(|column| Stresses::new(stage, states, column).regular(|_| 1.0))
            .collect();
        self.peaks.push(found.iter().map(|(peak, _)| peak.value).collect());
        let mut elements = Vec::new();
        for (column, (peak, mut survey)) in found.into_iter().enumerate() {
            let steady = |pair: &[Vec<f64>]| (pair[1][column] - pair[0][column]).abs() <= tolerance * peak.value;
            if self.peaks.len() < 3 || !self.peaks[self.peaks.len() - 3..].windows(2).all(steady) {
                survey.sort_by(|a, b| b.value.total_cmp(&a.value));
                let rivals = survey.iter().take(MOST_RIVALS).take_while(|summit| summit.value >= RIVAL * peak.value);
                elements.extend(
                    rivals
                        .chain([&peak])
                        .flat_map(|summit| stage.space.neighbours(summit.element).chain([summit.element])),
                );
            }
        }
        elements.sort_unstable();
        elements.dedup();
        elements
    }
}
