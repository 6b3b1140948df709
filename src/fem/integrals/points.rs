//! All quadrature points of a fragment, and the tables of functions on them.

use super::batch::{PointBatch, in_lane};
use super::quadrature::{Integrals, InternalForces, Loading, PointInSpace, Quadrature};
use super::table::ValueTable;
use crate::linalg::mirror;
use crate::mesh::SimdBasis;
use crate::physics::Derivative;
use crate::problem::WallMass;
use crate::spline::Vec3;
use crate::util::{Lanes, arch, dot, with_lanes};
use faer::Mat;
use pulp::{Simd, WithSimd};
use smallvec::SmallVec;
use std::ops::Range;

/// Strains are tabled for this many points at a time, so that they stay in cache.
const CHUNK: usize = 40;

pub struct IntegrationPoints<'a, S: Simd> {
    simd: S,
    quadrature: Quadrature<'a>,
    /// The derivatives of each weighted strain.
    strains: &'a [SmallVec<[Derivative; 5]>],
    batches: Vec<PointBatch<S>>,
    /// The test functions at each batch of points. The list is empty if they are the cell's B-splines.
    tests: Vec<SimdBasis<S>>,
}

impl<'a, S: Simd> IntegrationPoints<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, quadrature: Quadrature<'a>) -> Self {
        let strains = &quadrature.sections[quadrature.fragment.face()].weak_form.weighted_derivatives[..];
        let count = quadrature.rule.len().div_ceil(S::F64_LANES);
        let mut batches = Vec::with_capacity(count);
        let mut tests = Vec::new();
        for rule in quadrature.rule.chunks(S::F64_LANES) {
            batches.push(PointBatch::new(simd, &quadrature, rule));
            if let Some(spans) = quadrature.tests {
                tests.push(SimdBasis::new(simd, spans, rule));
            }
        }
        Self { simd, quadrature, strains, batches, tests }
    }

    #[inline(always)]
    fn basis(&self, batch: usize) -> &SimdBasis<S> {
        self.tests.get(batch).unwrap_or(&self.batches[batch].splines)
    }

    fn functions(&self) -> usize {
        self.basis(0).len()
    }

    fn components(&self) -> &[usize] {
        &self.quadrature.sections.components
    }

    fn split<'f>(&self, fields: &'f [Vec3]) -> std::slice::ChunksExact<'f, Vec3> {
        fields.chunks_exact(self.quadrature.fragment.spline_count())
    }

    fn chunks(&self) -> impl Iterator<Item = Range<usize>> {
        let count = self.batches.len();
        let step = CHUNK / S::F64_LANES;
        (0..count).step_by(step).map(move |first| first..count.min(first + step))
    }

    /// The weighted strains of every test function at the points of some batches.
    fn test_strains(&self, chunk: Range<usize>) -> ValueTable<S> {
        let functions = self.functions();
        let mut table =
            ValueTable::unset(self.simd, self.components().len() * functions, chunk.len() * self.strains.len());
        // This table has a row for each derivative, which runs over the functions.
        let mut derivatives = ValueTable::unset(self.simd, 5, functions);
        with_lanes(
            self.simd,
            #[inline(always)]
            || {
                for (k, number) in chunk.enumerate() {
                    let batch = &self.batches[number];
                    let basis = self.basis(number);
                    for (function, at) in basis.pairs().enumerate() {
                        let found = batch.surface.derivatives(&basis.jet_of(at));
                        for derivative in 0..5 {
                            derivatives.set(derivative, function, found[derivative]);
                        }
                    }
                    let mut vectors = &batch.strain_vectors[..];
                    for (strain, used) in self.strains.iter().enumerate() {
                        let entry = k * self.strains.len() + strain;
                        for (c, &axis) in self.components().iter().enumerate() {
                            let mut terms = [(vectors[0][axis], used[0] as usize); 5];
                            for t in 1..used.len() {
                                terms[t] = (vectors[t][axis], used[t] as usize);
                            }
                            // With a fixed number of terms, the short sums of an isotropic law are unrolled.
                            match used.len() {
                                1 => table.combine(c * functions, entry, &derivatives, &terms[..1]),
                                2 => table.combine(c * functions, entry, &derivatives, &terms[..2]),
                                count => table.combine(c * functions, entry, &derivatives, &terms[..count]),
                            }
                        }
                        vectors = &vectors[used.len()..];
                    }
                }
            },
        );
        table
    }

    /// The weighted elastic strains of every field at the points of some batches. Adds twice each field's energy to
    /// `energies`.
    fn field_strains(
        &self,
        chunk: Range<usize>,
        fields: &[Vec3],
        loading: Loading,
        energies: &mut [f64],
    ) -> ValueTable<S> {
        let Quadrature { sections, fragment, .. } = &self.quadrature;
        let heating = (loading == Loading::AsInTheCases).then(|| sections[fragment.face()].heating(fragment));
        with_lanes(
            self.simd,
            #[inline(always)]
            || {
                let mut table = ValueTable::unset(self.simd, energies.len(), chunk.len() * self.strains.len());
                let zero = Lanes::splat(self.simd, 0.0);
                for (column, field) in self.split(fields).enumerate() {
                    let mut energy = zero;
                    for (k, batch) in self.batches[chunk.clone()].iter().enumerate() {
                        let [x, y, z] = &batch.splines.jets(field);
                        let found =
                            [batch.surface.derivatives(x), batch.surface.derivatives(y), batch.surface.derivatives(z)];
                        let heated = heating.as_ref().filter(|heating| heating.acts_in(column));
                        let initial =
                            heated.map(|heating| batch.initial_strains(self.simd, &self.quadrature, heating, column));
                        let mut vectors = batch.strain_vectors.iter();
                        for (strain, used) in self.strains.iter().enumerate() {
                            let mut value = zero;
                            for (&derivative, vector) in used.iter().zip(&mut vectors) {
                                for axis in 0..3 {
                                    value = value.plus(vector[axis], found[axis][derivative as usize]);
                                }
                            }
                            if let Some(initial) = &initial {
                                value = value - initial[strain];
                            }
                            table.set(column, k * self.strains.len() + strain, value);
                            energy = energy.plus(value, value);
                        }
                    }
                    energies[column] += energy.sum();
                }
                table
            },
        )
    }

    /// The value of every test function at all points, times the root of the mass if one is given.
    fn test_values(&self, mass: Option<WallMass>) -> ValueTable<S> {
        with_lanes(
            self.simd,
            #[inline(always)]
            || {
                let mut table = ValueTable::unset(self.simd, self.functions(), self.batches.len());
                for (k, batch) in self.batches.iter().enumerate() {
                    let factor = match mass {
                        Some(mass) => batch.value_factor * self.mass_at(k, mass).sqrt(),
                        None => batch.value_factor,
                    };
                    for (function, at) in self.basis(k).pairs().enumerate() {
                        table.set(function, k, self.basis(k).jet_of(at)[0] * factor);
                    }
                }
                table
            },
        )
    }

    #[inline(always)]
    fn mass_at(&self, batch: usize, mass: WallMass) -> Lanes<S> {
        Lanes::from_fn(self.simd, |lane| mass.at(self.batches[batch].scale.entries()[lane]))
    }

    /// The products of the test functions with vectors, whose components `vector` gives by column and batch.
    #[inline(always)]
    fn tested(&self, columns: usize, vector: impl Fn(usize, usize) -> [Lanes<S>; 3]) -> Mat<f64> {
        let functions = self.functions();
        let width = self.components().len();
        let mut table = ValueTable::unset(self.simd, width * columns, self.batches.len());
        with_lanes(
            self.simd,
            #[inline(always)]
            || {
                for column in 0..columns {
                    for k in 0..self.batches.len() {
                        let vector = vector(column, k);
                        for (c, &axis) in self.components().iter().enumerate() {
                            table.set(column * width + c, k, vector[axis]);
                        }
                    }
                }
            },
        );
        let mut products = Mat::zeros(functions, width * columns);
        let mut stacked = Mat::zeros(width * functions, columns);
        self.test_values(None).add_products(&table, &mut products);
        for k in 0..width * columns {
            stacked.col_as_slice_mut(k / width)[k % width * functions..][..functions]
                .copy_from_slice(products.col_as_slice(k));
        }
        stacked
    }
}

impl<S: Simd> Integrals for IntegrationPoints<'_, S> {
    /// K = Σ w (R B)ᵀ (R B), where the table of test strains holds √w R B.
    fn stiffness(&self) -> Mat<f64> {
        let size = self.components().len() * self.functions();
        let mut sums = Mat::zeros(size, size);
        for chunk in self.chunks() {
            self.test_strains(chunk).add_squares(&mut sums);
        }
        mirror(&mut sums);
        sums
    }

    fn internal_forces(&self, fields: &[Vec3], loading: Loading) -> InternalForces {
        let mut energies = vec![0.0; self.split(fields).len()];
        let mut forces = Mat::zeros(self.components().len() * self.functions(), energies.len());
        for chunk in self.chunks() {
            self.test_strains(chunk.clone())
                .add_products(&self.field_strains(chunk, fields, loading, &mut energies), &mut forces);
        }
        InternalForces { forces, energies }
    }

    fn scalar_mass(&self, mass: WallMass) -> Mat<f64> {
        let mut sums = Mat::zeros(self.functions(), self.functions());
        self.test_values(Some(mass)).add_squares(&mut sums);
        mirror(&mut sums);
        sums
    }

    fn projections(&self, fields: &[Vec3], mass: WallMass) -> Mat<f64> {
        let splines = self.quadrature.fragment.spline_count();
        self.tested(
            fields.len() / splines,
            #[inline(always)]
            |column, k| {
                let batch = &self.batches[k];
                let field = &fields[column * splines..][..splines];
                let [x, y, z] = batch.splines.jets(field);
                let factor = batch.value_factor * self.mass_at(k, mass);
                [x[0] * factor, y[0] * factor, z[0] * factor]
            },
        )
    }

    fn points(&self) -> Vec<PointInSpace> {
        let place = |point: usize| {
            let batch = &self.batches[point / S::F64_LANES];
            let lane = point % S::F64_LANES;

            PointInSpace {
                position: in_lane(&batch.surface.position, lane) + self.quadrature.fragment.grid.origin(),
                normal: in_lane(batch.surface.normal(), lane),
                area: batch.area.entries()[lane],
                scale: batch.scale.entries()[lane],
            }
        };
        (0..self.quadrature.rule.len()).map(place).collect()
    }

    fn loads(&self, forces: &[Vec3]) -> Mat<f64> {
        let points = self.quadrature.rule.len();
        self.tested(
            forces.len() / points,
            #[inline(always)]
            |column, k| {
                let forces = &forces[column * points..][k * S::F64_LANES..points];
                let root = self.batches[k].area.sqrt();
                let mut vector = [root; 3];
                for axis in 0..3 {
                    vector[axis] =
                        root * Lanes::from_fn(self.simd, |lane| forces.get(lane).map_or(0.0, |force| force[axis]));
                }
                vector
            },
        )
    }

    /// The normal turns by −(n · ∇_a u) e_a, which moves a point at a height on it.
    fn couples(&self, raised_forces: &[Vec3]) -> Mat<f64> {
        let (points, functions) = (self.quadrature.rule.len(), self.functions());
        let mut work = Mat::zeros(self.components().len() * functions, raised_forces.len() / points);
        for (column, forces) in raised_forces
            .chunks_exact(points)
            .enumerate()
            .filter(|(_, forces)| forces.iter().any(|force| *force != Vec3::zeros()))
        {
            with_lanes(
                self.simd,
                #[inline(always)]
                || {
                    for (k, (batch, forces)) in self.batches.iter().zip(forces.chunks(S::F64_LANES)).enumerate() {
                        let force = [0, 1, 2].map(|axis| {
                            Lanes::from_fn(self.simd, |lane| forces.get(lane).map_or(0.0, |force| -force[axis]))
                        });
                        let along = [
                            dot(&force, &batch.surface.directions[0]) * batch.area,
                            dot(&force, &batch.surface.directions[1]) * batch.area,
                        ];
                        for (function, at) in self.basis(k).pairs().enumerate() {
                            let slopes = batch.surface.derivatives(&self.basis(k).jet_of(at));
                            let slope = (slopes[0] * along[0]).plus(slopes[1], along[1]);
                            for (c, &axis) in self.components().iter().enumerate() {
                                work[(c * functions + function, column)] +=
                                    (slope * batch.surface.normal()[axis]).sum();
                            }
                        }
                    }
                },
            );
        }
        work
    }
}

impl<'a> Quadrature<'a> {
    pub fn integrals(self) -> Box<dyn Integrals + 'a> {
        arch().dispatch(self)
    }
}

impl<'a> WithSimd for Quadrature<'a> {
    type Output = Box<dyn Integrals + 'a>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        Box::new(IntegrationPoints::new(simd, self))
    }
}
