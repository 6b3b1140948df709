//! Quadrature on tiles, with positive weights and points inside.

use super::arc::Arc;
use super::tile::{Chart, Tile};
use crate::spline::{Bounds, Vec2, Vec3, gauss};

/// The error allowed in a cut cell's area, relative to the box around it.
const AREA_ACCURACY: f64 = 1e-11;
const MOST_HALVINGS: usize = 8;

/// A point with its weight in the parameter plane.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub uv: Vec2,
    pub weight: f64,
}

/// The tensor Gauss rule with `points` along each side.
pub fn rectangle_rule(bounds: &Bounds<2>, points: usize) -> Vec<Sample> {
    let (size, rule) = (bounds.size(), gauss(points));
    let sample = |(x, wx): (f64, f64), (y, wy): (f64, f64)| Sample {
        uv: bounds.min + size.component_mul(&Vec2::new(x, y)),
        weight: wx * wy * size.x * size.y,
    };
    let mut samples = Vec::with_capacity(rule.len().pow(2));
    rule.iter().for_each(|&y| samples.extend(rule.iter().map(|&x| sample(x, y))));
    samples
}

/// A rule for products of splines of `degree` on the tiles of one cell, which lie in `bounds`. High moments
/// are good to `accuracy`.
pub fn cut_rule(arcs: &[Arc], tiles: &[Tile], bounds: &Bounds<2>, degree: usize, accuracy: f64) -> Vec<Sample> {
    let size = bounds.size();
    let noise = 20.0 * f64::EPSILON * bounds.min.abs().sup(&bounds.max.abs()).component_div(&size).max();
    let allowed = Vec3::new(AREA_ACCURACY, accuracy, accuracy).add_scalar(noise);
    let mut samples = Vec::new();
    let mut pending: Vec<_> = tiles.iter().map(|&tile| (tile, 0)).collect();
    while let Some((tile, halvings)) = pending.pop() {
        let chart = tile.chart(arcs);
        let exact = moments(&chart, bounds, degree, 18);
        // A tile that fills much of the cell must tell all its polynomials apart on its own.
        let fewest = if tile.u[1] - tile.u[0] > 0.25 * size.x { degree + 2 } else { 2 };
        let enough = |&count: &usize| (moments(&chart, bounds, degree, count) - exact).abs() <= allowed;
        match [2, 3, 4, 5, 6, 7, 8, 10, 12, 14].into_iter().filter(|&count| count >= fewest).find(enough) {
            None if halvings < MOST_HALVINGS => {
                pending.extend(tile.split_at(arcs, (tile.u[0] + tile.u[1]) / 2.0).map(|half| (half, halvings + 1)));
            }
            count => {
                for &(share, outer) in gauss(count.unwrap_or(14)) {
                    let column = chart.column(share);
                    let sample = |&(y, inner): &(f64, f64)| Sample {
                        uv: column.point(y),
                        weight: outer * inner * column.density(),
                    };
                    samples.extend(gauss(degree + 2).iter().map(sample).filter(|sample| sample.weight > 0.0));
                }
            }
        }
    }
    samples
}

/// The area and two moments of twice the bubbles' degree, with `bounds` as the unit square, by a rule of `count` columns.
fn moments(chart: &Chart, bounds: &Bounds<2>, degree: usize, count: usize) -> Vec3 {
    let (centre, size, power) = (bounds.centre(), bounds.size(), 2 * degree as i32 + 3);
    let integrand = |&(share, weight): &(f64, f64)| {
        let column = chart.column(share);
        let x = (column.u - centre.x) / size.x;
        let [bottom, top] = column.v.map(|v| (v - centre.y) / size.y);
        let moment = |x: f64| ((x + top).powi(power) - (x + bottom).powi(power)) / f64::from(power);
        Vec3::new(top - bottom, moment(x), moment(-x)) * (weight * column.speed / size.x)
    };
    gauss(count).iter().map(integrand).sum()
}

/// A rule for the part of the tiles that `position` maps to within `radius` of `centre`.
pub fn ball_rule(
    arcs: &[Arc],
    tiles: &[Tile],
    position: impl Fn(Vec2) -> Vec3,
    (centre, radius): (Vec3, f64),
    points: usize,
) -> Vec<Sample> {
    let mut samples = Vec::new();
    for tile in tiles {
        let chart = tile.chart(arcs);
        let place = |at: Vec2| position(chart.column(at.x).point(at.y));
        let mut add = |at: Vec2, weight: f64| {
            let column = chart.column(at.x);
            samples.push(Sample { uv: column.point(at.y), weight: weight * column.density() });
        };
        let mut pending = vec![Bounds { min: Vec2::zeros(), max: Vec2::repeat(1.0) }];
        while let Some(square) = pending.pop() {
            let corner =
                |i: usize, j: usize| square.min + square.size().component_mul(&Vec2::new(i as f64, j as f64)) / 2.0;
            let grid: [[Vec3; 3]; 3] = std::array::from_fn(|i| std::array::from_fn(|j| place(corner(i, j))));
            let reach = 1.1 * grid.iter().flatten().map(|point| (point - grid[1][1]).norm()).fold(0.0, f64::max);
            let distance = (grid[1][1] - centre).norm();
            if distance + reach <= radius {
                rectangle_rule(&square, points).into_iter().for_each(|sample| add(sample.uv, sample.weight));
            } else if distance - reach >= radius {
            } else if reach > radius / 3.0 && square.size().max() > 1e-9 {
                let length = |ends: [[Vec3; 2]; 3]| ends.iter().map(|[a, b]| (a - b).norm()).sum::<f64>();
                let along = length([0, 1, 2].map(|j| [grid[0][j], grid[2][j]]));
                let d = usize::from(along < length(grid.map(|column| [column[0], column[2]])));
                let (mut first, mut second) = (square, square);
                (first.max[d], second.min[d]) = (square.centre()[d], square.centre()[d]);
                pending.extend([first, second]);
            } else {
                rim_rule(&square, |at| (place(at) - centre).norm() - radius, points, &mut add);
            }
        }
    }
    samples
}

/// Integrates where a nearly linear `level` is negative, along lines that cross its zero steeply.
fn rim_rule(square: &Bounds<2>, level: impl Fn(Vec2) -> f64, points: usize, add: &mut impl FnMut(Vec2, f64)) {
    let rise = |d: usize| {
        let step = Vec2::ith(d, square.size()[d] / 2.0);
        (level(square.centre() + step) - level(square.centre() - step)).abs()
    };
    let inner = usize::from(rise(1) > rise(0));
    let outer = 1 - inner;
    let at = |along: f64, across: f64| if inner == 1 { Vec2::new(along, across) } else { Vec2::new(across, along) };
    let (low, high) = (square.min[inner], square.max[inner]);
    // The outer integrand has a kink wherever the rim leaves through the two sides that the lines end on.
    let mut stops = vec![square.min[outer], square.max[outer]];
    for side in [low, high] {
        stops.extend(zeros(|along| level(at(along, side)), square.min[outer], square.max[outer]));
    }
    stops.sort_by(f64::total_cmp);
    for (pair, &(x, outer_weight)) in stops.windows(2).flat_map(|pair| gauss(points).iter().map(move |x| (pair, x))) {
        let along = pair[0] + x * (pair[1] - pair[0]);
        let ends: Vec<_> =
            [low].into_iter().chain(zeros(|across| level(at(along, across)), low, high)).chain([high]).collect();
        for part in ends.windows(2).filter(|part| level(at(along, (part[0] + part[1]) / 2.0)) < 0.0) {
            for &(y, weight) in gauss(points) {
                let area = (pair[1] - pair[0]) * (part[1] - part[0]);
                add(at(along, part[0] + y * (part[1] - part[0])), outer_weight * weight * area);
            }
        }
    }
}

/// The ascending sign changes of a smooth function with few of them.
fn zeros(function: impl Fn(f64) -> f64, start: f64, end: f64) -> Vec<f64> {
    let knots = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| start + share * (end - start)).map(|t| (t, function(t)));
    let refine = |pair: &[(f64, f64)]| {
        // The Illinois variant of regula falsi.
        let (mut kept, mut last) = (pair[0], pair[1]);
        for _ in 0..10 {
            let t = (kept.0 * last.1 - last.0 * kept.1) / (last.1 - kept.1);
            let next = (t, function(t));
            kept = if (next.1 < 0.0) == (last.1 < 0.0) { (kept.0, kept.1 / 2.0) } else { last };
            let settled = (next.0 - last.0).abs() < 1e-9 * (end - start) || next.1 == 0.0;
            last = next;
            if settled {
                break;
            }
        }
        last.0
    };
    knots.windows(2).filter(|pair| (pair[0].1 < 0.0) != (pair[1].1 < 0.0)).map(refine).collect()
}
