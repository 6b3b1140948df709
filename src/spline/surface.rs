use super::curve::{blend, check_net};
use super::knots::{MAX_DEGREE, SHORT_ROWS};
use super::{Bounds, Knots, Vec2, Vec3};
use crate::error::Result;

/// A clamped NURBS surface with positive weights. Control points are not multiplied by their weights, and u runs
/// fastest through them. Wherever a `direction` is asked for, 0 is u and 1 is v.
#[derive(Clone, Debug, PartialEq)]
pub struct Surface {
    knots: [Knots; 2],
    points: Vec<Vec3>,
    weights: Vec<f64>,
}

impl Surface {
    /// Checks the data and clamps the knots.
    pub fn new(knots: [Knots; 2], points: Vec<Vec3>, weights: Vec<f64>) -> Result<Self> {
        check_net(knots[0].count() * knots[1].count(), &points, &weights)?;
        let surface = Self { knots, points, weights };
        Ok(surface.restricted(&surface.domain()))
    }

    pub fn knots(&self) -> &[Knots; 2] {
        &self.knots
    }

    pub fn points(&self) -> &[Vec3] {
        &self.points
    }

    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    pub fn degrees(&self) -> [usize; 2] {
        self.knots.each_ref().map(Knots::degree)
    }

    /// The number of control points along u and v.
    pub fn counts(&self) -> [usize; 2] {
        self.knots.each_ref().map(Knots::count)
    }

    pub fn domain(&self) -> Bounds<2> {
        let [u, v] = self.knots.each_ref().map(Knots::domain);
        Bounds { min: Vec2::new(u[0], v[0]), max: Vec2::new(u[1], v[1]) }
    }

    /// The box around the control points, and so around the surface.
    pub fn hull(&self) -> Bounds<3> {
        Bounds::around(self.points.iter().copied())
    }

    pub fn point(&self, uv: Vec2) -> Vec3 {
        self.derivatives::<1>(uv)[0][0]
    }

    /// The point and its derivatives along u and v.
    pub fn tangents(&self, uv: Vec2) -> [Vec3; 3] {
        let d = self.derivatives::<2>(uv);
        [d[0][0], d[1][0], d[0][1]]
    }

    /// Entry `[i][j]` is the derivative of order i in u and j in v, for `i + j < N`. Outside the domain the border
    /// spans are continued.
    pub fn derivatives<const N: usize>(&self, uv: Vec2) -> [[Vec3; N]; N] {
        if self.degrees().iter().all(|&degree| degree < SHORT_ROWS) {
            self.evaluate::<N, SHORT_ROWS>(uv)
        } else {
            self.evaluate::<N, { MAX_DEGREE + 1 }>(uv)
        }
    }

    fn evaluate<const N: usize, const ROOM: usize>(&self, uv: Vec2) -> [[Vec3; N]; N] {
        let [su, sv] = [0, 1].map(|d| self.knots[d].span(uv[d]));
        let (bu, bv) =
            (self.knots[0].basis_within::<N, ROOM>(su, uv.x), self.knots[1].basis_within::<N, ROOM>(sv, uv.y));
        let ([pu, pv], stride) = (self.degrees(), self.knots[0].count());
        let corner = (sv - pv) * stride + su - pu;
        let anchor = self.points[corner];
        let (mut out, mut weight) = ([[Vec3::zeros(); N]; N], [[0.0; N]; N]);
        for b in 0..=pv {
            let (mut row, mut row_weight) = ([Vec3::zeros(); N], [0.0; N]);
            for a in 0..=pu {
                let index = corner + b * stride + a;
                let offset = self.points[index] - anchor;
                for i in 0..N {
                    let factor = bu[i][a] * self.weights[index];
                    row[i] += offset * factor;
                    row_weight[i] += factor;
                }
            }
            for i in 0..N {
                for j in 0..N - i {
                    out[i][j] += row[i] * bv[j][b];
                    weight[i][j] += row_weight[i] * bv[j][b];
                }
            }
        }
        let binomial = |n: usize, k: usize| (0..k).fold(1.0, |c, m| c * (n - m) as f64 / (m + 1) as f64);
        for i in 0..N {
            for j in 0..N - i {
                for k in 0..i + 1 {
                    for l in usize::from(k == 0)..j + 1 {
                        let lower = out[i - k][j - l];
                        out[i][j] -= lower * (binomial(i, k) * binomial(j, l) * weight[k][l]);
                    }
                }
                out[i][j] /= weight[0][0];
            }
        }
        out[0][0] += anchor;
        out
    }

    /// The same surface on knots that hold all of ours in that direction inside their domain.
    pub fn on_knots(&self, direction: usize, finer: Knots) -> Self {
        if finer == self.knots[direction] {
            return self.clone();
        }
        let rows = self.knots[direction].transfer(&finer);
        let mut knots = self.knots.clone();
        knots[direction] = finer;
        let (width, height) = (knots[0].count(), knots[1].count());
        let (points, weights) = (0..height)
            .flat_map(|j| (0..width).map(move |i| [i, j]))
            .map(|at| {
                let terms = rows[at[direction]].terms().map(|(k, f)| (self.index(direction, k, at[1 - direction]), f));
                blend(terms, &self.points, &self.weights)
            })
            .unzip();
        Self { knots, points, weights }
    }

    /// The place in the net of control point `along` in `direction` and `across` in the other.
    pub fn index(&self, direction: usize, along: usize, across: usize) -> usize {
        let stride = self.knots[0].count();
        if direction == 0 { across * stride + along } else { along * stride + across }
    }

    /// The part over a non-empty rectangle of the domain, with its parameters kept.
    pub fn restricted(&self, rectangle: &Bounds<2>) -> Self {
        let [u, v] = [0, 1].map(|d| self.knots[d].restricted([rectangle.min[d], rectangle.max[d]]));
        self.on_knots(0, u).on_knots(1, v)
    }

    /// The curve on which the parameter in `direction` is `value`.
    #[cfg(test)]
    pub fn isocurve(&self, direction: usize, value: f64) -> Result<super::Curve3> {
        let (fixed, free) = (&self.knots[direction], &self.knots[1 - direction]);
        let row = fixed.blossom(fixed.span(value), &vec![value; fixed.degree()]);
        let (points, weights) = (0..free.count())
            .map(|j| blend(row.terms().map(|(k, f)| (self.index(direction, k, j), f)), &self.points, &self.weights))
            .unzip();
        super::Curve3::new(free.clone(), points, weights)
    }

    /// The image under an affine map.
    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        Self { points: self.points.iter().map(|&point| map(point)).collect(), ..self.clone() }
    }

    /// The same surface with its parameters stretched over another rectangle.
    pub fn rescaled(&self, rectangle: &Bounds<2>) -> Self {
        Self { knots: [0, 1].map(|d| self.knots[d].rescaled([rectangle.min[d], rectangle.max[d]])), ..self.clone() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bumpy() -> Surface {
        let knots = [Knots::clamped(2, [0.0, 1.0], [0.4]), Knots::clamped(3, [-1.0, 2.0], [0.5])];
        let points = (0..20).map(|k| Vec3::new(f64::from(k % 4), f64::from(k / 4), f64::from(k * k % 7))).collect();
        Surface::new(knots, points, (0..20).map(|k| 1.0 + f64::from(k % 3) / 2.0).collect()).unwrap()
    }

    #[test]
    fn derivatives_match_finite_differences() {
        let (uv, step) = (Vec2::new(0.6, 0.1), 1e-6);
        let at = bumpy().derivatives::<3>(uv);
        let [du, dv] = [Vec2::x(), Vec2::y()].map(|e| [-step, step].map(|s| bumpy().derivatives::<3>(uv + e * s)));
        for (i, j) in [(0, 0), (1, 0), (0, 1)] {
            assert!(((du[1][i][j] - du[0][i][j]) / (2.0 * step) - at[i + 1][j]).norm() < 1e-6);
            assert!(((dv[1][i][j] - dv[0][i][j]) / (2.0 * step) - at[i][j + 1]).norm() < 1e-6);
        }
    }

    #[test]
    fn restriction_and_isocurves_lie_on_the_surface() {
        let (surface, uv) = (bumpy(), Vec2::new(0.45, 0.8));
        let part = surface.restricted(&Bounds { min: Vec2::new(0.2, 0.0), max: Vec2::new(0.9, 1.0) });
        assert!((part.point(uv) - surface.point(uv)).norm() < 1e-13);
        for d in 0..2 {
            assert!((surface.isocurve(d, uv[d]).unwrap().point(uv[1 - d]) - surface.point(uv)).norm() < 1e-13);
        }
    }
}
