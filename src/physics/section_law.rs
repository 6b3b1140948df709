//! The law of a section all over one face.
//!
//! At every point it is one nominal [`Law`], turned to the fibres there and scaled to the thickness there. A wall that is
//! s times as thick has the energy s |R (ε, s κ)|², where the nominal one has |R (ε, κ)|². So a laminate or a taper costs
//! hardly more than a plain wall.

use super::laminate::Laminate;
use super::law::{Law, Temperature, bending_of_growth, strain_rotation};
use crate::calibration::LEAST_FIBRE_SINE;
use crate::error::{Error, Result};
use crate::spline::{Vec2, Vec3};
use crate::study::Field;
use crate::util::point_text;
use nalgebra::{Matrix2, Matrix6, Vector6};
use std::sync::{Arc, OnceLock};

/// Where a law is asked for, and in which axes.
#[derive(Clone, Copy)]
pub struct MaterialPoint {
    pub position: Vec3,
    /// The orthonormal tangents a and b. Their cross product is the surface's own normal.
    pub axes: [Vec3; 2],
    /// The derivatives of that normal, in these axes.
    pub curvature: Matrix2<f64>,
}

pub struct Fibres {
    pub laminate: Arc<Laminate>,
    pub direction: Field<Vec3>,
}

pub struct SectionLaw {
    /// Its top is the side of the surface's own normal, which is the face's bottom if the face is reversed.
    pub nominal: Law,
    pub is_reversed: bool,
    /// The thickness, if it varies.
    pub taper: Option<Field<f64>>,
    pub fibres: Option<Fibres>,
    pub fault: Fault,
}

/// The first error that one of the user's functions gave on a face. The kernels go on with a harmless value, and the
/// analysis is refused after the step.
#[derive(Default)]
pub struct Fault(OnceLock<Error>);

impl Fault {
    /// After a fault no function is called again, since each call may run to its limit.
    pub fn guard<T>(&self, harmless: T, value: impl FnOnce() -> Result<T>) -> T {
        if self.0.get().is_some() {
            return harmless;
        }
        value().map_err(|error| _ = self.0.set(error)).unwrap_or(harmless)
    }

    pub fn error(&self) -> Option<&Error> {
        self.0.get()
    }
}

/// `size` tells how exactly the point is worth giving.
pub fn no_thickness(point: Vec3, size: f64) -> Error {
    Error::new(format!(
        "the thickness is zero or less at {}; it must stay above zero all over the face",
        point_text(point, size)
    ))
}

pub fn no_fibre_direction(point: Vec3, size: f64) -> Error {
    Error::new(format!(
        "the laminate's direction is normal to the face at {}, so the fibres have no direction there; give this face a \
         laminate with another direction, or give the direction as a closure",
        point_text(point, size)
    ))
}

impl SectionLaw {
    /// `law` has the face's top as its top.
    pub fn new(law: Law, is_reversed: bool) -> Self {
        let nominal = if is_reversed { law.turned_over() } else { law };
        Self { nominal, is_reversed, taper: None, fibres: None, fault: Fault::default() }
    }

    /// Whether the nominal law holds at every point and in all axes.
    pub fn is_uniform(&self) -> bool {
        self.taper.is_none() && self.fibres.is_none()
    }

    /// The thickness at a point, over the nominal one.
    #[inline(always)]
    pub fn scale_at(&self, position: Vec3) -> f64 {
        let Some(taper) = &self.taper else { return 1.0 };
        self.fault.guard(1.0, || match taper.at(position)? {
            thickness if thickness > 0.0 => Ok(thickness / self.nominal.thickness),
            _ => Err(no_thickness(position, self.nominal.thickness + position.amax())),
        })
    }

    /// The first axis of the nominal law at a point, in two orthonormal tangents. They are zero where the surface has no area.
    #[inline(always)]
    pub fn first_axis(&self, position: Vec3, axes: [Vec3; 2]) -> Vec2 {
        let Some(fibres) = self.fibres.as_ref().filter(|_| axes[1].norm_squared() > 0.5) else { return Vec2::x() };
        self.fault.guard(Vec2::x(), || {
            let direction = fibres.direction.at(position)?;
            let projected = Vec2::new(direction.dot(&axes[0]), direction.dot(&axes[1]));
            // The face was surveyed with twice this limit, so only what the survey missed is refused here.
            projected
                .try_normalize(LEAST_FIBRE_SINE / 2.0)
                .ok_or_else(|| no_fibre_direction(position, self.nominal.thickness + position.amax()))
        })
    }

    /// The law at a point, in that point's axes.
    pub fn at(&self, point: &MaterialPoint) -> LawAtPoint {
        let scale = self.scale_at(point.position);
        let first_axis = self.first_axis(point.position, point.axes);
        let in_blocks = |first_axis: Vec2, on_bending: f64| {
            let mut matrix = Matrix6::zeros();
            matrix.fixed_view_mut::<3, 3>(0, 0).copy_from(&strain_rotation(first_axis));
            matrix.fixed_view_mut::<3, 3>(3, 3).copy_from(&(strain_rotation(first_axis) * on_bending));
            matrix
        };
        let to_nominal = in_blocks(first_axis, scale);
        let from_nominal = in_blocks(Vec2::new(first_axis.x, -first_axis.y), 1.0 / scale);
        let flat = from_nominal * self.nominal.expansion;
        LawAtPoint {
            abd: to_nominal.tr_mul(&(self.nominal.abd * to_nominal)) * scale,
            by_degree: [0, 1].map(|k| flat.column(k) + bending_of_growth(&point.curvature, &flat.column(k).into())),
        }
    }

    /// How much a short `arm` from a point of the face grows with the wall.
    pub fn growth(&self, point: &MaterialPoint, temperature: Temperature, arm: Vec3) -> Vec3 {
        let strain = self.at(point).initial_strain(temperature);
        let [a, b] = point.axes;
        // A ply's expansion through its thickness is not given, so the mean of that in the plane stands in for it.
        let mean = strain[0].midpoint(strain[1]);
        let (deviation, shear) = (strain[0] - mean, strain[2] / 2.0);
        arm * mean + (a * deviation + b * shear) * a.dot(&arm) + (a * shear - b * deviation) * b.dot(&arm)
    }
}

pub struct LawAtPoint {
    pub abd: Matrix6<f64>,
    /// The initial strain for each part of a [`Temperature`].
    by_degree: [Vector6<f64>; 2],
}

impl LawAtPoint {
    /// The strain at which the wall has no membrane forces and no moments.
    pub fn initial_strain(&self, temperature: Temperature) -> Vector6<f64> {
        self.by_degree[0] * temperature.x + self.by_degree[1] * temperature.y
    }
}
