//! The strains of an equation together with the law of one face's section. All that the solver asks of the physics at a
//! point comes from these two.

use super::flux::{EdgeFlux, Flux};
use super::laminate::{Laminate, LaminateState};
use super::law::{TURNED_OVER, Temperature, bending_of_growth, raised_by, strain_rotation};
use super::point::{EdgeFrame, Jet, JetForm, SurfacePoint};
use super::point_values::PointValues;
use super::poisson::{poisson_edge_flux, poisson_strains};
use super::resultants::{Resultants, Temperatures};
use super::section_law::SectionLaw;
use super::shell::{EdgeResultants, edge_forces, resultants, shell_strains, virtual_work};
use super::strain::{Derivative, Direction, Linear, StrainAxes, StrainForm, Voigt, single_term, used_derivatives};
use super::stress::{Stress, tensor};
use super::weighted_strains::WeightedStrains;
use crate::spline::{Vec2, Vec3};
use crate::study::{IsotropicMaterial, Physics};
use nalgebra::Vector6;
use smallvec::SmallVec;

pub struct WeakForm {
    physics: Physics,
    pub law: SectionLaw,
    /// The stress along the normal for each unit of the sum of the two normal stresses in the plane, and for each degree.
    restraint: [f64; 2],
    strains: Voigt<StrainForm>,
    /// The weighted strains of the nominal law.
    pub weighted: WeightedStrains,
    /// For each weighted strain that is used, the derivatives that it has.
    pub weighted_derivatives: Vec<SmallVec<[Derivative; 5]>>,
}

/// Where the user's functions are asked for the wall of a point, and its temperature there.
#[derive(Clone, Copy)]
pub struct WallPoint {
    pub position: Vec3,
    pub temperature: Temperature,
}

/// The strain at a point in the terms of the nominal law: in its axes, and with the bending times the scale.
struct NominalStrain {
    /// The first axis of the nominal law, in the point's axes.
    first_axis: Vec2,
    scale: f64,
    /// They leave out the bending of a curved wall that only grows.
    strains: Vector6<f64>,
}

impl WeakForm {
    /// Plane strain needs the `material` for its stress along the normal.
    pub fn new(physics: Physics, law: SectionLaw, material: Option<&IsotropicMaterial>) -> Self {
        // With a symbol for each term of the displacement, the formulas of the strains give their tables of factors.
        let strains = strains_of(physics, single_term);
        let count = match physics {
            Physics::Shell => 6,
            Physics::PlaneStress | Physics::PlaneStrain => 3,
            Physics::Poisson => 2,
        };
        let weighted = WeightedStrains::new(&law.nominal, &strains, count);
        let held = material.filter(|_| physics == Physics::PlaneStrain);
        Self {
            physics,
            restraint: held.map_or([0.0; 2], |held| [held.poisson, -held.young * held.expansion.unwrap_or(0.0)]),
            weighted_derivatives: weighted.forms[..count].iter().map(|form| used_derivatives(form).collect()).collect(),
            weighted,
            strains,
            law,
        }
    }

    pub fn laminate(&self) -> Option<&Laminate> {
        self.law.fibres.as_ref().map(|fibres| &*fibres.laminate)
    }

    /// The strains of a displacement, in the point's own axes.
    #[inline(always)]
    pub fn strains(&self, at: &SurfacePoint<6>, displacement: &Jet<6>) -> Voigt<f64> {
        let axes = StrainAxes { at, axes: at.axes };
        strains_of(
            self.physics,
            #[inline(always)]
            |direction, derivative| axes.term_of(displacement, direction, derivative),
        )
    }

    /// The product of two strains in the energy norm, per area.
    pub fn energy_product(&self, values: &PointValues<6>, first: Voigt<f64>, second: Voigt<f64>) -> f64 {
        if self.law.is_uniform() {
            return virtual_work(&self.law.nominal.abd, first, second);
        }
        virtual_work(&self.law.at(&values.material_point()).abd, first, second)
    }

    #[inline(always)]
    fn nominal_strain(&self, values: &PointValues<6>, displacement: &Jet<6>, wall: WallPoint) -> NominalStrain {
        let (at, WallPoint { position, temperature }) = (&values.surface, wall);
        let mut strains = Vector6::from(self.strains(at, displacement));
        let first_axis = self.law.first_axis(position, at.axes);
        let scale = self.law.scale_at(position);
        if self.law.fibres.is_some() {
            let rotation = strain_rotation(first_axis);
            for first in [0, 3] {
                let turned = rotation * strains.fixed_rows::<3>(first);
                strains.fixed_rows_mut::<3>(first).copy_from(&turned);
            }
        }
        if temperature != Temperature::zeros() {
            let curvature = at.curvature_in(at.turned_axes(first_axis));
            strains -= bending_of_growth(&curvature, &(self.law.nominal.expansion * temperature));
        }
        strains.fixed_rows_mut::<3>(3).scale_mut(scale);
        NominalStrain { first_axis, scale, strains }
    }

    fn laminate_state_of(&self, strain: &NominalStrain, temperature: Temperature) -> LaminateState {
        let of_middle = raised_by(self.law.nominal.offset) * strain.strains;
        let strains = if self.law.is_reversed { of_middle.component_mul(&TURNED_OVER) } else { of_middle };
        LaminateState { strains, temperature }
    }

    /// What the stresses of the plies follow from, if the wall is a laminate.
    #[inline(always)]
    pub fn laminate_state(&self, values: &PointValues<6>, displacement: &Jet<6>, wall: WallPoint) -> LaminateState {
        self.laminate_state_of(&self.nominal_strain(values, displacement, wall), wall.temperature)
    }

    /// The stress of a displacement at a point.
    #[inline(always)]
    pub fn stress(&self, values: &PointValues<6>, displacement: &Jet<6>, wall: WallPoint) -> Stress {
        let (law, temperature) = (&self.law.nominal, wall.temperature);
        let strain = self.nominal_strain(values, displacement, wall);
        let nominal = Vector6::from(resultants(&law.abd, strain.strains.into(), law.expansion * temperature));
        let membrane = nominal.fixed_rows::<3>(0) * strain.scale;
        let moment = (nominal.fixed_rows::<3>(3) - nominal.fixed_rows::<3>(0) * law.offset) * strain.scale.powi(2);
        let thickness = law.thickness * strain.scale;
        if let Some(laminate) = self.laminate() {
            let to_point = strain_rotation(strain.first_axis).transpose();
            let resultants = [membrane, moment].map(|resultant| tensor(to_point * resultant));
            let state = self.laminate_state_of(&strain, temperature);
            return Stress::of_laminate(laminate, &state, resultants, &to_point, self.law.is_reversed);
        }
        match self.physics {
            Physics::Shell | Physics::PlaneStress | Physics::PlaneStrain => {
                let [by_stress, by_degree] = self.restraint;
                let across = by_stress * (membrane.x + membrane.y) / thickness + by_degree * temperature.x;
                Stress::of_wall([tensor(membrane), tensor(moment)], thickness, across)
            }
            Physics::Poisson => Stress::of_poisson(membrane.xy(), thickness),
        }
    }

    /// The rotation of an edge with this `tangent` about `axis`, times the length of that axis.
    pub fn rotation(&self, at: &SurfacePoint<3>, axis: Vec3, tangent: Vec3) -> JetForm<3> {
        match self.physics {
            Physics::Shell | Physics::PlaneStress | Physics::PlaneStrain => at.rotation(axis, tangent),
            Physics::Poisson => JetForm::zeros(),
        }
    }

    /// The forces that the face needs on an edge through a point, which lies at `position` in space.
    pub fn flux(
        &self,
        at: &SurfacePoint<10>,
        position: Vec3,
        edge: &EdgeFrame,
        temperatures: Option<Temperatures>,
    ) -> EdgeFlux {
        let all =
            Resultants::new((&self.law, &self.strains), StrainAxes { at, axes: edge.axes() }, position, temperatures);
        let of_column = |column: usize| {
            self.flux_from(at, edge, |k| all.of_heat(k, column), |k, axis| all.rate_of_heat(k, axis, column))
        };
        EdgeFlux {
            of_displacement: self.flux_from(
                at,
                edge,
                |k| all.of_displacement(k),
                |k, axis| all.rate_of_displacement(k, axis),
            ),
            of_initial_strain: (0..all.heated_columns()).map(of_column).collect(),
        }
    }

    /// The flux from resultant `k` of [`Voigt`] in the edge's axes, and from its covariant derivative along one of them.
    fn flux_from<T: Linear>(
        &self,
        at: &SurfacePoint<10>,
        edge: &EdgeFrame,
        resultant: impl Fn(usize) -> T,
        rate: impl Fn(usize, usize) -> T,
    ) -> Flux<T> {
        match self.physics {
            Physics::Poisson => poisson_edge_flux(resultant(0)),
            Physics::Shell | Physics::PlaneStress | Physics::PlaneStrain => {
                let resultants = EdgeResultants {
                    n_oo: resultant(0),
                    n_os: resultant(2),
                    m_oo: resultant(3),
                    m_ss: resultant(4),
                    m_os: resultant(5),
                    m_oo_o: rate(3, 0),
                    m_os_s: rate(5, 1),
                };
                edge_forces(at, edge, resultants)
            }
        }
    }

    /// The transverse shear forces, which are the divergence of the moments, along the axes of the nominal law. There is
    /// one pair for each of the `displacements`, which are the columns of a solution in their order.
    pub fn shear_forces(
        &self,
        values: &PointValues<10>,
        displacements: &[Jet<10>],
        temperatures: Option<Temperatures>,
    ) -> Vec<Vec2> {
        let at = &values.surface;
        let axes = at.turned_axes(self.law.first_axis(values.position(), at.axes));
        let all = Resultants::new((&self.law, &self.strains), StrainAxes { at, axes }, values.position(), temperatures);
        let moments = [[3, 5], [5, 4]];
        let forms = moments.map(|[a, b]| all.rate_of_displacement(a, 0) + all.rate_of_displacement(b, 1));
        let of_column = |(column, displacement): (usize, &Jet<10>)| {
            let of_heat = |[a, b]: [usize; 2]| match column < all.heated_columns() {
                true => all.rate_of_heat(a, 0, column) + all.rate_of_heat(b, 1, column),
                false => 0.0,
            };
            Vec2::from_fn(|axis, _| forms[axis].dot(displacement) - of_heat(moments[axis]))
        };
        displacements.iter().enumerate().map(of_column).collect()
    }
}

/// The strains of an equation; see [`shell_strains`] for `u`.
#[inline(always)]
fn strains_of<T: Linear>(physics: Physics, u: impl Fn(Direction, Derivative) -> T) -> Voigt<T> {
    match physics {
        Physics::Shell | Physics::PlaneStress | Physics::PlaneStrain => shell_strains(u),
        Physics::Poisson => poisson_strains(u),
    }
}
