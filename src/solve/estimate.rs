//! The error estimate: on each element, the energy of the correction that its bubbles can make, plus the jumps that
//! bubbles cannot see.

use super::bubbles::{Bubbles, Finding};
use super::field::Solutions;
use super::jumps::tie_state;
use super::kinks::link_errors;
use super::point_forces::point_forces;
use super::system::System;
use super::ties::Stage;
use crate::error::Result;
use crate::spline::Vec3;
use rayon::prelude::*;

/// What drives a column of the solution.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// The load case of the same number.
    Loads,
    /// Its own inertia, at this squared circular frequency.
    Inertia(f64),
    /// The membrane forces of column 0, times this factor.
    Prestress(f64),
}

pub struct Estimate {
    /// Squared errors, by column and then element.
    pub errors: Vec<Vec<f64>>,
    /// Twice the elastic energy of each column.
    pub energies: Vec<f64>,
    /// The same by column and then element.
    pub element_energies: Vec<Vec<f64>>,
    /// For each column, the element of each support and joint, with the widest gap that opens there.
    pub gaps: Vec<Vec<(usize, f64)>>,
    /// With the terms of the ties, which make it converge twice as fast.
    pub strain_energies: Vec<f64>,
    pub reactions: Vec<Vec3>,
    /// The sizes of the forces that hold prescribed displacements, which have no load to be measured against.
    pub support_forces: Vec<f64>,
    /// By point support and then column.
    pub pin_reactions: Vec<Vec<Vec3>>,
}

impl Estimate {
    /// Takes the errors of the `noisy` elements out of each column in which their relative size is below `most`, and
    /// returns the largest of those sizes. They measure what the file leaves open, which no refinement can settle.
    pub fn set_aside(&mut self, noisy: &[bool], norms: &[f64], most: f64) -> f64 {
        let mut largest = 0.0f64;
        let elements: Vec<usize> = (0..noisy.len()).filter(|&element| noisy[element]).collect();
        for (errors, norm) in self.errors.iter_mut().zip(norms) {
            let relative = (elements.iter().map(|&element| errors[element]).sum::<f64>() / norm).sqrt();
            if relative < most {
                largest = largest.max(relative);
                for &element in &elements {
                    errors[element] = 0.0;
                }
            }
        }
        largest
    }
}

pub fn estimate(stage: Stage, system: &System, solutions: Solutions, sources: &[Source]) -> Result<Estimate> {
    let (elements, columns) = (stage.space.elements.len(), sources.len());
    let locals = solutions.locals();
    let states: Vec<_> = system.ties.par_iter().map(|tie| tie_state(&stage, tie, &locals, true)).collect();
    let (bubbles, mut found) =
        (Bubbles::new(stage, system, sources, &locals, &states), vec![Finding::default(); elements * columns]);
    let of_element = |(element, found)| bubbles.find(element, found).err();
    if let Some(error) = found.par_chunks_mut(columns).enumerate().find_map_first(of_element) {
        return Err(error);
    }
    let of_column = |k: usize| found[k..].iter().step_by(columns);
    let energies: Vec<f64> = (0..columns).map(|k| of_column(k).map(|finding| finding.energy).sum()).collect();
    let on_supports = |k: usize| system.loads.totals.get(k).map_or(Vec3::zeros(), |totals| -totals.on_supports);
    let mut estimate = Estimate {
        errors: (0..columns).map(|k| of_column(k).map(|finding| finding.error).collect()).collect(),
        element_energies: (0..columns).map(|k| of_column(k).map(|finding| finding.energy).collect()).collect(),
        gaps: vec![Vec::new(); columns],
        strain_energies: energies.iter().map(|energy| energy / 2.0).collect(),
        energies,
        reactions: (0..columns).map(on_supports).collect(),
        support_forces: vec![0.0; columns],
        pin_reactions: vec![Vec::new(); stage.problem.pins.len()],
    };
    for (tie, state) in system.ties.iter().zip(&states) {
        for (k, sums) in state.sums.iter().enumerate() {
            estimate.reactions[k] += sums.reaction;
            if stage.problem.cases.prescribes() {
                estimate.support_forces[k] += sums.reaction.norm();
            }
            estimate.strain_energies[k] += sums.energy / 2.0;
            estimate.errors[k][tie.own] += sums.error;
            match tie.pin {
                Some(pin) => estimate.pin_reactions[pin].push(sums.reaction),
                None => estimate.gaps[k].push((tie.own, sums.widest_jump)),
            }
        }
    }
    if stage.problem.sections.is_shell() {
        for force in point_forces(&stage, &estimate.pin_reactions) {
            estimate.errors[force.column][force.element] += force.bending_error(&stage);
        }
        let jumps: Vec<_> = stage.space.links.par_iter().map(|link| link_errors(&stage, link, &locals)).collect();
        for (link, errors) in stage.space.links.iter().zip(jumps) {
            for (column, shares) in estimate.errors.iter_mut().zip(errors) {
                link.elements.iter().zip(shares).for_each(|(&element, share)| column[element as usize] += share);
            }
        }
    }
    Ok(estimate)
}
