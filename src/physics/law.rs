//! The law of a wall: its ABD matrix and the strain that heat gives it (Reddy 2004, chapter 3).

use crate::spline::{Vec2, Vec3};
use crate::study::{FaceIs, IsotropicMaterial, Physics};
use nalgebra::{Matrix2, Matrix3, Matrix6, Matrix6x2, Vector6};

/// The rise in temperature in the middle of the wall, and that of the face's top less that of its bottom.
pub type Temperature = Vec2;

/// The law of a flat wall in its own axes. Its rows and columns are in the order of [`super::Voigt`].
#[derive(Clone, Copy)]
pub struct Law {
    /// The matrix [[A, B], [B, D]], which turns the strains of the face into membrane forces and moments about it.
    pub abd: Matrix6<f64>,
    /// Turns a [`Temperature`] into the strains at which the wall has no membrane forces and no moments.
    pub expansion: Matrix6x2<f64>,
    pub thickness: f64,
    /// How far the middle of the wall lies above the face.
    pub offset: f64,
}

impl Law {
    /// The law that `physics` gives a material. For Poisson's equation, Young's modulus stands for the conductivity.
    pub fn isotropic(physics: Physics, material: &IsotropicMaterial, thickness: f64) -> Self {
        let IsotropicMaterial { young, poisson, .. } = *material;
        let free = material.expansion.unwrap_or(0.0);
        let (stiffness, strain) = match physics {
            Physics::Shell | Physics::PlaneStress => (hooke(young, poisson), free),
            // Plane strain is plane stress with these constants.
            Physics::PlaneStrain => {
                (hooke(young / (1.0 - poisson * poisson), poisson / (1.0 - poisson)), (1.0 + poisson) * free)
            }
            Physics::Poisson => (Matrix3::from_diagonal(&Vec3::new(young, young, 0.0)), 0.0),
        };
        let stretching = stiffness * thickness;
        let mut law = Self { abd: Matrix6::zeros(), expansion: Matrix6x2::zeros(), thickness, offset: 0.0 };
        law.abd.fixed_view_mut::<3, 3>(0, 0).copy_from(&stretching);
        law.expansion.fixed_view_mut::<2, 1>(0, 0).fill(strain);
        if physics == Physics::Shell {
            law.abd.fixed_view_mut::<3, 3>(3, 3).copy_from(&(stretching * (thickness * thickness / 12.0)));
            law.expansion.fixed_view_mut::<2, 1>(3, 1).fill(strain / thickness);
        }
        law
    }

    /// Moves a law that is taken about the middle of its wall to the face.
    pub fn about(self, face_is: FaceIs) -> Self {
        let offset = face_is.offset() * self.thickness;
        let to_middle = raised_by(offset);
        let abd = to_middle.transpose() * self.abd * to_middle;
        Self { abd, expansion: raised_by(-offset) * self.expansion, offset, ..self }
    }

    /// The same wall as a surface sees it whose normal is the opposite one. The first axis stays.
    pub fn turned_over(self) -> Self {
        let signs = Matrix6::from_diagonal(&TURNED_OVER);
        Self { abd: signs * self.abd * signs, expansion: signs * self.expansion, offset: -self.offset, ..self }
    }

    pub fn stretching(&self) -> Matrix3<f64> {
        self.abd.fixed_view::<3, 3>(0, 0).into()
    }

    /// The bending stiffness D − B A⁻¹ B of a wall that is free to stretch. It is the same about any plane.
    pub fn free_bending(&self) -> Matrix3<f64> {
        let coupling = self.abd.fixed_view::<3, 3>(0, 3);
        let compliance = self.stretching().try_inverse().unwrap_or_default();
        self.abd.fixed_view::<3, 3>(3, 3) - coupling.transpose() * compliance * coupling
    }
}

/// The signs that strains take when the normal and the second axis are reversed.
pub const TURNED_OVER: Vector6<f64> = Vector6::new(1.0, 1.0, -1.0, -1.0, -1.0, 1.0);

/// Turns the strains of one plane of a wall into those of the plane at this height above it, ε + z κ.
pub fn raised_by(height: f64) -> Matrix6<f64> {
    let mut matrix = Matrix6::identity();
    matrix.fixed_view_mut::<3, 3>(0, 3).fill_diagonal(height);
    matrix
}

/// Hooke's law in plane stress.
fn hooke(young: f64, poisson: f64) -> Matrix3<f64> {
    Matrix3::new(1.0, poisson, 0.0, poisson, 1.0, 0.0, 0.0, 0.0, (1.0 - poisson) / 2.0)
        * (young / (1.0 - poisson * poisson))
}

/// Turns ε_aa, ε_bb and 2 ε_ab into the strains in new axes, the first of which is this unit vector. Its transpose turns
/// stresses back.
#[inline(always)]
pub fn strain_rotation(first_axis: Vec2) -> Matrix3<f64> {
    let [c, s] = first_axis.into();
    Matrix3::new(c * c, s * s, c * s, s * s, c * c, -c * s, -2.0 * c * s, 2.0 * c * s, c * c - s * s)
}

/// The entry aa of a stiffness matrix in axes of which a is this unit vector.
pub fn stiffness_along(stiffness: &Matrix3<f64>, way: Vec2) -> f64 {
    let strain = Vec3::new(way.x * way.x, way.y * way.y, 2.0 * way.x * way.y);
    strain.dot(&(stiffness * strain))
}

/// The least and the greatest stiffness in any direction, to within a percent.
pub fn stiffness_range(stiffness: &Matrix3<f64>) -> [f64; 2] {
    let along = |step: u8| {
        let (sin, cos) = (5.0 * f64::from(step)).to_radians().sin_cos();
        stiffness_along(stiffness, Vec2::new(cos, sin))
    };
    (0..36).map(along).fold([f64::INFINITY, 0.0], |[least, most], value| [least.min(value), most.max(value)])
}

/// The change of curvature with which a curved wall grows by these strains and keeps its shape. `curvature` holds the
/// derivatives of the normal.
///
/// The bending strain of `shell.rs` is not zero for a shell that only grows. Without this, a warmed pipe would bend.
#[inline(always)]
pub fn bending_of_growth(curvature: &Matrix2<f64>, strains: &Vector6<f64>) -> Vector6<f64> {
    let product = curvature * Matrix2::new(strains[0], strains[2] / 2.0, strains[2] / 2.0, strains[1]);
    Vector6::new(0.0, 0.0, 0.0, product.m11, product.m22, product.m12 + product.m21)
}

/// The two numbers by which estimates and penalties measure the stiffness of a wall.
#[derive(Clone, Copy)]
pub struct Rigidity {
    /// The greatest stiffness against stretching in any direction.
    pub stretching: f64,
    /// The greatest stiffness against bending. It is zero unless the wall is a shell.
    pub bending: f64,
}

impl Rigidity {
    pub fn of(law: &Law) -> Self {
        Self { stretching: stiffness_range(&law.stretching())[1], bending: stiffness_range(&law.free_bending())[1] }
    }

    /// The stiffness per length of a strip of this `depth`, whose edge is pulled at this `cosine` to the normal.
    pub fn edge_stiffness(&self, depth: f64, cosine: f64) -> f64 {
        let across = if self.bending > 0.0 { cosine * cosine } else { 0.0 };
        (1.0 - across).max(0.0) * self.stretching / depth + across * self.bending / depth.powi(3)
    }
}
