//! One load case's stresses on one mesh, with their errors and singular points.

use super::balls::Balls;
use super::bars::{Bars, bars};
use super::features::Features;
use super::raisers::{Nominal, Site, of_force};
use super::singular::When;
use crate::solve::field::{Gauge, Solutions};
use crate::solve::peaks::{Search, Summit};
use crate::solve::step::State;
use crate::solve::ties::Stage;
use crate::spline::{Vec2, Vec3};
use rayon::prelude::*;

/// A suspect whose stress is known to this share is regular, however tight the tolerance is.
const SETTLED: f64 = 0.005;
/// A dipole's 1 / π, over the square of the 2.24 by which an element's largest error exceeds its mean one.
const POLLUTION: f64 = 0.064;
const ROUGH: &str = "the geometry has a kink, gap or sliver here that is far smaller than the wall is thick; mend it in CAD, or judge the stress a little away from it";

/// A site whose cell is still too large for it.
pub struct CoarseSite {
    pub site: Site,
    pub element: usize,
    /// The most that the true stress there can be.
    pub bound: f64,
}

pub struct Stresses<'a> {
    pub stage: &'a Stage<'a>,
    pub solutions: Solutions<'a>,
    pub column: usize,
    /// Whether the mesh was refined for the stresses at all.
    pub is_sought: bool,
    /// Each element's highest stress, wherever it is.
    pub survey: Vec<Summit>,
    /// By element, the most that its stress is taken to be off by.
    pub errors: Vec<f64>,
    /// By element, whether its stress is the noise of a flaw in the geometry.
    pub rough: Vec<bool>,
    pub features: &'a Features,
    pub balls: Balls<'a>,
    pub coarse_sites: Vec<CoarseSite>,
    /// The numbers of the raisers that act in this case, one for each site.
    pub raisers: Vec<usize>,
}

impl<'a> Stresses<'a> {
    pub fn new(
        stage: &'a Stage<'a>,
        features: &'a Features,
        state: &'a State,
        column: usize,
        tolerance: Option<f64>,
    ) -> Self {
        let solutions = state.solutions(&stage.problem.sections, stage.mesh);
        let survey = Search { solutions, column, quantity: |gauge: &Gauge, uv| gauge.von_mises(uv) }.survey();
        let settled = tolerance.unwrap_or(0.0).max(SETTLED);
        let Bars { errors, rough } = bars(stage, features, (state, column), &survey, settled);
        let is_unsettled = |element: usize| errors[element] > settled * survey[element].value;
        let balls = Balls::new(stage, state, column, &features.singular_points, is_unsettled);
        let mut stresses = Self {
            stage,
            solutions,
            column,
            is_sought: tolerance.is_some(),
            features,
            survey,
            errors,
            rough,
            balls,
            coarse_sites: Vec::new(),
            raisers: Vec::new(),
        };

        // The force in a point support is known only now.
        let mut supports = Vec::new();
        for (number, point) in features.singular_points.iter().enumerate() {
            if let When::Carrying(pin) = point.when
                && stresses.balls.covering(point.point()).is_some()
            {
                let (raiser, force) = (features.first_point + number, state.estimate.pin_reactions[pin][column]);
                supports.push(of_force(stage, raiser, point.locations[0], point.radius, column, force));
            }
        }
        let sites = || features.sites.par_iter().chain(&supports).filter(|site| site.acts_in(column));
        stresses.raisers = sites().map(|site| site.raiser).collect();
        stresses.coarse_sites = sites().filter_map(|site| stresses.if_coarse(site)).collect();
        stresses
    }

    fn if_coarse(&self, site: &Site) -> Option<CoarseSite> {
        let element = self.stage.element_at(site.location.face, site.location.uv);
        let piece = self.stage.piece(element);
        let cell = site.cell_size(&piece);
        if cell <= site.length || self.rough[element] {
            return None;
        }
        let gauge = self.solutions.gauge(element, self.column);
        let places = [site.location.uv, piece.fragment.bounds.centre()];
        let membrane = places.map(|uv| gauge.membrane_stress(uv)).into_iter().fold(0.0, f64::max);
        let error = self.errors[element];
        let nominal = Nominal { highest: self.survey[element].value + error, membrane: membrane + error };
        let thickness = self.stage.problem.sections.sheet(piece.face()).thickness;
        Some(CoarseSite { site: *site, element, bound: site.bound(cell, thickness, nominal) })
    }

    /// A search for the stress, singular or not.
    pub fn everywhere(&self) -> Search<'a, impl Fn(&Gauge, Vec2) -> f64 + Sync> {
        Search { solutions: self.solutions, column: self.column, quantity: |gauge: &Gauge, uv| gauge.von_mises(uv) }
    }

    /// Why the stress at a point of an element does not count, if it does not.
    pub fn singularity(&self, element: usize, point: Vec3) -> Option<&'static str> {
        self.balls.covering(point).map(|ball| ball.reason).or(self.rough[element].then_some(ROUGH))
    }

    /// The stress at a point, or -1 where it does not count.
    pub fn regular(&self, gauge: &Gauge, uv: Vec2) -> f64 {
        let element = self.stage.space.number(self.stage.mesh, gauge.piece.id);
        if self.singularity(element, gauge.piece.position(uv)).is_some() { -1.0 } else { gauge.von_mises(uv) }
    }

    /// By element, what its error may add to that of the stress at a point elsewhere.
    ///
    /// That is the product of its errors in the solution and in the influence function of the stress, which falls as
    /// the square of the distance. The solution's relative error stands in for that of the influence function.
    pub fn pollution(&self, point: Vec3) -> Vec<f64> {
        let of_element = |element: usize| {
            let (piece, error) = (self.stage.piece(element), self.errors[element]);
            let influence = piece.area() / ((piece.centre() - point).norm() + piece.size()).powi(2);
            let relative = (error / self.survey[element].value).min(1.0);
            if self.rough[element] { 0.0 } else { POLLUTION * error * relative * influence }
        };
        (0..self.errors.len()).into_par_iter().map(of_element).collect()
    }

    /// The error of the stress at a point of an element, unless a raiser that the mesh cannot see yet lies there or
    /// next to it.
    pub fn error_at(&self, element: usize, point: Vec3) -> Option<f64> {
        let is_near = |other: usize| other == element || self.stage.space.neighbours(element).any(|next| next == other);
        (!self.coarse_sites.iter().any(|coarse| is_near(coarse.element)))
            .then(|| self.errors[element] + self.pollution(point).iter().sum::<f64>())
    }
}
