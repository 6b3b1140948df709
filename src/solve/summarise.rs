//! The numbers and warnings of a finished analysis.

use super::adapt::{Loop, Outcome};
use super::design::{CasePeaks, Stresses};
use super::estimate::Source;
use super::field::{Gauge, entries};
use super::peaks::Search;
use super::problem::Problem;
use super::spot::Spot;
use super::step::State;
use super::ties::Stage;
use crate::brep::{face_list, rounded};
use crate::mesh::Banks;
use crate::results::{CaseSummary, Mass, Mode, Principal, ProbeReading, Status, StopReason, Summary, VonMises};
use crate::spline::Vec2;
use crate::study::{Analysis, Options, Physics, Refinement};
use rayon::prelude::*;

/// Reactions that miss the load by more than this share of it show round-off in the solution.
const UNBALANCED: f64 = 1e-5;

/// A capped penalty is worth a warning on edges longer than this share of the part's size.
const NOTICEABLY_CAPPED: f64 = 0.05;

pub fn summarise(run: &Loop, outcome: &Outcome) -> Summary {
    let (problem, state) = (run.problem, &outcome.states[outcome.states.len() - 1]);
    let (stage, sections) = (Stage { problem, mesh: &outcome.mesh, space: &state.space }, &problem.sections);
    let mut summary = Summary {
        format: 1,
        model: problem.model.name.clone(),
        units: problem.model.unit.name.clone(),
        physics: match sections.physics {
            Physics::Shell => "shell",
            Physics::PlaneStress => "plane_stress",
            Physics::PlaneStrain => "plane_strain",
            Physics::Poisson => "poisson",
        },
        area: sections.area,
        mass: sections.need_density("").is_ok().then(|| mass(&stage)),
        status: match outcome.stop {
            Some((StopReason::Interrupted, _)) => Status::Interrupted,
            Some(_) => Status::BudgetReached,
            None if run.options.refinement == Refinement::None => Status::NotRefined,
            None => Status::Converged,
        },
        stop_reason: outcome.stop.as_ref().map(|stop| stop.0),
        stop_warning: outcome.stop.as_ref().map(|stop| stop.1.clone()),
        stress_tolerance: run.options.stress_tolerance,
        capped_penalties: state.capped.len(),
        tolerance: run.options.tolerance,
        degree: run.options.degree,
        dofs: state.values.nrows(),
        elements: state.space.elements.len(),
        history: outcome.history.clone(),
        warnings: [&problem.model.warnings[..], &problem.warnings, &outcome.warnings].concat(),
        seconds: outcome.seconds,
        ..Summary::default()
    };
    let cases =
        (0..problem.cases.len()).into_par_iter().map(|column| case_summary(&stage, outcome, run.options, column));
    let (cases, bends) = rayon::join(|| cases.collect::<Vec<_>>(), || tight_bends(&stage));
    summary.warnings.extend(summary.stop_warning.clone());
    summary.warnings.extend(bends);
    summary.warnings.extend(noise_warning(&stage, state, run.options.tolerance));
    summary.warnings.extend(capped_penalties(&stage, state));
    for (column, (&name, (case, shortfall))) in problem.cases.names.iter().zip(cases).enumerate() {
        summary
            .warnings
            .extend(shortfall.filter(|shortfall| !summary.warnings.iter().any(|known| known.contains(shortfall))));
        summary
            .warnings
            .extend(case_warnings(&stage, state, column, &case).map(|warning| format!("case \"{name}\": {warning}")));
        summary.cases.insert(name.into(), case);
    }
    let mut factors = Vec::new();
    for (column, source) in state.sources.iter().enumerate() {
        match *source {
            Source::Loads => {}
            Source::Prestress(factor) => factors.push(factor),
            Source::Inertia(squared) => summary.modes.push(Mode {
                frequency: frequency(squared),
                rigid: column < run.rigid_motions,
                estimated_error: state.error(column),
                effective_mass: state.effective_masses[column].into(),
            }),
        }
    }
    // Equal eigenvalues come out of Rayleigh's quotient in any order.
    factors.sort_by(f64::total_cmp);
    summary.frequencies = summary.modes.iter().map(|mode| mode.frequency).collect();
    summary.frequencies.sort_by(f64::total_cmp);
    if let Analysis::Buckling { count, .. } = run.analysis {
        let name = problem.cases.names[0];
        let utmost = match state.buckling_limit.filter(|limit| limit.is_finite()) {
            Some(limit) => format!(" below {}, at which the mean strain would be 10%", rounded(limit, 2)),
            None => String::new(),
        };
        summary.warnings.extend(match factors.len() {
            0 => Some(format!("case \"{name}\" cannot buckle the part: it has no buckling factor{utmost}")),
            found => (found < count).then(|| format!("case \"{name}\" has only {found} buckling factors{utmost}")),
        });
        summary.warnings.extend(open_pressure(problem));
        summary.buckling.insert(name.into(), factors);
    }
    summary
}

/// In cycles per unit of time, from the squared circular frequency.
pub fn frequency(squared: f64) -> f64 {
    squared.sqrt() / std::f64::consts::TAU
}

/// Tells of the error that the estimate leaves out, if it could matter beside the tolerance.
fn noise_warning(stage: &Stage, state: &State, tolerance: f64) -> Option<String> {
    (state.noise_error > tolerance / 3.0).then(|| {
        let noisy = (0..state.noisy.len()).filter(|&element| state.noisy[element]);
        let mut faces: Vec<usize> = noisy.map(|element| stage.piece(element).face()).collect();
        faces.dedup();
        let (error, faces) = (rounded(100.0 * state.noise_error, 2), face_list(&faces));
        format!("gaps, creases or degenerate corners on {faces} add an uncertainty of {error}% to the estimated error, which refinement cannot remove; mend them in CAD")
    })
}

/// Says where the penalty is capped, if that is on more than a trace of the edges.
fn capped_penalties(stage: &Stage, state: &State) -> Option<String> {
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
fn open_pressure(problem: &Problem) -> Option<String> {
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

fn tight_bends(stage: &Stage) -> Option<String> {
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

fn mass(stage: &Stage) -> Mass {
    let sections = &stage.problem.sections;
    let of_element = |element: usize| {
        let piece = stage.piece(element);
        let weighed = |sample: &crate::mesh::Sample| {
            let [point, u, v] = piece.tangents(sample.uv);
            point.push(1.0) * (u.cross(&v).norm() * sample.weight)
        };
        piece.rule(3).iter().map(weighed).sum::<nalgebra::Vector4<f64>>() * sections.sheet(piece.face()).mass_per_area()
    };
    let moments: Vec<_> = (0..stage.space.elements.len()).into_par_iter().map(of_element).collect();
    let moment: nalgebra::Vector4<f64> = moments.into_iter().sum();
    let mass = sections.sheets().map(|(face, sheet)| stage.problem.model.areas[face] * sheet.mass_per_area()).sum();
    Mass { mass, centre_of_gravity: (moment.xyz() / moment.w.max(f64::MIN_POSITIVE)).into() }
}

/// A case's numbers, and what is missing for its stresses to meet their tolerance.
fn case_summary(stage: &Stage, outcome: &Outcome, options: &Options, column: usize) -> (CaseSummary, Option<String>) {
    let state = &outcome.states[outcome.states.len() - 1];
    let solutions = state.solutions(&stage.problem.sections, stage.mesh);
    let movement = Search { solutions, column, quantity: |gauge: &Gauge, uv: Vec2| gauge.displacement(uv).norm() };
    let (stresses, furthest) = rayon::join(
        || Stresses::new(stage, &outcome.features, state, column, options.stress_tolerance),
        || movement.highest(&movement.survey()),
    );
    let peaks = CasePeaks::new(&stresses, state);
    let (max_von_mises, hot_spots) = peaks.hot_spots(&outcome.states);
    let probes = stage.problem.probes.iter().map(|&(name, location)| {
        let gauge = solutions.gauge_at(location.face, location.uv, column);
        let resultants = gauge.resultants(location.uv);
        let [top, middle, bottom] = resultants.von_mises;
        let element = stage.element_at(location.face, location.uv);
        let (error, is_regular) =
            (stresses.error_at(element, location.point), stresses.singularity(element, location.point).is_none());
        let [on_top, in_middle, on_bottom] = resultants.principal;
        let reading = ProbeReading {
            stress_error: peaks.bar(top.max(middle).max(bottom), error).filter(|_| is_regular),
            principal: Principal { top: on_top, middle: in_middle, bottom: on_bottom },
            at: location.point.into(),
            face: location.face + 1,
            displacement: gauge.displacement(location.uv).into(),
            von_mises: VonMises { top, middle, bottom },
            membrane_force: entries(&resultants.membrane),
            moment: entries(&resultants.moment),
        };
        (name.to_string(), reading)
    });
    let case = CaseSummary {
        estimated_error: state.error(column),
        strain_energy: state.estimate.strain_energies[column].max(0.0),
        applied: state.totals[column].applied.into(),
        reaction: state.estimate.reactions[column].into(),
        max_displacement: furthest.peak(stage),
        max_von_mises,
        max_regular_von_mises: peaks.design_stress(),
        hot_spots,
        safety_factor: peaks.safety_factor(),
        raisers: peaks.raisers(),
        watches: peaks.watches(),
        probes: probes.collect(),
    };
    (case, options.stress_tolerance.and_then(|tolerance| peaks.shortfall(tolerance)))
}

fn case_warnings(stage: &Stage, state: &State, column: usize, case: &CaseSummary) -> impl Iterator<Item = String> {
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
