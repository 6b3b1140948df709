//! The highest values of a field, searched for over whole elements, their edges included.

use super::field::{Gauge, Solutions};
use super::ties::Stage;
use crate::results::Peak;
use crate::spline::{Vec2, Vec3};
use rayon::prelude::*;

/// How many of the best elements are searched closely for the overall peak.
const CANDIDATES: usize = 24;

/// The best point found in an element.
#[derive(Clone, Copy)]
pub struct Summit {
    pub value: f64,
    pub element: usize,
    pub face: usize,
    pub uv: Vec2,
}

impl Summit {
    pub fn point(&self, stage: &Stage) -> Vec3 {
        stage.piece(self.element).position(self.uv)
    }

    pub fn peak(&self, stage: &Stage) -> Peak {
        Peak { value: self.value.max(0.0), at: self.point(stage).into(), face: self.face + 1 }
    }
}

/// A quantity over one column. It is negative at points that do not count.
pub struct Search<'a, Q> {
    pub solutions: Solutions<'a>,
    pub column: usize,
    pub quantity: Q,
}

impl<Q: Fn(&Gauge, Vec2) -> f64 + Sync> Search<'_, Q> {
    /// Each element's best among its corners and its middle.
    pub fn survey(&self) -> Vec<Summit> {
        (0..self.solutions.space.elements.len()).into_par_iter().map(|element| self.search(element, false)).collect()
    }

    /// The best of all, from a survey.
    pub fn highest(&self, survey: &[Summit]) -> Summit {
        let mut ranked = survey.to_vec();
        let count = CANDIDATES.min(ranked.len());
        ranked.select_nth_unstable_by(count - 1, |a, b| b.value.total_cmp(&a.value).then(a.element.cmp(&b.element)));
        let mut elements: Vec<usize> = ranked[..count]
            .iter()
            .flat_map(|summit| self.solutions.space.neighbours(summit.element).chain([summit.element]))
            .collect();
        elements.sort_unstable();
        elements.dedup();
        let climbed: Vec<Summit> = elements.into_par_iter().map(|element| self.search(element, true)).collect();
        climbed.into_iter().fold(survey[0], |best, next| if next.value > best.value { next } else { best })
    }

    /// The best point of an element, on a coarse lattice or `closely`.
    pub fn search(&self, element: usize, closely: bool) -> Summit {
        let gauge = self.solutions.gauge(element, self.column);
        let piece = gauge.piece;
        let mut best = (f64::NEG_INFINITY, piece.fragment.bounds.centre());
        for tile in &piece.fragment.tiles {
            let chart = tile.chart(&piece.grid.region.arcs);
            let at = |place: Vec2| {
                let uv = chart.column(place.x).point(place.y);
                ((self.quantity)(&gauge, uv), uv, place)
            };
            let steps = if closely { 4 } else { 2 };
            let lattice = (0..=steps).flat_map(|i| (0..=steps).map(move |j| (i, j)));
            let lattice = lattice.filter(|(i, j)| closely || (i + j) % 2 == 0 || !tile.is_rectangle());
            let higher = |a: (f64, Vec2, Vec2), b: (f64, Vec2, Vec2)| if b.0 > a.0 { b } else { a };
            let mut top = lattice
                .map(|(i, j)| at(Vec2::new(i.into(), j.into()) / f64::from(steps)))
                .fold((best.0.min(-1.0), best.1, Vec2::zeros()), higher);
            for stride in (3..11).filter(|_| closely).map(|halvings| 0.5f64.powi(halvings)) {
                for step in [Vec2::x(), -Vec2::x(), Vec2::y(), -Vec2::y()] {
                    top = higher(top, at((top.2 + step * stride).map(|share| share.clamp(0.0, 1.0))));
                }
            }
            if top.0 > best.0 {
                best = (top.0, top.1);
            }
        }
        Summit { value: best.0, element, face: piece.face(), uv: best.1 }
    }
}
