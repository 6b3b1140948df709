//! The balls that one load case leaves out around its singular points.

use super::singular::{JUDGED_AT, SingularPoint, When};
use crate::solve::step::State;
use crate::solve::ties::Stage;
use crate::spline::Vec3;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// A point support with less than this share of the load only holds a rigid motion.
const IDLE: f64 = 1e-3;

pub struct Balls<'a> {
    tree: RTree<GeomWithData<[f64; 3], &'a SingularPoint>>,
    largest: f64,
}

impl<'a> Balls<'a> {
    /// `is_unsettled` tells whether the stress of an element has failed to converge.
    pub fn new(
        stage: &Stage,
        state: &State,
        column: usize,
        points: &'a [SingularPoint],
        is_unsettled: impl Fn(usize) -> bool,
    ) -> Self {
        let is_singular = |point: &&SingularPoint| match point.when {
            When::Always => true,
            When::Loaded(load) => stage.problem.cases.at_points[load].column == column,
            When::Carrying(pin) => is_carrying(stage, state, column, pin),
            When::Suspected => point.locations.iter().any(|location| {
                let element = stage.element_at(location.face, location.uv);
                state.noisy[element]
                    || (stage.piece(element).size() <= JUDGED_AT * point.radius && is_unsettled(element))
            }),
        };
        let balls: Vec<_> =
            points.iter().filter(is_singular).map(|point| GeomWithData::new(point.point().into(), point)).collect();
        let largest = balls.iter().map(|ball| ball.data.radius).fold(0.0, f64::max);
        Self { tree: RTree::bulk_load(balls), largest }
    }

    /// The singular points whose balls come within `reach` of a point.
    pub fn near(&self, point: Vec3, reach: f64) -> impl Iterator<Item = &'a SingularPoint> {
        let found = self.tree.locate_within_distance(point.into(), (self.largest + reach).powi(2));
        found.map(|ball| ball.data).filter(move |ball| (ball.point() - point).norm() < ball.radius + reach)
    }

    /// The singular point in whose ball a point lies. One that theory knows comes before a suspect.
    pub fn covering(&self, point: Vec3) -> Option<&'a SingularPoint> {
        let rank = |ball: &SingularPoint| (ball.when == When::Suspected, (ball.point() - point).norm());
        self.near(point, 0.0).min_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal))
    }
}

fn is_carrying(stage: &Stage, state: &State, column: usize, pin: usize) -> bool {
    // Prescribed displacements have no load to compare with; their energy over the part's size stands in for one.
    let scale = state.totals[column].size.max(state.estimate.energies[column] / stage.problem.sections.size());
    state.estimate.pin_reactions[pin][column].norm() > IDLE * scale
}
