//! Weak forms at a point, blind to trimming and levels.
//!
//! The unknown is always a vector in the global axes; a form with fewer components leaves the others at zero.

pub mod frame;
mod plane;
mod point;
mod poisson;
mod quotient;
mod shell;
mod strain;
#[cfg(test)]
mod tests;

pub use point::{EdgeFrame, SurfacePoint, along};
pub use quotient::Quotient;
pub use shell::{bending_across, shear_jump};
pub use strain::{Derivative, Direction, Strain, Term};

use crate::spline::Vec3;
use crate::study::{Physics, Substance};
use nalgebra::{Matrix2, SMatrix};

/// A field and its derivatives in the parameters at a point, one column each, in the order of [`crate::mesh::JET`].
pub type Jet<const N: usize> = SMatrix<f64, 3, N>;
/// A linear form on jets, applied by a dot product.
pub type Row<const N: usize> = SMatrix<f64, 3, N>;

/// The forces that a face needs on its edge, per length.
pub struct Flux {
    /// Along x, y and z. For a shell this holds Kirchhoff's effective shear.
    pub force: [Row<10>; 3],
    /// About the edge's tangent.
    pub moment: Row<10>,
    /// The twisting moment, whose jump at a corner is a force along the normal.
    pub twist: Row<10>,
}

/// Stress resultants in the point's two tangent axes. "Top" is the side of the point's normal.
#[derive(Clone, Copy, Default)]
pub struct Stress {
    pub membrane: Matrix2<f64>,
    /// Positive where it stretches the top.
    pub moment: Matrix2<f64>,
    /// Top, middle and bottom.
    pub von_mises: [f64; 3],
}

/// The stiffness of a section.
#[derive(Clone, Copy)]
pub struct Rigidity {
    pub stretching: f64,
    pub bending: f64,
}

impl Rigidity {
    /// Per length of edge, the spring of a strip of this `depth` pulled at this `cosine` to its normal.
    pub fn spring(&self, depth: f64, cosine: f64) -> f64 {
        let normal = if self.bending > 0.0 { cosine * cosine } else { 0.0 };
        (1.0 - normal).max(0.0) * self.stretching / depth + normal * self.bending / depth.powi(3)
    }
}

pub trait WeakForm: Send + Sync {
    fn strains(&self) -> Vec<Strain>;

    fn flux(&self, at: &SurfacePoint<10>, edge: &EdgeFrame) -> Flux;

    /// The rotation of an edge with this `tangent` about `axis`, times its length.
    fn rotation(&self, at: &SurfacePoint<3>, axis: Vec3, tangent: Vec3) -> Row<3> {
        at.rotation(axis, tangent)
    }

    fn stress(&self, at: &SurfacePoint<6>, field: &Jet<6>) -> Stress;

    fn rigidity(&self) -> Rigidity;
}

pub fn weak_form(physics: Physics, substance: &Substance, thickness: f64) -> Box<dyn WeakForm> {
    let Substance { young, poisson, .. } = *substance;
    match physics {
        Physics::Shell => Box::new(shell::Shell::new(young, poisson, thickness)),
        Physics::PlaneStress => Box::new(plane::Plane::stress(young, poisson, thickness)),
        Physics::PlaneStrain => Box::new(plane::Plane::strain(young, poisson, thickness)),
        Physics::Poisson => Box::new(poisson::Poisson { conductance: young * thickness, conductivity: young }),
    }
}
