//! Sparse symmetric matrices of small blocks, and their Cholesky factors by nested dissection.

mod assembly;
mod cholesky;
mod dense;
mod dissection;
mod eigen;
mod front;
mod matrix;
mod structure;
mod substitution;
#[cfg(test)]
mod tests;

pub use assembly::{Assembled, Block, assemble};
pub use cholesky::Factor;
pub use dense::{add_product, factor_scaled, gram, mirror, product, solve_scaled};
pub use dissection::{Site, dissect};
pub use eigen::{Eigenpairs, Pencil};
pub use matrix::{Matrix, Pattern};
pub use structure::Structure;
