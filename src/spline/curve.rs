use super::knots::{MAX_DEGREE, SHORT_ROWS};
use super::{Bounds, Knots};
use crate::error::{Result, refuse};
use nalgebra::SVector;

/// A clamped NURBS curve with positive weights. Control points are not multiplied by their weights.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve<const D: usize> {
    knots: Knots,
    points: Vec<SVector<f64, D>>,
    weights: Vec<f64>,
}

/// A curve in a surface's parameters.
pub type Curve2 = Curve<2>;
/// A curve in space.
pub type Curve3 = Curve<3>;

/// Checks control points and weights against the number that the knots call for.
pub(super) fn check_net<const D: usize>(count: usize, points: &[SVector<f64, D>], weights: &[f64]) -> Result<()> {
    if points.len() != count || weights.len() != count {
        refuse!("the knots call for {count} control points, but there are {}", points.len());
    }
    if points.iter().flatten().any(|x| !x.is_finite()) {
        refuse!("a control point is not a finite number");
    }
    if weights.iter().any(|&w| !(w > 0.0 && w.is_finite())) {
        refuse!("a weight is not positive");
    }
    Ok(())
}

/// A combination of control points in homogeneous space, as a point and its weight.
pub(super) fn blend<const D: usize>(
    terms: impl Iterator<Item = (usize, f64)>,
    points: &[SVector<f64, D>],
    weights: &[f64],
) -> (SVector<f64, D>, f64) {
    // Summing offsets keeps a coordinate that all the points share exact.
    let (mut anchor, mut sum, mut weight) = (None, SVector::zeros(), 0.0);
    for (i, factor) in terms.filter(|&(_, factor)| factor != 0.0) {
        sum += (points[i] - *anchor.get_or_insert(points[i])) * (factor * weights[i]);
        weight += factor * weights[i];
    }
    (anchor.unwrap_or_else(SVector::zeros) + sum / weight, weight)
}

impl<const D: usize> Curve<D> {
    /// Checks the data and clamps the knots.
    pub fn new(knots: Knots, points: Vec<SVector<f64, D>>, weights: Vec<f64>) -> Result<Self> {
        check_net(knots.count(), &points, &weights)?;
        let clamped = knots.restricted(knots.domain());
        let curve = Self { knots, points, weights };
        Ok(if clamped == curve.knots { curve } else { curve.on_knots(clamped) })
    }

    /// The straight line over [0, 1].
    pub fn line(start: SVector<f64, D>, end: SVector<f64, D>) -> Self {
        Self { knots: Knots::clamped(1, [0.0, 1.0], []), points: vec![start, end], weights: vec![1.0; 2] }
    }

    pub fn knots(&self) -> &Knots {
        &self.knots
    }

    pub fn points(&self) -> &[SVector<f64, D>] {
        &self.points
    }

    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    pub fn degree(&self) -> usize {
        self.knots.degree()
    }

    pub fn domain(&self) -> [f64; 2] {
        self.knots.domain()
    }

    pub fn start(&self) -> SVector<f64, D> {
        self.points[0]
    }

    pub fn end(&self) -> SVector<f64, D> {
        self.points[self.points.len() - 1]
    }

    /// The box around the control points, and so around the curve.
    pub fn hull(&self) -> Bounds<D> {
        Bounds::around(self.points.iter().copied())
    }

    pub fn point(&self, t: f64) -> SVector<f64, D> {
        self.derivatives::<1>(t)[0]
    }

    /// The point and its first `N - 1` derivatives, from the right at a knot.
    pub fn derivatives<const N: usize>(&self, t: f64) -> [SVector<f64, D>; N] {
        if self.degree() < SHORT_ROWS {
            self.evaluate::<N, SHORT_ROWS>(t)
        } else {
            self.evaluate::<N, { MAX_DEGREE + 1 }>(t)
        }
    }

    fn evaluate<const N: usize, const ROOM: usize>(&self, t: f64) -> [SVector<f64, D>; N] {
        let span = self.knots.span(t);
        let (first, basis) = (span - self.degree(), self.knots.basis_within::<N, ROOM>(span, t));
        let anchor = self.points[first];
        let (mut out, mut weight) = ([SVector::<f64, D>::zeros(); N], [0.0; N]);
        for i in first..=span {
            let offset = self.points[i] - anchor;
            for k in 0..N {
                let factor = basis[k][i - first] * self.weights[i];
                out[k] += offset * factor;
                weight[k] += factor;
            }
        }
        for k in 0..N {
            let mut binomial = 1.0;
            for j in 1..=k {
                binomial *= (k + 1 - j) as f64 / j as f64;
                let lower = out[k - j];
                out[k] -= lower * (binomial * weight[j]);
            }
            out[k] /= weight[0];
        }
        out[0] += anchor;
        out
    }

    /// The same curve on knots that hold all of ours inside their domain.
    pub fn on_knots(&self, knots: Knots) -> Self {
        let rows = self.knots.transfer(&knots);
        let (points, weights) = rows.iter().map(|row| blend(row.terms(), &self.points, &self.weights)).unzip();
        Self { knots, points, weights }
    }

    /// The part over a non-empty ascending `range` of the domain, with its parameters kept.
    pub fn segment(&self, range: [f64; 2]) -> Self {
        self.on_knots(self.knots.restricted(range))
    }

    /// One rational Bézier curve for each span, with its parameters kept.
    pub fn pieces(&self) -> Vec<Self> {
        self.knots.breaks().windows(2).map(|ends| self.segment([ends[0], ends[1]])).collect()
    }

    pub fn reversed(&self) -> Self {
        Self {
            knots: self.knots.reversed(),
            points: self.points.iter().rev().copied().collect(),
            weights: self.weights.iter().rev().copied().collect(),
        }
    }

    pub fn rescaled(&self, domain: [f64; 2]) -> Self {
        Self { knots: self.knots.rescaled(domain), ..self.clone() }
    }

    /// The image under an affine map.
    pub fn mapped<const E: usize>(&self, map: impl Fn(SVector<f64, D>) -> SVector<f64, E>) -> Curve<E> {
        let points = self.points.iter().map(|&point| map(point)).collect();
        Curve { knots: self.knots.clone(), points, weights: self.weights.clone() }
    }

    /// The curve with its two end points moved.
    pub fn with_ends(mut self, start: SVector<f64, D>, end: SVector<f64, D>) -> Self {
        let last = self.points.len() - 1;
        (self.points[0], self.points[last]) = (start, end);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spline::Vec2;

    fn unclamped() -> Curve2 {
        let knots = Knots::new(3, vec![-2.0, -1.5, -1.0, 0.0, 0.7, 0.7, 2.0, 3.0, 3.5, 4.0]).unwrap();
        let points = (0..6).map(|i| Vec2::new(f64::from(i), f64::from(i * i % 5))).collect();
        Curve { knots, points, weights: vec![1.0, 2.0, 0.5, 1.0, 1.5, 1.0] }
    }

    #[test]
    fn clamping_cutting_and_reversing_keep_the_shape() {
        let raw = unclamped();
        let clamped = Curve::new(raw.knots.clone(), raw.points.clone(), raw.weights.clone()).unwrap();
        assert!((clamped.start() - raw.point(0.0)).norm() < 1e-14);
        let part = clamped.segment([0.3, 1.9]);
        for t in [0.3, 0.7, 1.1, 1.9] {
            assert!((part.point(t) - raw.point(t)).norm() < 1e-13);
            assert!((part.reversed().point(2.2 - t) - raw.point(t)).norm() < 1e-13);
        }
    }

    #[test]
    fn derivatives_match_finite_differences() {
        let [before, at, after] = [1.2 - 1e-6, 1.2, 1.2 + 1e-6].map(|t| unclamped().derivatives::<4>(t));
        for k in 1..4 {
            assert!(((after[k - 1] - before[k - 1]) / 2e-6 - at[k]).norm() < 1e-6);
        }
    }
}
