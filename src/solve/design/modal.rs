//! The raisers that matter to vibration and buckling modes.

use super::demands::Demands;
use super::features::Features;
use super::raisers::{Cause, Nominal, Site};
use super::stresses::Stresses;
use crate::solve::step::State;
use crate::solve::ties::Stage;
use rayon::prelude::*;

/// The rim of a hole of radius a wrinkles at a stress of no less than this times E (t / a)². A long strip of width a
/// with one free edge has 0.38 (Timoshenko and Gere, section 9.4).
const WRINKLING: f64 = 0.3;
/// The compressed zone beside a hole in tension is half its radius deep, so a wrinkle needs cells of this share of it.
const WRINKLE_CELLS: f64 = 0.25;

/// Resolves the raisers that hide most of a mode's energy, until the rest could not shift its eigenvalue by more than
/// half the tolerance.
pub fn demand_for_modes(stage: &Stage, features: &Features, state: &State, tolerance: f64, demands: &mut Demands) {
    let share_of_element = |site: &'_ Site| {
        let element = stage.element_at(site.location.face, site.location.uv);
        let piece = stage.piece(element);
        let cell = site.cell_size(&piece);
        (cell > site.length).then(|| (*site, element, (site.hidden_area(cell) / piece.area()).min(1.0)))
    };
    let coarse: Vec<(Site, usize, f64)> = features.sites.par_iter().filter_map(share_of_element).collect();
    for column in stage.problem.cases.len()..state.sources.len() {
        let energies = &state.estimate.element_energies[column];
        let mut hidden: Vec<(f64, &Site)> = coarse
            .iter()
            .map(|(site, element, share)| (share * energies[*element] / state.norms[column], site))
            .collect();
        if hidden.iter().map(|(energy, _)| energy).sum::<f64>() <= tolerance / 2.0 {
            continue;
        }
        hidden.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut sum = 0.0;
        for (energy, site) in hidden {
            sum += energy;
            if sum > tolerance / 4.0 {
                demands.resolve_site(site, stage, 1.0);
            }
        }
    }
}

/// Resolves the holes and notches whose rims could wrinkle below this load factor, even in a sheet under tension.
pub fn demand_for_wrinkles(stresses: &Stresses, factor: f64, demands: &mut Demands) {
    let stage = stresses.stage;
    for site in &stresses.features.sites {
        let Cause::Notch { depth, .. } = site.cause else { continue };
        let element = stage.element_at(site.location.face, site.location.uv);
        let (sheet, cell) = (stage.problem.sections.sheet(site.location.face), stage.piece(element).size());
        let highest = stresses.survey[element].value + stresses.errors[element];
        let bound = site.bound(cell, sheet.thickness, Nominal { highest, membrane: highest });
        let depth = depth.min(cell.max(site.length));
        if factor * bound > WRINKLING * sheet.substance.young * (sheet.thickness / depth).powi(2) {
            demands.resolve_site(site, stage, WRINKLE_CELLS);
        }
    }
}
