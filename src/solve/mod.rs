//! Assembly, factorisation, the error estimator, the adaptive loop and eigenproblems.

mod adapt;
mod anchors;
mod bubbles;
mod cases;
mod corners;
mod design;
mod estimate;
mod field;
mod flaws;
mod hoop;
mod integrals;
mod jumps;
mod kernel;
mod kinks;
mod linear;
mod loads;
mod marking;
mod memory;
mod noise;
mod operator;
mod peaks;
mod penalty;
mod picture;
mod point_forces;
mod prestress;
mod problem;
mod rigid;
mod sections;
mod spectrum;
mod spot;
mod step;
mod stop;
mod summarise;
mod system;
#[cfg(test)]
mod tests;
mod ties;
mod truth;
mod warnings;

use crate::brep::Model;
use crate::error::{Result, refuse};
use crate::mesh::{Mesh, Recipe, Space};
use crate::physics::Jet;
use crate::results::{Picture, Shape, Step, Summary};
use crate::spline::{Vec2, Vec3};
use crate::study::{Analysis, Options, Study};
use nalgebra::Matrix3;
use std::sync::Arc;
use std::time::Instant;

/// Follows an analysis, and may end it early.
pub trait Monitor: Sync {
    /// Called after each step, counted from 1.
    fn step(&self, _number: usize, _step: &Step) {}

    /// Once this is true the analysis ends with its last finished step, or is refused if there is none.
    fn interrupted(&self) -> bool {
        false
    }
}

impl Monitor for () {}

pub struct Solution {
    /// Complete but for the seconds of import, writing and the total. Its warnings include the model's.
    pub summary: Summary,
    names: Vec<String>,
    sections: Arc<sections::Sections>,
    mesh: Mesh,
    states: Vec<step::State>,
}

impl Solution {
    /// The first case's relative error in the energy norm at a kept step, against a field of second order with this
    /// gradient.
    pub fn error_against(&self, step: usize, gradient: impl Fn(Vec3) -> Matrix3<f64> + Sync) -> f64 {
        self.states[step].solutions(&self.sections, &self.mesh).error_against(gradient)
    }

    /// The first case's relative error at a kept step, against a displacement that is given in the faces' parameters.
    pub fn error_against_jet(&self, step: usize, exact: impl Fn(Vec2) -> Jet<6> + Sync) -> f64 {
        self.states[step].solutions(&self.sections, &self.mesh).error_against_jet(|_, uv| exact(uv))
    }

    /// The first case's relative error at a kept step, against the last step of a finer run.
    pub fn error_between(&self, step: usize, finer: &Self) -> f64 {
        self.states[step]
            .solutions(&self.sections, &self.mesh)
            .error_between(&finer.last().solutions(&finer.sections, &finer.mesh))
    }

    fn last(&self) -> &step::State {
        &self.states[self.states.len() - 1]
    }

    /// Samples the fields, with at most about `max_points` points where the mesh has no more cells than that.
    pub fn picture(&self, max_points: usize) -> Picture {
        picture::picture(&self.sections, &self.mesh, self.last(), &self.names, max_points)
    }
}

pub fn solve(
    model: &Model,
    study: &Study,
    analysis: Analysis,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Solution> {
    // The last few steps show how the stresses settle.
    let mut solution = solve_keeping(4, model, study, analysis, options, monitor)?;
    solution.states.drain(..solution.states.len() - 1);
    Ok(solution)
}

/// A solution that holds this many of its last steps.
pub fn solve_keeping(
    kept: usize,
    model: &Model,
    study: &Study,
    analysis: Analysis,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Solution> {
    let problem = problem::Problem::new(model, study, analysis)?;
    let freedoms = rigid::freedoms(&problem);
    match analysis {
        Analysis::Buckling { .. } if !problem.sections.is_shell() => {
            refuse!("only a shell can buckle; give the faces `shell` sections")
        }
        Analysis::Modes { .. } => problem.sections.need_density("natural frequencies need")?,
        _ => rigid::refuse_motion(&problem, &freedoms)?,
    }
    let rigid_motions = freedoms.iter().map(rigid::Freedom::count).sum();
    let run = adapt::Loop { problem: &problem, analysis, options, rigid_motions, kept, monitor };
    // On a worker, each parallel loop starts without waking one thread and putting another to sleep.
    let (summary, outcome) = rayon::scope(|_| {
        let (outcome, mut results) = (run.run()?, 0.0);
        let mut summary = timed(&mut results, || summarise::summarise(&run, &outcome));
        summary.seconds.results += results;
        Result::Ok((summary, outcome))
    })?;
    let names = summary.cases.keys().cloned().collect();
    Ok(Solution { summary, names, sections: problem.sections.clone(), mesh: outcome.mesh, states: outcome.states })
}

/// The bare model as triangles.
pub fn tessellate(model: &Model) -> Result<Shape> {
    const MOST_POINTS: usize = 200_000;
    let size = model.area().sqrt();
    let recipe = Recipe { degree: 3, size: size / 8.0, deviation: 1e-4 * size, accuracy: 1.0, spans: None };
    let mesh =
        Mesh::new(model, &model.absorbed.iter().map(|absorbed| (!absorbed).then_some(recipe)).collect::<Vec<_>>())?;
    Ok(picture::Drawing::new(&mesh, &Space::new(&mesh), size, MOST_POINTS).shape)
}

/// Adds the time that `work` takes to `seconds`.
fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *seconds += start.elapsed().as_secs_f64();
    result
}
