//! What a solution does on ties.

use super::field::Locals;
use super::ties::{Stage, Tie};
use crate::spline::Vec3;
use faer::Mat;

/// One column's integrals over a tie.
#[derive(Clone, Copy, Default)]
pub struct TieSums {
    pub reaction: Vec3,
    /// Twice what Nitsche's terms add to the energy.
    pub energy: f64,
    /// The squared jumps, weighed by the physical stiffness.
    pub error: f64,
    /// The largest jump in a displacement.
    pub widest_jump: f64,
}

pub struct TieState {
    /// The force that each condition puts on the tie's own element, by column.
    pub tractions: Mat<f64>,
    pub jumps: Mat<f64>,
    pub sums: Vec<TieSums>,
}

/// Jumps are measured from where the ground is moved to if it `moves`, else from rest.
pub fn tie_state(stage: &Stage, tie: &Tie, locals: &Locals, moves: bool) -> TieState {
    let (own, donor, columns) = (stage.piece(tie.own), stage.piece(tie.donor), locals.columns);
    let count = tie.points.iter().map(|point| point.conditions.len()).sum();
    let mut state = TieState {
        tractions: Mat::zeros(count, columns),
        jumps: Mat::zeros(count, columns),
        sums: vec![TieSums::default(); columns],
    };
    let mut first = 0;
    for point in &tie.points {
        let (on_own, on_donor) = (own.basis::<3>(point.own), donor.basis::<10>(point.own));
        let on_leader = tie.leader.map(|element| (stage.piece(element).basis::<3>(point.other), element));
        for (column, sums) in state.sums.iter_mut().enumerate() {
            let (here, source) =
                (on_own.jet(locals.column(tie.own, column)), on_donor.jet(locals.column(tie.donor, column)));
            let there = on_leader
                .as_ref()
                .map(|(basis, element)| basis.jet(locals.column(*element, column)))
                .unwrap_or_default();
            for (k, condition) in point.conditions.iter().enumerate() {
                let target = if moves { point.target(condition, column) } else { 0.0 };
                let jump = condition.own.dot(&here) + condition.other.dot(&there) - target;
                let flux = condition.flux.dot(&source);
                let traction = (flux - condition.penalty * jump) * point.length;
                (state.tractions[(first + k, column)], state.jumps[(first + k, column)]) = (traction, jump);
                sums.reaction += condition.ground * traction;
                sums.energy -= (traction + flux * point.length) * jump;
                sums.error += condition.spring * jump * jump * point.length;
                if !condition.turns {
                    sums.widest_jump = sums.widest_jump.max(jump.abs());
                }
            }
        }
        first += point.conditions.len();
    }
    state
}
