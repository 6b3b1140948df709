//! Classical lamination theory (Jones 1999, chapter 4). Heights are taken from the middle of the wall, along the face's
//! normal, and strains in the axes of the laminate's direction.

use super::failure::{Criteria, most_of_form, von_mises_form};
use super::law::{Law, Temperature, strain_rotation};
use crate::calibration::POISSON_ACROSS_FIBRES;
use crate::spline::{Vec2, Vec3, gauss};
use crate::study::{LaidPly, PlyMaterial};
use nalgebra::{Matrix3, Matrix3x6, Matrix6, Matrix6x2, Vector6};

pub struct Laminate {
    pub plies: Vec<Ply>,
    /// The law about the middle of the wall.
    pub law: Law,
    /// For each material at each angle, its lowest and its highest ply. The stress is linear in the height among such
    /// plies, and both criteria are convex, so none in between can fail first. Forty plies then cost what eight do.
    outermost: Vec<[usize; 2]>,
    /// The ply that holds the middle of the wall.
    middle: usize,
}

pub struct Ply {
    /// The heights of its bottom and its top.
    pub heights: [f64; 2],
    /// Turns the laminate's strains into those in the ply's axes.
    rotation: Matrix3<f64>,
    /// Turns the laminate's strains into the stress in the ply's axes.
    stiffness: Matrix3<f64>,
    /// The stress that each degree of warming takes away.
    stress_by_degree: Vec3,
    /// The shear moduli through the thickness, along the laminate's two axes.
    transverse_shear: Vec2,
    pub criteria: Option<Criteria>,
}

/// All that the stresses of the plies at one point follow from.
#[derive(Clone, Copy)]
pub struct LaminateState {
    /// The strains of the middle of the wall.
    pub strains: Vector6<f64>,
    pub temperature: Temperature,
}

/// A stress in the axes of one ply.
#[derive(Clone, Copy)]
pub struct PlyStress {
    pub ply: usize,
    pub stress: Vec3,
}

/// The most that a strain can give of each measure, over the root of twice its energy per area.
#[derive(Clone, Copy, Default)]
pub struct Sensitivity {
    pub von_mises: f64,
    pub tsai_wu: f64,
}

impl Ply {
    fn new(laid: &LaidPly, bottom: f64) -> Self {
        let PlyMaterial { young: [along, across], shear, poisson, .. } = laid.material;
        let coupling = poisson * across;
        let mut own = Matrix3::new(along, coupling, 0.0, coupling, across, 0.0, 0.0, 0.0, 0.0)
            / (1.0 - poisson * coupling / along);
        own.m33 = shear;
        let (sin, cos) = laid.degrees.to_radians().sin_cos();
        let rotation = strain_rotation(Vec2::new(cos, sin));
        let isotropic_across = across / (2.0 * (1.0 + POISSON_ACROSS_FIBRES));
        let [g13, g23] = laid.material.transverse_shear.unwrap_or([shear, isotropic_across.min(shear)]);
        let in_series = |cos: f64, sin: f64| 1.0 / (cos * cos / g13 + sin * sin / g23);
        Self {
            heights: [bottom, bottom + laid.thickness],
            rotation,
            stiffness: own * rotation,
            stress_by_degree: own * Vec2::from(laid.material.expansion.unwrap_or_default()).push(0.0),
            transverse_shear: Vec2::new(in_series(cos, sin), in_series(sin, cos)),
            criteria: laid.material.strengths.map(Criteria::new),
        }
    }

    /// Turns a stress in the ply's axes into one in the laminate's.
    pub fn in_laminate_axes(&self, stress: Vec3) -> Vec3 {
        self.rotation.tr_mul(&stress)
    }

    /// The heights and the weights of a Gauss rule through the ply.
    fn rule(&self, points: usize) -> impl Iterator<Item = (f64, f64)> {
        let [bottom, top] = self.heights;
        gauss(points).iter().map(move |&(share, weight)| (bottom + share * (top - bottom), weight * (top - bottom)))
    }
}

/// Turns the strains of the middle into those at a height.
fn at_height(height: f64) -> Matrix3x6<f64> {
    Matrix3x6::from_fn(|row, column| f64::from(column == row) + height * f64::from(column == row + 3))
}

/// Whether two plies have the same stress under the same strain.
fn are_one_kind(first: &LaidPly, second: &LaidPly) -> bool {
    let PlyMaterial { young: [along, across], shear, poisson, expansion, strengths, .. } = first.material;
    let is_isotropic = along == across
        && (2.0 * shear * (1.0 + poisson) / along - 1.0).abs() < 1e-12
        && expansion.is_none_or(|[along, across]| along == across);
    // The criterion of maximum stress depends on the angle even then.
    let is_any_angle_alike = is_isotropic && strengths.is_none();
    first.material == second.material && (is_any_angle_alike || (first.degrees - second.degrees) % 180.0 == 0.0)
}

impl Laminate {
    /// The plies run from the bottom to the top, and there is at least one.
    pub fn new(laid: &[LaidPly]) -> Self {
        let thickness: f64 = laid.iter().map(|ply| ply.thickness).sum();
        let mut plies: Vec<Ply> = Vec::new();
        let mut outermost: Vec<[usize; 2]> = Vec::new();
        for (index, ply) in laid.iter().enumerate() {
            plies.push(Ply::new(ply, plies.last().map_or(-thickness / 2.0, |below| below.heights[1])));
            match outermost.iter_mut().find(|kind| are_one_kind(&laid[kind[0]], ply)) {
                Some(kind) => kind[1] = index,
                None => outermost.push([index; 2]),
            }
        }
        let mut abd = Matrix6::zeros();
        let mut thermal_resultants = Matrix6x2::zeros();
        for ply in &plies {
            for (height, weight) in ply.rule(2) {
                let to_resultants = (ply.rotation * at_height(height)).transpose() * weight;
                abd += to_resultants * ply.stiffness * at_height(height);
                thermal_resultants +=
                    to_resultants * ply.stress_by_degree * Vec2::new(1.0, height / thickness).transpose();
            }
        }
        let expansion = abd.cholesky().map_or(Matrix6x2::zeros(), |factor| factor.solve(&thermal_resultants));
        let middle = plies.partition_point(|ply| ply.heights[1] < -1e-9 * thickness);
        Self { plies, law: Law { abd, expansion, thickness, offset: 0.0 }, outermost, middle }
    }

    /// Twice the energy per area that the membrane forces alone would store.
    pub fn stretching_energy(&self, state: &LaminateState) -> f64 {
        let elastic = (state.strains - self.law.expansion * state.temperature).xyz();
        elastic.dot(&(self.law.stretching() * elastic))
    }

    #[inline(always)]
    fn stress_at(&self, state: &LaminateState, ply: usize, height: f64) -> PlyStress {
        let strain = state.strains.fixed_rows::<3>(0) + state.strains.fixed_rows::<3>(3) * height;
        let warming = state.temperature.x + state.temperature.y * height / self.law.thickness;
        PlyStress { ply, stress: self.plies[ply].stiffness * strain - self.plies[ply].stress_by_degree * warming }
    }

    /// The stress on the bottom (`side` 0) or the top (1) of a ply.
    #[inline(always)]
    pub fn stress(&self, state: &LaminateState, ply: usize, side: usize) -> PlyStress {
        self.stress_at(state, ply, self.plies[ply].heights[side])
    }

    pub fn middle_stress(&self, state: &LaminateState) -> PlyStress {
        self.stress_at(state, self.middle, 0.0)
    }

    /// The stress at the lowest (`side` 0) or the highest (1) point of each kind of ply.
    #[inline(always)]
    pub fn outermost_stresses(&self, state: &LaminateState, side: usize) -> impl Iterator<Item = PlyStress> {
        self.outermost.iter().map(move |kind| self.stress(state, kind[side], side))
    }

    /// The highest value of an `index` through the wall, and the ply that has it. Plies with no strengths count as zero.
    #[inline(always)]
    pub fn first_failure(&self, state: &LaminateState, index: impl Fn(&Criteria, Vec3) -> f64) -> (f64, usize) {
        let mut worst = (0.0, 0);
        for PlyStress { ply, stress } in self.outermost_stresses(state, 0).chain(self.outermost_stresses(state, 1)) {
            let value = self.plies[ply].criteria.as_ref().map_or(0.0, |criteria| index(criteria, stress));
            if value > worst.0 {
                worst = (value, ply);
            }
        }
        worst
    }

    pub fn sensitivity(&self) -> Sensitivity {
        let compliance = self.law.abd.cholesky().map_or(Matrix6::zeros(), |factor| factor.inverse());
        let mut most = Sensitivity::default();
        for (ply, side) in self.outermost.iter().flat_map(|kind| [0, 1].map(|side| (&self.plies[kind[side]], side))) {
            let to_stress = ply.stiffness * at_height(ply.heights[side]);
            let spread = to_stress * compliance * to_stress.transpose();
            most.von_mises = most.von_mises.max(most_of_form(&von_mises_form(), &spread));
            most.tsai_wu =
                ply.criteria.iter().map(|criteria| criteria.most_tsai_wu(&spread)).fold(most.tsai_wu, f64::max);
        }
        most
    }

    /// Twice the energy per area of a unit shear force along each axis. The shear stress through the wall is that which
    /// balances cylindrical bending (Whitney 1973), so a homogeneous wall has 6 / (5 G t).
    pub fn shear_compliance(&self) -> Vec2 {
        Vec2::from_fn(|axis, _| {
            let abd = &self.law.abd;
            let neutral = abd[(axis, axis + 3)] / abd[(axis, axis)];
            let bending = abd[(axis + 3, axis + 3)] - neutral * abd[(axis, axis + 3)];
            let mut on_bottom = 0.0;
            let mut compliance = 0.0;
            for ply in &self.plies {
                let modulus = ply.rotation.column(axis).dot(&ply.stiffness.column(axis));
                let gain =
                    |height: f64| modulus * ((ply.heights[0] - neutral).powi(2) - (height - neutral).powi(2)) / 2.0;
                let squares =
                    ply.rule(3).map(|(height, weight)| ((on_bottom + gain(height)) / bending).powi(2) * weight);
                compliance += squares.sum::<f64>() / ply.transverse_shear[axis];
                on_bottom += gain(ply.heights[1]);
            }
            compliance
        })
    }
}
