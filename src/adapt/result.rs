//! A whole analysis, from a model and a study to a summary and a picture.

use super::adaptive_loop::AdaptiveLoop;
use crate::analysis::{Monitor, analysis_for};
use crate::brep::Model;
use crate::error::Result;
use crate::estimate::SolvedStep;
use crate::fem::Displacements;
use crate::mesh::Mesh;
use crate::post::{picture, summarise};
use crate::problem::{Problem, Sections};
use crate::results::{Picture, Summary};
use crate::study::{AnalysisRequest, Options, Study};
use crate::util::timed;
use std::sync::Arc;

/// So many of the last steps are kept while the loop runs, to show how the stresses settle and whether the error grows.
const STEPS_LOOKED_BACK_ON: usize = 4;

pub struct AnalysisResult {
    /// The summary lacks only the seconds of import, of writing and in total. Its warnings include the model's.
    pub summary: Summary,
    case_names: Vec<String>,
    sections: Arc<Sections>,
    mesh: Mesh,
    steps: Vec<SolvedStep>,
}

/// Answers a request to the tolerances in `options`, and keeps the last step.
pub fn solve(
    model: &Model,
    study: &Study,
    request: &AnalysisRequest,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<AnalysisResult> {
    let problem = Problem::new(model, study, request)?;
    let mut result = solve_problem(&problem, request, options, STEPS_LOOKED_BACK_ON, monitor)?;
    result.steps.drain(..result.steps.len() - 1);
    Ok(result)
}

/// Answers a request on a problem, and keeps so many of the last steps.
pub fn solve_problem(
    problem: &Problem,

    request: &AnalysisRequest,
    options: &Options,
    kept_steps: usize,
    monitor: &dyn Monitor,
) -> Result<AnalysisResult> {
    let analysis = analysis_for(problem, request)?;
    let adaptive_loop = AdaptiveLoop { problem, analysis: &*analysis, options, kept_steps, monitor };
    // On a worker thread, each parallel loop starts without waking one thread and putting another to sleep.
    rayon::scope(|_| {
        let outcome = adaptive_loop.run()?;
        let mut seconds = 0.0;
        let mut summary = timed(&mut seconds, || summarise(problem, request, options, &outcome));
        summary.seconds.results += seconds;
        problem.sections.check()?;
        Ok(AnalysisResult {
            case_names: summary.cases.keys().cloned().collect(),
            summary,
            sections: problem.sections.clone(),
            mesh: outcome.mesh,
            steps: outcome.steps,
        })
    })
}

impl AnalysisResult {
    /// The solution of one of the kept steps, which are counted from 0.
    pub fn displacements(&self, step: usize) -> Displacements<'_> {
        self.steps[step].displacements(&self.sections, &self.mesh)
    }

    pub fn final_displacements(&self) -> Displacements<'_> {
        self.displacements(self.steps.len() - 1)
    }

    /// Samples the fields, with at most about `max_points` points where the mesh has no more cells than that.
    pub fn picture(&self, max_points: usize) -> Result<Picture> {
        let picture =
            picture(&self.sections, &self.mesh, &self.steps[self.steps.len() - 1], &self.case_names, max_points);
        self.sections.check().map(|()| picture)
    }

    pub fn sections(&self) -> &Sections {
        &self.sections
    }
}
