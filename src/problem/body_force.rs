//! The force on each unit of mass, from gravity and from spin.

use super::wrench::{Six, six};
use crate::spline::Vec3;
use nalgebra::Matrix3;

/// The force on a unit of mass at the point x is `at_origin + gradient * x`.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct BodyForce {
    at_origin: Vec3,
    pub gradient: Matrix3<f64>,
}

impl BodyForce {
    pub fn of_gravity(acceleration: Vec3) -> Self {
        Self { at_origin: acceleration, gradient: Matrix3::zeros() }
    }

    /// The centrifugal force −ω × (ω × r), where r is taken from a `point` of the axis.
    pub fn of_spin(point: Vec3, omega: Vec3) -> Self {
        let gradient = Matrix3::identity() * omega.norm_squared() - omega * omega.transpose();
        Self { at_origin: -gradient * point, gradient }
    }

    pub fn add(&mut self, other: Self, factor: f64) {
        self.at_origin += other.at_origin * factor;
        self.gradient += other.gradient * factor;
    }

    pub fn is_zero(&self) -> bool {
        *self == Self::default()
    }

    pub fn at(&self, point: Vec3) -> Vec3 {
        self.at_origin + self.gradient * point
    }

    /// The force on a rigid body, and the moment about its `centre`, about which it has this tensor of `inertia`.
    pub fn on_body(&self, mass: f64, centre: Vec3, inertia: &Matrix3<f64>) -> Six {
        let second_moments = Matrix3::identity() * (inertia.trace() / 2.0) - inertia;
        let moment = (0..3).map(|axis| second_moments.column(axis).cross(&self.gradient.column(axis))).sum();
        six(self.at(centre) * mass, moment)
    }
}
