//! The adaptive loop.

use super::flaws::refuse_folds;
use super::marking::{Frozen, mark};
use super::memory::shortage;
use super::problem::Problem;
use super::step::{Halt, State, Stepper};
use super::stress::StressWatch;
use super::system::Cache;
use super::ties::Stage;
use super::{Monitor, timed};
use crate::brep::rounded;
use crate::error::{Error, Result, refuse};
use crate::mesh::{Mesh, Recipe, Space};
use crate::results::{CaseStep, Seconds, Status, Step};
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
/// Results with a larger estimated error are not worth showing after a breakdown.
const WORTHLESS: f64 = 1.0;
const LEAST_DEVIATION: f64 = 1e-9;
const MOST_CELLS: usize = 20_000_000;
/// Of a cell, with its element and its share of the matrix's pattern.
const BYTES_FOR_A_SPLINE: usize = 160;

/// How a loop ended.
pub struct Outcome {
    pub mesh: Mesh,
    /// The last few steps, the latest last.
    pub states: Vec<State>,
    pub history: Vec<Step>,
    pub status: Status,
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

/// Ends a loop that cannot go on. If its last step came nowhere near an answer, that is a refusal.
fn ended(last: Option<&State>, cause: String) -> Halt {
    match last.is_some_and(|state| state.worst_error() < WORTHLESS) {
        true => Halt::TooFine(cause),
        false => Halt::Refused(Error::new(format!("no answer can be had, because {cause}"))),
    }
}

impl Loop<'_> {
    pub fn run(&self) -> Result<Outcome> {
        let (mut seconds, mut start) = (Seconds::default(), Instant::now());
        let (mesh, mut space) = timed(&mut seconds.quadrature, || self.first_mesh())?;
        let warnings = self.geometry_warning(&mesh).into_iter().collect();
        let mut outcome =
            Outcome { mesh, states: Vec::new(), history: Vec::new(), status: Status::NotRefined, warnings, seconds };
        let (mut cache, mut watch) = (Cache::default(), StressWatch::new(self.options));
        let ending = loop {
            let Self { problem, analysis, rigid_motions, monitor, .. } = *self;
            let stepper = Stepper {
                problem,
                mesh: &outcome.mesh,
                analysis,
                rigid_motions,
                tolerance: self.options.tolerance,
                monitor,
            };
            let state = match stepper.step(space, &mut cache, &mut outcome.seconds) {
                Ok(state) => state,
                Err(halt) => break Some(halt),
            };
            outcome.history.push(self.record(&state, std::mem::replace(&mut start, Instant::now())));
            monitor.step(outcome.history.len(), &outcome.history[outcome.history.len() - 1]);
            outcome.states.drain(..outcome.states.len().saturating_sub(self.kept - 1));
            outcome.states.push(state);
            match self.next_space(&mut outcome, &mut watch) {
                Ok(Some(next)) => space = next,
                Ok(None) => break None,
                Err(halt) => break Some(halt),
            }
        };
        outcome.status = match ending {
            Some(halt) => self.ending(halt, &mut outcome)?,
            None if self.options.refinement == Refinement::None => Status::NotRefined,
            None => Status::Converged,
        };
        Ok(outcome)
    }

    /// The status of a loop that was halted, with its warning, or the refusal.
    fn ending(&self, halt: Halt, outcome: &mut Outcome) -> Result<Status> {
        let reached = outcome.history.last().map(|step| rounded(100.0 * step.estimated_error, 3));
        let (status, warning) = match (halt, reached) {
            (Halt::Refused(error), _) => return Err(error),
            (Halt::Breakdown, _) => return self.ending(self.breakdown(outcome), outcome),
            (Halt::Interrupted, None) => refuse!("interrupted before the first step was solved"),
            (Halt::TooFine(cause), None) => refuse!("the first mesh cannot be solved: {cause}"),
            (Halt::Interrupted, Some(reached)) => {
                (Status::Interrupted, format!("interrupted at an estimated error of {reached}%"))
            }
            (Halt::TooFine(cause), Some(reached)) => {
                let asked = rounded(100.0 * self.options.tolerance, 3);
                let stopped =
                    format!("refinement stopped at an estimated error of {reached}% ({asked}% was asked for)");
                (Status::BudgetReached, format!("{stopped}, because {cause}"))
            }
        };
        outcome.warnings.push(warning);
        Ok(status)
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

    fn record(&self, state: &State, start: Instant) -> Step {
        let case = |k: usize| CaseStep {
            estimated_error: state.error(k),
            strain_energy: state.estimate.strain_energies[k].max(0.0),
        };
        Step {
            dofs: self.dofs(&state.space),
            elements: state.space.elements.len(),
            seconds: start.elapsed().as_secs_f64(),
            estimated_error: state.worst_error(),
            cases: self.problem.cases.names.iter().enumerate().map(|(k, name)| (name.to_string(), case(k))).collect(),
        }
    }

    /// Refines the mesh, or says that the last step is good enough.
    fn next_space(&self, outcome: &mut Outcome, watch: &mut StressWatch) -> Result<Option<Space>, Halt> {
        let (options, state) = (self.options, &outcome.states[outcome.states.len() - 1]);
        if options.refinement == Refinement::None {
            return Ok(None);
        }
        let stage = Stage { problem: self.problem, mesh: &outcome.mesh, space: &state.space };
        let accurate = state.worst_error() <= options.tolerance;
        if accurate && options.stress_tolerance.is_none() {
            return Ok(None);
        }
        let frozen = Frozen::new(&stage, state, options.tolerance);
        let mut marks = mark(&stage, &outcome.states, &frozen.elements, options.tolerance, options);
        if marks.is_empty() {
            let unsettled = timed(&mut outcome.seconds.results, || watch.unsettled(&stage, &outcome.states));
            if unsettled.iter().all(|&element| frozen.elements[element]) {
                let settled = accurate && unsettled.is_empty();
                return if settled { Ok(None) } else { Err(ended(Some(state), self.stall(&stage, state, &frozen))) };
            }
            // The stress at a spot also depends on the error elsewhere.
            marks = mark(
                &stage,
                &outcome.states,
                &frozen.elements,
                (0.8 * state.worst_error()).min(options.tolerance),
                options,
            );
            for element in unsettled.into_iter().filter(|&element| !frozen.elements[element]) {
                (marks.splits[element], marks.urgencies[element]) = (marks.splits[element].max(1), 1.0);
            }
        }
        let (dofs, elements) = (self.dofs(&state.space), state.space.elements.len());
        let over_budget = || Halt::TooFine(format!("`max_dofs` is {}", options.max_dofs));
        if self.monitor.interrupted() {
            return Err(Halt::Interrupted);
        } else if outcome.history.len() >= options.max_steps {
            return Err(Halt::TooFine(format!("`max_steps` is {}", options.max_steps)));
        } else if options.refinement == Refinement::Uniform {
            marks.splits.fill(1);
        } else {
            // Grading adds about as many cells as marking does.
            let room = options.max_dofs.saturating_sub(dofs) / (2 * self.problem.sections.width());
            if !marks.limit(room) && room < 3 + elements / 16 {
                return Err(over_budget());
            }
        }
        let marked = state.space.elements.iter().zip(marks.splits).filter(|&(_, splits)| splits > 0);
        let pieces: Vec<_> = marked.map(|(element, splits)| (element.piece, splits)).collect();
        let class = (options.degree + 1 - self.problem.sections.order()) as u8;
        let space = timed(&mut outcome.seconds.quadrature, || {
            outcome.mesh.refine(&pieces, class, |piece| {
                state.space.find(piece).map_or(0.0, |element| marks.urgencies[element])
            });
            Space::new(&outcome.mesh)
        });
        if self.dofs(&space) > options.max_dofs { Err(over_budget()) } else { Ok(Some(space)) }
    }

    /// Names the likely cause of a failed solve.
    fn breakdown(&self, outcome: &Outcome) -> Halt {
        let (last, fresh) = (outcome.states.last(), Space::new(&outcome.mesh));
        let stage =
            Stage { problem: self.problem, mesh: &outcome.mesh, space: last.map_or(&fresh, |state| &state.space) };
        let blamed = match last {
            Some(state) => stage.degeneracy(|element| state.share(element) - 0.05 * state.worst_error().powi(2)),
            None => stage.degeneracy(|element| 1.0 / stage.piece(element).size()),
        };
        let cause = blamed.unwrap_or("the equations are too ill-conditioned for double precision; look for sliver faces, and for a section that is far too thin or soft".into());
        ended(last, cause)
    }

    /// Why the error that is left cannot be refined away.
    fn stall(&self, stage: &Stage, state: &State, frozen: &Frozen) -> String {
        let share = |element: usize| state.share(element);
        let piece = stage.piece((0..frozen.elements.len()).max_by(|&a, &b| share(a).total_cmp(&share(b))).unwrap_or(0));
        let centre = piece.centre();
        match frozen.forces.iter().find(|&force| (force - centre).norm() < 10.0 * piece.size()) {
            Some(&force) => format!(
                "the point load or point support at {} acts in the plane of the part, where its energy is infinite; spread it with `spot_load` or along an edge. Results away from that point are good",
                self.problem.place(force)
            ),
            None if let Some(cause) =
                stage.degeneracy(|element| share(element) - 0.05 * state.worst_error().powi(2)) =>
            {
                cause
            }
            None => format!(
                "the error sits at {} on face {}, where the cells are as small as they can be; look there for a singular corner, a gap or a jump in a prescribed displacement",
                self.problem.place(centre),
                piece.face() + 1
            ),
        }
    }
}
