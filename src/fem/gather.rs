//! The weighted sum of the displacement of a place, and of its moment about a centre.
//!
//! These six numbers give the rigid motion that fits the displacement best, by least squares. The transpose spreads a
//! force and a moment over the place without stiffening it, as Nastran's RBE3 element does.

use super::discretisation::Discretisation;
use super::displacements::ElementCoefficients;
use super::extraction::extract_into;
use super::loads::LoadAtPoint;
use crate::mesh::Space;
use crate::physics::{JetForm, PointValues, add_on_basis};
use crate::problem::{Six, halves, rigid_arm};
use crate::spline::{Vec2, Vec3};
use crate::util::{ElementId, NodeId};
use faer::Mat;
use nalgebra::{Matrix3, Matrix6};

/// One quadrature point of a place.
#[derive(Clone, Copy)]
pub struct Sample {
    pub element: ElementId,
    pub uv: Vec2,
    pub position: Vec3,
    pub weight: f64,
    /// On an edge, its tangent times the wall's radius of gyration. The slope about the edge counts with that lever, as
    /// it would on the real edge. Nothing else could tell how a straight edge turns about itself.
    pub lever: Vec3,
}

pub struct Gather {
    /// Those of one element follow each other.
    samples: Vec<Sample>,
    centre: Vec3,
    /// The matrix that the six sums are multiplied by.
    map: Matrix6<f64>,
    /// For each element, the six values as columns on its B-splines.
    on_splines: Vec<(ElementId, Mat<f64>)>,
}

impl Sample {
    /// What it adds to the sums under each rigid motion of the `centre`. That is its mass matrix if its weight is a mass.
    pub fn inertia(&self, centre: Vec3) -> Matrix6<f64> {
        let mut own = Matrix6::zeros();
        own.fixed_view_mut::<3, 3>(0, 0).copy_from(&Matrix3::identity());
        own.fixed_view_mut::<3, 3>(3, 3).copy_from(&(self.lever * self.lever.transpose()));
        let arm = rigid_arm(self.position - centre);
        arm.transpose() * own * arm * self.weight
    }

    /// The form that gives its share in the sums times some `multipliers`.
    fn work(&self, values: &PointValues<3>, centre: Vec3, multipliers: &Six) -> JetForm<3> {
        let [push, turn] = halves(multipliers);
        let force = (push + turn.cross(&(self.position - centre))) * self.weight;
        let mut work = values.surface.value(force);
        if let Some(tangent) = self.lever.try_normalize(0.0) {
            let moment = self.lever * (self.lever.dot(&turn) * self.weight);
            work += values.surface.rotation(moment + (self.position - values.position()).cross(&force), tangent);
        } else if values.surface.area > 0.0 {
            // The mass of an offset wall lies off the face, on its normal.
            let arm = values.surface.normal * values.surface.normal.dot(&(self.position - values.position()));
            work += values.surface.rotation(arm.cross(&force), values.surface.axes[0]);
        }
        values.on_splines(&work)
    }
}

impl Gather {
    pub fn new(discretisation: &Discretisation, samples: Vec<Sample>, centre: Vec3, map: Matrix6<f64>) -> Self {
        let on_element = |samples: &[Sample]| {
            let fragment = discretisation.fragment(samples[0].element);
            let mut matrix = Mat::zeros(3 * fragment.spline_count(), 6);
            for sample in samples {
                let values = PointValues::<3>::new(&fragment, sample.uv);
                for k in 0..6 {
                    let work = sample.work(&values, centre, &map.row(k).transpose());
                    add_on_basis(&values.basis, &work, &[0, 1, 2], matrix.col_as_slice_mut(k));
                }
            }
            (samples[0].element, matrix)
        };
        let on_splines = samples.chunk_by(|a, b| a.element == b.element).map(on_element).collect();
        Self { samples, centre, map, on_splines }
    }

    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    /// The same sum, multiplied by a further matrix.
    pub fn mapped(&self, discretisation: &Discretisation, map: Matrix6<f64>) -> Self {
        Self::new(discretisation, self.samples.clone(), self.centre, map * self.map)
    }

    /// The nodes of its elements, with repeats.
    pub fn nodes<'a>(&'a self, space: &'a Space) -> impl Iterator<Item = NodeId> + 'a {
        self.on_splines.iter().flat_map(|(element, _)| space.elements[*element].nodes.iter().copied())
    }

    /// Adds its six values as columns on some ascending `nodes`, which include its own.
    pub fn add_columns(&self, space: &Space, nodes: &[NodeId], columns: &mut Mat<f64>) {
        for (element, matrix) in &self.on_splines {
            let element = &space.elements[*element];
            let position = |k: usize| nodes.partition_point(|&node| node < element.nodes[k]);
            for k in 0..6 {
                extract_into(element, matrix.col_as_slice(k), 3, position, columns.col_as_slice_mut(k));
            }
        }
    }

    /// Its six values in one column of a displacement.
    pub fn value(&self, coefficients: &ElementCoefficients, column: usize) -> Six {
        let on_element = |(element, matrix): &(ElementId, Mat<f64>)| {
            let on_splines = coefficients.column(*element, column);
            let flat = || (0..3).flat_map(|axis| on_splines.iter().map(move |coefficient| coefficient[axis]));
            Six::from_fn(|k, _| matrix.col_as_slice(k).iter().zip(flat()).map(|(a, b)| a * b).sum())
        };
        self.on_splines.iter().map(on_element).sum()
    }

    /// For each element, the six values as columns on its B-splines.
    pub fn on_splines(&self) -> &[(ElementId, Mat<f64>)] {
        &self.on_splines
    }

    /// The loads on the place in one column, whose work is that of a `wrench` on the six values.
    pub fn loads<'a>(
        &'a self,
        discretisation: &'a Discretisation,
        column: usize,
        wrench: Six,
    ) -> impl Iterator<Item = (ElementId, LoadAtPoint)> + 'a {
        let multipliers = self.map.transpose() * wrench;
        self.samples.iter().map(move |sample| {
            let values = PointValues::<3>::new(&discretisation.fragment(sample.element), sample.uv);
            (
                sample.element,
                LoadAtPoint { column, uv: sample.uv, work: sample.work(&values, self.centre, &multipliers) },
            )
        })
    }
}
