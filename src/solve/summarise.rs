//! The summary of a finished analysis.

use super::adapt::{Loop, Outcome};
use super::design::{CasePeaks, Stresses};
use super::estimate::Source;
use super::field::{Gauge, entries};
use super::peaks::Search;
use super::ties::Stage;
use super::warnings::{capped_penalties, case_warnings, noise_warning, open_pressure, tight_bends};
use crate::brep::rounded;
use crate::results::{CaseSummary, Mass, Mode, Principal, ProbeReading, Status, StopReason, Summary, VonMises};
use crate::spline::Vec2;
use crate::study::{Analysis, Options, Physics, Refinement};
use rayon::prelude::*;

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
