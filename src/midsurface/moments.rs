//! Volumes with their first and second moments.

use crate::brep::{Face, Inertia};
use crate::spline::Vec3;
use nalgebra::Matrix3;
use std::ops::{Add, Mul};

/// The integrals of 1, x and x xᵀ over a body, with x measured from an origin that the caller keeps.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub volume: f64,
    first: Vec3,
    second: Matrix3<f64>,
}

impl Moments {
    /// Of the cone from the origin over a face, positive if u × v points away from the origin. By the divergence
    /// theorem, those of a closed skin add up to the solid's.
    pub fn of_cone(face: &Face, origin: Vec3) -> Self {
        let of_point = |(uv, weight)| {
            let [point, du, dv] = face.surface.tangents(uv);
            let x = point - origin;
            Self { volume: 1.0 / 3.0, first: x / 4.0, second: x * x.transpose() / 5.0 }
                * (weight * x.dot(&du.cross(&dv)))
        };
        face.rule().into_iter().map(of_point).sum()
    }

    pub fn of_point(x: Vec3) -> Self {
        Self { volume: 1.0, first: x, second: x * x.transpose() }
    }

    /// Of a face that has a unit volume for each unit of its area. A shell's mass lies in its mid-surface.
    pub fn of_sheet(face: &Face, origin: Vec3) -> Self {
        Self::of_wall(face, origin, |_| 1.0)
    }

    /// The same for a face with this thickness at each point.
    pub fn of_wall(face: &Face, origin: Vec3, thickness: impl Fn(Vec3) -> f64) -> Self {
        let of_point = |(uv, weight)| {
            let [point, du, dv] = face.surface.tangents(uv);
            Self::of_point(point - origin) * (weight * du.cross(&dv).norm() * thickness(point))
        };
        face.rule().into_iter().map(of_point).sum()
    }

    /// The same body, measured from an origin that lies `shift` further on.
    pub fn about(self, shift: Vec3) -> Self {
        let mixed = self.first * shift.transpose();
        let second = self.second - mixed - mixed.transpose() + shift * shift.transpose() * self.volume;
        Self { volume: self.volume, first: self.first - shift * self.volume, second }
    }

    pub fn centre(&self) -> Vec3 {
        self.first / self.volume
    }

    /// The tensor of inertia about the centre of gravity.
    pub fn tensor(&self) -> Matrix3<f64> {
        let central = self.about(self.centre()).second;
        Matrix3::identity() * central.trace() - central
    }

    pub fn inertia(&self, origin: Vec3) -> Inertia {
        let mut principal: [f64; 3] = self.tensor().symmetric_eigenvalues().into();
        principal.sort_by(f64::total_cmp);
        Inertia {
            volume: self.volume,
            centre_of_gravity: (origin + self.centre()).into(),
            moments_of_inertia: principal,
        }
    }

    pub fn worst_error(&self, exact: &Self) -> f64 {
        self.inertia_error(exact).max(self.centre_error(exact))
    }

    /// How far the centre of gravity is from that of `exact`, over the radius of gyration.
    pub fn centre_error(&self, exact: &Self) -> f64 {
        (self.centre() - exact.centre()).norm() / (exact.tensor().trace() / 2.0 / exact.volume).sqrt()
    }

    /// The largest relative difference from `exact` in the moment of inertia about any axis.
    pub fn inertia_error(&self, exact: &Self) -> f64 {
        let Some(inverse) = exact.tensor().cholesky().and_then(|factor| factor.l().try_inverse()) else {
            return f64::MAX;
        };
        (inverse * (self.tensor() - exact.tensor()) * inverse.transpose()).symmetric_eigenvalues().amax()
    }
}

impl Add for Moments {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { volume: self.volume + other.volume, first: self.first + other.first, second: self.second + other.second }
    }
}

impl Mul<f64> for Moments {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { volume: self.volume * factor, first: self.first * factor, second: self.second * factor }
    }
}

impl std::iter::Sum for Moments {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}
