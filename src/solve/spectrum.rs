//! Vibration and buckling modes on one mesh.

use super::estimate::Source;
use super::field::Solutions;
use super::kernel::mass;
use super::linear::{Eigenpairs, Factor, Matrix, Pencil};
use super::operator::internal_forces;
use super::prestress::{Severity, severity, softening};
use super::step::{Halt, Stepper};
use super::system::System;
use super::ties::Stage;
use super::timed;
use crate::mesh::Piece;
use crate::results::{Seconds, StopReason};
use crate::spline::Vec3;
use faer::Mat;

const MOST_ITERATIONS: usize = 150;
/// Buckling factors cluster; after this many iterations the shift is moved up to just below the lowest.
const BEFORE_SHIFTING: usize = 5;
/// Round-off in a mode's energy of more than this share of the tolerance spoils its shape.
const NOISY: f64 = 0.1;
/// The shift is at least this share of the lowest buckling factor.
const CLOSE_ENOUGH: f64 = 0.6;

/// Ascending eigenvalues with their modes.
pub struct Spectrum {
    pub sources: Vec<Source>,
    pub shapes: Mat<f64>,
    /// The denominators of Rayleigh's quotients.
    pub weights: Vec<f64>,
    /// For each vibration, the mass that moves with a shaking along each axis.
    pub effective_masses: Vec<Vec3>,
    /// In buckling, the load factor up to which modes were sought.
    pub limit: Option<f64>,
}

impl Spectrum {
    pub fn empty(unknowns: usize) -> Self {
        Self {
            sources: Vec::new(),
            shapes: Mat::zeros(unknowns, 0),
            weights: Vec::new(),
            effective_masses: Vec::new(),
            limit: None,
        }
    }
}

impl Stepper<'_> {
    /// Of mode shapes, in the energy norm: well within the tolerance, and fine enough that no mode is passed over.
    fn accuracy(&self) -> f64 {
        (0.01 * self.tolerance).clamp(1e-7, 2e-4)
    }

    /// Converged pairs. If the matrix's round-off shows in them, they are found again from the strains; the pencil's
    /// stiffness is the shell's plus `shift` times the numerator.
    fn settled(
        &self,
        system: &System,
        (pencil, shift): (Pencil, f64),
        factor: &Factor,
        count: usize,
        mut pairs: Option<Eigenpairs>,
    ) -> Result<Eigenpairs, Halt> {
        let is_noisy = |pairs: &mut Eigenpairs| {
            let elastic = self.rigid_motions.min(count - 1)..count;
            !pairs.converged
                || pairs.values.len() < count
                || elastic
                    .map(|k| pencil.round_off(pairs.vectors.col_as_slice(k)))
                    .any(|noise| noise > NOISY * self.tolerance)
        };
        if let Some(rough) = pairs.take_if(is_noisy) {
            let stage = Stage { problem: self.problem, mesh: self.mesh, space: &system.space };
            let exact = |vectors: &Mat<f64>| {
                internal_forces(&stage, &system.ties, vectors) + pencil.numerator.times(vectors.as_ref()) * shift
            };
            // Round-off can have made some vectors look dependent, so fresh ones make up for those.
            let mut start = pencil.start(factor, count);
            start.subcols_mut(0, rough.vectors.ncols()).copy_from(&rough.vectors);
            pairs = Pencil { exact: Some(&exact), ..pencil }.largest(factor, count, start, MOST_ITERATIONS);
        }
        let failure = || {
            Halt::Stopped(
                StopReason::Eigenvalues,
                "the eigenvalues did not converge; ask for fewer modes, or look for sliver faces".into(),
            )
        };
        pairs.filter(|pairs| pairs.converged && pairs.values.len() >= count).ok_or_else(failure)
    }

    /// The lowest squared circular frequencies.
    pub fn vibrations(
        &self,
        system: &System,
        stiffness: &Matrix,
        count: usize,
        seconds: &mut Seconds,
    ) -> Result<Spectrum, Halt> {
        let sections = &*self.problem.sections;
        let masses = timed(&mut seconds.assemble, || {
            system.companion(self.mesh, sections.width(), |_, piece| Ok(mass(sections, piece)))
        })?;
        // Among the first squared frequencies of a flat plate as long as the part: it makes a free part's matrix definite.
        let length = self.problem.model.bounds.diagonal();
        let rates =
            sections.sheets().map(|(_, sheet)| sheet.rigidity.spring(length, 1.0) / (length * sheet.mass_per_area()));
        let shift = if self.rigid_motions > 0 { 3000.0 * rates.fold(f64::INFINITY, f64::min) } else { 0.0 };
        let shifted = stiffness.plus(shift, &masses);
        let factor = self.factor(system, &shifted, seconds)?;
        let pencil = Pencil { numerator: &masses, stiffness: &shifted, exact: None, accuracy: self.accuracy() };
        let pairs =
            timed(&mut seconds.solve, || pencil.largest(&factor, count, pencil.start(&factor, count), MOST_ITERATIONS));
        let pairs = timed(&mut seconds.solve, || self.settled(system, (pencil, shift), &factor, count, pairs))?;
        let shapes = pairs.vectors.subcols(0, count).to_owned();
        let inertia = masses.times(shapes.as_ref());
        let forces = Solutions { sections, mesh: self.mesh, space: &system.space, values: &inertia };
        let effective_mass = |k: usize| {
            let moved: Vec3 =
                system.space.nodes.iter().enumerate().map(|(node, at)| forces.on_node(node, k) * at.weight).sum();
            moved.component_mul(&moved) / pairs.values[k]
        };
        let weights = pairs.values[..count].to_vec();
        let sources = weights.iter().map(|inverse| Source::Inertia(1.0 / inverse - shift)).collect();
        Ok(Spectrum {
            sources,
            shapes,
            weights,
            effective_masses: (0..count).map(effective_mass).collect(),
            limit: None,
        })
    }

    /// The lowest positive factors on the load case whose displacement is `prestress`, up to its limit.
    pub fn buckling<'s>(
        &self,
        system: &'s System,
        (stiffness, mut factor): (&Matrix, Factor<'s>),
        prestress: &Mat<f64>,
        mut count: usize,
        seconds: &mut Seconds,
    ) -> Result<Spectrum, Halt> {
        let (problem, sections) = (self.problem, &*self.problem.sections);
        let solutions = Solutions { sections, mesh: self.mesh, space: &system.space, values: prestress };
        let Severity { pushes, limit } = severity(&solutions);
        let none = || Spectrum { limit: Some(limit), ..Spectrum::empty(prestress.nrows()) };
        // Pressure alone can buckle a pipe that it stretches everywhere.
        if !limit.is_finite() || !(pushes || problem.cases.pressed_faces().next().is_some()) {
            return Ok(none());
        }
        let local = |element, piece: &Piece| softening(problem, piece, &solutions.local(element, 0));
        let softening = timed(&mut seconds.assemble, || system.companion(self.mesh, sections.width(), local))?;
        let pencil = Pencil { numerator: &softening, stiffness, exact: None, accuracy: self.accuracy() };
        let mut pairs =
            timed(&mut seconds.solve, || pencil.largest(&factor, count, pencil.start(&factor, count), BEFORE_SHIFTING));
        if let Some(rough) = pairs.take_if(|pairs| !pairs.converged) {
            drop(factor);
            let definite = |shift: f64| {
                let shifted = stiffness.plus(-shift, &softening);
                system.structure.factor_shifted(&shifted, 1e-13, &|| self.monitor.interrupted())
            };
            // A Ritz value bounds the lowest factor from above. Where tension rules, none may be positive yet.
            let above = match rough.values[0] * limit > 1.0 {
                true => 1.0 / rough.values[0],
                false if timed(&mut seconds.factor, || definite(limit)).is_some() => return Ok(none()),
                false => limit,
            };
            factor =
                timed(&mut seconds.factor, || factor_just_below(above, definite)).ok_or_else(|| self.breakdown())?;
            pairs = timed(&mut seconds.solve, || pencil.largest(&factor, count, rough.vectors, MOST_ITERATIONS));
        }
        if let Some(pairs) = &mut pairs {
            let within_limit = pairs.values.iter().take_while(|&&inverse| inverse * limit > 1.0).count();
            count = count.min(within_limit);
            pairs.converged |= pairs.found >= count;
        }
        if count == 0 {
            return Ok(none());
        }
        let pairs = timed(&mut seconds.solve, || self.settled(system, (pencil, 0.0), &factor, count, pairs))?;
        let weights: Vec<f64> = pairs.values.into_iter().take(count).take_while(|&inverse| inverse > 0.0).collect();
        let sources = weights.iter().map(|inverse| Source::Prestress(1.0 / inverse)).collect();
        Ok(Spectrum { sources, shapes: pairs.vectors.subcols(0, weights.len()).to_owned(), weights, ..none() })
    }
}

/// The factor of the stiffness at a load just below the lowest that buckles the part, which is at most `above`. The
/// stiffness is `definite` exactly below that load.
fn factor_just_below<'s>(mut above: f64, definite: impl Fn(f64) -> Option<Factor<'s>>) -> Option<Factor<'s>> {
    let (mut below, mut ratio) = (0.93 * above, CLOSE_ENOUGH);
    let mut factor = loop {
        match definite(below) {
            Some(factor) => break factor,
            None if ratio < 1e-9 => return None,
            None => (above, below, ratio) = (below, below * ratio, ratio * ratio),
        }
    };
    while below < 0.99 * CLOSE_ENOUGH * above {
        let middle = (below * above).sqrt();
        match definite(middle) {
            Some(nearer) => (below, factor) = (middle, nearer),
            None => above = middle,
        }
    }
    Some(factor)
}
