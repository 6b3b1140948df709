//! The peaks of one load case that must be known to the tolerance, and how they are reported.

use super::demands::Demands;
use super::goal::Goal;
use super::hot_spots::{changes, hot_spots};
use super::singular::When;
use super::stresses::Stresses;
use crate::brep::rounded;
use crate::results::{DesignStress, HotSpot, Raisers, StressPeak, Watch};
use crate::solve::peaks::Summit;
use crate::solve::step::State;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

/// A stress with a wider error bar than this counts as unresolved, since the estimate is not reliable that far out.
const WIDEST_BAR: f64 = 0.25;
/// The error of a watch is measured against at least this share of the design stress.
const WATCH_FLOOR: f64 = 0.01;
/// A suspect or a rough place is reported as the peak if its stress is this many times the design stress.
const STANDS_OUT: f64 = 1.05;

pub struct CasePeaks<'a> {
    stresses: &'a Stresses<'a>,
    design: Goal<'a>,
    /// The stress over the yield stress, where the faces differ in that.
    usage: Option<Goal<'a>>,
    watches: Vec<(&'a str, Goal<'a>)>,
    /// The case moves the part rigidly or not at all, so that its stress is round-off.
    is_unstrained: bool,
    /// The stresses were refined for, and the solution as a whole is near enough to the truth to be estimated.
    has_bars: bool,
}

impl<'a> CasePeaks<'a> {
    pub fn new(stresses: &'a Stresses<'a>, state: &State) -> Self {
        let problem = stresses.stage.problem;
        let design = Goal::on_faces(stresses, |_| 1.0);
        let strength = |face: usize| problem.sections.sheet(face).substance.yield_stress;
        let differ = problem.sections.sheets().any(|(face, _)| strength(face) != strength(design.peak.face));
        let floor = WATCH_FLOOR * design.peak.value;
        let watches =
            problem.watches.iter().map(|(name, watched)| (*name, Goal::watching(stresses, watched).with_floor(floor)));
        Self {
            stresses,
            usage: differ.then(|| Goal::on_faces(stresses, |face| strength(face).map_or(0.0, f64::recip))),
            watches: watches.collect(),
            design,
            has_bars: stresses.is_sought && state.error(stresses.column) < 1.0,
            is_unstrained: !state.is_strained(stresses.column),
        }
    }

    fn goals(&self) -> impl Iterator<Item = &Goal<'a>> {
        let all = [&self.design].into_iter().chain(&self.usage).chain(self.watches.iter().map(|watch| &watch.1));
        all.filter(|goal| !self.is_unstrained && !goal.is_hidden())
    }

    pub fn demand(&self, tolerance: f64, demands: &mut Demands) {
        for goal in self.goals() {
            goal.demand(tolerance, demands);
        }
    }

    /// Says which stress is not known to the tolerance, if any.
    pub fn shortfall(&self, tolerance: f64) -> Option<String> {
        let (stage, goal) = (self.stresses.stage, self.goals().find(|goal| !goal.is_met(tolerance))?);
        let (problem, doubtful) = (stage.problem, goal.least_certain());
        let case = problem.cases.names[self.stresses.column];
        Some(match goal.open_sites().max_by(|a, b| a.bound.total_cmp(&b.bound)) {
            Some(open) => {
                let (name, location) = (open.site.name(), open.site.location);
                let (place, face) = (problem.place(location.point), location.face + 1);
                format!(
                    "in case \"{case}\" the {name} at {place} on face {face} is not resolved and could hold the peak stress"
                )
            }
            None => {
                let (place, face) = (problem.place(doubtful.point(stage)), doubtful.face + 1);
                let error = rounded(100.0 * goal.error().unwrap_or(0.0) / goal.peak.value.max(f64::MIN_POSITIVE), 2);
                format!("in case \"{case}\" the stress at {place} on face {face} leaves the peak uncertain by {error}%")
            }
        })
    }

    /// An error as a fraction of its stress, if that is small enough to be believed.
    pub fn bar(&self, value: f64, error: Option<f64>) -> Option<f64> {
        let bar = if self.is_unstrained { 0.0 } else { error? / value };
        (self.has_bars && (0.0..=WIDEST_BAR).contains(&bar)).then_some(bar)
    }

    fn described(&self, goal: &Goal) -> DesignStress {
        let peak = goal.peak.peak(self.stresses.stage);
        DesignStress { value: peak.value, at: peak.at, face: peak.face, error: self.bar(goal.peak.value, goal.error()) }
    }

    pub fn design_stress(&self) -> DesignStress {
        // The safety factor rests on this error bar too.
        let design = self.described(&self.design);
        let usage = self.usage.iter().filter(|usage| !usage.is_hidden()).map(|usage| self.described(usage).error);
        DesignStress { error: usage.fold(design.error, |widest, error| Some(widest?.max(error?))), ..design }
    }

    pub fn watches(&self) -> IndexMap<String, Watch> {
        let watch = |goal: &Goal| Watch { stress: self.described(goal), singular: goal.leaves_out_a_peak() };
        self.watches.iter().map(|(name, goal)| (name.to_string(), watch(goal))).collect()
    }

    pub fn safety_factor(&self) -> Option<f64> {
        let sections = &self.stresses.stage.problem.sections;
        let usage = match &self.usage {
            Some(usage) => usage.peak.value,
            None => self.design.peak.value / sections.sheet(self.design.peak.face).substance.yield_stress?,
        };
        Some(1.0 / usage).filter(|factor| factor.is_finite() && *factor > 0.0)
    }

    /// A raiser counts as resolved if any of its sites is, and the others cannot lead.
    pub fn raisers(&self) -> Raisers {
        let open: FxHashSet<usize> = self.goals().flat_map(Goal::open_sites).map(|coarse| coarse.site.raiser).collect();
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

    /// The hot spots, of which the first is the highest stress of all. `states` are the last steps.
    pub fn hot_spots(&self, states: &[State]) -> (StressPeak, Vec<HotSpot>) {
        let (stresses, stage) = (self.stresses, self.stresses.stage);
        let described = |summit: &Summit| {
            let reason = stresses.singularity(summit.element, summit.point(stage)).map(String::from);
            StressPeak { peak: summit.peak(stage), singular: reason.is_some(), reason }
        };
        let top = stresses.everywhere().highest(&stresses.survey);
        // A point that theory does not know as singular must stand out to be called so.
        let is_known = stresses.balls.covering(top.point(stage)).is_some_and(|ball| ball.when != When::Suspected);
        let least = self.design.peak.value * if is_known { 1.0 } else { STANDS_OUT };
        let leads = self.design.is_hidden() || (described(&top).singular && top.value > least);
        let highest = if leads { top } else { self.design.peak };
        let hot_spot = |summit: &Summit| {
            let stress = described(summit);
            let is_design = summit.element == self.design.peak.element;
            let error =
                if is_design { self.design.error() } else { stresses.error_at(summit.element, summit.point(stage)) };
            let error = self.bar(summit.value, error).filter(|_| !stress.singular);
            HotSpot { stress, error, changes: changes(stage, states, stresses.column, summit) }
        };
        (described(&highest), hot_spots(stresses, highest).iter().map(hot_spot).collect())
    }
}
