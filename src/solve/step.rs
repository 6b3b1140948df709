//! One step of the adaptive loop: assemble, solve and estimate on the mesh as it is.

use super::estimate::{Estimate, Source, estimate};
use super::field::Solutions;
use super::linear::{Factor, Matrix};
use super::loads::Totals;
use super::memory::shortage;
use super::operator::internal_forces;
use super::problem::Problem;
use super::sections::Sections;
use super::spectrum::Spectrum;
use super::system::{Cache, System};
use super::ties::{Stage, Tie};
use super::{Monitor, timed};
use crate::error::Error;
use crate::mesh::{Mesh, Space};
use crate::results::{Seconds, StopReason};
use crate::spline::Vec3;
use crate::study::Analysis;
use faer::Mat;
use rayon::prelude::*;

/// Energy below this share of what the diagonal alone would give is round-off, as in a rigid displacement.
const NO_ENERGY: f64 = 1e-18;
/// While the round-off of the assembled matrix is below this share of the energy, it may stand for the stiffness.
const HARMLESS: f64 = 1e-7;
/// The relative error at which a linear solve stops.
const SOLVED: f64 = 1e-12;
/// A linear solve that leaves a larger relative error has failed.
const UNSOLVED: f64 = 1e-5;

/// So has one whose reactions miss the load by this share.
const OFF_BALANCE: f64 = 1e-3;

/// An error in the noise of the geometry up to this many tolerances is told apart. A larger one keeps a run from
/// converging.
const MOST_SET_ASIDE: f64 = 3.0;

/// Why a step gave no result.
pub enum Halt {
    Refused(Error),
    /// Refinement cannot go on, for this reason and in these words, but the results so far stand.
    Stopped(StopReason, String),
    /// Round-off has taken over on this mesh, for a cause that is still to be found.
    Breakdown,
    Interrupted,
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

/// A solved step. Its columns are the load cases, then the modes.
pub struct State {
    pub space: Space,
    pub values: Mat<f64>,
    pub sources: Vec<Source>,
    pub estimate: Estimate,
    /// For each column, the squared norm that errors are measured against; infinite for a rigid mode.
    pub norms: Vec<f64>,
    pub totals: Vec<Totals>,
    pub effective_masses: Vec<Vec3>,
    /// By element, whether it has come down to the noise of the geometry.
    pub noisy: Vec<bool>,
    /// The largest relative error in those elements that the estimate leaves out.
    pub noise_error: f64,
    /// In buckling, the load factor up to which modes were sought.
    pub buckling_limit: Option<f64>,
    /// For each point of a support or joint at which the penalty is capped, its element and its length of edge.
    pub capped: Vec<(usize, f64)>,
    /// The pairs of elements that meet at a joint.
    pub joined: Vec<[usize; 2]>,
}

impl State {
    pub fn error(&self, column: usize) -> f64 {
        (self.estimate.errors[column].iter().sum::<f64>() / self.norms[column]).sqrt()
    }

    /// Whether a column has more strain than the round-off of a rigid motion.
    pub fn is_strained(&self, column: usize) -> bool {
        self.estimate.energies[column] > 1e-3 * self.norms[column]
    }

    /// The share of a case's load that its reactions miss.
    pub fn imbalance(&self, column: usize) -> f64 {
        let (totals, estimate) = (self.totals[column], &self.estimate);
        if self.is_strained(column) {
            (totals.applied + estimate.reactions[column]).norm() / (totals.size + estimate.support_forces[column])
        } else {
            0.0
        }
    }

    /// An element's squared relative errors, summed over the columns.
    pub fn share(&self, element: usize) -> f64 {
        self.estimate.errors.iter().zip(&self.norms).map(|(errors, norm)| errors[element] / norm).sum()
    }

    pub fn worst_error(&self) -> f64 {
        (0..self.sources.len()).map(|column| self.error(column)).fold(0.0, f64::max)
    }

    pub fn solutions<'a>(&'a self, sections: &'a Sections, mesh: &'a Mesh) -> Solutions<'a> {
        Solutions { sections, mesh, space: &self.space, values: &self.values }
    }
}

pub struct Stepper<'a> {
    pub problem: &'a Problem<'a>,
    pub mesh: &'a Mesh,
    pub analysis: Analysis,
    pub rigid_motions: usize,
    pub tolerance: f64,
    pub monitor: &'a dyn Monitor,
}

impl Stepper<'_> {
    pub fn step(&self, space: Space, cache: &mut Cache, seconds: &mut Seconds) -> Result<State, Halt> {
        let (problem, mesh) = (self.problem, self.mesh);
        let mut system = System::new(problem, mesh, space, cache, seconds)?;
        self.check_memory(&system)?;
        let (stiffness, loads) = timed(&mut seconds.assemble, || system.assemble(problem, mesh, cache))?;
        if !loads.is_all_finite() {
            return Err(Error::new("the loads are too large for any number; check their units").into());
        }
        let (values, spectrum) = if let Analysis::Modes { count } = self.analysis {
            (loads, self.vibrations(&system, &stiffness, count, seconds)?)
        } else {
            let factor = self.factor(&system, &stiffness, seconds)?;
            let values = timed(&mut seconds.solve, || self.displacements(&system, &stiffness, &factor, &loads))?;
            let spectrum = match self.analysis {
                Analysis::Buckling { count, .. } => {
                    self.buckling(&system, (&stiffness, factor), &values, count, seconds)?
                }
                _ => Spectrum::empty(values.nrows()),
            };
            (values, spectrum)
        };
        let mut sources = [vec![Source::Loads; values.ncols()], spectrum.sources].concat();
        let values = faer::concat![[values, spectrum.shapes]];
        let stage = Stage { problem, mesh, space: &system.space };
        let solutions = Solutions { sections: &problem.sections, mesh, space: &system.space, values: &values };
        let mut estimate = timed(&mut seconds.estimate, || estimate(stage, &system, solutions, &sources))?;
        if !estimate.errors.iter().flatten().chain(&estimate.strain_energies).all(|number| number.is_finite()) {
            return Err(self.breakdown());
        }
        let norm = |column: usize| {
            let on_diagonal = stiffness.diagonal_energy(values.col_as_slice(column));
            let rigid = matches!(sources[column], Source::Inertia(_)) && column < self.rigid_motions;
            if rigid { f64::INFINITY } else { estimate.energies[column] + NO_ENERGY * on_diagonal + f64::MIN_POSITIVE }
        };
        let norms: Vec<f64> = (0..sources.len()).map(norm).collect();
        let is_noise = |element: usize| problem.is_noise(&stage.piece(element));
        let noisy: Vec<bool> = (0..system.space.elements.len()).into_par_iter().map(is_noise).collect();
        let noise_error = estimate.set_aside(&noisy, &norms, MOST_SET_ASIDE * self.tolerance);
        // Rayleigh's quotient from the strains is free of the matrix's round-off.
        let modes = sources.iter_mut().zip(&estimate.strain_energies).skip(problem.cases.len());
        for ((source, energy), weight) in modes.zip(spectrum.weights) {
            if let Source::Inertia(value) | Source::Prestress(value) = source {
                *value = (2.0 * energy / weight).max(0.0);
            }
        }
        let effective_masses = spectrum.effective_masses;
        let capped = |tie: &'_ Tie| -> Vec<_> {
            tie.points.iter().filter(|point| point.is_capped).map(|point| (tie.own, point.length)).collect()
        };
        let state = State {
            noisy,
            noise_error,
            buckling_limit: spectrum.limit,
            joined: system.ties.iter().filter_map(|tie| Some([tie.own, tie.leader?])).collect(),
            capped: system.ties.iter().flat_map(capped).collect(),
            space: system.space,
            values,
            sources,
            estimate,
            norms,
            totals: system.loads.totals,
            effective_masses,
        };
        if (0..problem.cases.len()).any(|column| state.imbalance(column) > OFF_BALANCE) {
            Err(self.breakdown())
        } else {
            Ok(state)
        }
    }

    fn displacements(
        &self,
        system: &System,
        stiffness: &Matrix,
        factor: &Factor,
        loads: &Mat<f64>,
    ) -> Result<Mat<f64>, Halt> {
        let first = factor.apply(loads.clone());
        let round_off = |k: usize| {
            f64::EPSILON * stiffness.diagonal_energy(first.col_as_slice(k)) / (first.col(k).transpose() * loads.col(k))
        };
        // Prescribed displacements put the penalty's energy into the work of the loads, which then shows nothing.
        let trusted = !self.problem.cases.prescribes()
            && (0..loads.ncols()).map(round_off).fold(0.0, f64::max) < HARMLESS.min(self.tolerance.powi(2));
        let stage = Stage { problem: self.problem, mesh: self.mesh, space: &system.space };
        let times = |values: &Mat<f64>| {
            if trusted { stiffness.times(values.as_ref()) } else { internal_forces(&stage, &system.ties, values) }
        };
        let (values, left) = factor.solve(times, loads, first, SOLVED);
        if left <= UNSOLVED { Ok(values) } else { Err(self.breakdown()) }
    }

    pub fn factor<'s>(&self, system: &'s System, matrix: &Matrix, seconds: &mut Seconds) -> Result<Factor<'s>, Halt> {
        timed(&mut seconds.factor, || system.structure.factor(matrix, &|| self.monitor.interrupted()))
            .ok_or_else(|| self.breakdown())
    }

    pub fn breakdown(&self) -> Halt {
        if self.monitor.interrupted() { Halt::Interrupted } else { Halt::Breakdown }
    }

    fn check_memory(&self, system: &System) -> Result<(), Halt> {
        let width = self.problem.sections.width();
        let (matrices, vectors) = match self.analysis {
            Analysis::Static => (1, 6 * self.problem.cases.len()),
            Analysis::Modes { count } | Analysis::Buckling { count, .. } => (3, 30 * (count + 3)),
        };
        let needed = system.structure.memory()
            + 8 * width * (matrices * width * system.pattern.entries() + vectors * system.pattern.nodes());
        let unknowns = width * system.pattern.nodes();
        let stopped =
            |memory| Halt::Stopped(StopReason::Memory, format!("a step with {unknowns} unknowns needs {memory}"));
        shortage(needed).map(stopped).map_or(Ok(()), Err)
    }
}
