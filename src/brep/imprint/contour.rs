//! The curves in which a level cuts a smooth surface. Subdivision finds a point on each, and continuation follows it.

use super::zone::{Level, Zone, last_where};
use crate::spline::{Surface, Vec2, Vec3};

/// The direction of a contour turns by at most this angle in one step.
const STEP_TURN: f64 = 0.3;
/// The halves of a patch overlap, so that a contour along the line between them is in both.
const HALF: f64 = 0.53;
const MOST_STEPS: usize = 100_000;

/// A point of a contour.
#[derive(Clone, Copy)]
pub struct ContourPoint {
    pub uv: Vec2,
    pub point: Vec3,
    /// The rates of the parameters for each unit of length along the contour.
    pub velocity: Vec2,
    direction: Vec3,
    /// The lengths of the u and v tangents. They turn steps of the parameters into lengths, however slender the face.
    pub scale: Vec2,
}

pub struct Contours<'a> {
    pub surface: &'a Surface,
    pub level: Level,
    pub tolerance: f64,
}

/// How following a contour ended.
#[derive(Clone, Copy, PartialEq)]
enum End {
    AtBorder,
    Closed,
    /// The level is tangent to the surface, so that the contour has no direction.
    Stalled,
}

impl Contours<'_> {
    /// Points from which to follow all the contours that may reach into a zone. Most have several.
    pub fn seeds(&self, zone: &Zone) -> Vec<Vec2> {
        let mut seeds = Vec::new();
        let mut pending = vec![self.surface.clone()];
        while let Some(patch) = pending.pop() {
            let [low, high] = self.level.range_on(&patch);
            let size = patch.hull().diagonal();
            if low > -self.tolerance || high < self.tolerance || !zone.may_touch(&patch, self.tolerance) {
                continue;
            }
            let spans = [0, 1].map(|d| patch.counts()[d] - patch.degrees()[d]);
            let is_small = size <= 2.0 * self.longest_step();
            let found = seeds.len();
            if is_small && (spans.iter().all(|&count| count <= 4) || size < 100.0 * self.tolerance) {
                seeds.extend(self.sign_changes(&patch));
            }
            if seeds.len() == found && size > 4.0 * self.tolerance {
                pending.extend(halves(&patch));
            }
        }
        seeds
    }

    fn longest_step(&self) -> f64 {
        (self.surface.hull().diagonal() / 6.0).min(self.level.radius())
    }

    pub fn distance(&self, uv: Vec2) -> f64 {
        self.level.distance(self.surface.point(uv))
    }

    /// The zeros of the distance between the points of a lattice on a patch.
    fn sign_changes(&self, patch: &Surface) -> Vec<Vec2> {
        let domain = patch.domain();
        let node = |i: usize, j: usize| domain.min + domain.size().component_mul(&Vec2::new(i as f64, j as f64)) / 3.0;
        let lines = (0..4).flat_map(|i| [[0, 1, 2, 3].map(|j| node(i, j)), [0, 1, 2, 3].map(|j| node(j, i))]);
        let mut zeros = Vec::new();
        for line in lines {
            let mut signs = line.map(|uv| (uv, self.distance(uv))).to_vec();
            signs.retain(|(_, distance)| distance.abs() > 0.1 * self.tolerance);
            for pair in signs.windows(2).filter(|pair| pair[0].1 * pair[1].1 < 0.0) {
                let at = |fraction: f64| pair[0].0.lerp(&pair[1].0, fraction);
                zeros.push(at(last_where(0.0, 1.0, |fraction| self.distance(at(fraction)) * pair[0].1 > 0.0)));
            }
        }
        zeros
    }

    /// The point of the contour near `uv`, by Newton's method along the steepest slope in space.
    pub fn settled(&self, mut uv: Vec2) -> Option<ContourPoint> {
        let mut is_near = false;
        for _ in 0..12 {
            let [point, du, dv] = self.surface.tangents(uv);
            let (distance, gradient) = self.level.at(point);
            let slopes = Vec2::new(gradient.dot(&du), gradient.dot(&dv));
            let along = dv * slopes.x - du * slopes.y;
            // One more step than needed leaves only round-off, so that equal contours get equal extremes.
            let was_near =
                std::mem::replace(&mut is_near, distance.abs() <= 1e-6 * self.tolerance + 1e-14 * point.amax());
            if was_near && is_near {
                let velocity = Vec2::new(-slopes.y, slopes.x) / along.norm();
                let scale = Vec2::new(du.norm(), dv.norm());
                return Some(ContourPoint { uv, point, velocity, direction: along.try_normalize(0.0)?, scale });
            }
            uv -= Vec2::new(along.dot(&dv), -along.dot(&du)) * (distance / along.norm_squared());
            if !uv.iter().all(|x| x.is_finite()) {
                return None;
            }
        }
        None
    }

    /// The whole contour through a seed, and the points at which it had to be given up.
    pub fn through(&self, seed: Vec2) -> Option<(Vec<ContourPoint>, Vec<ContourPoint>)> {
        let start = self.settled(seed)?;
        let (ahead, end) = self.followed(start, 1.0);
        if end == End::Closed {
            return Some((ahead, Vec::new()));
        }
        let (behind, other_end) = self.followed(start, -1.0);
        let tips = [(end, &ahead), (other_end, &behind)];
        let stalls =
            tips.iter().filter(|(end, _)| *end == End::Stalled).map(|(_, path)| path[path.len() - 1]).collect();
        Some((behind.iter().skip(1).rev().chain(&ahead).copied().collect(), stalls))
    }

    /// Follows a contour forwards (`sense` 1) or backwards (-1).
    fn followed(&self, start: ContourPoint, sense: f64) -> (Vec<ContourPoint>, End) {
        let domain = self.surface.domain();
        let is_outside = |uv: Vec2| (domain.clamp(uv) - uv).component_div(&domain.size()).amax() > 1e-12;
        let mut path = vec![start];
        let mut step = self.longest_step() / 4.0;
        while step > 0.01 * self.tolerance && path.len() < MOST_STEPS {
            let last = path[path.len() - 1];
            let guess = |length: f64| last.uv + last.velocity * (sense * length);
            // Every line of the parameters ends in a pole, so there the contour can only go straight on.
            if is_outside(guess(step)) {
                let uv = domain.clamp(guess(last_where(0.0, step, |length| !is_outside(guess(length)))));
                if self.is_pole(uv) && self.distance(uv).abs() <= self.tolerance {
                    path.push(ContourPoint { uv, point: self.surface.point(uv), ..last });
                    return (path, End::AtBorder);
                }
            }
            let Some(next) = self.settled(guess(step)).filter(|next| self.follows(&last, next, step)) else {
                step /= 2.0;
                continue;
            };
            let [_, du, dv] = self.surface.tangents(last.uv);
            let [to_start, to_next] = [start.uv - last.uv, next.uv - last.uv].map(|way| du * way.x + dv * way.y);
            if path.len() > 2 && to_start.norm() < 1.3 * to_next.norm() && to_start.angle(&to_next) < STEP_TURN {
                path.push(start);
                return (path, End::Closed);
            }
            if is_outside(next.uv) {
                let inside = |length: f64| self.settled(guess(length)).filter(|found| !is_outside(found.uv));
                let exit = inside(last_where(0.0, step, |length| inside(length).is_some())).unwrap_or(last);
                if (exit.point - last.point).norm() < 0.1 * self.tolerance {
                    path.pop();
                }
                path.push(ContourPoint { uv: domain.clamp(exit.uv), ..exit });
                return (path, End::AtBorder);
            }
            path.push(next);
            step = (1.5 * step).min(self.longest_step());
        }
        (path, End::Stalled)
    }

    /// Whether a step is short enough that it has passed over no turn or wave of the contour.
    fn follows(&self, last: &ContourPoint, next: &ContourPoint, step: f64) -> bool {
        let spans_passed = |d: usize| {
            let knots = &self.surface.knots()[d];
            knots.span(last.uv[d]).abs_diff(knots.span(next.uv[d])) / knots.degree()
        };
        last.direction.angle(&next.direction) < STEP_TURN
            && last.velocity.component_mul(&last.scale).angle(&next.velocity.component_mul(&last.scale))
                < 2.0 * STEP_TURN
            && ((next.point - last.point).norm() / step - 1.0).abs() < 0.3
            && (spans_passed(0).max(spans_passed(1)) <= 1 || step < self.tolerance)
    }

    fn is_pole(&self, uv: Vec2) -> bool {
        let [_, du, dv] = self.surface.tangents(uv);
        let size = self.surface.domain().size();
        (du.norm() * size.x).min(dv.norm() * size.y) < self.tolerance
    }
}

/// The two halves of a patch across its longer direction.
fn halves(patch: &Surface) -> [Surface; 2] {
    let domain = patch.domain();
    let extent = |d: usize| {
        let [along, across] = [patch.counts()[d], patch.counts()[1 - d]];
        let point = |i: usize, j: usize| patch.points()[patch.index(d, i, j)];
        (0..across).map(|j| (1..along).map(|i| (point(i, j) - point(i - 1, j)).norm()).sum()).fold(0.0, f64::max)
    };
    let d = usize::from(extent(1) > extent(0));
    let [mut lower, mut upper] = [domain; 2];
    lower.max[d] = domain.min[d] + HALF * domain.size()[d];
    upper.min[d] = domain.max[d] - HALF * domain.size()[d];
    [patch.restricted(&lower), patch.restricted(&upper)]
}
