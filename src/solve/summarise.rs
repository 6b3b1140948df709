//! The numbers and warnings of a finished analysis.

use super::adapt::{Loop, Outcome};
use super::estimate::Source;
use super::field::{Gauge, entries};
use super::peaks::Search;
use super::spot::Spot;
use super::step::State;
use super::stress::Stresses;
use super::ties::Stage;
use crate::brep::{face_list, rounded};
use crate::results::{CaseSummary, Mass, Mode, ProbeReading, Summary, VonMises};
use crate::spline::Vec2;
use crate::study::{Analysis, Physics};
use rayon::prelude::*;

/// Reactions that miss the load by more than this share of it show round-off in the solution.
const UNBALANCED: f64 = 1e-5;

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
        status: outcome.status,
        tolerance: run.options.tolerance,
        degree: run.options.degree,
        dofs: state.values.nrows(),
        elements: state.space.elements.len(),
        history: outcome.history.clone(),
        warnings: [&problem.model.warnings[..], &problem.warnings, &outcome.warnings].concat(),
        seconds: outcome.seconds,
        ..Summary::default()
    };
    let cases = (0..problem.cases.len()).into_par_iter().map(|column| case_summary(&stage, &outcome.states, column));
    let (cases, bends) = rayon::join(|| cases.collect::<Vec<_>>(), || tight_bends(&stage));
    summary.warnings.extend(bends);
    for (column, (&name, case)) in problem.cases.names.iter().zip(cases).enumerate() {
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
        summary.warnings.extend(match factors.len() {
            0 => Some(format!("case \"{name}\" cannot buckle the part: it compresses the shell nowhere")),
            found => (found < count).then(|| format!("case \"{name}\" has only {found} positive buckling factors")),
        });
        summary.buckling.insert(name.into(), factors);
    }
    summary
}

/// In cycles per unit of time, from the squared circular frequency.
pub fn frequency(squared: f64) -> f64 {
    squared.sqrt() / std::f64::consts::TAU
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

fn case_summary(stage: &Stage, states: &[State], column: usize) -> CaseSummary {
    let state = &states[states.len() - 1];
    let solutions = state.solutions(&stage.problem.sections, stage.mesh);
    let movement = Search { solutions, column, quantity: |gauge: &Gauge, uv: Vec2| gauge.displacement(uv).norm() };
    let (stresses, furthest) =
        rayon::join(|| Stresses::new(stage, states, column), || movement.highest(&movement.survey()));
    let (max_von_mises, regular) = stresses.peaks();
    let probes = stage.problem.probes.iter().map(|&(name, location)| {
        let gauge = solutions.gauge_at(location.face, location.uv, column);
        let resultants = gauge.resultants(location.uv);
        let [top, middle, bottom] = resultants.von_mises;
        let reading = ProbeReading {
            at: location.point.into(),
            face: location.face + 1,
            displacement: gauge.displacement(location.uv).into(),
            von_mises: VonMises { top, middle, bottom },
            membrane_force: entries(&resultants.membrane),
            moment: entries(&resultants.moment),
        };
        (name.to_string(), reading)
    });
    CaseSummary {
        estimated_error: state.error(column),
        strain_energy: state.estimate.strain_energies[column].max(0.0),
        applied: state.totals[column].applied.into(),
        reaction: state.estimate.reactions[column].into(),
        max_displacement: furthest.peak(stage),
        max_von_mises,
        max_regular_von_mises: regular.peak(stage),
        hot_spots: stresses.hot_spots(),
        safety_factor: stresses.safety_factor(&regular),
        probes: probes.collect(),
    }
}

fn case_warnings(stage: &Stage, state: &State, column: usize, case: &CaseSummary) -> impl Iterator<Item = String> {
    let (problem, moved) = (stage.problem, case.max_displacement);
    let (thickness, unit) = (problem.sections.sheet(moved.face - 1).thickness, &problem.model.unit.name);
    let linear = (problem.sections.is_shell() && moved.value > thickness).then(|| {
        let [moved, thickness] = [moved.value, thickness].map(|length| rounded(length, 3));
        format!("the displacement of {moved} {unit} is larger than the thickness of {thickness} {unit}; the theory is linear, and the real part may behave differently")
    });
    let singular = case.max_von_mises.reason.as_ref().map(|reason| {
        let (at, regular) = (problem.place(case.max_von_mises.peak.at.into()), rounded(case.max_regular_von_mises.value, 4));
        format!("the peak at {at} grows without bound as the mesh is refined, because {reason}. The highest value that converges is {regular}")
    });
    let missing = state.imbalance(column);
    let unbalanced = (missing > UNBALANCED).then(|| {
        format!("the reactions miss the load by {}% through round-off, and the results may be off by as much; look for sliver faces", rounded(100.0 * missing, 2))
    });
    let idle =
        (moved.value == 0.0).then(|| "nothing moves: the loads are zero, or act on the supports alone".to_string());
    [linear, singular, unbalanced, idle].into_iter().flatten()
}
