//! Functions at quadrature points, and the integrals of their products.

use crate::lanes::{Lanes, WIDEST, with_lanes};
use faer::Mat;
use pulp::Simd;

/// Columns of a product that are summed together. With a register's width of rows they fill the registers.
const COLUMNS: usize = 3;

/// For each function a run of `depth` registers, which hold its values times the roots of the weights.
pub struct Table<S: Simd> {
    simd: S,
    depth: usize,
    values: Vec<Lanes<S>>,
}

impl<S: Simd> Table<S> {
    #[inline(always)]
    pub fn zeros(simd: S, functions: usize, depth: usize) -> Self {
        Self { simd, depth, values: vec![Lanes::splat(simd, 0.0); functions * depth] }
    }

    #[inline(always)]
    pub fn function(&self, function: usize) -> &[Lanes<S>] {
        &self.values[function * self.depth..][..self.depth]
    }

    #[inline(always)]
    pub fn run<const N: usize>(&mut self, function: usize, number: usize) -> &mut [Lanes<S>] {
        &mut self.values[function * self.depth + number * N..][..N]
    }

    #[inline(always)]
    pub fn set(&mut self, function: usize, place: usize, value: Lanes<S>) {
        self.values[function * self.depth + place] = value;
    }

    /// Adds the product of our function `i` and the other's `j` to entry `(i, j)`.
    pub fn add_products(&self, other: &Self, sums: &mut Mat<f64>) {
        self.add_from_row(other, sums, false);
    }

    /// The same with ourselves, for the lower triangle. What lies above it is left undefined.
    pub fn add_squares(&self, sums: &mut Mat<f64>) {
        self.add_from_row(self, sums, true);
    }

    /// A library's product would first transpose the table, which takes longer than all of this.
    fn add_from_row(&self, other: &Self, sums: &mut Mat<f64>, lower: bool) {
        let ((rows, columns), depth) = (sums.shape(), self.depth);
        with_lanes(
            self.simd,
            #[inline(always)]
            || {
                for i in (0..rows).step_by(S::F64_LANES) {
                    let mut left = [&self.values[..depth]; WIDEST];
                    for r in 0..S::F64_LANES {
                        left[r] = &self.function((i + r).min(rows - 1))[..depth];
                    }
                    for j in (0..if lower { columns.min(i + S::F64_LANES) } else { columns }).step_by(COLUMNS) {
                        let mut right = [left[0]; COLUMNS];
                        for c in 0..COLUMNS {
                            right[c] = &other.function((j + c).min(columns - 1))[..depth];
                        }
                        let mut parts = [[Lanes::splat(self.simd, 0.0); WIDEST]; COLUMNS];
                        for k in 0..depth {
                            for r in 0..S::F64_LANES {
                                for c in 0..COLUMNS {
                                    parts[c][r] = parts[c][r].plus(left[r][k], right[c][k]);
                                }
                            }
                        }
                        let found = [Lanes::sums(parts[0]), Lanes::sums(parts[1]), Lanes::sums(parts[2])];
                        for c in 0..COLUMNS {
                            if j + c < columns {
                                found[c].add_to(&mut sums.col_as_slice_mut(j + c)[i..]);
                            }
                        }
                    }
                }
            },
        )
    }
}
