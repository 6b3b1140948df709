//! The raisers and singular points of a part, which are found once and serve every mesh.

use super::balls::BallTree;
use super::demands::Demands;
use super::find_singular::find_singular_points;
use super::load_rims::load_rims;
use super::outline::EdgeOutline;
use super::raisers::{RaiserKind, RaiserSite, site_of_force, sites_along_edges};
use super::singular::{SingularIn, SingularPoint, clearance};
use super::wall_changes::wall_changes;
use crate::brep::Foot;
use crate::calibration::JUDGED_AT;
use crate::error::Result;
use crate::fem::Discretisation;
use crate::mesh::Marks;
use crate::spline::Vec3;
use crate::util::ElementId;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// All that can raise the stress, whatever the mesh.
pub struct StressFeatures {
    pub(super) sites: Vec<RaiserSite>,
    pub(super) singular_points: Vec<SingularPoint>,
    /// The number of the raiser that is the first singular point. The other points follow in order.
    pub(super) first_point: usize,
    /// The places of the sites that are shorter than two balls are wide, each with its length.
    short_sites: RTree<GeomWithData<[f64; 3], f64>>,
    /// The balls of all points that are or may be singular.
    balls: BallTree,
    pub warnings: Vec<String>,
}

impl StressFeatures {
    /// Finds the features on the first mesh.
    pub fn new(discretisation: &Discretisation) -> Result<Self> {
        let outline = EdgeOutline::new(discretisation);
        let loads = &discretisation.problem.cases.at_points;
        let mut sites = sites_along_edges(discretisation, &outline);
        let first_spot = 2 * outline.chords.len();
        for (number, load) in loads.iter().enumerate() {
            let site = |radius| {
                site_of_force(discretisation, first_spot + number, load.location, radius, load.column, load.force)
            };
            sites.extend(load.radius.map(site));
        }
        let masses = &discretisation.problem.masses;
        for (raiser, mass) in (first_spot + loads.len()..).zip(masses).filter(|(_, mass)| mass.is_point) {
            let Foot { location, radius } = mass.feet[0];
            let forces =
                discretisation.problem.cases.body_forces.iter().map(|force| force.at(location.point) * mass.mass());
            let site = |(column, force)| site_of_force(discretisation, raiser, location, radius, column, force);
            sites.extend(forces.enumerate().filter(|(_, force)| force.norm() > 0.0).map(site));
        }
        let singular_points = find_singular_points(discretisation, &outline, &sites);
        let first_point = first_spot + loads.len() + masses.len();
        for (raiser, point) in (first_point..).zip(&singular_points) {
            if let SingularIn::Loaded(number) = point.when {
                let load = &loads[number];
                sites.push(site_of_force(
                    discretisation,
                    raiser,
                    load.location,
                    point.radius,
                    load.column,
                    load.on_shell(),
                ));
            } else if point.exponent > 0.0 {
                let kind = RaiserKind::Corner { exponent: point.exponent };
                sites.extend(point.locations.iter().map(|&location| RaiserSite {
                    raiser,
                    location,
                    length: point.radius,
                    kind,
                }));
            }
        }
        sites.extend(load_rims(discretisation, first_point + singular_points.len()));
        let next = sites.iter().map(|site| site.raiser + 1).fold(first_point + singular_points.len(), usize::max);
        let (changes, warnings) = wall_changes(discretisation, next)?;
        sites.extend(changes);
        let short = sites.iter().filter(|site| {
            site.length < 2.0 * clearance(discretisation.sections(), site.location.face, site.location.point)
        });
        let short_sites = short.map(|site| GeomWithData::new(site.location.point.into(), site.length)).collect();

        Ok(Self {
            short_sites: RTree::bulk_load(short_sites),
            balls: BallTree::new(&singular_points, |_| true),
            sites,
            singular_points,
            first_point,
            warnings,
        })
    }

    /// The shortest length over which the stress at a point can vary, if that is less than `wall`.
    pub(super) fn shortest_length(&self, point: Vec3, wall: f64) -> f64 {
        let near = self.short_sites.locate_within_distance(point.into(), 4.0 * wall * wall);
        near.map(|site| site.data.max((Vec3::from(*site.geom()) - point).norm()) / 2.0).fold(wall, f64::min)
    }

    /// The points that are or may be singular, and whose balls come within `reach` of a point.
    pub(super) fn singular_points_near(&self, point: Vec3, reach: f64) -> impl Iterator<Item = &SingularPoint> {
        self.balls.near(&self.singular_points, point, reach)
    }

    /// Whether an element or one beside it is too large for a hole, corner or load that lies in it.
    pub fn hides_a_raiser(&self, discretisation: &Discretisation, element: ElementId) -> bool {
        let near: Vec<ElementId> = discretisation.space.neighbours(element).chain([element]).collect();
        self.sites.par_iter().filter(|site| !matches!(site.kind, RaiserKind::EdgeLayer { .. })).any(|site| {
            let own = discretisation.element_at(&site.location);
            near.contains(&own) && discretisation.fragment(own).size() > site.length
        })
    }

    /// Refines on towards the corners whose elements are marked for several splits. The error there falls slowly, and
    /// splitting whole cells would take a step for every three levels.
    pub fn demand_depth_at_corners(&self, discretisation: &Discretisation, marks: &Marks, demands: &mut Demands) {
        let corners = self.singular_points.iter().filter(|point| point.exponent > 0.0);
        for (point, &location) in corners.flat_map(|point| point.locations.iter().map(move |at| (point, at))) {
            let element = discretisation.element_at(&location);
            if marks.splits[element] > 1 {
                let size = discretisation.fragment(element).size() / 4f64.powi(marks.splits[element].into());
                demands.resolve(location, size.max(JUDGED_AT * point.radius));
            }
        }
    }
}
