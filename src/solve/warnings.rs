//! What a user should know before trusting a finished analysis.

use super::problem::Problem;
use super::spot::Spot;
use super::step::State;
use super::ties::Stage;
use crate::brep::{face_list, rounded};
use crate::mesh::Banks;
use crate::results::CaseSummary;
use rayon::prelude::*;

/// Reactions that miss the load by more than this share of it show round-off in the solution.
const UNBALANCED: f64 = 1e-5;

/// A capped penalty is worth a warning on edges longer than this share of the part's size.
const NOTICEABLY_CAPPED: f64 = 0.05;

/// Tells of the error that the estimate leaves out, if it could matter beside the tolerance.
pub fn noise_warning(stage: &Stage, state: &State, tolerance: f64) -> Option<String> {
    (state.noise_error > tolerance / 3.0).then(|| {
        let noisy = (0..state.noisy.len()).filter(|&element| state.noisy[element]);
        let mut faces: Vec<usize> = noisy.map(|element| stage.piece(element).face()).collect();
        faces.dedup();
        let (error, faces) = (rounded(100.0 * state.noise_error, 2), face_list(&faces));
        format!("gaps, creases or degenerate corners on {faces} add an uncertainty of {error}% to the estimated error, which refinement cannot remove; mend them in CAD")
    })
}

/// Says where the penalty is capped, if that is on more than a trace of the edges.
pub fn capped_penalties(stage: &Stage, state: &State) -> Option<String> {
    let length: f64 = state.capped.iter().map(|capped| capped.1).sum();
    let mut faces: Vec<usize> = state.capped.iter().map(|capped| stage.piece(capped.0).face()).collect();
    faces.sort_unstable();
    faces.dedup();
    (length > NOTICEABLY_CAPPED * stage.problem.sections.size()).then(|| {
        let (length, unit, faces) = (rounded(length, 2), &stage.problem.model.unit.name, face_list(&faces));
        format!("along {length} {unit} of the edges of {faces} the cells are so thin or distorted that supports and joints are only stiff springs; stresses right there are less sure")
    })
}

/// Such a pressure has no potential, and the buckling factor leaves out the part of its stiffness that is unsymmetric.
pub fn open_pressure(problem: &Problem) -> Option<String> {
    let pressed: Vec<usize> = problem.cases.pressed_faces().collect();
    let only_pressed_bank = |banks: &Banks| {
        let mut faces = banks.faces().filter(|face| pressed.binary_search(face).is_ok());
        // The two banks of a crease are on one side of the stretch.
        faces.next().filter(|_| faces.next().is_none() && banks.count() == banks.faces().count())
    };
    let mut unheld = problem.live_banks().filter(|&(stretch, _)| !problem.holds[stretch].any());
    let face = unheld.find_map(|(_, banks)| only_pressed_bank(banks))?;
    Some(format!(
        "the pressure on face {} ends at an edge that is not held, where a real one would act on a cover or a seal; the buckling factor is approximate if its mode moves that edge",
        face + 1
    ))
}

pub fn tight_bends(stage: &Stage) -> Option<String> {
    let sections = &stage.problem.sections;
    let folded = |element: usize| {
        let piece = stage.piece(element);
        let at = Spot::new(&piece, piece.fragment.bounds.centre()).surface;
        sections.sheet(piece.face()).is_folded_at(&at).then(|| (piece.face(), at.area * piece.fragment.area))
    };
    let (mut faces, areas): (Vec<usize>, Vec<f64>) =
        (0..stage.space.elements.len()).into_par_iter().filter_map(folded).unzip();
    faces.dedup();
    let share = rounded(100.0 * areas.iter().sum::<f64>() / sections.area, 2);
    (!faces.is_empty()).then(|| {
        format!("{share}% of the area, on {}, is bent to a radius below half the thickness, where shell theory fails; only the middle stress is given there", face_list(&faces))
    })
}

pub fn case_warnings(stage: &Stage, state: &State, column: usize, case: &CaseSummary) -> impl Iterator<Item = String> {
    let (problem, moved) = (stage.problem, case.max_displacement);
    let (thickness, unit) = (problem.sections.sheet(moved.face - 1).thickness, &problem.model.unit.name);
    let linear = (problem.sections.is_shell() && moved.value > thickness).then(|| {
        let [moved, thickness] = [moved.value, thickness].map(|length| rounded(length, 3));
        format!("the displacement of {moved} {unit} is larger than the thickness of {thickness} {unit}; the theory is linear, and the real part may behave differently")
    });
    let is_resolved = case.max_regular_von_mises.error.is_some();
    let label = if is_resolved { "" } else { ", which is unresolved" };
    let unresolved = (!is_resolved && case.safety_factor.is_some())
        .then(|| "the stress is unresolved and may be far higher, so do not act on the safety factor".to_string());
    let singular = case.max_von_mises.reason.as_ref().map(|reason| {
        let (at, regular) = (problem.place(case.max_von_mises.peak.at.into()), rounded(case.max_regular_von_mises.value, 4));
        format!("the peak at {at} grows without bound as the mesh is refined, because {reason}. The design stress, a little away from it, is {regular}{label}")
    });
    let missing = state.imbalance(column);
    let unbalanced = (missing > UNBALANCED).then(|| {
        format!("the reactions miss the load by {}% through round-off, and the results may be off by as much; look for sliver faces", rounded(100.0 * missing, 2))
    });
    let idle =
        (moved.value == 0.0).then(|| "nothing moves: the loads are zero, or act on the supports alone".to_string());
    [linear, singular, unresolved, unbalanced, idle].into_iter().flatten()
}
