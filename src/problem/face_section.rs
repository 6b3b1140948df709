//! The wall of one face.

use super::heat::{Heating, Heats};
use super::local_section::LocalSection;
use super::survey::{check_fibres, thickness_range};
use crate::brep::{Model, Wall};
use crate::error::{Error, Result, refuse};
use crate::mesh::Fragment;
use crate::physics::{
    Fibres, Laminate, Law, Rigidity, SectionLaw, Sensitivity, SurfacePoint, WeakForm, stiffness_along, stiffness_range,
};
use crate::spline::{Vec2, Vec3};
use crate::study::{Field, Makeup, Physics, Section};
use crate::util::FaceId;
use nalgebra::Matrix3;
use std::sync::Arc;

pub struct FaceSection {
    pub given: Arc<Section>,
    /// The index of `given` in the study.
    pub index: usize,
    pub weak_form: WeakForm,
    pub heats: Heats,
    /// The wall at its nominal thickness, which is the middle of `thickness_range`.
    pub nominal: LocalSection,
    pub thickness_range: [f64; 2],
    /// The mass at the nominal thickness. It is zero without a density.
    pub mass: WallMass,
    /// How many times more a notch concentrates the strain than it would in an isotropic wall.
    pub anisotropy: f64,
    /// The wall of a solid that the face is the middle of, if any.
    pub wall: Option<Wall>,
    /// See [`Law::free_bending`].
    bending: Matrix3<f64>,
}

/// The mass for each unit of a face's area.
#[derive(Clone, Copy, Default)]
pub struct WallMass {
    /// The wall's own, at its nominal thickness.
    pub own: f64,
    /// How far the centre of that lies from the face, along the surface's own normal.
    pub height: f64,
    /// What lies on the face whatever the thickness: ballast and added mass.
    pub carried: f64,
}

impl WallMass {
    /// The mass where the wall has `scale` times its nominal thickness.
    pub fn at(&self, scale: f64) -> f64 {
        (self.own * scale + self.carried).max(0.0)
    }

    /// The height of the centre of [`Self::at`].
    pub fn height_at(&self, scale: f64) -> f64 {
        if self.height == 0.0 { 0.0 } else { self.own * scale * self.height * scale / self.at(scale) }
    }
}

impl FaceSection {
    /// `laminate` goes with the plies of the section that is `given`, if it has any.
    pub fn new(
        model: &Model,
        face: FaceId,
        physics: Physics,
        (index, given): (usize, Arc<Section>),
        laminate: Option<Arc<Laminate>>,
    ) -> Result<Self> {
        let on_face = |error: Error| error.about(format_args!("face {}", face.number()));
        let with_law = |law: Law| SectionLaw::new(law.about(given.face_is), model.faces[face].reversed);
        let (law, thickness_range) = match (&given.makeup, laminate) {
            (Makeup::Plain { material, thickness }, _) => {
                let range = thickness_range(model, face, thickness).map_err(on_face)?;
                let law = with_law(Law::isotropic(physics, material, range[0].midpoint(range[1])));
                (SectionLaw { taper: thickness.varies().then(|| thickness.clone()), ..law }, range)
            }
            (Makeup::Laminate { direction, .. }, Some(laminate)) => {
                check_fibres(model, face, direction).map_err(on_face)?;
                let (law, thickness) = (with_law(laminate.law), laminate.law.thickness);
                (SectionLaw { fibres: Some(Fibres { laminate, direction: direction.clone() }), ..law }, [thickness; 2])
            }
            (Makeup::Laminate { .. }, None) => refuse!("the laminate has no plies"),
        };
        let rigidity = Rigidity::of(&law.nominal);
        let is_usable = |stiffness: f64| (1e-60..1e60).contains(&stiffness);
        if !is_usable(rigidity.stretching) || (physics == Physics::Shell && !is_usable(rigidity.bending)) {
            refuse!("this section's stiffness is out of all range; check its units");
        }
        let wall = model.wall_of(face);
        Ok(Self {
            nominal: nominal_section(&law, rigidity),
            mass: wall_mass(&given.makeup, &law, wall.map_or(0.0, |wall| wall.ballast)),
            anisotropy: if law.fibres.is_some() { anisotropy(&law.nominal) } else { 1.0 },
            bending: law.nominal.free_bending(),
            weak_form: WeakForm::new(physics, law, given.makeup.material()),
            heats: Heats::default(),
            thickness_range,
            wall,
            given,
            index,
        })
    }

    /// The wall at a point. That may lie beside the face, where the user's function need not hold.
    #[inline]
    pub fn near(&self, point: Vec3) -> LocalSection {
        let law = &self.weak_form.law;
        let Some(taper) = law.taper.as_ref().filter(|_| law.fault.error().is_none()) else { return self.nominal };
        let [least, greatest] = self.thickness_range;
        self.nominal
            .scaled(taper.at(point).map_or(1.0, |thickness| thickness.clamp(least, greatest) / self.nominal.thickness))
    }

    /// The stiffness against bending along the first of two orthonormal tangents, near a point.
    pub fn bending_along(&self, point: Vec3, [way, other]: [Vec3; 2]) -> f64 {
        let fibres = self.weak_form.law.fibres.as_ref().filter(|_| self.weak_form.law.fault.error().is_none());
        let in_laminate = |direction: Vec3| Vec2::new(direction.dot(&way), -direction.dot(&other)).try_normalize(0.0);
        match fibres.and_then(|fibres| in_laminate(fibres.direction.at(point).ok()?)) {
            Some(way) => stiffness_along(&self.bending, way),
            None => self.near(point).rigidity.bending,
        }
    }

    /// Whether the surface bends so tightly that the wall's inner side would pass through itself. The wall has no top
    /// or bottom there, and the theory's bending stress grows with the curvature while the real one does not.
    pub fn is_folded_at(&self, at: &SurfacePoint<6>, thickness: f64) -> bool {
        // The wall of a solid exists, however sharp its inner side.
        let is_solid = self.wall.is_some_and(|wall| self.thickness_range[0] <= wall.thickness);
        self.nominal.rigidity.bending > 0.0 && !is_solid && at.curvature() * thickness > 2.0
    }

    #[inline]
    pub fn heating(&self, fragment: &Fragment) -> Heating<'_> {
        self.heats.on(fragment, &self.weak_form.law.fault)
    }

    /// Whether its thickness, its direction or a temperature is a function of the point.
    pub fn has_functions(&self) -> bool {
        self.weak_form.law.taper.is_some() || self.direction().is_some_and(Field::varies) || self.heats.vary()
    }

    /// Whether it is a laminate with strengths.
    pub fn can_fail(&self) -> bool {
        self.nominal.sensitivity.tsai_wu > 0.0
    }

    pub fn yield_stress(&self) -> Option<f64> {
        self.given.makeup.material()?.yield_stress
    }

    /// Young's modulus or, for a laminate, its greatest stiffness against stretching over its thickness.
    pub fn modulus(&self) -> f64 {
        let of_laminate = self.nominal.rigidity.stretching / self.nominal.thickness;
        self.given.makeup.material().map_or(of_laminate, |material| material.young)
    }

    /// The function that gives a laminate's direction, if the face is one.
    pub fn direction(&self) -> Option<&Field<Vec3>> {
        self.weak_form.law.fibres.as_ref().map(|fibres| &fibres.direction)
    }
}

fn nominal_section(law: &SectionLaw, rigidity: Rigidity) -> LocalSection {
    let thickness = law.nominal.thickness;
    let Some(fibres) = &law.fibres else {
        // Bending needs sqrt(3) times the stress of stretching to store the same energy.
        let by_bending = if rigidity.bending > 0.0 { 3.0 } else { 1.0 };
        let sensitivity =
            Sensitivity { von_mises: (by_bending * rigidity.stretching).sqrt() / thickness, tsai_wu: 0.0 };
        return LocalSection { thickness, rigidity, bending_thickness: thickness, sensitivity };
    };
    let bending_thickness = (12.0 * stiffness_range(&law.nominal.free_bending())[0] / rigidity.stretching).sqrt();
    LocalSection { thickness, rigidity, bending_thickness, sensitivity: fibres.laminate.sensitivity() }
}

/// `ballast` is a volume per area.
fn wall_mass(makeup: &Makeup, law: &SectionLaw, ballast: f64) -> WallMass {
    let Law { thickness, offset, .. } = law.nominal;
    let mut own = makeup.material().and_then(|material| material.density).unwrap_or(0.0) * thickness;
    let mut moment = 0.0;
    for (laid, ply) in makeup.plies().iter().zip(law.fibres.iter().flat_map(|fibres| &fibres.laminate.plies)) {
        let mass = laid.material.density.unwrap_or(0.0) * laid.thickness;
        own += mass;
        moment += mass * ply.heights[0].midpoint(ply.heights[1]) * if law.is_reversed { -1.0 } else { 1.0 };
    }
    let height = if own > 0.0 { offset + moment / own } else { 0.0 };
    // A symmetric laminate has only round-off here, which is not worth the moments of its weight.
    let height = if height.abs() > 1e-12 * thickness { height } else { 0.0 };
    WallMass { own, height, carried: own / thickness * ballast }
}

/// The factor of a hole rises with the root of the ratio of the stiffnesses (Lekhnitskii 1968, section 39).
fn anisotropy(law: &Law) -> f64 {
    // That ratio is (1 + ν) / (1 − ν) in an isotropic wall, here with ν = 0.3.
    const ISOTROPIC_RATIO: f64 = 1.86;
    let as_tensor = Matrix3::from_diagonal(&Vec3::new(1.0, 1.0, std::f64::consts::SQRT_2));
    let ratio = |stiffness: Matrix3<f64>| {
        let eigenvalues = (as_tensor * stiffness * as_tensor).symmetric_eigenvalues();
        eigenvalues.max() / eigenvalues.min()
    };
    (ratio(law.stretching()).max(ratio(law.free_bending())) / ISOTROPIC_RATIO).sqrt().max(1.0)
}
