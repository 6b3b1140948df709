//! Springs all over an area: foundations, and the ties that hold an area to a support, a connector or another sheet.
//!
//! They are terms of Nitsche's form whose flux does not depend on the displacement, and whose points stand for areas.

use crate::brep::{Location, Portion};
use crate::calibration::TIE_STIFFNESS;
use crate::error::Result;
use crate::fem::discretisation::Discretisation;
use crate::fem::integrals::Quadrature;
use crate::fem::loads::AreaForces;
use crate::fem::nitsche::{Condition, HeldTo, NitschePoint, NitscheTerm, SideValues, TermSite};
use crate::mesh::QuadraturePoint;
use crate::physics::{PointValues, ScalarFlux};
use crate::problem::{FixedDofs, TiedTo, across_from, widest_gap};
use crate::spline::Vec3;
use crate::util::{ElementId, FaceId};
use rayon::prelude::*;

/// A point of a bond is left out if its share is below this.
const LEAST_SHARE: f64 = 0.02;

pub fn tie_terms(discretisation: &Discretisation) -> Result<Vec<NitscheTerm>> {
    let ties = &discretisation.problem.connections.ties;
    if ties.is_empty() {
        return Ok(Vec::new());
    }
    let on_element = |element: ElementId| {
        let at = discretisation.problem.inner_point(&discretisation.fragment(element));
        let covering = (0..ties.len()).filter(move |&tie| ties[tie].area.covers(&discretisation.problem.model, &at));
        covering.map(move |tie| TiedElement { discretisation, element, tie }.terms())
    };
    let found: Vec<Result<Vec<NitscheTerm>>> = discretisation.space.par_elements().flat_map_iter(on_element).collect();
    Ok(found.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

struct TiedElement<'a> {
    discretisation: &'a Discretisation<'a>,
    element: ElementId,
    tie: usize,
}

impl TiedElement<'_> {
    fn terms(&self) -> Result<Vec<NitscheTerm>> {
        let discretisation = self.discretisation;
        let fragment = discretisation.fragment(self.element);
        let section = discretisation.local_section(self.element);
        let rule = fragment.rule(fragment.grid.degree + 1);
        let loads = self.loads(&rule)?;
        let stiff = TIE_STIFFNESS[0] * section.cell_stiffness(fragment.size()) / fragment.size().powi(2);
        let held = |directions: &dyn Fn(Vec3) -> Vec<Vec3>, penalty: f64, is_elastic: bool| {
            let at_point = |(k, point): (usize, &QuadraturePoint)| {
                let side = SideValues::inside(discretisation, self.element, point.uv);
                // What a tie stores is an error, while the energy of a foundation is real.
                let edge_stiffness = if is_elastic { 0.0 } else { penalty };
                // Loads on a held area go straight to its support or connector, so that they do not stretch the ties.
                let taken = |direction: Vec3| {
                    loads
                        .iter()
                        .skip(k)
                        .step_by(rule.len())
                        .filter(|_| !is_elastic)
                        .map(|load| load.dot(&direction))
                        .collect()
                };
                let condition = |direction| Condition {
                    penalty,
                    edge_stiffness,
                    flux: ScalarFlux::against(taken(direction)),
                    ..HeldTo::Support(None).displacement_condition(&side, direction)
                };
                let conditions = directions(side.values.surface.normal).into_iter().map(condition).collect();
                NitschePoint::new(point.weight * side.values.surface.area, side.uv, conditions)
            };
            let points = rule.iter().enumerate().map(at_point).collect();
            NitscheTerm::without_flux(TermSite::Area(self.tie), self.element, points)
        };
        Ok(match &discretisation.problem.connections.ties[self.tie].to {
            TiedTo::Support { directions, normal: true, .. } => {
                let fixed = directions.iter().copied().fold(FixedDofs::default(), FixedDofs::with);
                vec![held(&|normal| fixed.with_normal(normal).directions(), stiff, false)]
            }
            TiedTo::Support { directions, .. } => vec![held(&|_| directions.clone(), stiff, false)],
            &TiedTo::Foundation { stiffness, .. } => vec![held(&|normal| vec![normal], stiffness, true)],
            &TiedTo::Reference(reference) => {
                vec![NitscheTerm {
                    holder: Some(reference),
                    ..held(&|_| vec![Vec3::x(), Vec3::y(), Vec3::z()], stiff, false)
                }]
            }
            TiedTo::Bond { other, pairs, .. } => self.bond_terms(other, pairs),
        })
    }

    /// The forces per area at the points of a rule, column after column. The list is empty if the face has no loads.
    fn loads(&self, rule: &[QuadraturePoint]) -> Result<Vec<Vec3>> {
        let problem = self.discretisation.problem;
        let fragment = self.discretisation.fragment(self.element);
        if problem.cases.on_faces[fragment.face()].is_empty() {
            return Ok(Vec::new());
        }
        let points = Quadrature { sections: &problem.sections, fragment, rule, tests: None }.integrals().points();
        Ok(AreaForces::new(problem, &fragment, &points)?.forces)
    }

    /// One term for each element of the other sheet that lies across from this one.
    fn bond_terms(&self, other: &Portion, pairs: &[[FaceId; 2]]) -> Vec<NitscheTerm> {
        let discretisation = self.discretisation;
        let model = &*discretisation.problem.model;
        let fragment = discretisation.fragment(self.element);
        let size = fragment.size();
        let curvature =
            PointValues::<6>::new(&fragment, fragment.regular_point(fragment.bounds().centre())).surface.curvature();
        let mut terms: Vec<NitscheTerm> = Vec::new();
        for point in fragment.rule(fragment.grid.degree + 1).iter() {
            let on_face = model.faces[fragment.face()].surface.point(point.uv);
            let across =
                |&pair: &[FaceId; 2]| across_from(model, on_face, pair[1], widest_gap(discretisation.sections(), pair));
            let partners = pairs.iter().filter(|pair| pair[0] == fragment.face()).filter_map(across);
            let distance = |at: &Location| (at.point - on_face).norm();
            let nearest = partners.min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let Some(partner) = nearest.filter(|at| other.covers(model, at)) else { continue };
            let primary = discretisation.element_at(&partner);
            // Both sheets tie their points to the other. The finer one counts for more, since its points resolve both.
            let share = 1.0 / (1.0 + (size / discretisation.fragment(primary).size()).powi(4));

            if share < LEAST_SHARE {
                continue;
            }
            let own = SideValues::inside(discretisation, self.element, point.uv);
            let on_primary = SideValues::inside(discretisation, primary, partner.uv);

            let [a, b] = [&own, &on_primary].map(|side| side.section.near(side.point).rigidity);
            let stretching = TIE_STIFFNESS[0] * a.stretching.min(b.stretching);
            let across = TIE_STIFFNESS[1] * a.bending.min(b.bending) / size.powi(4)
                + stretching * curvature.min(1.0 / size).powi(2);
            let surface = &own.values.surface;
            let springs = [
                (surface.normal, across),
                (surface.axes[0], stretching / (size * size)),
                (surface.axes[1], stretching / (size * size)),
            ];
            let conditions = springs.map(|(direction, penalty)| Condition {
                penalty,
                edge_stiffness: penalty,
                ..HeldTo::Primary(&on_primary).displacement_condition(&own, direction)
            });
            let point = NitschePoint {
                primary_uv: on_primary.uv,
                growth: own.growth_from(&on_primary),
                ..NitschePoint::new(share * point.weight * surface.area, own.uv, conditions.into())
            };
            match terms.iter_mut().find(|term| term.primary == Some(primary)) {
                Some(term) => term.points.push(point),
                None => terms.push(NitscheTerm {
                    primary: Some(primary),
                    ..NitscheTerm::without_flux(TermSite::Area(self.tie), self.element, vec![point])
                }),
            }
        }
        terms
    }
}
