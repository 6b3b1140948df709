//! The differential geometry that strains need, at several points at once. [`super::SurfacePoint`] has it for one.

use super::quotient::second_order_terms;
use super::strain::Direction;
use crate::util::{Lanes, Vector, cross, dot, scaled};
use pulp::Simd;

/// A scalar with its derivatives up to the second, or a linear form on these.
pub type SimdStencil<S> = [Lanes<S>; 6];

/// Where the surface has no area, the normal and all derivatives are zero.
pub struct SimdSurfacePoint<S: Simd> {
    pub position: Vector<S>,
    /// The unit vectors in the order of [`Direction`].
    pub directions: [Vector<S>; 4],
    /// Area in space for each unit of area in the parameters.
    pub area: Lanes<S>,
    /// The derivatives of the normal in the tangent axes: aa, ab and bb.
    pub curvature: [Lanes<S>; 3],
    /// One over the weight function.
    pub inverse_weight: Lanes<S>,
    /// By [`super::Derivative`], on the splines above the weight function.
    on_splines: [SimdStencil<S>; 5],
}

impl<S: Simd> SimdSurfacePoint<S> {
    /// From the jets of the geometry's homogeneous coordinates. Also returns each derivative's stencil on fields.
    ///
    /// From the position and two tangent axes, `turn` may give the cosine and the sine of an angle to turn the axes by.
    #[inline(always)]
    pub fn new(
        geometry: &[SimdStencil<S>; 4],
        turn: impl FnOnce(&Vector<S>, &[Vector<S>; 2]) -> Option<[Lanes<S>; 2]>,
    ) -> (Self, [SimdStencil<S>; 5]) {
        let zero = geometry[3][0].constant(0.0);
        let inverse = geometry[3][0].inverse();
        let mut rates = [zero; 6];
        let mut jet = [[zero; 3]; 6];
        for k in 0..6 {
            rates[k] = geometry[3][k] * inverse;
            jet[k] = scaled(&[geometry[0][k], geometry[1][k], geometry[2][k]], inverse);
        }
        for term in second_order_terms() {
            for c in 0..3 {
                jet[term.of][c] = jet[term.of][c].plus(rates[term.weight] * -term.factor, jet[term.field][c]);
            }
        }
        let u = jet[1];
        let v = jet[2];
        let across = cross(&jet[1], &jet[2]);
        let area = dot(&across, &across).sqrt();
        let normal = scaled(&across, area.inverse());
        let first = scaled(&u, dot(&u, &u).sqrt().inverse());
        let dual = [scaled(&cross(&v, &normal), area.inverse()), scaled(&cross(&normal, &u), area.inverse())];
        let mut axes = [first, cross(&normal, &first)];
        if let Some([cos, sin]) = turn(&jet[0], &axes) {
            for c in 0..3 {
                [axes[0][c], axes[1][c]] =
                    [(axes[0][c] * cos).plus(axes[1][c], sin), axes[1][c] * cos - axes[0][c] * sin];
            }
        }
        let mut curvature = [zero; 3];

        let mut on_fields = [[zero; 6]; 5];
        for a in 0..2 {
            (on_fields[a][1], on_fields[a][2]) = (dot(&dual[0], &axes[a]), dot(&dual[1], &axes[a]));
        }
        for (second, a, b) in [(2, 0, 0), (3, 0, 1), (4, 1, 1)] {
            let [_, a1, a2, ..] = on_fields[a];
            let [_, b1, b2, ..] = on_fields[b];
            let plain = [a1 * b1, (a1 * b2).plus(a2, b1), a2 * b2];
            let mut bend = [zero; 3];
            for c in 0..3 {
                bend[c] = zero - dot(&plain, &[jet[3][c], jet[4][c], jet[5][c]]);
            }
            curvature[second - 2] = dot(&normal, &bend);
            on_fields[second] = [zero, dot(&dual[0], &bend), dot(&dual[1], &bend), plain[0], plain[1], plain[2]];
        }
        let mut on_splines = on_fields;
        for form in &mut on_splines {
            for term in second_order_terms().iter().rev() {
                form[term.field] = form[term.field].plus(rates[term.weight] * -term.factor, form[term.of]);
            }
            for k in 0..6 {
                form[k] = form[k] * inverse;
            }
        }
        let directions = [axes[0], axes[1], normal, [zero + 1.0, zero, zero]];
        (Self { position: jet[0], directions, area, curvature, inverse_weight: inverse, on_splines }, on_fields)
    }

    pub fn normal(&self) -> &Vector<S> {
        &self.directions[Direction::Normal as usize]
    }

    /// By [`super::Derivative`], those of a spline over the weight function, from the spline's jet.
    #[inline(always)]
    pub fn derivatives(&self, jet: &SimdStencil<S>) -> [Lanes<S>; 5] {
        let mut found = [jet[0]; 5];
        for (derivative, form) in self.on_splines.iter().enumerate() {
            found[derivative] = form[0] * jet[0];
            for k in 1..if derivative < 2 { 3 } else { 6 } {
                found[derivative] = found[derivative].plus(form[k], jet[k]);
            }
        }
        found
    }
}
