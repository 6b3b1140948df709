use super::Material;
use crate::error::Result;
use crate::study::{PlyMaterial, Strengths};
use crate::util::Unit;

/// The material of one ply of a laminate. Each pair has the value along the fibres, then that across them.
///
/// An isotropic [`Material`] converts into one, for a core or a metal skin.
#[derive(Clone, Copy, Debug)]
pub struct Ply {
    /// It supplies what `own` leaves open, once the unit is known.
    isotropic: Option<Material>,
    own: PlyMaterial,
}

impl Ply {
    /// From its two moduli, its shear modulus and its major Poisson's ratio.
    pub fn new(young: [f64; 2], shear: f64, poisson: f64) -> Self {
        Self { isotropic: None, own: PlyMaterial { young, shear, poisson, ..PlyMaterial::default() } }
    }

    /// Sets the mass per volume, which gravity, spin and vibration need.
    pub fn with_density(self, density: f64) -> Self {
        Self { own: PlyMaterial { density: Some(density), ..self.own }, ..self }
    }

    /// Sets the strains for each degree of warming.
    pub fn with_expansion(self, expansion: [f64; 2]) -> Self {
        Self { own: PlyMaterial { expansion: Some(expansion), ..self.own }, ..self }
    }

    /// Sets the stresses at which it fails, all positive.
    pub fn with_strengths(self, tensile: [f64; 2], compressive: [f64; 2], shear: f64) -> Self {
        Self { own: PlyMaterial { strengths: Some(Strengths { tensile, compressive, shear }), ..self.own }, ..self }
    }

    /// Sets the shear moduli through the thickness. They only serve the warning that this shear matters.
    pub fn with_transverse_shear(self, moduli: [f64; 2]) -> Self {
        Self { own: PlyMaterial { transverse_shear: Some(moduli), ..self.own }, ..self }
    }

    /// Validity does not depend on the unit, so a script can be told at the line that defines the ply.
    pub(crate) fn check(&self) -> Result<()> {
        self.isotropic.iter().try_for_each(Material::check)?;
        self.material(&Unit::of_size(1.0)).check()
    }

    pub(super) fn material(&self, unit: &Unit) -> PlyMaterial {
        let Some(isotropic) = self.isotropic else { return self.own };
        let (own, base) = (self.own, PlyMaterial::from(isotropic.material(unit)));
        PlyMaterial {
            transverse_shear: own.transverse_shear.or(base.transverse_shear),
            density: own.density.or(base.density),
            expansion: own.expansion.or(base.expansion),
            strengths: own.strengths.or(base.strengths),
            ..base
        }
    }
}

impl From<Material> for Ply {
    fn from(material: Material) -> Self {
        Self { isotropic: Some(material), own: PlyMaterial::default() }
    }
}
