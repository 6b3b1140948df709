//! The raisers and singular points of a part, which are found once and serve every mesh.

use super::demands::Demands;
use super::find_singular::find_singular_points;
use super::load_rims::load_rims;
use super::outline::Outline;
use super::raisers::{self, Cause, Site};
use super::singular::{self, JUDGED_AT, SingularPoint, When};
use crate::solve::marking::Marks;
use crate::solve::ties::Stage;
use crate::spline::Vec3;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// All that can raise the stress, whatever the mesh.
pub struct Features {
    pub(super) sites: Vec<Site>,
    pub(super) singular_points: Vec<SingularPoint>,
    /// The raiser's number of the first singular point; the others follow in order.
    pub(super) first_point: usize,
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
        let singular_points = find_singular_points(stage, &outline, &sites);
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
        sites.extend(load_rims(stage, first_point + singular_points.len()));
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
    pub(super) fn shortest_length(&self, point: Vec3, wall: f64) -> f64 {
        let near = self.short_sites.locate_within_distance(point.into(), 4.0 * wall * wall);
        near.map(|site| site.data.max((Vec3::from(*site.geom()) - point).norm()) / 2.0).fold(wall, f64::min)
    }

    /// The points that are or may be singular, and whose balls come within `reach` of a point.
    pub(super) fn singular_points_near(&self, point: Vec3, reach: f64) -> impl Iterator<Item = &SingularPoint> {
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
                demands.resolve(location, size.max(JUDGED_AT * point.radius));
            }
        }
    }
}
