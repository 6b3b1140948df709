//! Natural frequencies: K x = ω² M x.

use super::columns::{ColumnKind, Columns, Eigenvalue};
use super::eigenproblem::{Eigenproblem, MOST_EIGEN_ITERATIONS};
use super::halt::Halt;
use super::solver::{Analysis, Solver};
use crate::calibration::FREE_PART_SHIFT;
use crate::error::Result;
use crate::problem::{FaceSection, Problem};
use crate::results::Seconds;
use crate::spline::Vec3;
use crate::util::timed;
use faer::Mat;

pub struct Vibration {
    count: usize,
}

impl Vibration {
    pub fn new(problem: &Problem, count: usize) -> Result<Self> {
        problem.sections.need_density("natural frequencies need")?;
        Ok(Self { count })
    }

    /// The multiple of the mass that is added to the stiffness of a free part, to make it positive definite.
    fn shift(problem: &Problem) -> f64 {
        let length = problem.model.bounds.diagonal();
        let stiffness_by_mass = |(_, section): (_, &FaceSection)| {
            section.nominal.rigidity.edge_stiffness(length, 1.0) / (length * section.mass.at(1.0))
        };
        FREE_PART_SHIFT * problem.sections.iter().map(stiffness_by_mass).fold(f64::INFINITY, f64::min)
    }
}

impl Analysis for Vibration {
    fn mode_count(&self) -> usize {
        self.count
    }

    fn solve(&self, solver: &Solver, _: &Mat<f64>, seconds: &mut Seconds) -> Result<Columns, Halt> {
        let discretisation = solver.system.discretisation();
        let mass = timed(&mut seconds.assemble, || solver.system.mass())?;
        // The motions that the supports leave free are the first modes.
        let rigid_count = solver.system.free_motions;
        let shift = if rigid_count == 0 { 0.0 } else { Self::shift(discretisation.problem) };
        let shifted = solver.stiffness.plus(shift, &mass);
        let factor = solver.factor(&shifted, seconds)?;
        let eigenproblem = Eigenproblem::new(solver, &mass, &shifted, shift);
        let pairs = timed(&mut seconds.solve, || {
            let pairs = eigenproblem.iterate(&factor, self.count, MOST_EIGEN_ITERATIONS);
            eigenproblem.converged(&factor, rigid_count.min(self.count - 1)..self.count, pairs)
        })?;

        let values = pairs.vectors.subcols(0, self.count).to_owned();
        let inertia_forces = mass.times(values.as_ref());
        let inertia_forces = discretisation.displacements(&inertia_forces);
        let kind = |mode: usize| {
            // The vectors have unit energy in the shifted stiffness, so each value is its mode's modal mass.
            let modal_mass = pairs.values[mode];
            let nodes = discretisation.space.nodes.iter_enumerated();
            let participation: Vec3 = nodes.map(|(id, node)| inertia_forces.on_node(id, mode) * node.weight).sum();
            ColumnKind::Vibration {
                eigenvalue: Eigenvalue { value: 1.0 / modal_mass - shift, denominator: modal_mass },
                is_rigid: mode < rigid_count,
                effective_mass: participation.component_mul(&participation) / modal_mass,
            }
        };
        Ok(Columns { kinds: (0..self.count).map(kind).collect(), values, buckling_limit: None })
    }
}
