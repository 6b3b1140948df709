//! As many quadrature points as a vector register holds, with the weighted strains of the weak form at each.

use super::quadrature::Quadrature;
use crate::calibration::{STRAIN_CAP, STRAIN_CAP_BELOW};
use crate::mesh::{JET, QuadraturePoint, SimdBasis};
use crate::physics::{Derivative, SimdStencil, SimdSurfacePoint, Voigt, bending_of_growth};
use crate::problem::Heating;
use crate::spline::{Vec2, Vec3};
use crate::util::{Lanes, Vector, WIDEST, dot, scaled};
use nalgebra::{Matrix2, Vector6};
use pulp::Simd;
use smallvec::SmallVec;

pub struct PointBatch<S: Simd> {
    pub splines: SimdBasis<S>,
    pub surface: SimdSurfacePoint<S>,
    /// The area that each point stands for. It is zero in lanes that are left over.
    pub area: Lanes<S>,
    /// The square root of that area, divided by the surface's weight function. It turns a B-spline into its entry of a
    /// table of values.
    pub value_factor: Lanes<S>,
    /// A weighted strain is the sum, over its derivatives, of a vector dotted with that derivative of the displacement.
    /// These are the vectors, times the square root of the area, in the order of [`crate::physics::WeakForm::weighted_derivatives`].
    pub strain_vectors: Vec<Vector<S>>,
    /// The thickness over the nominal one.
    pub scale: Lanes<S>,
    /// The factor that each weighted strain has in `strain_vectors`, apart from that of the thickness.
    strain_factors: Voigt<Lanes<S>>,
}

impl<S: Simd> PointBatch<S> {
    #[inline(always)]
    pub fn new(simd: S, quadrature: &Quadrature, rule: &[QuadraturePoint]) -> Self {
        let fragment = &quadrature.fragment;
        let section = &quadrature.sections[fragment.face()];
        let splines = SimdBasis::new(simd, fragment.spans(), rule);
        let weak_form = &section.weak_form;
        let in_space = |position: &Vector<S>, lane: usize| in_lane(position, lane) + fragment.grid.origin();
        // Strains are taken in the axes of the fibres, in which the nominal law holds.
        let (surface, stencils) = SimdSurfacePoint::new(
            &splines.jets(&fragment.cell.net),
            #[inline(always)]
            |position, axes| {
                weak_form.law.fibres.as_ref()?;
                let mut turns = [Vec2::x(); WIDEST];
                for lane in 0..rule.len() {
                    turns[lane] = weak_form
                        .law
                        .first_axis(in_space(position, lane), [in_lane(&axes[0], lane), in_lane(&axes[1], lane)]);
                }
                Some([Lanes::from_fn(simd, |lane| turns[lane].x), Lanes::from_fn(simd, |lane| turns[lane].y)])
            },
        );
        let area = surface.area * Lanes::from_fn(simd, |lane| rule.get(lane).map_or(0.0, |point| point.weight));
        let root = area.sqrt();
        let zero = root.constant(0.0);
        // Where the Jacobian is below this fraction of its mean on the cell, the surface is close to degenerate.
        let least_jacobian = STRAIN_CAP_BELOW * fragment.size().powi(2) / fragment.cell.rectangle().size().product();
        let degenerate_lanes = surface.area.if_above(least_jacobian, zero, root.constant(1.0)).sum();

        let is_tapered = weak_form.law.taper.is_some();
        let scale = match is_tapered {
            true => Lanes::from_fn(simd, |lane| weak_form.law.scale_at(in_space(&surface.position, lane))),
            false => zero.constant(1.0),
        };
        // First derivatives stretch the wall, and second ones bend it.
        let by_order = if is_tapered { [scale.sqrt(), scale.sqrt() * scale] } else { [scale; 2] };
        let mut strain_vectors = Vec::with_capacity(weak_form.weighted_derivatives.iter().map(SmallVec::len).sum());
        let mut scales = [zero; 6];
        for (strain, derivatives) in weak_form.weighted_derivatives.iter().enumerate() {
            let first = strain_vectors.len();
            for &derivative in derivatives {
                let mut vector = [zero; 3];
                for direction in 0..4 {
                    let entry = weak_form.weighted.forms[strain][(direction, derivative as usize)];
                    if entry == 0.0 {
                        continue;
                    }
                    let factor = by_order[usize::from(derivative as usize > Derivative::B as usize)] * entry;
                    for c in 0..3 {
                        vector[c] = vector[c].plus(surface.directions[direction][c], factor);
                    }
                }
                strain_vectors.push(vector);
            }
            scales[strain] = root;
            if degenerate_lanes > 0.0 {
                let cap = strain_cap(quadrature, surface.area, &stencils, derivatives, &strain_vectors[first..]);
                scales[strain] = surface.area.if_above(least_jacobian, root, root * cap);
            }
            for vector in &mut strain_vectors[first..] {
                *vector = scaled(vector, scales[strain]);
            }
        }
        Self {
            splines,
            value_factor: root * surface.inverse_weight,
            surface,
            area,
            strain_vectors,
            scale,
            strain_factors: scales,
        }
    }

    /// The weighted initial strains of a heated column, times the square root of the area.
    pub fn initial_strains(
        &self,
        simd: S,
        quadrature: &Quadrature,
        heating: &Heating,
        column: usize,
    ) -> Voigt<Lanes<S>> {
        let weak_form = &quadrature.sections[quadrature.fragment.face()].weak_form;
        let mut by_lane = [Vector6::zeros(); WIDEST];
        for lane in (0..S::F64_LANES).filter(|&lane| self.area.entries()[lane] > 0.0) {
            let position = in_lane(&self.surface.position, lane) + quadrature.fragment.grid.origin();
            let flat = weak_form.law.nominal.expansion * heating.at(position, column);
            let [aa, ab, bb] = self.surface.curvature.map(|entry| entry.entries()[lane]);
            let scale = self.scale.entries()[lane];
            let strain = flat + bending_of_growth(&Matrix2::new(aa, ab, ab, bb), &flat) * scale;
            by_lane[lane] = weak_form.weighted.root * strain * scale.sqrt();
        }
        std::array::from_fn(|k| self.strain_factors[k] * Lanes::from_fn(simd, |lane| by_lane[lane][k]))
    }
}

/// The vector in one lane.
pub fn in_lane<S: Simd>(vector: &Vector<S>, lane: usize) -> Vec3 {
    Vec3::from_fn(|axis, _| vector[axis].entries()[lane])
}

/// Where the surface degenerates a strain grows without bound, and no factorisation survives it. This factor on one
/// weighted strain holds it to a stiffness that is still rigid beside all else.
#[inline(always)]
fn strain_cap<S: Simd>(
    quadrature: &Quadrature,
    area_element: Lanes<S>,
    stencils: &[SimdStencil<S>; 5],
    derivatives: &[Derivative],
    vectors: &[Vector<S>],
) -> Lanes<S> {
    let fragment = &quadrature.fragment;
    let zero = area_element.constant(0.0);
    let extent = fragment.cell.rectangle().size();
    // This is about the largest strain that a spline of height 1 on this cell can have.
    let mut largest = zero;
    for (k, &(i, j)) in JET[..6].iter().enumerate() {
        let mut factors = [zero; 3];
        for (&derivative, vector) in derivatives.iter().zip(vectors) {
            for c in 0..3 {
                factors[c] = factors[c].plus(vector[c], stencils[derivative as usize][k]);
            }
        }
        largest = largest + dot(&factors, &factors).sqrt() / (extent.x.powi(i as i32) * extent.y.powi(j as i32));
    }
    let stiffest = STRAIN_CAP * quadrature.sections.on(fragment).cell_stiffness(fragment.size());
    let excess = largest * largest * area_element * (extent.product() / stiffest);
    excess.if_above(1.0, excess.sqrt().inverse(), zero + 1.0)
}
