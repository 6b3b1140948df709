//! The error of the stress in each element, from the estimate of its error in energy.

use super::features::Features;
use crate::solve::noise::is_crease;
use crate::solve::peaks::Summit;
use crate::solve::step::State;
use crate::solve::ties::Stage;
use rayon::prelude::*;

/// The largest error in an element over its root mean square. The leading error of a spline's stress is a Legendre
/// polynomial, of degree 2 in bending, for which this ratio is sqrt(5). The estimate itself lies above the true error,
/// which leaves room for a second direction.
const PEAK_OVER_MEAN: f64 = 2.24;
/// A sliver's error is spread over at least this share of its largest neighbour, since its polynomials are held there.
const LEAST_AREA: f64 = 0.25;
/// A stress that varies over a length L has a relative error of about (h / L)² on cells of size h. One that has this
/// many times as much comes from a flaw in the geometry.
const ROUGHNESS: f64 = 16.0;
/// That is judged once a cell's mean side and its longer side are below these shares of L.
const ROUGH_BELOW: [f64; 2] = [0.125, 0.5];

pub struct Bars {
    /// By element, the most that its von Mises stress is taken to be off by.
    pub errors: Vec<f64>,
    /// By element, whether its stress fails to converge on cells far smaller than the wall and every raiser nearby.
    pub rough: Vec<bool>,
}

/// `survey` has each element's highest stress. A relative error up to `settled` is never a sign of roughness.
pub fn bars(
    stage: &Stage,
    features: &Features,
    (state, column): (&State, usize),
    survey: &[Summit],
    settled: f64,
) -> Bars {
    let (sections, energies) = (&stage.problem.sections, &state.estimate.errors[column]);
    let all = || (0..energies.len()).into_par_iter();
    let areas: Vec<f64> = all().map(|element| stage.piece(element).area()).collect();
    let as_stress = |element: usize, density: f64| {
        PEAK_OVER_MEAN * sections.sheet(stage.piece(element).face()).stress_of_energy(density)
    };
    let own_error = |element: usize| {
        let largest = stage.space.neighbours(element).map(|next| areas[next]).fold(0.0, f64::max);
        as_stress(element, energies[element] / areas[element].max(LEAST_AREA * largest).max(f64::MIN_POSITIVE))
    };
    let own_errors: Vec<f64> = all().map(own_error).collect();
    let is_rough = |element: usize| {
        let (piece, error) = (stage.piece(element), own_errors[element] / survey[element].value);
        let mean_side = (areas[element] / piece.fill()).sqrt();
        let is_rough_for = |length: f64| {
            mean_side <= ROUGH_BELOW[0] * length
                && piece.size() <= ROUGH_BELOW[1] * length
                && error > settled.max(ROUGHNESS * (mean_side / length).powi(2))
        };
        let wall = super::singular::clearance(stage, piece.face());
        state.noisy[element]
            || (error > settled && is_crease(sections, &piece))
            || (is_rough_for(wall) && is_rough_for(features.shortest_length(piece.centre(), wall)))
    };
    let rough: Vec<bool> = all().map(is_rough).collect();
    // One element's estimate can be small by chance, so that of its neighbourhood counts too.
    let with_neighbours = |element: usize| {
        let near = || stage.space.neighbours(element).filter(|&next| !rough[next]).chain([element]);
        let density = near().map(|next| energies[next]).sum::<f64>() / near().map(|next| areas[next]).sum::<f64>();
        own_errors[element].max(as_stress(element, density))
    };
    Bars { errors: all().map(with_neighbours).collect(), rough }
}
