//! One point of one piece, with all that turns a weak form's rows into numbers for its splines.

use crate::lanes::vectorised;
use crate::mesh::{Basis, Piece};
use crate::physics::{Jet, Quotient, Row, SurfacePoint};
use crate::spline::{Vec2, Vec3};

pub struct Spot<const N: usize> {
    pub basis: Basis<N>,
    /// Positions here are measured from the grid's origin.
    pub surface: SurfacePoint<N>,
    pub quotient: Quotient<N>,
}

impl<const N: usize> Spot<N> {
    #[inline(always)]
    pub fn new(piece: &Piece, uv: Vec2) -> Self {
        let basis = piece.basis(uv);
        let (mut weighted, mut weight) = (Jet::zeros(), [0.0; N]);
        for (k, &[x, y, z, w]) in piece.geometry(&basis).data.0.iter().enumerate() {
            (weighted.data.0[k], weight[k]) = ([x, y, z], w);
        }
        let quotient = Quotient::new(weight);
        let surface = SurfacePoint::new(quotient.jet(&weighted));
        Self { basis, surface, quotient }
    }

    /// The jet of the field with these coefficients.
    #[inline(always)]
    pub fn field(&self, coefficients: &[Vec3]) -> Jet<N> {
        self.quotient.jet(&self.basis.jet(coefficients))
    }

    /// A row on fields as one on the splines above the weight function, which is how rows are stored.
    #[inline(always)]
    pub fn form(&self, row: &Row<N>) -> Row<N> {
        self.quotient.form(row)
    }
}

/// Writes what a row on splines gives for each function of a basis, component by component.
pub fn expand<const N: usize>(basis: &Basis<N>, row: &Row<N>, components: &[usize], out: &mut [f64]) {
    let mut forms = [[0.0; N]; 3];
    for (form, &component) in forms.iter_mut().zip(components) {
        for k in 0..N {
            form[k] = row.data.0[k][component];
        }
    }
    vectorised(
        #[inline(always)]
        || basis.expand(&forms[..components.len()], out),
    );
}

/// The same, added to `out`.
pub fn accumulate<const N: usize>(basis: &Basis<N>, row: &Row<N>, components: &[usize], out: &mut [f64]) {
    let mut values = smallvec::SmallVec::<[f64; 128]>::from_elem(0.0, out.len());
    expand(basis, row, components, &mut values);
    out.iter_mut().zip(&values).for_each(|(sum, value)| *sum += value);
}
