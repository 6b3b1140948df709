//! The raisers that matter to vibration and buckling modes.

use super::demands::Demands;
use super::features::StressFeatures;
use super::raisers::{NominalStress, RaiserKind, RaiserSite};
use super::stresses::CaseStresses;
use crate::calibration::{WRINKLE_CELLS, WRINKLING};
use crate::estimate::SolvedStep;
use crate::fem::Discretisation;
use crate::util::ElementId;
use rayon::prelude::*;

/// Resolves the raisers that hide most of a mode's energy, until the rest could not shift its eigenvalue by more than
/// half the tolerance.
pub fn demand_for_modes(
    discretisation: &Discretisation,
    features: &StressFeatures,
    step: &SolvedStep,
    tolerance: f64,
    demands: &mut Demands,
) {
    let energy_fraction = |site: &'_ RaiserSite| {
        let element = discretisation.element_at(&site.location);
        let fragment = discretisation.fragment(element);
        let cell = site.cell_size(&fragment);
        (cell > site.length).then(|| (*site, element, (site.hidden_area(cell) / fragment.area()).min(1.0)))
    };
    let coarse: Vec<(RaiserSite, ElementId, f64)> = features.sites.par_iter().filter_map(energy_fraction).collect();
    for column in discretisation.problem.cases.len()..step.columns.len() {
        let energies = &step.estimate.element_energies[column];
        let mut hidden: Vec<(f64, &RaiserSite)> = coarse
            .iter()
            .map(|(site, element, fraction)| {
                (fraction * energies[*element] / step.estimate.squared_norms[column], site)
            })
            .collect();
        if hidden.iter().map(|(energy, _)| energy).sum::<f64>() <= tolerance / 2.0 {
            continue;
        }
        hidden.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut sum = 0.0;
        for (energy, site) in hidden {
            sum += energy;
            if sum > tolerance / 4.0 {
                demands.resolve_site(site, discretisation, 1.0);
            }
        }
    }
}

/// Resolves the holes and notches whose rims could wrinkle below this load factor, even in a sheet under tension.
pub fn demand_for_wrinkles(stresses: &CaseStresses, factor: f64, demands: &mut Demands) {
    let discretisation = stresses.discretisation;
    for site in &stresses.features.sites {
        let RaiserKind::Notch { depth, .. } = site.kind else { continue };
        let element = discretisation.element_at(&site.location);
        let section = &discretisation.problem.sections[site.location.face];
        let cell = discretisation.fragment(element).size();
        let local = section.near(site.location.point);
        let highest = stresses.maxima[element].value + stresses.errors[element];
        let nominal = NominalStress { highest: highest * section.anisotropy, membrane: highest, by_stress: 1.0 };
        let bound = site.bound(cell, local.thickness, nominal);
        let depth = depth.min(cell.max(site.length));
        if factor * bound > WRINKLING * section.modulus() * (local.bending_thickness / depth).powi(2) {
            demands.resolve_site(site, discretisation, WRINKLE_CELLS);
        }
    }
}
