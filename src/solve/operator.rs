//! The stiffness times a field, by way of its strains.
//!
//! The assembled matrix loses a little of each rigid motion to round-off, and where tiny cells move far, that little
//! is a force that matters. Round-off in a strain, in contrast, makes forces that balance each other.

use super::field::{Locals, Solutions};
use super::integrals::Quadrature;
use super::jumps::tie_state;
use super::kernel::extract_into;
use super::spot::accumulate;
use super::ties::{Stage, Tie};
use crate::physics::Row;
use crate::spline::Vec3;
use faer::Mat;
use rayon::prelude::*;

/// Forces on the splines of an element's cell, one column each.
type Forces = (usize, Mat<f64>);

pub fn internal_forces(stage: &Stage, ties: &[Tie], values: &Mat<f64>) -> Mat<f64> {
    let (sections, elements) = (&*stage.problem.sections, &stage.space.elements);
    let locals = Solutions { sections, mesh: stage.mesh, space: stage.space, values }.locals();
    let inside = (0..elements.len()).into_par_iter().map(|element| inside(stage, element, locals.of(element)));
    let parts: Vec<Forces> = inside.chain(ties.par_iter().flat_map_iter(|tie| on_tie(stage, tie, &locals))).collect();
    let (mut sum, width) = (Mat::zeros(values.nrows(), values.ncols()), sections.width());
    sum.par_col_iter_mut().enumerate().for_each(|(column, mut sum)| {
        for (element, forces) in &parts {
            let (element, count) = (&elements[*element], elements[*element].nodes.len());
            let mut on_nodes = vec![0.0; width * count];
            extract_into(element, forces.col_as_slice(column), width, |k| k, &mut on_nodes);
            on_nodes
                .iter()
                .enumerate()
                .for_each(|(k, force)| sum[element.nodes[k % count] as usize * width + k / count] += force);
        }
    });
    sum
}

fn no_forces(stage: &Stage, element: usize, columns: usize) -> Forces {
    (element, Mat::zeros(stage.problem.sections.width() * stage.piece(element).cell.net.len(), columns))
}

fn inside(stage: &Stage, element: usize, fields: &[Vec3]) -> Forces {
    let (piece, sections) = (stage.piece(element), &*stage.problem.sections);
    let rule = piece.rule(piece.grid.degree + 1);
    (element, Quadrature { sections, piece, rule: &rule, tests: None }.integrals().resistance(fields).0)
}

fn on_tie(stage: &Stage, tie: &Tie, locals: &Locals) -> [Forces; 3] {
    let (components, columns) = (&stage.problem.sections.components, locals.columns);
    let elements = [tie.own, tie.leader.unwrap_or(tie.own), tie.donor];
    let (mut forces, state) =
        (elements.map(|element| no_forces(stage, element, columns)), tie_state(stage, tie, locals, false));
    let ([own, leader, donor], mut first) = (elements.map(|element| stage.piece(element)), 0);
    for point in &tie.points {
        let bases = (own.basis(point.own), leader.basis(point.other), donor.basis(point.own));
        for column in 0..columns {
            let (mut on_own, mut on_leader, mut on_donor) = (Row::zeros(), Row::zeros(), Row::zeros());
            for (k, condition) in (first..).zip(&point.conditions) {
                on_own -= condition.own * state.tractions[(k, column)];
                on_leader -= condition.other * state.tractions[(k, column)];
                on_donor -= condition.flux * (state.jumps[(k, column)] * point.length);
            }
            accumulate(&bases.0, &on_own, components, forces[0].1.col_as_slice_mut(column));
            accumulate(&bases.1, &on_leader, components, forces[1].1.col_as_slice_mut(column));
            accumulate(&bases.2, &on_donor, components, forces[2].1.col_as_slice_mut(column));
        }
        first += point.conditions.len();
    }
    forces
}
