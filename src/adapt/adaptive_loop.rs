//! The loop itself.

use super::first_mesh::{first_mesh, fitted_surface_warning, meshed_area_warning};
use super::frozen::Frozen;
use super::marking::mark_for_energy;
use super::plan::RefinementPlan;
use super::stop::{explain_halt, nothing_left_to_refine, stop_if_diverging, stop_if_swamped};
use crate::analysis::{Analysis, Halt, MeshSolution, Monitor, solve_system};
use crate::error::Result;
use crate::estimate::SolvedStep;
use crate::fem::{Discretisation, StepCache, System};
use crate::mesh::{Mesh, Space};
use crate::post::{LoopOutcome, StepReview, StressFeatures};
use crate::problem::Problem;
use crate::results::{CaseStep, Seconds, StepSummary, StopReason};
use crate::study::{Options, Refinement};
use crate::util::timed;
use std::time::Instant;

pub struct AdaptiveLoop<'a> {
    pub problem: &'a Problem<'a>,

    pub analysis: &'a dyn Analysis,
    pub options: &'a Options,
    /// How many of the last steps to keep.
    pub kept_steps: usize,
    pub monitor: &'a dyn Monitor,
}

impl<'a> AdaptiveLoop<'a> {
    /// Runs until the tolerances are met or something halts it. A halt after the first step still gives an outcome.
    pub fn run(&self) -> Result<LoopOutcome> {
        let started = Instant::now();
        let mut seconds = Seconds::default();
        let (mesh, space) =
            timed(&mut seconds.quadrature, || first_mesh(self.problem, self.options, self.analysis.mode_count()))?;
        let discretisation = Discretisation { problem: self.problem, mesh: &mesh, space: &space };
        let features = timed(&mut seconds.results, || StressFeatures::new(&discretisation))?;
        let fitted = fitted_surface_warning(self.problem, &mesh, self.options.tolerance);
        let warnings = fitted
            .into_iter()
            .chain(meshed_area_warning(self.problem, &mesh))
            .chain(features.warnings.clone())
            .collect();
        let mut outcome = LoopOutcome {
            mesh,
            features,
            steps: Vec::new(),
            history: Vec::new(),
            stop: None,
            bodies: Vec::new(),
            warnings,
            seconds,
        };
        if let Err(halt) = self.iterate(space, &mut outcome, started) {
            self.problem.sections.check()?;
            outcome.stop = Some(explain_halt(halt, self.problem, &outcome, self.options.tolerance)?);
        }
        Ok(outcome)
    }

    /// Solve, estimate, mark, refine.
    fn iterate(&self, mut space: Space, outcome: &mut LoopOutcome, mut clock: Instant) -> Result<(), Halt> {
        let mut cache = StepCache::default();
        loop {
            let solution = self.solve(&outcome.mesh, space, &mut cache, &mut outcome.seconds)?;
            outcome.bodies = cache.bodies().to_vec();
            let (step, review) = self.estimate(solution, &outcome.mesh, &outcome.features, &mut outcome.seconds)?;
            self.problem.sections.check()?;
            self.record(step, &review, outcome, &mut clock);
            if self.is_finished(outcome.last_step(), &review) {
                return Ok(());
            }
            stop_if_diverging(self.problem, outcome, self.options.tolerance)?;
            let plan = self.mark(outcome, review)?;
            space = self.refine(outcome, plan)?;
        }
    }

    /// Assembles the equations on the mesh as it is, and has the analysis solve them.
    fn solve<'m>(
        &self,
        mesh: &'m Mesh,
        space: Space,
        cache: &mut StepCache,
        seconds: &mut Seconds,
    ) -> Result<MeshSolution<'m>, Halt>
    where
        'a: 'm,
    {
        let system = System::new(self.problem, mesh, space, cache, seconds)?;
        solve_system(self.analysis, system, cache, self.options.tolerance, self.monitor, seconds)
    }

    /// Estimates the error in energy, and from that the error of each peak stress.
    fn estimate(
        &self,
        solution: MeshSolution,
        mesh: &Mesh,
        features: &StressFeatures,
        seconds: &mut Seconds,
    ) -> Result<(SolvedStep, StepReview), Halt> {
        let step = timed(&mut seconds.estimate, || SolvedStep::estimate(solution, self.options.tolerance))?;
        let step = step.ok_or_else(|| Halt::after_failure(self.monitor))?;
        let discretisation = Discretisation { problem: self.problem, mesh, space: &step.space };
        let review = timed(&mut seconds.results, || StepReview::new(&discretisation, features, &step, self.options));
        Ok((step, review))
    }

    /// Adds a step to the outcome, and shows it to the monitor.
    fn record(&self, step: SolvedStep, review: &StepReview, outcome: &mut LoopOutcome, clock: &mut Instant) {
        let case = |column: usize| CaseStep {
            estimated_error: step.estimate.error(column),
            strain_energy: step.strain_energies[column].max(0.0),
        };
        let names = self.problem.cases.names.iter();
        let summary = StepSummary {
            dofs: step.columns.values.nrows(),
            elements: step.space.elements.len(),
            seconds: std::mem::replace(clock, Instant::now()).elapsed().as_secs_f64(),
            estimated_error: step.estimate.worst_error(),
            stress_error: review.error,
            cases: names.enumerate().map(|(column, name)| (name.to_string(), case(column))).collect(),
        };
        self.monitor.step(outcome.history.len() + 1, &summary);
        outcome.history.push(summary);
        outcome.steps.drain(..outcome.steps.len().saturating_sub(self.kept_steps - 1));
        outcome.steps.push(step);
    }

    fn is_finished(&self, step: &SolvedStep, review: &StepReview) -> bool {
        self.options.refinement == Refinement::None
            || (step.estimate.worst_error() <= self.options.tolerance && review.shortfall.is_none())
    }

    /// Chooses what to refine: elements for the error in energy, and elements and points for the stresses.
    /// It halts if nothing that matters can be refined, or if the budget is spent.
    fn mark(&self, outcome: &LoopOutcome, review: StepReview) -> Result<RefinementPlan, Halt> {
        let step = outcome.last_step();
        let discretisation = Discretisation { problem: self.problem, mesh: &outcome.mesh, space: &step.space };
        let frozen = Frozen::new(&discretisation, step, self.options.tolerance);
        stop_if_swamped(&discretisation, &outcome.steps, &frozen)?;
        let for_energy = mark_for_energy(&discretisation, &outcome.steps, &frozen, self.options);
        if for_energy.is_empty() && (review.shortfall.is_none() || review.demands.is_empty()) {
            return Err(nothing_left_to_refine(
                &discretisation,
                step,
                &frozen,
                review.shortfall,
                self.options.tolerance,
            ));
        }
        self.stop_if_out_of_steps(outcome)?;
        RefinementPlan::new(&discretisation, &outcome.features, step, for_energy, review.demands, self.options)
            .ok_or_else(|| self.over_budget())
    }

    fn stop_if_out_of_steps(&self, outcome: &LoopOutcome) -> Result<(), Halt> {
        if self.monitor.interrupted() {
            return Err(Halt::Interrupted);
        }
        if outcome.history.len() >= self.options.max_steps {
            return Err(Halt::Stopped(StopReason::MaxSteps, format!("`max_steps` is {}", self.options.max_steps)));
        }
        Ok(())
    }

    /// Refines the mesh, and returns its new spline space.
    fn refine(&self, outcome: &mut LoopOutcome, plan: RefinementPlan) -> Result<Space, Halt> {
        let LoopOutcome { mesh, steps, seconds, .. } = outcome;
        let old_space = &steps[steps.len() - 1].space;
        let is_cramped = plan.is_cramped;
        let space = timed(&mut seconds.quadrature, || {
            plan.apply(self.problem, old_space, mesh);
            Space::new(mesh)
        });
        let dofs = Discretisation { problem: self.problem, mesh, space: &space }.dofs();
        let has_grown = space.elements.len() > old_space.elements.len();
        if dofs > self.options.max_dofs || (!has_grown && is_cramped) {
            return Err(self.over_budget());
        }
        if !has_grown {
            let cause = "the cells that need refining are as small as they can be";
            return Err(Halt::Stopped(StopReason::SmallestCells, cause.into()));
        }
        Ok(space)
    }

    fn over_budget(&self) -> Halt {
        Halt::Stopped(StopReason::MaxDofs, format!("`max_dofs` is {}", self.options.max_dofs))
    }
}
