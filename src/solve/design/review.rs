//! The judgement after each solve: whether the peaks, supports and modes are resolved, and what to refine if not.

use super::demands::Demands;
use super::features::Features;
use super::modal;
use super::peaks_of_a_case::CasePeaks;
use super::stresses::Stresses;
use crate::solve::estimate::Source;
use crate::solve::step::State;
use crate::solve::ties::Stage;
use crate::study::{Options, Refinement};
use rayon::prelude::*;

/// What one step has achieved for the stresses, and for the raisers that matter to modes.
pub struct Review {
    /// The largest error bar of a design stress, as a fraction; `None` while one is unresolved or none is sought.
    pub error: Option<f64>,
    /// What is not known to the tolerance yet and where, in words.
    pub shortfall: Option<String>,
    pub demands: Demands,
}

pub fn review(stage: &Stage, features: &Features, state: &State, options: &Options) -> Review {
    let mut review = Review { error: None, shortfall: None, demands: Demands::new(stage) };
    if options.refinement == Refinement::None {
        return review;
    }
    review.close_gaps(stage, state, options.tolerance);
    if let Some(tolerance) = options.stress_tolerance {
        review.settle_peaks(stage, features, state, tolerance);
    }
    if options.refinement == Refinement::Adaptive {
        review.resolve_for_modes(stage, features, state, options.tolerance);
    }
    review.demands.cross_joints(stage, state);
    review.demands.keep_possible(stage);
    review
}

impl Review {
    /// Refines where a support or joint gapes by more than the tolerance times the largest displacement.
    fn close_gaps(&mut self, stage: &Stage, state: &State, tolerance: f64) {
        let solutions = state.solutions(&stage.problem.sections, stage.mesh);
        for column in (0..state.sources.len()).filter(|&column| state.is_strained(column)) {
            let moved = |element| {
                let gauge = solutions.gauge(element, column);
                gauge.displacement(gauge.piece.rule(1)[0].uv).norm()
            };
            let largest = (0..stage.space.elements.len()).into_par_iter().map(moved).reduce(|| 0.0, f64::max);
            for &(element, _) in state.estimate.gaps[column].iter().filter(|gap| gap.1 > tolerance * largest) {
                let piece = stage.piece(element);
                let (place, face) = (stage.problem.place(piece.centre()), piece.face() + 1);
                self.shortfall.get_or_insert(format!("the support or joint at {place} on face {face} does not hold"));
                self.demands.split(element, 1, 1.0);
            }
        }
    }

    fn settle_peaks(&mut self, stage: &Stage, features: &Features, state: &State, tolerance: f64) {
        let mut errors = Vec::new();
        for column in 0..stage.problem.cases.len() {
            let stresses = Stresses::new(stage, features, state, column, Some(tolerance));
            let peaks = CasePeaks::new(&stresses, state);
            errors.push(peaks.design_stress().error);
            self.shortfall = self.shortfall.take().or_else(|| peaks.shortfall(tolerance));
            // A step that is taken anyway also refines for the peaks that have only just met the tolerance.
            peaks.demand(tolerance, &mut self.demands);
        }
        let errors: Option<Vec<f64>> = errors.into_iter().collect();
        self.error = errors.and_then(|errors| errors.into_iter().reduce(f64::max));
    }

    fn resolve_for_modes(&mut self, stage: &Stage, features: &Features, state: &State, tolerance: f64) {
        let mut demands = Demands::new(stage);
        if let Some(limit) = state.buckling_limit {
            let factor = |source: &Source| if let Source::Prestress(factor) = source { Some(*factor) } else { None };
            let highest = state.sources.iter().filter_map(factor).reduce(f64::max).unwrap_or(limit);
            modal::demand_for_wrinkles(&Stresses::new(stage, features, state, 0, None), highest, &mut demands);
        }
        if state.sources.len() > stage.problem.cases.len() {
            modal::demand_for_modes(stage, features, state, tolerance, &mut demands);
        }
        demands.keep_possible(stage);
        if let Some(location) = demands.first_point() {
            let (place, face) = (stage.problem.place(location.point), location.face + 1);
            self.shortfall.get_or_insert(format!("a detail at {place} on face {face} is not resolved for the modes"));
        }
        self.demands.take_points(demands);
    }
}
