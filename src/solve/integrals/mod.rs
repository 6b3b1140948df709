//! Integrals over one piece, with its quadrature points side by side in vector registers.
//!
//! Row `c * functions + a` of a result is component `c` of test function `a`. Fields come one after the other, each as
//! its coefficients in the cell's splines.

mod batch;
mod points;
mod table;

use super::sections::Sections;
use crate::lanes::arch;
use crate::mesh::{Piece, Sample, Span};
use crate::spline::Vec3;
use faer::Mat;
use pulp::{Simd, WithSimd};

/// A quadrature point in space.
pub struct Place {
    pub position: Vec3,
    /// The cross product of the u and v tangents, of length 1.
    pub normal: Vec3,
    pub area: f64,
}

pub trait Integrals {
    fn stiffness(&self) -> Mat<f64>;

    /// For each field, the forces with which it resists the test functions, and twice its energy.
    fn resistance(&self, fields: &[Vec3]) -> (Mat<f64>, Vec<f64>);

    /// The products of the scalar test functions.
    fn overlaps(&self) -> Mat<f64>;

    /// For each field, its products with the test functions.
    fn projections(&self, fields: &[Vec3]) -> Mat<f64>;

    fn places(&self) -> Vec<Place>;

    /// The loads of forces per area, which are given by column and then place.
    fn loads(&self, forces: &[Vec3]) -> Mat<f64>;
}

#[derive(Clone, Copy)]
pub struct Quadrature<'a> {
    pub sections: &'a Sections,
    pub piece: Piece<'a>,
    pub rule: &'a [Sample],
    /// The test functions, if they are not the cell's splines.
    pub tests: Option<[&'a Span; 2]>,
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
        Box::new(points::Points::new(simd, self))
    }
}
