//! The peaks of one load case that must be known to the tolerance, and how they are reported.

use super::demands::Demands;
use super::goal::PeakGoal;
use super::hot_spots::{hot_spots, stress_changes};
use super::plies::{failure_at, ply_peaks};
use super::singular::SingularIn;
use super::stresses::CaseStresses;
use crate::calibration::{STANDS_OUT, WATCH_FLOOR, WIDEST_BAR, WORTHLESS_ERROR};
use crate::estimate::SolvedStep;
use crate::post::evaluator::ElementEvaluator;
use crate::post::peaks::LocalMax;
use crate::results::{DesignStress, Failure, FailurePeak, HotSpot, LaminatePeaks, Raisers, StressPeak, WatchedPeak};
use crate::util::{FaceId, rounded};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

pub struct CasePeaks<'a> {
    stresses: &'a CaseStresses<'a>,
    design: PeakGoal<'a>,
    /// The peak of the stress divided by the yield stress, if the faces differ in their yield stress.
    usage: Option<PeakGoal<'a>>,
    /// The peak of the failure index, if any laminate has strengths.
    failure: Option<PeakGoal<'a>>,
    /// Each watched place has the peak of its stress and, on laminates, that of its failure index.
    watches: Vec<(&'a str, PeakGoal<'a>, Option<PeakGoal<'a>>)>,
    /// Whether the case moves the part rigidly or not at all, so that its stress is round-off.
    is_unstrained: bool,
    /// The stresses were refined for, and the solution as a whole is near enough to the truth to be estimated.
    has_bars: bool,
}

impl<'a> CasePeaks<'a> {
    /// `indices` are those of [`CaseStresses::of_failure`].
    pub fn new(stresses: &'a CaseStresses<'a>, indices: Option<&'a CaseStresses<'a>>, step: &SolvedStep) -> Self {
        let problem = stresses.discretisation.problem;
        let design = PeakGoal::on_faces(stresses, |_| 1.0);
        let strength = |face: FaceId| problem.sections[face].yield_stress();
        let differ = problem.sections.iter().any(|(face, _)| strength(face) != strength(design.peak.face));
        let failure =
            indices.map(|indices| PeakGoal::on_faces(indices, |face| f64::from(problem.sections[face].can_fail())));
        let watching = |whole: &PeakGoal<'a>, watched| {
            PeakGoal::watching(whole.stresses, watched).with_floor(WATCH_FLOOR * whole.peak.value)
        };
        let watches = problem.watches.iter().map(|(name, watched)| {
            let of_failure = failure.as_ref().map(|whole| watching(whole, watched));
            (*name, watching(&design, watched), of_failure.filter(|goal| problem.sections[goal.peak.face].can_fail()))
        });
        Self {
            stresses,
            usage: differ.then(|| PeakGoal::on_faces(stresses, |face| strength(face).map_or(0.0, f64::recip))),
            watches: watches.collect(),
            design,
            failure,
            has_bars: stresses.is_sought && step.estimate.error(stresses.column) < WORTHLESS_ERROR,
            is_unstrained: !step.estimate.is_strained(stresses.column),
        }
    }

    fn goals(&self) -> impl Iterator<Item = &PeakGoal<'a>> {
        let watches = self.watches.iter().flat_map(|(_, stress, failure)| [stress].into_iter().chain(failure));
        let all = [&self.design].into_iter().chain(&self.usage).chain(&self.failure).chain(watches);
        all.filter(|goal| !self.is_unstrained && !goal.is_hidden())
    }

    pub fn demand(&self, tolerance: f64, demands: &mut Demands) {
        for goal in self.goals() {
            goal.demand(tolerance, demands);
        }
    }

    /// Says which stress is not known to the tolerance, if any.
    pub fn shortfall(&self, tolerance: f64) -> Option<String> {
        let discretisation = self.stresses.discretisation;
        let goal = self.goals().find(|goal| !goal.is_met(tolerance))?;
        let problem = discretisation.problem;
        let doubtful = goal.least_certain();
        let case = problem.cases.names[self.stresses.column];
        Some(match goal.open_sites().max_by(|a, b| a.bound.total_cmp(&b.bound)) {
            Some(open) => {
                let name = open.site.name();
                let location = open.site.location;
                let place = problem.point_text(location.point);
                let face = location.face.number();
                format!(
                    "in case \"{case}\" the {name} at {place} on face {face} is not resolved and could hold the peak stress"
                )
            }
            None => {
                let place = problem.point_text(doubtful.point(discretisation));
                let face = doubtful.face.number();
                let error = rounded(100.0 * goal.error().unwrap_or(0.0) / goal.peak.value.max(f64::MIN_POSITIVE), 2);
                format!("in case \"{case}\" the stress at {place} on face {face} leaves the peak uncertain by {error}%")
            }
        })
    }

    /// An error as a fraction of its stress, if that is small enough to be believed.
    pub fn bar(&self, value: f64, error: Option<f64>) -> Option<f64> {
        self.bar_against(value.max(self.stresses.floor), error)
    }

    fn bar_against(&self, value: f64, error: Option<f64>) -> Option<f64> {
        let bar = if self.is_unstrained { 0.0 } else { error? / value };
        (self.has_bars && (0.0..=WIDEST_BAR).contains(&bar)).then_some(bar)
    }

    fn described(&self, goal: &PeakGoal) -> DesignStress {
        let peak = goal.peak.peak(self.stresses.discretisation);
        DesignStress {
            value: peak.value,
            at: peak.at,
            face: peak.face,
            error: self.bar_against(goal.peak.value.max(goal.floor), goal.error()),
        }
    }

    pub fn design_stress(&self) -> DesignStress {
        // The safety factor rests on these error bars too.
        let design = self.described(&self.design);
        let usage = self
            .usage
            .iter()
            .chain(&self.failure)
            .filter(|usage| !usage.is_hidden())
            .map(|usage| self.described(usage).error);
        DesignStress { error: usage.fold(design.error, |widest, error| Some(widest?.max(error?))), ..design }
    }

    fn described_failure(&self, goal: &PeakGoal) -> Option<FailurePeak> {
        let evaluator = ElementEvaluator::new(&self.stresses.displacements, goal.peak.element, self.stresses.column);
        let Failure { ply, max_stress, .. } =
            evaluator.laminate(goal.peak.uv).map(|(laminate, state)| failure_at(laminate, &state))?;
        Some(FailurePeak { index: self.described(goal), ply, max_stress, singular: goal.leaves_out_a_peak() })
    }

    pub fn max_failure(&self) -> Option<FailurePeak> {
        self.described_failure(self.failure.as_ref()?)
    }

    pub fn laminates(&self) -> Vec<LaminatePeaks> {
        self.failure.as_ref().map_or(Vec::new(), |goal| ply_peaks(goal.stresses, goal))
    }

    pub fn watches(&self) -> IndexMap<String, WatchedPeak> {
        let watch = |(name, goal, failure): &(&str, PeakGoal, Option<PeakGoal>)| {
            let failure = failure.as_ref().and_then(|goal| self.described_failure(goal));
            (
                name.to_string(),
                WatchedPeak { stress: self.described(goal), singular: goal.leaves_out_a_peak(), failure },
            )
        };
        self.watches.iter().map(watch).collect()
    }

    pub fn safety_factor(&self) -> Option<f64> {
        let sections = self.stresses.discretisation.sections();
        let usage = match &self.usage {
            Some(usage) => usage.peak.value,
            None => {
                sections[self.design.peak.face].yield_stress().map_or(0.0, |stress| self.design.peak.value / stress)
            }
        };
        Some(1.0 / self.failure.as_ref().map_or(usage, |failure| failure.peak.value.max(usage)))
            .filter(|factor| factor.is_finite() && *factor > 0.0)
    }

    /// A raiser counts as resolved if any of its sites is, and the others cannot lead.
    pub fn raisers(&self) -> Raisers {
        let open: FxHashSet<usize> =
            self.goals().flat_map(PeakGoal::open_sites).map(|coarse| coarse.site.raiser).collect();
        let mut sites: IndexMap<usize, [usize; 2]> = IndexMap::new();
        for &raiser in &self.stresses.raisers {
            sites.entry(raiser).or_default()[0] += 1;
        }
        for coarse in &self.stresses.coarse_sites {
            sites.entry(coarse.site.raiser).or_default()[1] += 1;
        }
        let screened = sites.iter().filter(|(raiser, [all, coarse])| all == coarse && !open.contains(raiser)).count();
        Raisers { resolved: sites.len() - screened - open.len(), screened, open: open.len() }
    }

    /// The hot spots, of which the first is the highest stress of all. `steps` are the last steps.
    pub fn hot_spots(&self, steps: &[SolvedStep]) -> (StressPeak, Vec<HotSpot>) {
        let stresses = self.stresses;
        let discretisation = self.stresses.discretisation;
        let described = |maximum: &LocalMax| {
            let reason = stresses.singularity(maximum.element, maximum.point(discretisation)).map(String::from);
            StressPeak { peak: maximum.peak(discretisation), singular: reason.is_some(), reason }
        };
        let top = stresses.everywhere().highest(&stresses.maxima);
        // A point that theory does not know as singular must stand out to be called so.
        let is_known =
            stresses.balls.covering(top.point(discretisation)).is_some_and(|ball| ball.when != SingularIn::Suspected);
        let least = stresses.floor.max(self.design.peak.value * if is_known { 1.0 } else { STANDS_OUT });
        let leads = self.design.is_hidden() || (described(&top).singular && top.value > least);
        let highest = if leads { top } else { self.design.peak };
        let hot_spot = |maximum: &LocalMax| {
            let stress = described(maximum);
            let is_design = maximum.element == self.design.peak.element;
            let error = if is_design {
                self.design.error()
            } else {
                stresses.error_at(maximum.element, maximum.point(discretisation))
            };
            let error = self.bar(maximum.value, error).filter(|_| !stress.singular);
            HotSpot { stress, error, changes: stress_changes(discretisation, steps, stresses.column, maximum) }
        };
        (described(&highest), hot_spots(stresses, highest).iter().map(hot_spot).collect())
    }
}
