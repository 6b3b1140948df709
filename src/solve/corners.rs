//! Kirchhoff's corner forces. Where a supported or joined edge turns or ends, the jump in the twisting moment is a
//! point force that Nitsche's method must pass on too, or the corner shows a false peak.

use super::anchors::Anchors;
use super::problem::Hold;
use super::rigid::body_numbers;
use super::spot::Spot;
use super::ties::{Condition, Side, Stage, Tie, TiePoint, donor};
use crate::error::Result;
use crate::mesh::Trace;
use crate::physics::Row;
use crate::spline::Vec3;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Twisting moments that cancel to this share belong to an edge that runs straight on.
const STRAIGHT: f64 = 1e-3;
/// A corner where the surface is less regular than this is a pole, whose splines are tied already.
const POLE: f64 = 0.02;

/// One bank's end at a vertex.
pub struct End {
    pub vertex: usize,
    pub stretch: usize,
    pub element: usize,
    pub trace: Trace,
    pub arrives: bool,
}

/// The ends that meet at each vertex of each body.
pub fn vertices(stage: &Stage) -> Vec<Vec<End>> {
    let (problem, mut found) = (stage.problem, BTreeMap::<_, Vec<End>>::new());
    let bodies = body_numbers(problem);
    for (stretch, banks) in problem.live_banks() {
        for (end, &vertex) in problem.model.stretches[stretch].vertices.iter().enumerate() {
            for (piece, trace, arrives) in banks.ends(stage.mesh, end) {
                let end = End { vertex, stretch, element: stage.space.number(stage.mesh, piece), trace, arrives };
                found.entry((vertex, bodies[piece.face as usize])).or_default().push(end);
            }
        }
    }
    found.into_values().collect()
}

pub fn corner_ties(stage: &Stage, anchors: &Anchors) -> Result<Vec<Tie>> {
    if !stage.problem.sections.is_shell() {
        return Ok(Vec::new());
    }
    let found: Vec<Result<_>> = vertices(stage).into_par_iter().map(|ends| vertex_ties(stage, anchors, ends)).collect();
    Ok(found.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

fn vertex_ties(stage: &Stage, anchors: &Anchors, mut ends: Vec<End>) -> Result<Vec<Tie>> {
    let problem = stage.problem;
    let hold = ends.iter().map(|end| problem.holds[end.stretch]).fold(Hold::default(), Hold::with);
    let joined = ends.iter().any(|end| problem.banks[end.stretch].as_ref().is_some_and(|banks| banks.count() > 1));
    if !(hold.any() || joined) || ends.iter().any(|end| stage.piece(end.element).regularity(end.trace.uv) < POLE) {
        return Ok(Vec::new());
    }
    ends.sort_by_key(|end| end.element);
    let corners: Vec<&[End]> = ends.chunk_by(|a, b| a.element == b.element).collect();
    let donors: Vec<usize> = corners.iter().map(|corner| donor(stage.mesh, stage.space, corner[0].element)).collect();
    let tangent = ends[0].trace.tangent(&stage.piece(ends[0].element));
    let leader = stage.leader(&donors, tangent);
    let other = Side::new(stage, corners[leader][0].element, corners[leader][0].trace);
    let anchor = anchors.at_vertex(ends[0].vertex);
    let mut moved = vec![Vec3::zeros(); problem.cases.len()];
    for (axis, end) in
        (0..3).filter_map(|axis| Some((axis, ends.iter().find(|end| problem.holds[end.stretch].axes[axis])?)))
    {
        let along_edge = problem.cases.displacements(end.stretch, anchor.unwrap_or(other.point))?;
        moved.iter_mut().zip(along_edge).for_each(|(moved, along_edge)| moved[axis] = along_edge[axis]);
    }

    let mut ties = Vec::new();
    for (k, corner) in corners.iter().enumerate() {
        let (own, piece) = (Side::new(stage, corner[0].element, corner[0].trace), stage.piece(donors[k]));
        let source = Spot::<10>::new(&piece, own.uv);
        let twist = |end: &End| {
            let twist = own
                .sheet
                .form
                .flux(&source.surface, &source.surface.edge(end.trace.velocity, end.trace.acceleration))
                .twist;
            if end.arrives { twist } else { -twist }
        };
        let force: Row<10> = corner.iter().map(twist).sum();
        if force.norm() <= STRAIGHT * twist(&corner[0]).norm() {
            continue;
        }
        // As a line load over the element's shorter side, it takes its penalty like any other flux.
        let (normal, length) =
            (own.spot.surface.normal, piece.sides().map(|side| side.norm()).into_iter().fold(f64::INFINITY, f64::min));
        let mut conditions = Vec::new();
        for (part, grounded) in [(hold.held(normal), true), (normal - hold.held(normal), false)] {
            if let Some(direction) = part.try_normalize(1e-6).filter(|_| grounded || k != leader) {
                conditions.push(Condition {
                    own: own.held_at(anchor.filter(|_| grounded), direction),
                    other: if grounded { Row::zeros() } else { -other.reaching(own.point, direction) },
                    flux: source.form(&force) * (part.norm() / length),
                    penalty: 0.0,
                    spring: 0.0,
                    ground: if grounded { direction } else { Vec3::zeros() },
                    turns: false,
                });
            }
        }
        if let Some(last) = conditions.last() {
            let leader = (last.ground == Vec3::zeros()).then_some(corners[leader][0].element);
            let point =
                TiePoint { length, own: own.uv, other: other.uv, conditions, is_capped: false, moved: moved.clone() };
            ties.push(Tie { own: corner[0].element, leader, donor: donors[k], pin: None, points: vec![point] });
        }
    }
    Ok(ties)
}
