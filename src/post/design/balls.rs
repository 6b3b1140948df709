//! The balls that one load case leaves out around its singular points.

use super::singular::{SingularIn, SingularPoint};
use crate::calibration::{IDLE_SUPPORT, JUDGED_AT};
use crate::estimate::SolvedStep;
use crate::fem::Discretisation;
use crate::spline::Vec3;
use crate::util::ElementId;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// Finds singular points by the place of their balls.
#[derive(Clone)]
pub struct BallTree {
    /// The centres, each with the index of its singular point.
    centres: RTree<GeomWithData<[f64; 3], usize>>,
    largest_radius: f64,
}

impl BallTree {
    /// The tree of those `points` that are `wanted`.
    pub fn new(points: &[SingularPoint], wanted: impl Fn(&SingularPoint) -> bool) -> Self {
        let wanted = points.iter().enumerate().filter(|(_, point)| wanted(point));
        let centres: Vec<_> = wanted.map(|(index, point)| GeomWithData::new(point.point().into(), index)).collect();
        let largest_radius = centres.iter().map(|centre| points[centre.data].radius).fold(0.0, f64::max);
        Self { centres: RTree::bulk_load(centres), largest_radius }
    }

    /// Those whose balls come within `reach` of a point. `points` must be the ones that the tree was made from.
    pub fn near<'p>(
        &self,
        points: &'p [SingularPoint],
        point: Vec3,
        reach: f64,
    ) -> impl Iterator<Item = &'p SingularPoint> {
        let found = self.centres.locate_within_distance(point.into(), (self.largest_radius + reach).powi(2));
        found.map(|centre| &points[centre.data]).filter(move |ball| (ball.point() - point).norm() < ball.radius + reach)
    }
}

/// The balls of the points that are singular in one load case.
#[derive(Clone)]
pub struct SingularBalls<'a> {
    points: &'a [SingularPoint],
    tree: BallTree,
}

impl<'a> SingularBalls<'a> {
    /// `is_unsettled` tells whether the stress of an element has failed to converge.
    pub fn new(
        discretisation: &Discretisation,
        step: &SolvedStep,
        column: usize,
        points: &'a [SingularPoint],
        is_unsettled: impl Fn(ElementId) -> bool,
    ) -> Self {
        let is_singular = |point: &SingularPoint| match point.when {
            SingularIn::Always => true,
            SingularIn::Loaded(load) => discretisation.problem.cases.at_points[load].column == column,
            SingularIn::Carrying(support) => is_carrying(discretisation, step, column, support),
            SingularIn::Suspected => point.locations.iter().any(|location| {
                let element = discretisation.element_at(location);
                step.estimate.noisy[element]
                    || (discretisation.fragment(element).size() <= JUDGED_AT * point.radius && is_unsettled(element))
            }),
        };
        Self { points, tree: BallTree::new(points, is_singular) }
    }

    /// The singular points whose balls come within `reach` of a point.
    pub fn near(&self, point: Vec3, reach: f64) -> impl Iterator<Item = &'a SingularPoint> {
        self.tree.near(self.points, point, reach)
    }

    /// The singular point in whose ball a point lies. One that theory knows comes before a suspect.
    pub fn covering(&self, point: Vec3) -> Option<&'a SingularPoint> {
        let rank = |ball: &SingularPoint| (ball.when == SingularIn::Suspected, (ball.point() - point).norm());
        self.near(point, 0.0).min_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal))
    }
}

fn is_carrying(discretisation: &Discretisation, step: &SolvedStep, column: usize, support: usize) -> bool {
    // Prescribed displacements have no load to compare with; their energy over the part's size stands in for one.
    let scale =
        step.load_totals[column].magnitude.max(step.estimate.energies[column] / discretisation.sections().part_size());
    let section = &discretisation.sections()[discretisation.problem.supports.at_points[support].location.face].nominal;
    let beside_heat = step.estimate.least_strains[column] * section.rigidity.stretching * section.thickness;
    step.reactions.at_point_supports[support][column].norm() > (IDLE_SUPPORT * scale).max(beside_heat)
}
