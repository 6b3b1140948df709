//! The separate peaks of the stress, and how they changed from step to step.

use super::stresses::Stresses;
use crate::solve::peaks::Summit;
use crate::solve::step::State;
use crate::solve::ties::Stage;
use rayon::prelude::*;

const HOT_SPOTS: usize = 5;
/// Hot spots are at least this share of the part's size apart.
const APART: f64 = 0.05;

/// Separate local peaks, starting with the `highest` of all.
pub fn hot_spots(stresses: &Stresses, highest: Summit) -> Vec<Summit> {
    let (stage, survey, search) = (stresses.stage, &stresses.survey, stresses.everywhere());
    let is_local_peak = |summit: &&Summit| {
        stage.space.neighbours(summit.element).all(|next| survey[next].value <= summit.value * (1.0 + 1e-9))
    };
    let mut ranked: Vec<&Summit> = survey.par_iter().filter(is_local_peak).collect();
    ranked.sort_by(|a, b| b.value.total_cmp(&a.value));
    let mut spots = vec![highest];
    let apart = |spots: &[Summit], summit: &Summit| {
        spots
            .iter()
            .all(|spot| (spot.point(stage) - summit.point(stage)).norm() > APART * stage.problem.sections.size())
    };
    for summit in ranked {
        if spots.len() < HOT_SPOTS && summit.value > 0.0 && apart(&spots, summit) {
            let near = stage.space.neighbours(summit.element).chain([summit.element]);
            let climbed = near.map(|element| search.search(element, true));
            let top = climbed.fold(*summit, |best, next| if next.value > best.value { next } else { best });
            spots.extend(apart(&spots, &top).then_some(top));
        }
    }
    // A mirror image of the highest spot may have been climbed a little further.
    spots.iter_mut().for_each(|spot| spot.value = spot.value.min(highest.value));
    spots.retain(|spot| spot.value > 0.0);
    spots.sort_by(|a, b| b.value.total_cmp(&a.value));
    spots
}

/// How the stress at a point changed over the last steps, relative to what it is now.
pub fn changes(stage: &Stage, states: &[State], column: usize, summit: &Summit) -> Vec<f64> {
    let piece = stage.piece(summit.element).id;
    let reading = |state: &State| {
        let element = state.space.number(stage.mesh, piece);
        state.solutions(&stage.problem.sections, stage.mesh).gauge(element, column).von_mises(summit.uv)
    };
    let readings: Vec<f64> = states.iter().map(reading).collect();
    readings.windows(2).map(|pair| (pair[1] - pair[0]) / summit.value).collect()
}
