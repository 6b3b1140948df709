//! The judgement after each solve: whether the peaks, supports and modes are resolved, and what to refine if not.

use super::case_peaks::CasePeaks;
use super::demands::Demands;
use super::features::StressFeatures;
use super::modal::{demand_for_modes, demand_for_wrinkles};
use super::stresses::CaseStresses;
use crate::analysis::ColumnKind;
use crate::calibration::RESTRAINED_FLOOR;
use crate::estimate::SolvedStep;
use crate::fem::Discretisation;
use crate::post::evaluator::ElementEvaluator;
use crate::study::{Options, Refinement};
use rayon::prelude::*;

/// What one step has achieved for the stresses, and for the raisers that matter to modes.
pub struct StepReview {
    /// The largest error bar of a design stress, as a fraction; `None` while one is unresolved or none is sought.
    pub error: Option<f64>,
    /// What is not known to the tolerance yet and where, in words.
    pub shortfall: Option<String>,
    pub demands: Demands,
}

impl StepReview {
    pub fn new(
        discretisation: &Discretisation,
        features: &StressFeatures,
        step: &SolvedStep,
        options: &Options,
    ) -> Self {
        let mut review = Self { error: None, shortfall: None, demands: Demands::new(discretisation) };
        if options.refinement == Refinement::None {
            return review;
        }
        review.close_gaps(discretisation, step, options.tolerance);
        if let Some(tolerance) = options.stress_tolerance {
            review.settle_peaks(discretisation, features, step, tolerance);
        }
        if options.refinement == Refinement::Adaptive {
            review.resolve_for_modes(discretisation, features, step, options.tolerance);
        }
        review.demands.cross_joints(discretisation, step);
        review.demands.keep_possible(discretisation);
        review
    }

    /// Refines where a support or joint gapes by more than the tolerance times the largest displacement.
    fn close_gaps(&mut self, discretisation: &Discretisation, step: &SolvedStep, tolerance: f64) {
        let displacements = step.displacements(discretisation.sections(), discretisation.mesh);
        for column in (0..step.columns.len()).filter(|&column| step.estimate.is_strained(column)) {
            let moved = |element| {
                let evaluator = ElementEvaluator::new(&displacements, element, column);
                evaluator.displacement(evaluator.fragment.rule(1)[0].uv).norm()
            };
            // A heated part that is held all round may not move at all.
            let least = RESTRAINED_FLOOR * step.estimate.least_strains[column] * discretisation.sections().part_size();
            let largest = discretisation.space.par_elements().map(moved).reduce(|| least, f64::max);
            for &(element, _) in step.reactions.gaps[column].iter().filter(|gap| gap.1 > tolerance * largest) {
                let fragment = discretisation.fragment(element);
                let place = discretisation.problem.point_text(fragment.centre());
                let face = fragment.face().number();
                self.shortfall.get_or_insert(format!("the support or joint at {place} on face {face} does not hold"));
                self.demands.split(element, 1, 1.0);
            }
        }
    }

    fn settle_peaks(
        &mut self,
        discretisation: &Discretisation,
        features: &StressFeatures,
        step: &SolvedStep,
        tolerance: f64,
    ) {
        let mut errors = Vec::new();
        for column in 0..discretisation.problem.cases.len() {
            let stresses = CaseStresses::new(discretisation, features, step, column, Some(tolerance));
            let indices = stresses.of_failure(step);
            let peaks = CasePeaks::new(&stresses, indices.as_ref(), step);
            errors.push(peaks.design_stress().error);
            self.shortfall = self.shortfall.take().or_else(|| peaks.shortfall(tolerance));
            // A step that is taken anyway also refines for the peaks that have only just met the tolerance.
            peaks.demand(tolerance, &mut self.demands);
        }
        let errors: Option<Vec<f64>> = errors.into_iter().collect();
        self.error = errors.and_then(|errors| errors.into_iter().reduce(f64::max));
    }

    fn resolve_for_modes(
        &mut self,
        discretisation: &Discretisation,
        features: &StressFeatures,
        step: &SolvedStep,
        tolerance: f64,
    ) {
        let mut demands = Demands::new(discretisation);
        if let Some(limit) = step.columns.buckling_limit {
            let highest =
                step.columns.kinds.iter().filter_map(ColumnKind::buckling_factor).reduce(f64::max).unwrap_or(limit);
            demand_for_wrinkles(&CaseStresses::new(discretisation, features, step, 0, None), highest, &mut demands);
        }
        if step.columns.len() > discretisation.problem.cases.len() {
            demand_for_modes(discretisation, features, step, tolerance, &mut demands);
        }
        demands.keep_possible(discretisation);
        if let Some(location) = demands.first_point() {
            let place = discretisation.problem.point_text(location.point);
            let face = location.face.number();
            self.shortfall.get_or_insert(format!("a detail at {place} on face {face} is not resolved for the modes"));
        }
        self.demands.take_points(demands);
    }
}
