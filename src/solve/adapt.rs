//! The adaptive loop.

use super::design::{Demands, Features, Review, review};
use super::flaws::refuse_folds;
use super::marking::{Frozen, mark};
use super::memory::shortage;
use super::problem::Problem;
use super::step::{Halt, State, Stepper};
use super::stop::{breakdown, divergence, ended, is_hopeless, stall};
use super::system::Cache;
use super::ties::Stage;
use super::{Monitor, timed};
use crate::brep::rounded;
use crate::error::{Result, refuse};
use crate::mesh::{Mesh, Recipe, Space};
use crate::results::{CaseStep, Seconds, Step, StopReason};
use crate::study::{Analysis, Options, Refinement};
use std::time::Instant;

/// The first mesh has about this many spans along the side of a square with the part's area.
const FIRST_SPANS: f64 = 8.0;
/// A bump of height d changes a membrane's stress by about 6 d / t, so the analysed surface keeps within this share of
/// the thickness times the tolerance.
const DEVIATION_BY_THICKNESS: f64 = 0.05;
/// And within this share of the part's size times the tolerance.
const DEVIATION_BY_SIZE: f64 = 1e-3;
/// The error of quadrature on cut cells, as a share of the tolerance.
const QUADRATURE: f64 = 1e-4;
/// Above this error in energy, stresses are too rough to tell where the peak could be.
const STRESS_FROM: f64 = 0.1;
/// In one step, splitting for the stress adds at most this many times the cells that there are, or `FEW_CELLS`.
const MOST_FOR_STRESS: usize = 3;
const FEW_CELLS: usize = 3000;
const LEAST_DEVIATION: f64 = 1e-9;
const MOST_CELLS: usize = 20_000_000;
/// Of a cell, with its element and its share of the matrix's pattern.
const BYTES_FOR_A_SPLINE: usize = 160;

/// How a loop ended.
pub struct Outcome {
    pub mesh: Mesh,
    pub features: Features,
    /// The last few steps, the latest last.
    pub states: Vec<State>,
    pub history: Vec<Step>,
    /// Why it ended short of its goal, with the warning that says so.
    pub stop: Option<(StopReason, String)>,
    pub warnings: Vec<String>,
    pub seconds: Seconds,
}

pub struct Loop<'a> {
    pub problem: &'a Problem<'a>,
    pub analysis: Analysis,
    pub options: &'a Options,
    pub rigid_motions: usize,
    /// How many of the last steps to keep.
    pub kept: usize,
    pub monitor: &'a dyn Monitor,
}

impl Loop<'_> {
    pub fn run(&self) -> Result<Outcome> {
        let Self { problem, analysis, rigid_motions, monitor, options, .. } = *self;
        let (mut seconds, mut start) = (Seconds::default(), Instant::now());
        let (mesh, mut space) = timed(&mut seconds.quadrature, || self.first_mesh())?;
        let features = timed(&mut seconds.results, || Features::new(&Stage { problem, mesh: &mesh, space: &space }));
        let warnings = self.geometry_warning(&mesh).into_iter().collect();
        let mut outcome =
            Outcome { mesh, features, states: Vec::new(), history: Vec::new(), stop: None, warnings, seconds };
        let mut cache = Cache::default();
        let ending = loop {
            let mesh = &outcome.mesh;
            let stepper = Stepper { problem, mesh, analysis, rigid_motions, tolerance: options.tolerance, monitor };
            let state = match stepper.step(space, &mut cache, &mut outcome.seconds) {
                Ok(state) => state,
                Err(halt) => break Some(halt),
            };
            let stage = Stage { problem, mesh, space: &state.space };
            let review = timed(&mut outcome.seconds.results, || review(&stage, &outcome.features, &state, options));
            outcome.history.push(self.record(&state, &review, std::mem::replace(&mut start, Instant::now())));
            monitor.step(outcome.history.len(), &outcome.history[outcome.history.len() - 1]);
            outcome.states.drain(..outcome.states.len().saturating_sub(self.kept - 1));
            outcome.states.push(state);
            match self.next_space(&mut outcome, review) {
                Ok(Some(next)) => space = next,
                Ok(None) => break None,
                Err(halt) => break Some(halt),
            }
        };
        outcome.stop = ending.map(|halt| self.ending(halt, &outcome)).transpose()?;
        Ok(outcome)
    }

    /// Why a loop was halted, with the warning that says so, or the refusal.
    fn ending(&self, halt: Halt, outcome: &Outcome) -> Result<(StopReason, String)> {
        let reached = outcome.history.last().map(|step| rounded(100.0 * step.estimated_error, 3));
        match (halt, reached) {
            (Halt::Refused(error), _) => Err(error),
            (Halt::Breakdown, _) => {
                let (last, fresh) = (outcome.states.last(), Space::new(&outcome.mesh));
                let space = last.map_or(&fresh, |state| &state.space);
                self.ending(breakdown(&Stage { problem: self.problem, mesh: &outcome.mesh, space }, last), outcome)
            }
            (Halt::Interrupted, None) => refuse!("interrupted before the first step was solved"),
            (Halt::Stopped(_, cause), None) => refuse!("the first mesh cannot be solved: {cause}"),
            (Halt::Interrupted, Some(reached)) => {
                Ok((StopReason::Interrupted, format!("interrupted at an estimated error of {reached}%")))
            }
            (Halt::Stopped(reason, cause), Some(reached)) => {
                let asked = rounded(100.0 * self.options.tolerance, 3);
                let stopped =
                    format!("refinement stopped at an estimated error of {reached}% ({asked}% was asked for)");
                Ok((reason, format!("{stopped}, because {cause}")))
            }
        }
    }

    fn first_mesh(&self) -> Result<(Mesh, Space)> {
        let (sections, options) = (&self.problem.sections, self.options);
        let modes = match self.analysis {
            Analysis::Static => 0,
            Analysis::Modes { count } | Analysis::Buckling { count, .. } => count,
        };
        let accuracy = (QUADRATURE * options.tolerance).clamp(1e-11, 1e-5);
        let mut spans = FIRST_SPANS.max(2.0 * (modes as f64).sqrt());
        if let Some([u, v]) = options.spans {
            let cells = u.saturating_mul(v).saturating_mul(sections.sheets().count());
            if cells > MOST_CELLS {
                refuse!("{u} by {v} spans on each face are more than any machine can solve; ask for fewer");
            } else if let Some(memory) = shortage(cells * BYTES_FOR_A_SPLINE * (options.degree + 1).pow(2)) {
                refuse!("the mesh alone of {u} by {v} spans on each face needs {memory}; ask for fewer");
            }
        }
        loop {
            let recipe = |face: usize| {
                let by_thickness = if sections.is_shell() {
                    DEVIATION_BY_THICKNESS * sections.sheet(face).thickness
                } else {
                    f64::INFINITY
                };
                let deviation = (options.tolerance * by_thickness.min(DEVIATION_BY_SIZE * sections.size()))
                    .max(LEAST_DEVIATION * sections.size());
                Recipe {
                    degree: options.degree,
                    size: sections.size() / spans,
                    deviation,
                    accuracy,
                    spans: options.spans,
                }
            };
            let recipes: Vec<_> =
                (0..self.problem.model.faces.len()).map(|face| sections.has(face).then(|| recipe(face))).collect();
            let mesh = Mesh::new(self.problem.model, &recipes)?;
            let (space, unfolded) = rayon::join(|| Space::new(&mesh), || refuse_folds(self.problem, &mesh));
            if self.dofs(&space) < 2 * modes {
                refuse!("the first mesh has {} unknowns, too few for {modes} modes; raise `spans`", self.dofs(&space));
            } else if self.dofs(&space) <= options.max_dofs || options.spans.is_some() || spans < 2.0 || modes > 0 {
                return unfolded.map(|()| (mesh, space));
            }
            spans /= 1.5;
        }
    }

    fn geometry_warning(&self, mesh: &Mesh) -> Option<String> {
        let sections = &self.problem.sections;
        let share = |face: usize, deviation: f64| {
            deviation / if sections.is_shell() { sections.sheet(face).thickness } else { 0.01 * sections.size() }
        };
        let deviations = mesh.grids().map(|(face, grid)| (face, grid.geometry.deviation));
        let (face, deviation) = deviations.max_by(|a, b| share(a.0, a.1).total_cmp(&share(b.0, b.1)))?;
        (share(face, deviation) > self.options.tolerance.max(1e-4)).then(|| {
            let (face, deviation, unit) = (face + 1, rounded(deviation, 2), &self.problem.model.unit.name);
            format!("face {face} is analysed on a surface up to {deviation} {unit} from its own, which the error estimate does not see; rebuild the face in CAD or raise `degree`")
        })
    }

    fn dofs(&self, space: &Space) -> usize {
        space.nodes.len() * self.problem.sections.width()
    }

    fn record(&self, state: &State, review: &Review, start: Instant) -> Step {
        let case = |k: usize| CaseStep {
            estimated_error: state.error(k),
            strain_energy: state.estimate.strain_energies[k].max(0.0),
        };
        Step {
            dofs: self.dofs(&state.space),
            elements: state.space.elements.len(),
            seconds: start.elapsed().as_secs_f64(),
            estimated_error: state.worst_error(),
            stress_error: review.error,
            cases: self.problem.cases.names.iter().enumerate().map(|(k, name)| (name.to_string(), case(k))).collect(),
        }
    }

    /// Refines the mesh, or says that the last step is good enough.
    fn next_space(&self, outcome: &mut Outcome, review: Review) -> Result<Option<Space>, Halt> {
        let (options, state) = (self.options, &outcome.states[outcome.states.len() - 1]);
        let accurate = state.worst_error() <= options.tolerance;
        if options.refinement == Refinement::None || (accurate && review.shortfall.is_none()) {
            return Ok(None);
        }
        let stage = Stage { problem: self.problem, mesh: &outcome.mesh, space: &state.space };
        if let Some((spoilt, cause)) = divergence(&stage, &outcome.features, &outcome.states, options.tolerance) {
            // The step before the error began to grow is the best there is.
            outcome.states.truncate(outcome.states.len() - spoilt);
            outcome.history.truncate(outcome.history.len() - spoilt);
            return Err(ended(outcome.states.last(), StopReason::RoundOff, cause));
        }
        let frozen = Frozen::new(&stage, state, options.tolerance);
        if is_hopeless(&outcome.states) {
            return Err(ended(Some(state), StopReason::SmallestCells, stall(&stage, state, &frozen)));
        }
        let mut marks = mark(&stage, &outcome.states, &frozen.elements, options.tolerance, options);
        if marks.is_empty() && (review.shortfall.is_none() || review.demands.is_empty()) {
            let cause = match review.shortfall.filter(|_| accurate) {
                Some(shortfall) => format!("{shortfall}, and the cells there are as small as they can be"),
                None => stall(&stage, state, &frozen),
            };
            return Err(ended(Some(state), StopReason::SmallestCells, cause));
        }
        let is_ripe = marks.is_empty() || state.worst_error() <= STRESS_FROM;
        let mut demands = if is_ripe { review.demands } else { Demands::new(&stage) };
        if options.marking.is_none() && options.stress_tolerance.is_some() {
            outcome.features.deepen(&stage, &marks, &mut demands);
        }
        let (dofs, elements) = (self.dofs(&state.space), state.space.elements.len());
        demands.marks.moderate((MOST_FOR_STRESS * elements).max(FEW_CELLS));
        for element in 0..elements {
            marks.raise(element, demands.marks.splits[element], demands.marks.urgencies[element]);
        }
        let over_budget = || Halt::Stopped(StopReason::MaxDofs, format!("`max_dofs` is {}", options.max_dofs));
        // Grading adds about as many cells as marking does.
        let room = options.max_dofs.saturating_sub(dofs) / (2 * self.problem.sections.width());
        if self.monitor.interrupted() {
            return Err(Halt::Interrupted);
        } else if outcome.history.len() >= options.max_steps {
            return Err(Halt::Stopped(StopReason::MaxSteps, format!("`max_steps` is {}", options.max_steps)));
        } else if options.refinement == Refinement::Uniform {
            marks.splits.fill(1);
            demands = Demands::new(&stage);
        } else if !marks.limit(room) && room < 3 + elements / 16 {
            return Err(over_budget());
        }
        let marked = state.space.elements.iter().zip(marks.splits).filter(|&(_, splits)| splits > 0);
        let pieces: Vec<_> = marked.map(|(element, splits)| (element.piece, splits)).collect();
        let class = (options.degree + 1 - self.problem.sections.order()) as u8;
        let space = timed(&mut outcome.seconds.quadrature, || {
            outcome.mesh.refine(&pieces, class, |piece| {
                state.space.find(piece).map_or(0.0, |element| marks.urgencies[element])
            });
            demands.refine_at_points(self.problem, &mut outcome.mesh, class, elements + room);
            Space::new(&outcome.mesh)
        });
        let grew = space.elements.len() > elements;
        if self.dofs(&space) > options.max_dofs || !grew { Err(over_budget()) } else { Ok(Some(space)) }
    }
}
