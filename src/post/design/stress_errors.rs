//! The error of the stress in each element, from the estimate of its error in energy.

use super::features::StressFeatures;
use super::singular::clearance;
use crate::calibration::{LEAST_ERROR_AREA, PEAK_OVER_MEAN, ROUGH_BELOW, ROUGHNESS};
use crate::estimate::SolvedStep;
use crate::fem::Discretisation;
use crate::post::peaks::LocalMax;
use crate::problem::{Measure, is_rounded_fold};
use crate::util::{ByElement, ElementId};

pub struct StressErrors {
    /// For each element, the most that its von Mises stress is taken to be off by.
    pub errors: ByElement<f64>,
    /// For each element, whether its stress fails to converge on cells far smaller than the wall and every raiser
    /// nearby.
    pub rough: ByElement<bool>,
}

/// `maxima` has each element's highest stress. A relative error up to `settled` is never a sign of roughness.
pub fn stress_errors(
    discretisation: &Discretisation,
    features: &StressFeatures,
    step: &SolvedStep,
    column: usize,
    maxima: &ByElement<LocalMax>,
    settled: f64,
) -> StressErrors {
    let sections = discretisation.sections();
    let energies = &step.estimate.squared_errors[column];
    let space = discretisation.space;
    let areas: ByElement<f64> = space.map_elements(|element| discretisation.fragment(element).area());
    let as_stress = |element: ElementId, density: f64| {
        PEAK_OVER_MEAN * discretisation.local_section(element).most_of(Measure::VonMises, density)
    };
    let own_error = |element: ElementId| {
        let largest = discretisation.space.neighbours(element).map(|next| areas[next]).fold(0.0, f64::max);
        as_stress(element, energies[element] / areas[element].max(LEAST_ERROR_AREA * largest).max(f64::MIN_POSITIVE))
    };
    let own_errors: ByElement<f64> = space.map_elements(own_error);
    let is_rough = |element: ElementId| {
        let fragment = discretisation.fragment(element);
        let error = own_errors[element] / maxima[element].value;
        let mean_side = (areas[element] / fragment.fill_fraction()).sqrt();
        let is_rough_for = |length: f64| {
            mean_side <= ROUGH_BELOW[0] * length
                && fragment.size() <= ROUGH_BELOW[1] * length
                && error > settled.max(ROUGHNESS * (mean_side / length).powi(2))
        };
        let wall = clearance(discretisation.sections(), fragment.face(), fragment.centre());
        step.estimate.noisy[element]
            || (error > settled && is_rounded_fold(sections, &fragment))
            || (is_rough_for(wall) && is_rough_for(features.shortest_length(fragment.centre(), wall)))
    };
    let rough: ByElement<bool> = space.map_elements(is_rough);
    // One element's estimate can be small by chance, so that of its neighbourhood counts too.
    let with_neighbours = |element: ElementId| {
        let near = || discretisation.space.neighbours(element).filter(|&next| !rough[next]).chain([element]);
        let density = near().map(|next| energies[next]).sum::<f64>() / near().map(|next| areas[next]).sum::<f64>();
        own_errors[element].max(as_stress(element, density))
    };
    StressErrors { errors: space.map_elements(with_neighbours), rough }
}
