//! What one element contributes: the integrals of the weak form over its fragment.

use super::contribution::{Contribution, NodalForces, Tangent};
use super::discretisation::Discretisation;
use super::displacements::ElementCoefficients;
use super::extraction::{extract_block, extract_columns};
use super::geometric_stiffness::geometric_stiffness;
use super::integrals::{Loading, Quadrature};
use super::loads::{AreaLoads, LoadAtPoint};
use super::ordering::place_of;
use crate::error::Result;
use crate::linalg::{Block, CliquePlace, block_diagonal};
use crate::mesh::{Fragment, Space};
use crate::physics::add_on_basis;
use crate::problem::Problem;
use crate::spline::Vec3;
use crate::util::{ElementId, NodeId};
use faer::Mat;
use std::borrow::Cow;
use std::sync::Arc;

/// One element with its loads on edges and at points.
pub struct ElementContribution {
    pub element: ElementId,
    pub point_loads: Vec<LoadAtPoint>,
    /// Its integrals, if they are kept from step to step.
    pub kept: Option<Arc<FragmentMatrices>>,
}

/// The stiffness and the area loads of a fragment, on the B-splines of its cell. They depend on no other cell, so they
/// hold until the cell is split.
pub struct FragmentMatrices {
    stiffness: Mat<f64>,
    area_loads: Option<AreaLoads>,
}

impl FragmentMatrices {
    pub fn new(problem: &Problem, &fragment: &Fragment) -> Result<Self> {
        let rule = fragment.rule(fragment.grid.degree + 1);
        let integrals = Quadrature { sections: &problem.sections, fragment, rule: &rule, tests: None }.integrals();
        let mut area_loads = AreaLoads::new(problem, &fragment, &*integrals)?;
        if !problem.sections[fragment.face()].heats.is_empty() {
            // The forces of a wall that is kept from taking its initial strain go to the other side of the equations.
            let unmoved = vec![Vec3::zeros(); problem.cases.len() * fragment.spline_count()];
            let at_rest = integrals.internal_forces(&unmoved, Loading::AsInTheCases);
            area_loads
                .get_or_insert_with(|| AreaLoads::zeros(at_rest.forces.nrows(), at_rest.forces.ncols()))
                .subtract_restraint(&at_rest);
        }
        Ok(Self { stiffness: integrals.stiffness(), area_loads })
    }
}

impl Contribution for ElementContribution {
    fn nodes<'a>(&'a self, space: &'a Space) -> Cow<'a, [NodeId]> {
        Cow::Borrowed(&space.elements[self.element].nodes)
    }

    fn place(&self, discretisation: &Discretisation) -> CliquePlace {
        place_of(&discretisation.fragment(self.element))
    }

    fn tangent<'a>(&'a self, discretisation: &Discretisation<'a>) -> Result<Tangent<'a>> {
        let fragment = discretisation.fragment(self.element);
        let components = &discretisation.sections().components;
        let (stiffness, area_loads) = match &self.kept {
            Some(kept) => (Cow::Borrowed(&kept.stiffness), kept.area_loads.clone()),
            None => {
                let made = FragmentMatrices::new(discretisation.problem, &fragment)?;
                (Cow::Owned(made.stiffness), made.area_loads)
            }
        };
        let AreaLoads { mut loads, totals } = area_loads.unwrap_or_else(|| {
            let columns = if self.point_loads.is_empty() { 0 } else { discretisation.problem.cases.len() };
            AreaLoads::zeros(stiffness.nrows(), columns)
        });
        for load in &self.point_loads {
            add_on_basis(&fragment.basis(load.uv), &load.work, components, loads.col_as_slice_mut(load.column));
        }
        let block = extract_block(&discretisation.space.elements[self.element], stiffness, loads, components.len());
        Ok(Tangent { block, load_totals: totals })
    }

    fn internal_forces<'a>(&self, discretisation: &Discretisation<'a>, state: &ElementCoefficients) -> NodalForces<'a> {
        let fragment = discretisation.fragment(self.element);
        let sections = discretisation.sections();
        let rule = fragment.rule(fragment.grid.degree + 1);
        let integrals = Quadrature { sections, fragment, rule: &rule, tests: None }.integrals();
        let on_splines = integrals.internal_forces(state.of(self.element), Loading::Unloaded).forces;
        let element = &discretisation.space.elements[self.element];
        NodalForces::from_buf([(&element.nodes[..], extract_columns(element, &on_splines, sections.dofs_per_node()))])
    }

    /// The mass is consistent, and leaves out rotary inertia as Kirchhoff-Love theory does.
    fn mass<'a>(&'a self, discretisation: &Discretisation<'a>) -> Option<Block<'a>> {
        let fragment = discretisation.fragment(self.element);
        let sections = discretisation.sections();
        let rule = fragment.rule(fragment.grid.degree + 2);
        let scalar = Quadrature { sections, fragment, rule: &rule, tests: None }
            .integrals()
            .scalar_mass(discretisation.problem.mass_on(&fragment));
        let matrix = block_diagonal(&scalar, sections.dofs_per_node());
        Some(self.unloaded_block(discretisation, matrix))
    }

    fn geometric_stiffness<'a>(
        &'a self,
        discretisation: &Discretisation<'a>,
        prestress: &ElementCoefficients,
    ) -> Result<Option<Block<'a>>> {
        let fragment = discretisation.fragment(self.element);
        let matrix = geometric_stiffness(discretisation.problem, &fragment, prestress.column(self.element, 0))?;
        Ok(Some(self.unloaded_block(discretisation, matrix)))
    }
}

impl ElementContribution {
    fn unloaded_block<'a>(&self, discretisation: &Discretisation<'a>, on_splines: Mat<f64>) -> Block<'a> {
        let element = &discretisation.space.elements[self.element];
        extract_block(element, Cow::Owned(on_splines), Mat::new(), discretisation.sections().dofs_per_node())
    }
}
