//! The one way in which anything enters the equations.
//!
//! The residual of the equations is `loads - internal_force(u)`, and its tangent is the stiffness matrix. Each is the
//! sum of what the contributions give on their own few nodes, and so are the mass and the geometric stiffness.

use super::discretisation::Discretisation;
use super::displacements::ElementCoefficients;
use crate::error::Result;
use crate::linalg::{Block, CliquePlace};
use crate::mesh::Space;
use crate::problem::{Six, six, wrench_of};
use crate::spline::Vec3;
use crate::util::NodeId;
use faer::Mat;
use smallvec::SmallVec;
use std::borrow::Cow;

/// An element, one of Nitsche's terms, a spring or a mass.
///
/// Matrices and vectors are on [`Contribution::nodes`]: row `c * nodes.len() + k` is component `c` of node `k`. No
/// method has a default, so that a new kind of contribution cannot leave one out by mistake.
pub trait Contribution: Send + Sync {
    /// The nodes that it couples, without repeats. They are looked up on each call, since ordering renumbers them.
    fn nodes<'a>(&'a self, space: &'a Space) -> Cow<'a, [NodeId]>;

    /// Where it lies, from which the nodes are ordered for factorisation.
    fn place(&self, discretisation: &Discretisation) -> CliquePlace;

    /// Its tangent stiffness matrix, with its loads.
    fn tangent<'a>(&'a self, discretisation: &Discretisation<'a>) -> Result<Tangent<'a>>;

    /// The forces with which it resists each column of a displacement. They equal the tangent times the displacement,
    /// but come from the strains, and so are free of the matrix's round-off.
    fn internal_forces<'a>(&self, discretisation: &Discretisation<'a>, state: &ElementCoefficients) -> NodalForces<'a>;

    /// Its mass matrix, if it has any mass.
    fn mass<'a>(&'a self, discretisation: &Discretisation<'a>) -> Option<Block<'a>>;

    /// The stiffness that the load case in column 0 of `prestress` takes away from it, if any.
    fn geometric_stiffness<'a>(
        &'a self,
        discretisation: &Discretisation<'a>,
        prestress: &ElementCoefficients,
    ) -> Result<Option<Block<'a>>>;
}

/// A stiffness matrix and loads on a few nodes.
pub struct Tangent<'a> {
    pub block: Block<'a>,
    /// For each column, the sums of the loads that no one else counts. It is empty where there are none.
    pub load_totals: SmallVec<[LoadTotals; 1]>,
}

/// Lists of nodes, each with the forces on them in every column. The lists may have nodes in common.
pub type NodalForces<'a> = SmallVec<[(&'a [NodeId], Mat<f64>); 1]>;

/// The sums of one column's loads.
#[derive(Clone, Copy, Default)]
pub struct LoadTotals {
    /// The force, and the moment about the problem's centre.
    pub applied: Six,
    /// The sum of the magnitudes of the forces, which loads that cancel are measured against.
    pub magnitude: f64,
    /// The same sum for the nodal forces of initial strains. It grows as the mesh is refined, so it is no measure of the
    /// load, but the round-off of the reactions grows with it.
    pub balanced_magnitude: f64,
    /// Twice the energy that the heat would store in the part if every point of it were held.
    pub restrained_energy: f64,
}

impl LoadTotals {
    /// The totals of one load. Its moment counts for its magnitude as a couple across this `size`.
    pub fn of_load(force: Vec3, moment: Vec3, arm: Vec3, size: f64) -> Self {
        let applied = wrench_of(force, arm) + six(Vec3::zeros(), moment);
        Self { applied, magnitude: force.norm() + moment.norm() / size, ..Self::default() }
    }
}

impl std::ops::AddAssign for LoadTotals {
    fn add_assign(&mut self, other: Self) {
        self.applied += other.applied;

        self.magnitude += other.magnitude;
        self.balanced_magnitude += other.balanced_magnitude;
        self.restrained_energy += other.restrained_energy;
    }
}
