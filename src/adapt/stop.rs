//! Why an adaptive loop ends short of its goal, in words for the user.

use super::frozen::Frozen;
use crate::analysis::Halt;
use crate::calibration::{BLAMED_ERROR, DIVERGING_GROWTH, WORTHLESS_ERROR};
use crate::error::{Error, Result, refuse};
use crate::estimate::SolvedStep;
use crate::fem::{Discretisation, blame_degenerate_element};
use crate::mesh::Space;
use crate::post::{LoopOutcome, clearance};
use crate::problem::Problem;
use crate::results::StopReason;
use crate::util::{ElementId, rounded};

/// The reason for a halt, with the warning that gives it. A halt before the first step is a refusal.
pub fn explain_halt(
    halt: Halt,
    problem: &Problem,
    outcome: &LoopOutcome,
    tolerance: f64,
) -> Result<(StopReason, String)> {
    let reached = outcome.history.last().map(|step| rounded(100.0 * step.estimated_error, 3));
    match (halt, reached) {
        (Halt::Refused(error), _) => Err(error),
        (Halt::Breakdown, _) => explain_halt(cause_of_breakdown(problem, outcome), problem, outcome, tolerance),
        (Halt::Interrupted, None) => refuse!("interrupted before the first step was solved"),
        (Halt::Stopped(_, cause), None) => refuse!("the first mesh cannot be solved: {cause}"),
        (Halt::Interrupted, Some(reached)) => {
            Ok((StopReason::Interrupted, format!("interrupted at an estimated error of {reached}%")))
        }
        (Halt::Stopped(reason, cause), Some(reached)) => {
            let asked = rounded(100.0 * tolerance, 3);
            let stopped = format!("refinement stopped at an estimated error of {reached}% ({asked}% was asked for)");
            Ok((reason, format!("{stopped}, because {cause}")))
        }
    }
}

/// Halts a loop that cannot go on. If its last step came nowhere near an answer, that is a refusal.
fn stop_or_refuse(last: Option<&SolvedStep>, reason: StopReason, cause: String) -> Halt {
    if last.is_some_and(|step| step.estimate.worst_error() < WORTHLESS_ERROR) {
        Halt::Stopped(reason, cause)
    } else {
        Halt::Refused(Error::new(format!("no answer can be had, because {cause}")))
    }
}

/// The element with the largest error.
fn worst_element(step: &SolvedStep) -> ElementId {
    let error = |element| step.estimate.squared_error_on(element);
    step.space.elements.keys().max_by(|&a, &b| error(a).total_cmp(&error(b))).unwrap_or(ElementId::new(0))
}

/// Words that blame a degenerate surface, if one holds much of a step's error.
fn degenerate_surface_with_error(discretisation: &Discretisation, step: &SolvedStep) -> Option<String> {
    let estimate = &step.estimate;
    // Along a collapsed side the error is spread over many cells, so each need only be among the worst.
    let least =
        (BLAMED_ERROR * estimate.worst_error().powi(2)).min(0.5 * estimate.squared_error_on(worst_element(step)));
    blame_degenerate_element(discretisation, |element| estimate.squared_error_on(element) - least)
}

/// Names the likely cause of a failed solve.
fn cause_of_breakdown(problem: &Problem, outcome: &LoopOutcome) -> Halt {
    let mesh = &outcome.mesh;
    let blamed = match outcome.steps.last() {
        Some(step) => degenerate_surface_with_error(&Discretisation { problem, mesh, space: &step.space }, step),
        None => {
            let discretisation = Discretisation { problem, mesh, space: &Space::new(mesh) };
            blame_degenerate_element(&discretisation, |element| 1.0 / discretisation.fragment(element).size())
        }
    };
    let general = "the equations are too ill-conditioned for double precision; look for sliver faces, and for a section \
                   that is far too thin or soft";
    stop_or_refuse(outcome.steps.last(), StopReason::RoundOff, blamed.unwrap_or(general.into()))
}

/// Why the error that is left cannot be refined away.
fn cause_of_stall(discretisation: &Discretisation, step: &SolvedStep, frozen: &Frozen) -> String {
    let problem = discretisation.problem;
    let worst = discretisation.fragment(worst_element(step));
    if let Some(&force) =
        frozen.in_plane_forces.iter().find(|&force| (force - worst.centre()).norm() < 10.0 * worst.size())
    {
        return format!(
            "the point load or point support at {} acts in the plane of the part, where its energy is infinite; spread it \
             with `spot_load` or along an edge. Results away from that point are good",
            problem.point_text(force)
        );
    }
    degenerate_surface_with_error(discretisation, step).unwrap_or_else(|| {
        format!(
            "the error sits at {} on face {}, where the cells are as small as they can be; look there for a singular \
             corner, a gap or a jump in a prescribed displacement",
            problem.point_text(worst.centre()),
            worst.face().number()
        )
    })
}

/// The halt of a loop that misses a tolerance and has nothing to mark. `shortfall` says which stress is not resolved.
pub fn nothing_left_to_refine(
    discretisation: &Discretisation,
    step: &SolvedStep,
    frozen: &Frozen,
    shortfall: Option<String>,
    tolerance: f64,
) -> Halt {
    let cause = match shortfall.filter(|_| step.estimate.worst_error() <= tolerance) {
        Some(shortfall) => format!("{shortfall}, and the cells there are as small as they can be"),
        None => cause_of_stall(discretisation, step, frozen),
    };
    stop_or_refuse(Some(step), StopReason::SmallestCells, cause)
}

/// Halts if the noise of the geometry alone has made the last two steps worthless, so that refining the rest is futile.
pub fn stop_if_swamped(discretisation: &Discretisation, steps: &[SolvedStep], frozen: &Frozen) -> Result<(), Halt> {
    let is_swamped = |step: &SolvedStep| {
        let squared_noise: f64 =
            step.estimate.noisy_elements().map(|element| step.estimate.squared_error_on(element)).sum();
        squared_noise.sqrt() >= WORTHLESS_ERROR && step.estimate.worst_error() >= WORTHLESS_ERROR
    };
    match steps {
        [.., before, last] if is_swamped(before) && is_swamped(last) => {
            Err(stop_or_refuse(Some(last), StopReason::SmallestCells, cause_of_stall(discretisation, last, frozen)))
        }
        _ => Ok(()),
    }
}

/// Halts if refining makes the error grow. The steps that this has spoilt are dropped, since the one before them is the
/// best there is.
pub fn stop_if_diverging(problem: &Problem, outcome: &mut LoopOutcome, tolerance: f64) -> Result<(), Halt> {
    let errors: Vec<f64> = outcome.steps.iter().map(|step| step.estimate.worst_error()).collect();
    let [in_each_of_two, in_one] = DIVERGING_GROWTH;
    let spoilt = match errors[..] {
        [.., now] if now <= tolerance => return Ok(()),
        [.., first, second, now] if second > in_each_of_two * first && now > in_each_of_two * second => 2,
        [.., before, now] if now > in_one * before => 1,
        _ => return Ok(()),
    };
    let last = outcome.last_step();
    let now = Discretisation { problem, mesh: &outcome.mesh, space: &last.space };
    let then = Discretisation { space: &outcome.steps[errors.len() - 1 - spoilt].space, ..now };
    let worst = now.fragment(worst_element(last));
    // A raiser that comes into view makes the error grow too, and further refinement cures that.
    if worst.size() >= clearance(&problem.sections, worst.face(), worst.centre())
        || outcome.features.hides_a_raiser(&then, then.element_of(worst.id))
    {
        return Ok(());
    }
    let cause = format!(
        "the error at {} on face {} grows as the cells there are refined; {}",
        problem.point_text(worst.centre()),
        worst.face().number(),
        degenerate_surface_with_error(&now, last)
            .unwrap_or("look there for a sliver, a gap or a flaw in the surface".into())
    );
    outcome.steps.truncate(outcome.steps.len() - spoilt);
    outcome.history.truncate(outcome.history.len() - spoilt);
    Err(stop_or_refuse(outcome.steps.last(), StopReason::RoundOff, cause))
}
