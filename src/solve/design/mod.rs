//! The design stress: the highest von Mises stress outside the balls around singular points, with its error bar.
//!
//! [`Features`] are found once from the geometry. After each solve, [`review`] says whether every peak is known to the
//! tolerance, and what to refine if not. docs/design-stress.md explains the method to users.

mod balls;
mod bars;
mod demands;
mod goal;
mod hot_spots;
mod load_rims;
mod modal;
mod outline;
mod peaks_of_a_case;
mod raisers;
mod singular;
mod stresses;

pub use demands::Demands;
pub use peaks_of_a_case::CasePeaks;
pub use singular::clearance;
pub use stresses::Stresses;

use super::estimate::Source;
use super::marking::Marks;
use super::step::State;
use super::ties::Stage;
use crate::spline::Vec3;
use crate::study::{Options, Refinement};
use outline::Outline;
use raisers::{Cause, Site};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use singular::{SingularPoint, When};

/// All that can raise the stress, whatever the mesh.
pub struct Features {
    sites: Vec<Site>,
    singular_points: Vec<SingularPoint>,
    /// The raiser's number of the first singular point; the others follow in order.
    first_point: usize,
    /// The places of the sites that are shorter than two balls are wide, each with its length.
    short_sites: RTree<GeomWithData<[f64; 3], f64>>,
    /// The places of the singular points, each with its number.
    places: RTree<GeomWithData<[f64; 3], usize>>,
    largest_ball: f64,
}

impl Features {
    /// From the first mesh.
    pub fn new(stage: &Stage) -> Self {
        let (outline, loads) = (Outline::new(stage), &stage.problem.cases.at_points);
        let mut sites = raisers::along_edges(stage, &outline);
        let first_spot = 2 * outline.chords.len();
        for (number, load) in loads.iter().enumerate() {
            let site =
                |radius| raisers::of_force(stage, first_spot + number, load.location, radius, load.column, load.force);
            sites.extend(load.radius.map(site));
        }
        let singular_points = singular::singular_points(stage, &outline, &sites);
        let first_point = first_spot + loads.len();
        for (raiser, point) in (first_point..).zip(&singular_points) {
            if let When::Loaded(number) = point.when {
                let load = &loads[number];
                sites.push(raisers::of_force(
                    stage,
                    raiser,
                    load.location,
                    point.radius,
                    load.column,
                    load.force - load.held,
                ));
            } else if point.exponent > 0.0 {
                let cause = Cause::Corner { exponent: point.exponent };
                sites.extend(point.locations.iter().map(|&location| Site {
                    raiser,
                    location,
                    length: point.radius,
                    cause,
                }));
            }
        }
        sites.extend(load_rims::load_rims(stage, first_point + singular_points.len()));
        let short = sites.iter().filter(|site| site.length < 2.0 * singular::clearance(stage, site.location.face));
        let short_sites = short.map(|site| GeomWithData::new(site.location.point.into(), site.length)).collect();
        let places =
            singular_points.iter().zip(0..).map(|(point, k)| GeomWithData::new(point.point().into(), k)).collect();
        Self {
            short_sites: RTree::bulk_load(short_sites),
            places: RTree::bulk_load(places),
            largest_ball: singular_points.iter().map(|point| point.radius).fold(0.0, f64::max),
            sites,
            singular_points,
            first_point,
        }
    }

    /// The shortest length over which the stress at a point can vary, if that is less than `wall`.
    fn shortest_length(&self, point: Vec3, wall: f64) -> f64 {
        let near = self.short_sites.locate_within_distance(point.into(), 4.0 * wall * wall);
        near.map(|site| site.data.max((Vec3::from(*site.geom()) - point).norm()) / 2.0).fold(wall, f64::min)
    }

    /// The points that are or may be singular, and whose balls come within `reach` of a point.
    fn singular_points_near(&self, point: Vec3, reach: f64) -> impl Iterator<Item = &SingularPoint> {
        let near = self.places.locate_within_distance(point.into(), (self.largest_ball + reach).powi(2));
        let near = near.map(|place| &self.singular_points[place.data]);
        near.filter(move |other| (other.point() - point).norm() < other.radius + reach)
    }

    /// Whether an element or one beside it is too large for a hole, corner or load that lies in it.
    pub fn hides_a_raiser(&self, stage: &Stage, element: usize) -> bool {
        let near: Vec<usize> = stage.space.neighbours(element).chain([element]).collect();
        self.sites.par_iter().filter(|site| !matches!(site.cause, Cause::EdgeLayer { .. })).any(|site| {
            let own = stage.element_at(site.location.face, site.location.uv);
            near.contains(&own) && stage.piece(own).size() > site.length
        })
    }

    /// Refines on towards the corners whose elements are marked for several splits. The error there falls slowly, and
    /// splitting whole cells would take a step for every three levels.
    pub fn deepen(&self, stage: &Stage, marks: &Marks, demands: &mut Demands) {
        let corners = self.singular_points.iter().filter(|point| point.exponent > 0.0);
        for (point, &location) in corners.flat_map(|point| point.locations.iter().map(move |at| (point, at))) {
            let element = stage.element_at(location.face, location.uv);
            if marks.splits[element] > 1 {
                let size = stage.piece(element).size() / 4f64.powi(marks.splits[element].into());
                demands.resolve(location, size.max(balls::JUDGED_AT * point.radius));
            }
        }
    }
}

/// What one step has achieved for the stresses, and for the raisers that matter to modes.
pub struct Review {
    /// The largest error bar of a design stress, as a fraction; `None` while one is unresolved or none is sought.
    pub error: Option<f64>,
    /// What is not known to the tolerance yet and where, in words.
    pub shortfall: Option<String>,
    pub demands: Demands,
}

pub fn review(stage: &Stage, features: &Features, state: &State, options: &Options) -> Review {
    let mut review = Review { error: None, shortfall: None, demands: Demands::new(stage) };
    if options.refinement == Refinement::None {
        return review;
    }
    review.close_gaps(stage, state, options.tolerance);
    if let Some(tolerance) = options.stress_tolerance {
        review.settle_peaks(stage, features, state, tolerance);
    }
    if options.refinement == Refinement::Adaptive {
        review.resolve_for_modes(stage, features, state, options.tolerance);
    }
    review.demands.cross_joints(stage, state);
    review.demands.keep_possible(stage);
    review
}

impl Review {
    /// Refines where a support or joint gapes by more than the tolerance times the largest displacement.
    fn close_gaps(&mut self, stage: &Stage, state: &State, tolerance: f64) {
        let solutions = state.solutions(&stage.problem.sections, stage.mesh);
        for column in (0..state.sources.len()).filter(|&column| state.is_strained(column)) {
            let moved = |element| {
                let gauge = solutions.gauge(element, column);
                gauge.displacement(gauge.piece.rule(1)[0].uv).norm()
            };
            let largest = (0..stage.space.elements.len()).into_par_iter().map(moved).reduce(|| 0.0, f64::max);
            for &(element, _) in state.estimate.gaps[column].iter().filter(|gap| gap.1 > tolerance * largest) {
                let piece = stage.piece(element);
                let (place, face) = (stage.problem.place(piece.centre()), piece.face() + 1);
                self.shortfall.get_or_insert(format!("the support or joint at {place} on face {face} does not hold"));
                self.demands.split(element, 1, 1.0);
            }
        }
    }

    fn settle_peaks(&mut self, stage: &Stage, features: &Features, state: &State, tolerance: f64) {
        let mut errors = Vec::new();
        for column in 0..stage.problem.cases.len() {
            let stresses = Stresses::new(stage, features, state, column, Some(tolerance));
            let peaks = CasePeaks::new(&stresses, state);
            errors.push(peaks.design_stress().error);
            self.shortfall = self.shortfall.take().or_else(|| peaks.shortfall(tolerance));
            // A step that is taken anyway also refines for the peaks that have only just met the tolerance.
            peaks.demand(tolerance, &mut self.demands);
        }
        let errors: Option<Vec<f64>> = errors.into_iter().collect();
        self.error = errors.and_then(|errors| errors.into_iter().reduce(f64::max));
    }

    fn resolve_for_modes(&mut self, stage: &Stage, features: &Features, state: &State, tolerance: f64) {
        let mut demands = Demands::new(stage);
        if let Some(limit) = state.buckling_limit {
            let factor = |source: &Source| if let Source::Prestress(factor) = source { Some(*factor) } else { None };
            let highest = state.sources.iter().filter_map(factor).reduce(f64::max).unwrap_or(limit);
            modal::demand_for_wrinkles(&Stresses::new(stage, features, state, 0, None), highest, &mut demands);
        }
        if state.sources.len() > stage.problem.cases.len() {
            modal::demand_for_modes(stage, features, state, tolerance, &mut demands);
        }
        demands.keep_possible(stage);
        if let Some(location) = demands.first_point() {
            let (place, face) = (stage.problem.place(location.point), location.face + 1);
            self.shortfall.get_or_insert(format!("a detail at {place} on face {face} is not resolved for the modes"));
        }
        self.demands.take_points(demands);
    }
}
