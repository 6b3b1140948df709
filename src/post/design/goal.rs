//! A peak that must be known to the tolerance: where it is, its error bar, and what to refine for it.
//!
//! Every element has a stress and an error, and every unresolved raiser a bound. The peak is converged once none of
//! them can exceed it by more than the tolerance.

use super::demands::Demands;
use super::raisers::RaiserKind;
use super::singular::SingularIn;
use super::stresses::{CaseStresses, CoarseSite};
use crate::calibration::{
    CELLS_AT_A_POINT, CELLS_ON_A_NOTCH, JUDGED_AT, MOST_SPLITS, NEARLY_OPEN, NEXT_IN_LINE, RAISERS_AT_ONCE, STRESS_AIM,
};
use crate::post::evaluator::ElementEvaluator;
use crate::post::peaks::{LocalMax, PeakSearch};
use crate::problem::Watched;
use crate::util::{ByElement, ElementId, FaceId};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use typed_index_collections::ti_vec;

pub struct PeakGoal<'a> {
    pub stresses: &'a CaseStresses<'a>,
    /// For each element, the factor on its stress. It is zero where the goal does not look.
    weights: ByElement<f64>,
    /// The weighted highest stress outside the balls, for each element that has any.
    pub candidates: Vec<LocalMax>,
    pub peak: LocalMax,
    /// The stress that errors are measured against.
    scale: f64,
    /// The weighted [`CaseStresses::floor`].
    pub floor: f64,
    /// For each element, what it adds to the error of the peak from a distance.
    pollution: ByElement<f64>,
}

impl<'a> PeakGoal<'a> {
    /// The highest stress times a weight for its face.
    pub fn on_faces(stresses: &'a CaseStresses<'a>, weight: impl Fn(FaceId) -> f64 + Sync) -> Self {
        let discretisation = stresses.discretisation;
        let quantity = |evaluator: &ElementEvaluator, uv| match weight(evaluator.fragment.face()) {
            0.0 => -1.0,
            weight => stresses.regular(evaluator, uv) * weight,
        };
        let search = PeakSearch { displacements: stresses.displacements, column: stresses.column, quantity };
        let weights: ByElement<f64> = stresses.maxima.iter().map(|maximum| weight(maximum.face)).collect();
        let outside = |maximum: &LocalMax| {
            let fragment = discretisation.fragment(maximum.element);
            match stresses.balls.near(fragment.centre(), fragment.size()).next() {
                _ if weights[maximum.element] == 0.0 || stresses.rough[maximum.element] => {
                    LocalMax { value: -1.0, ..*maximum }
                }
                // The highest point is then on the rim of a ball, which a coarse lattice misses.
                Some(_) => {
                    search.in_element(maximum.element, stresses.balls.covering(maximum.point(discretisation)).is_some())
                }
                None => LocalMax { value: maximum.value * weights[maximum.element], ..*maximum },
            }
        };
        let mut candidates = discretisation.space.map_elements(|element| outside(&stresses.maxima[element]));
        let peak = search.highest(&candidates);
        candidates[peak.element] = peak;
        Self::new(stresses, weights, candidates.raw, peak)
    }

    /// The highest stress on the faces or edges of a watch.
    pub fn watching(stresses: &'a CaseStresses<'a>, watched: &Watched) -> Self {
        let (discretisation, topo_edges) = match watched {
            Watched::Faces(faces) => {
                return Self::on_faces(stresses, |face| f64::from(faces.binary_search(&face).is_ok()));
            }
            Watched::TopoEdges(topo_edges) => (stresses.discretisation, topo_edges),
        };
        let mut points = Vec::new();
        for sides in topo_edges.iter().filter_map(|&topo_edge| discretisation.problem.edges.get(topo_edge)) {
            points.extend(
                (0..2).flat_map(|end| sides.ends(discretisation.mesh, end)).map(|end| (end.fragment, end.point.uv)),
            );
            for segment in sides.segments(discretisation.mesh, Vec::new()) {
                for point in &segment.points {
                    points.extend(
                        segment
                            .fragments
                            .iter()
                            .zip(&point.on_sides)
                            .map(|(&fragment, on_edge)| (fragment, on_edge.uv)),
                    );
                }
            }
        }
        let reading = |(fragment, uv)| {
            let element = discretisation.element_of(fragment);
            let evaluator = ElementEvaluator::new(&stresses.displacements, element, stresses.column);
            LocalMax { value: stresses.regular(&evaluator, uv), element, face: evaluator.fragment.face(), uv }
        };
        let candidates: Vec<LocalMax> = points.into_par_iter().map(reading).collect();
        let mut weights = ti_vec![0.0; stresses.maxima.len()];
        for candidate in &candidates {
            weights[candidate.element] = 1.0;
        }
        let peak = candidates.iter().copied().fold(candidates[0], LocalMax::higher);
        Self::new(stresses, weights, candidates, peak)
    }

    fn new(
        stresses: &'a CaseStresses<'a>,
        weights: ByElement<f64>,
        mut candidates: Vec<LocalMax>,
        mut peak: LocalMax,
    ) -> Self {
        candidates.retain(|candidate| candidate.value >= 0.0);
        if candidates.is_empty() {
            // All of the goal's place lies inside balls, so the singular stress is the only one to give.
            let weighted = stresses
                .maxima
                .iter()
                .map(|maximum| LocalMax { value: maximum.value * weights[maximum.element], ..*maximum });
            peak = weighted.max_by(|a, b| a.value.total_cmp(&b.value)).unwrap_or(peak);
        }
        let mut pollution = stresses.pollution(peak.point(stresses.discretisation));
        for error in pollution.iter_mut() {
            *error *= weights[peak.element];
        }
        let floor = stresses.floor * weights[peak.element];
        Self {
            stresses,
            weights,
            candidates,
            pollution,
            peak,
            floor,
            scale: peak.value.max(floor).max(f64::MIN_POSITIVE),
        }
    }

    /// Measures errors against at least this stress, since one near zero cannot be known to a fraction of itself.
    pub fn with_floor(self, floor: f64) -> Self {
        Self { scale: self.scale.max(floor), ..self }
    }

    /// Whether all of the goal's place lies inside balls.
    pub fn is_hidden(&self) -> bool {
        self.candidates.is_empty()
    }

    /// Whether a higher stress in its place was left out as singular.
    pub fn leaves_out_a_peak(&self) -> bool {
        let stresses = self.stresses;
        stresses.maxima.iter().any(|maximum| {
            maximum.value * self.weights[maximum.element] >= self.scale
                && stresses.singularity(maximum.element, maximum.point(stresses.discretisation)).is_some()
        })
    }

    fn error_of(&self, candidate: &LocalMax) -> f64 {
        self.stresses.errors[candidate.element] * self.weights[candidate.element]
    }

    /// By how much the true stress of a candidate may exceed the peak.
    fn excess(&self, candidate: &LocalMax) -> f64 {
        candidate.value + self.error_of(candidate) - self.peak.value
    }

    /// The candidate that sets the error bar.
    pub fn least_certain(&self) -> &LocalMax {
        self.candidates.iter().max_by(|a, b| self.excess(a).total_cmp(&self.excess(b))).unwrap_or(&self.peak)
    }

    /// The unresolved sites that could hold a higher stress than the peak.
    pub fn open_sites(&self) -> impl Iterator<Item = &'a CoarseSite> {
        self.stresses.coarse_sites.iter().filter(|coarse| coarse.bound * self.weights[coarse.element] > self.scale)
    }

    /// The error bar as a stress, unless a raiser is still open.
    pub fn error(&self) -> Option<f64> {
        (!self.is_hidden() && self.open_sites().next().is_none())
            .then(|| self.excess(self.least_certain()).max(0.0) + self.pollution.iter().sum::<f64>())
    }

    pub fn is_met(&self, tolerance: f64) -> bool {
        self.error().is_some_and(|error| error <= tolerance * self.scale)
    }

    /// Asks for the refinement that should bring the error bar within the tolerance.
    pub fn demand(&self, tolerance: f64, demands: &mut Demands) {
        self.demand_raisers(demands);
        self.demand_against_pollution(tolerance, demands);
        let discretisation = self.stresses.discretisation;
        let allowed = STRESS_AIM * tolerance * self.scale;
        // The error of a stress falls with the cell size to this power.
        let order = discretisation.degree() + 1 - discretisation.sections().derivative_order();
        for candidate in &self.candidates {
            let fragment = discretisation.fragment(candidate.element);
            let error = self.error_of(candidate);
            // The stress itself may rise by its error, and cells beside split ones get larger errors than they had.
            let room = allowed + (self.peak.value - candidate.value - error).max(0.0);
            if error <= room {
                continue;
            }
            let splits = ((error / room).log2() / order as f64).ceil().clamp(1.0, MOST_SPLITS.into());
            demands.split(candidate.element, splits as u8, self.excess(candidate) / self.scale);
            // Splitting whole cells would take many steps to reach the rim of a ball.
            for point in self.stresses.features.singular_points_near(fragment.centre(), fragment.size()) {
                let is_known = self.stresses.balls.covering(point.point()).is_some();
                // A regular point seldom needs cells as small as its ball, and a suspect is judged only then.
                if is_known || (point.when == SingularIn::Suspected && fragment.size() < 4.0 * point.radius) {
                    for &location in &point.locations {
                        demands.resolve(location, JUDGED_AT * point.radius);
                    }
                }
            }
        }
    }

    /// Splits the elements that pollute the peak most, until the others are harmless.
    fn demand_against_pollution(&self, tolerance: f64, demands: &mut Demands) {
        let allowed = (1.0 - STRESS_AIM) * tolerance * self.scale;
        if self.pollution.iter().sum::<f64>() <= allowed || self.open_sites().next().is_some() {
            return;
        }
        let mut order: Vec<ElementId> = self.pollution.keys().collect();
        order.par_sort_by(|&a, &b| self.pollution[a].total_cmp(&self.pollution[b]));
        let mut sum = 0.0;
        for element in order {
            sum += self.pollution[element];
            if sum > allowed / 2.0 {
                demands.split(element, if self.pollution[element] > allowed / 4.0 { 2 } else { 1 }, sum / self.scale);
            }
        }
    }

    fn demand_raisers(&self, demands: &mut Demands) {
        let bound = |coarse: &CoarseSite| coarse.bound * self.weights[coarse.element];
        let could_lead = |coarse: &&CoarseSite| match coarse.site.kind {
            RaiserKind::Notch { .. } => bound(coarse) > self.scale,
            RaiserKind::Insert
            | RaiserKind::EdgeLayer { .. }
            | RaiserKind::Corner { .. }
            | RaiserKind::Force { .. }
            | RaiserKind::WallChange => bound(coarse) > NEARLY_OPEN * self.scale,
        };
        let mut open: Vec<&CoarseSite> = self.stresses.coarse_sites.iter().filter(could_lead).collect();
        open.sort_by(|a, b| bound(b).total_cmp(&bound(a)));
        let mut taken = FxHashSet::default();
        let mut least = 0.0;
        for coarse in open {
            if taken.insert(coarse.site.raiser) && taken.len() == RAISERS_AT_ONCE {
                least = NEXT_IN_LINE * bound(coarse);
            }
            if bound(coarse) < least {
                break;
            }
            // A ball needs a few cells on its radius, and so does a notch.
            let fraction = match coarse.site.kind {
                RaiserKind::Corner { .. } | RaiserKind::Force { .. } => CELLS_AT_A_POINT,
                RaiserKind::Notch { .. } | RaiserKind::Insert => CELLS_ON_A_NOTCH,
                RaiserKind::EdgeLayer { .. } | RaiserKind::WallChange => 1.0,
            };
            demands.resolve_site(&coarse.site, self.stresses.discretisation, fraction);
        }
    }
}
