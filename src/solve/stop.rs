//! Why an adaptive loop ends short of its goal, in words for the user.

use super::design::{Features, clearance};
use super::marking::Frozen;
use super::step::{Halt, State};
use super::ties::Stage;
use crate::error::Error;
use crate::results::StopReason;

/// Results with a larger estimated error are not worth showing after a breakdown.
const WORTHLESS: f64 = 1.0;
/// An element is blamed for the error if it holds this share of its square.
const BLAMED: f64 = 0.05;

/// Ends a loop that cannot go on. If its last step came nowhere near an answer, that is a refusal.
pub fn ended(last: Option<&State>, reason: StopReason, cause: String) -> Halt {
    match last.is_some_and(|state| state.worst_error() < WORTHLESS) {
        true => Halt::Stopped(reason, cause),
        false => Halt::Refused(Error::new(format!("no answer can be had, because {cause}"))),
    }
}

fn degeneracy(stage: &Stage, state: &State) -> Option<String> {
    // Along a collapsed side the error is spread over many cells, so each need only be among the worst.
    let least = (BLAMED * state.worst_error().powi(2)).min(0.5 * state.share(worst_element(state)));
    stage.degeneracy(|element| state.share(element) - least)
}

fn worst_element(state: &State) -> usize {
    (0..state.space.elements.len()).max_by(|&a, &b| state.share(a).total_cmp(&state.share(b))).unwrap_or(0)
}

/// Names the likely cause of a failed solve.
pub fn breakdown(stage: &Stage, last: Option<&State>) -> Halt {
    let blamed = match last {
        Some(state) => degeneracy(stage, state),
        None => stage.degeneracy(|element| 1.0 / stage.piece(element).size()),
    };
    let general = "the equations are too ill-conditioned for double precision; look for sliver faces, and for a section that is far too thin or soft";
    ended(last, StopReason::RoundOff, blamed.unwrap_or(general.into()))
}

/// Why the error that is left cannot be refined away.
pub fn stall(stage: &Stage, state: &State, frozen: &Frozen) -> String {
    let piece = stage.piece(worst_element(state));
    let centre = piece.centre();
    match frozen.forces.iter().find(|&force| (force - centre).norm() < 10.0 * piece.size()) {
        Some(&force) => format!(
            "the point load or point support at {} acts in the plane of the part, where its energy is infinite; spread it with `spot_load` or along an edge. Results away from that point are good",
            stage.problem.place(force)
        ),
        None if let Some(cause) = degeneracy(stage, state) => cause,
        None => format!(
            "the error sits at {} on face {}, where the cells are as small as they can be; look there for a singular corner, a gap or a jump in a prescribed displacement",
            stage.problem.place(centre),
            piece.face() + 1
        ),
    }
}

/// Whether the noise of the geometry alone has made the last two steps worthless, so that refining the rest is futile.
pub fn is_hopeless(states: &[State]) -> bool {
    let is_swamped = |state: &State| {
        let noisy = (0..state.noisy.len()).filter(|&element| state.noisy[element]);
        noisy.map(|element| state.share(element)).sum::<f64>() >= WORTHLESS && state.worst_error() >= WORTHLESS
    };
    matches!(states, [.., before, last] if is_swamped(before) && is_swamped(last))
}

/// The error counts as growing if it rose by the first factor in each of two steps, or by the second in one.
const GROWTH: [f64; 2] = [1.2, 5.0];

/// Where refining makes the error grow: how many of the last steps that has spoilt, and the cause with its place.
pub fn divergence(stage: &Stage, features: &Features, states: &[State], tolerance: f64) -> Option<(usize, String)> {
    let (last, errors) = (states.last()?, states.iter().map(State::worst_error).collect::<Vec<_>>());
    let spoilt = match errors[..] {
        [.., now] if now <= tolerance => return None,
        [.., first, second, now] if second > GROWTH[0] * first && now > GROWTH[0] * second => 2,
        [.., before, now] if now > GROWTH[1] * before => 1,
        _ => return None,
    };
    // A raiser that comes into view makes the error grow too, and further refinement cures that.
    let (piece, earlier) = (stage.piece(worst_element(last)), &states[states.len() - 1 - spoilt].space);
    let then = Stage { space: earlier, ..*stage };
    let is_small = piece.size() < clearance(stage, piece.face());
    (is_small && !features.hides_a_raiser(&then, earlier.number(stage.mesh, piece.id))).then(|| {
        let (place, face) = (stage.problem.place(piece.centre()), piece.face() + 1);
        let advice =
            degeneracy(stage, last).unwrap_or("look there for a sliver, a gap or a flaw in the surface".into());
        (spoilt, format!("the error at {place} on face {face} grows as the cells there are refined; {advice}"))
    })
}
