//! The energy as a sum of squares.
//!
//! With ABD = Rᵀ R, twice the energy per area is |R (e − e₀)|² for the strains e. So an element's stiffness matrix is
//! one product of a table with its own transpose. That is fast, and round-off cannot make it unsymmetric or indefinite.

use super::law::Law;
use super::strain::{StrainForm, Voigt, combined_forms};
use nalgebra::{Matrix2, Matrix6};

/// The weighted strains R e of one law. An equation with fewer than six strains leaves the last ones at zero.
pub struct WeightedStrains {
    pub forms: Voigt<StrainForm>,
    /// The matrix R.
    pub root: Matrix6<f64>,
}

impl WeightedStrains {
    /// The law must be positive definite on the first `count` of the `strains`, or the result is NaN.
    pub fn new(law: &Law, strains: &Voigt<StrainForm>, count: usize) -> Self {
        // The change of area and the two shears make an isotropic law diagonal. Each weighted strain then has two terms
        // at most, which the kernels have a fast path for.
        let mut to_area_and_shears = Matrix6::identity();
        let mut and_back = Matrix6::identity();
        // The two strains of Poisson's equation are a gradient, whose law is diagonal as it is.
        for first in [0, 3].into_iter().filter(|first| first + 3 <= count) {
            to_area_and_shears.fixed_view_mut::<2, 2>(first, first).copy_from(&Matrix2::new(1.0, 1.0, 1.0, -1.0));
            and_back.fixed_view_mut::<2, 2>(first, first).copy_from(&Matrix2::new(0.5, 0.5, 0.5, -0.5));
        }
        let mut abd = and_back * law.abd * and_back;
        for unused in count..6 {
            abd[(unused, unused)] = 1.0;
        }
        // A coupling that is only round-off, as in a symmetric laminate, would take the kernels off their fast path.
        let roots = abd.diagonal().map(f64::sqrt);
        let abd =
            abd.map_with_location(|i, j, entry| if entry.abs() > 1e-13 * roots[i] * roots[j] { entry } else { 0.0 });
        let lower = abd.cholesky().map_or(Matrix6::repeat(f64::NAN), |factor| factor.unpack());
        let mut root = lower.transpose() * to_area_and_shears;
        root.rows_mut(count, 6 - count).fill(0.0);
        Self { forms: combined_forms(&root, strains), root }
    }
}
