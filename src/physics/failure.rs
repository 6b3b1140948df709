//! The criteria by which a ply fails. Each index is one over the factor on the stress at which it does.

use crate::spline::Vec3;
use crate::study::Strengths;
use nalgebra::Matrix3;

#[derive(Clone, Copy)]
pub struct Criteria {
    strengths: Strengths,
    /// Half the linear terms F_i of Tsai and Wu (1971), whose ply fails where F_i σ_i + F_ij σ_i σ_j = 1.
    half_linear: Vec3,
    /// The quadratic terms F_ij, with F_12 = −sqrt(F_11 F_22) / 2 (Tsai and Hahn 1980).
    quadratic: Matrix3<f64>,
}

impl Criteria {
    pub fn new(strengths: Strengths) -> Self {
        let Strengths { tensile, compressive, shear } = strengths;
        let [f1, f2] = [0, 1].map(|k| 1.0 / tensile[k] - 1.0 / compressive[k]);
        let [f11, f22] = [0, 1].map(|k| 1.0 / (tensile[k] * compressive[k]));
        let f12 = -(f11 * f22).sqrt() / 2.0;
        let quadratic = Matrix3::new(f11, f12, 0.0, f12, f22, 0.0, 0.0, 0.0, 1.0 / (shear * shear));
        Self { strengths, half_linear: Vec3::new(f1, f2, 0.0) / 2.0, quadratic }
    }

    /// `stress` holds σ_1, σ_2 and τ_12 in the ply's axes.
    #[inline(always)]
    pub fn tsai_wu(&self, stress: Vec3) -> f64 {
        let linear = self.half_linear.dot(&stress);
        linear + (linear * linear + stress.dot(&(self.quadratic * stress))).sqrt()
    }

    pub fn max_stress(&self, stress: Vec3) -> f64 {
        let Strengths { tensile, compressive, shear } = self.strengths;
        let normal = |k: usize| (stress[k] / tensile[k]).max(-stress[k] / compressive[k]);
        normal(0).max(normal(1)).max(stress.z.abs() / shear)
    }

    /// A bound on the index of Tsai and Wu for all stresses σ with σᵀ S⁻¹ σ ≤ 1, where S is the given `spread`.
    pub fn most_tsai_wu(&self, spread: &Matrix3<f64>) -> f64 {
        let under_root = self.quadratic + self.half_linear * self.half_linear.transpose();
        self.half_linear.dot(&(spread * self.half_linear)).sqrt() + most_of_form(&under_root, spread)
    }
}

/// The root of the largest value that a quadratic `form` takes for σᵀ S⁻¹ σ ≤ 1, where S is the given `spread`.
pub fn most_of_form(form: &Matrix3<f64>, spread: &Matrix3<f64>) -> f64 {
    let root = form.cholesky().map_or(Matrix3::zeros(), |factor| factor.unpack());
    (root.transpose() * spread * root).symmetric_eigenvalues().max().max(0.0).sqrt()
}

/// The quadratic form on σ_aa, σ_bb and τ_ab that gives the square of the von Mises stress.
#[inline(always)]
pub fn von_mises_form() -> Matrix3<f64> {
    Matrix3::new(1.0, -0.5, 0.0, -0.5, 1.0, 0.0, 0.0, 0.0, 3.0)
}
