//! A contour as a chain of conic arcs, which is exact for the lines, circles and ellipses on a plane.

use super::contour::{ContourPoint, Contours};
use super::zone::last_where;
use crate::spline::{Curve2, Knots, Vec2};

/// The range of an arc's shoulder, as a fraction of the way from its chord to its apex. A parabola has a half.
const SHOULDERS: [f64; 2] = [0.35, 0.7];
/// A line of the parameters wavers by less than this angle from step to step, and has no extremes.
const LEAST_TURN: f64 = 1e-4;
/// One step of a contour is halved this often at most.
const DEEPEST: usize = 8;

/// A rational quadratic arc, without its start. The weights of its ends are 1.
struct ConicArc {
    apex: Vec2,
    weight: f64,
    end: Vec2,
    length: f64,
}

/// The curve through the points of a contour, within `accuracy` of its level.
pub fn fitted_contour(contours: &Contours, points: &[ContourPoint], accuracy: f64) -> Option<Curve2> {
    if points.len() < 2 {
        return None;
    }
    let (points, joints) = with_extremes(contours, points);
    let mut arcs = Vec::new();
    for ends in joints.windows(2) {
        add_arcs(contours, &points[ends[0]..=ends[1]], accuracy, 0, &mut arcs);
    }
    arcs.retain(|arc| arc.length > 0.0);
    let mut controls = vec![points[0].uv];
    let mut weights = vec![1.0];
    let mut stops = Vec::new();
    for arc in &arcs {
        controls.extend([arc.apex, arc.end]);
        weights.extend([arc.weight, 1.0]);
        stops.push(stops.last().unwrap_or(&0.0) + arc.length);
    }
    let end = stops.pop()?;
    Curve2::new(Knots::clamped(2, [0.0, end], stops.into_iter().flat_map(|stop| [stop; 2])), controls, weights).ok()
}

/// Adds the points at which u or v turns back, and gives the indices of those and of the ends. A closed contour is made
/// to start at one of them.
///
/// The mesh divides its face at these points anyway. Arcs that end anywhere else would add tiles, and a row of spot welds
/// would then cut each other's tiles into slivers.
fn with_extremes(contours: &Contours, points: &[ContourPoint]) -> (Vec<ContourPoint>, Vec<usize>) {
    let mut marked = vec![(points[0], false)];
    for pair in points.windows(2) {
        let between = |fraction: f64| contours.settled(pair[0].uv.lerp(&pair[1].uv, fraction));
        let [from, to] = [0, 1].map(|k| pair[k].velocity.component_mul(&pair[0].scale).normalize());
        let turns = (0..2).find(|&d| (from[d] < 0.0) != (to[d] < 0.0) && (from[d] - to[d]).abs() > LEAST_TURN);
        let extreme = turns.and_then(|d| {
            between(last_where(0.0, 1.0, |fraction| {
                between(fraction).is_some_and(|at| (at.velocity[d] < 0.0) == (from[d] < 0.0))
            }))
        });
        marked.extend(extreme.map(|point| (point, true)));
        marked.push((pair[1], false));
    }
    let first_extreme = marked.iter().position(|point| point.1);
    if let Some(first) = first_extreme.filter(|_| points[0].uv == points[points.len() - 1].uv) {
        marked.pop();
        marked.rotate_left(first);
        marked.push(marked[0]);
    }
    // The ends stay where they are, and an extreme takes the place of any other point beside it.
    let end = marked[marked.len() - 1].0;
    let mut kept = vec![(marked[0].0, true)];
    for &(point, is_extreme) in &marked[1..marked.len() - 1] {
        let is_beside = |other: &ContourPoint| (other.point - point.point).norm() < contours.tolerance;
        match kept[kept.len() - 1] {
            _ if is_beside(&end) => {}
            (last, false) if is_beside(&last) => *kept.last_mut().expect("it holds the start") = (point, is_extreme),
            (last, _) if is_beside(&last) => {}
            _ => kept.push((point, is_extreme)),
        }
    }
    kept.push((end, true));
    let joints = (0..kept.len()).filter(|&k| kept[k].1).collect();
    (kept.into_iter().map(|point| point.0).collect(), joints)
}

fn add_arcs(contours: &Contours, points: &[ContourPoint], accuracy: f64, depth: usize, arcs: &mut Vec<ConicArc>) {
    let [first, last] = [points[0], points[points.len() - 1]];
    let length = points.windows(2).map(|pair| (pair[1].point - pair[0].point).norm()).sum();
    let line = ConicArc { apex: first.uv.lerp(&last.uv, 0.5), weight: 1.0, end: last.uv, length };
    let samples = 2 * points.len() + 2;
    let fits = |arc: &ConicArc, accuracy: f64| {
        (1..samples).all(|k| contours.distance(arc.point(first.uv, k as f64 / samples as f64)).abs() <= accuracy)
    };
    let is_open = first.uv != last.uv;
    if is_open && fits(&line, 1e-3 * accuracy) {
        return arcs.push(line);
    }
    if let Some(arc) = tangent_arc(contours, &first, &last, length).filter(|arc| fits(arc, accuracy)) {
        return arcs.push(arc);
    }
    if points.len() > 2 {
        let middle = points.len() / 2;
        add_arcs(contours, &points[..=middle], accuracy, depth, arcs);
        return add_arcs(contours, &points[middle..], accuracy, depth, arcs);
    }
    // No conic has an inflection, so a short line bridges one.
    match contours.settled(line.apex).filter(|_| depth < DEEPEST && !fits(&line, 0.1 * accuracy)) {
        Some(middle) => add_arcs(contours, &[first, middle, last], accuracy, depth + 1, arcs),
        None => arcs.push(line),
    }
}

/// The arc that has the contour's directions at its ends, and its shoulder on the contour.
fn tangent_arc(contours: &Contours, first: &ContourPoint, last: &ContourPoint, length: f64) -> Option<ConicArc> {
    let chord = last.uv - first.uv;
    let turn = first.velocity.perp(&last.velocity);
    let legs = [chord.perp(&last.velocity) / turn, first.velocity.perp(&chord) / turn];
    if !legs.iter().all(|leg| (0.2 * length..length).contains(leg)) {
        return None;
    }
    let apex = first.uv + first.velocity * legs[0];
    let distance = |fraction: f64| contours.distance(first.uv.lerp(&last.uv, 0.5).lerp(&apex, fraction));
    let [near, far] = SHOULDERS.map(distance);
    (near * far < 0.0).then(|| {
        let shoulder = last_where(SHOULDERS[0], SHOULDERS[1], |fraction| distance(fraction) * near > 0.0);
        ConicArc { apex, weight: shoulder / (1.0 - shoulder), end: last.uv, length }
    })
}

impl ConicArc {
    fn point(&self, start: Vec2, t: f64) -> Vec2 {
        let [a, b, c] = [(1.0 - t).powi(2), 2.0 * t * (1.0 - t) * self.weight, t * t];
        (start * a + self.apex * b + self.end * c) / (a + b + c)
    }
}
