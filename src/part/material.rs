use crate::error::Result;
use crate::study::{IsotropicMaterial, Physics, UnitSystem, built_in};
use crate::util::Unit;

/// A linear elastic, isotropic material.
#[derive(Clone, Copy, Debug, Default)]
pub struct Material {
    /// In SI units. It supplies what the other fields, which are in the part's units, leave open.
    built_in: Option<IsotropicMaterial>,
    pub(crate) young: Option<f64>,
    pub(crate) poisson: Option<f64>,
    pub(crate) density: Option<f64>,
    pub(crate) yield_stress: Option<f64>,
    pub(crate) expansion: Option<f64>,
}

impl Material {
    /// From Young's modulus and Poisson's ratio.
    pub fn new(young: f64, poisson: f64) -> Self {
        Self { young: Some(young), poisson: Some(poisson), ..Self::default() }
    }

    /// A built-in material such as "steel" or "aluminium", converted to the units of the part that it is used on.
    pub fn named(name: &str) -> Result<Self> {
        Ok(Self { built_in: Some(built_in(name)?), ..Self::default() })
    }

    /// Sets the mass per volume, which gravity and vibration need.
    pub fn with_density(self, density: f64) -> Self {
        Self { density: Some(density), ..self }
    }

    /// Sets the stress that safety factors refer to.
    pub fn with_yield_stress(self, yield_stress: f64) -> Self {
        Self { yield_stress: Some(yield_stress), ..self }
    }

    /// Sets the strain for each degree of warming, which temperatures need. That of a built-in material is for each kelvin.
    pub fn with_expansion(self, expansion: f64) -> Self {
        Self { expansion: Some(expansion), ..self }
    }

    /// Validity does not depend on the unit, so a script can be told at the line that defines the material.
    pub(crate) fn check(&self) -> Result<()> {
        self.material(&Unit::of_size(1.0)).check(Physics::Shell)
    }

    pub(super) fn material(&self, unit: &Unit) -> IsotropicMaterial {
        let base = self.built_in.map_or(IsotropicMaterial::default(), |si| UnitSystem::of(unit).convert(si));
        IsotropicMaterial {
            young: self.young.unwrap_or(base.young),
            poisson: self.poisson.unwrap_or(base.poisson),
            density: self.density.or(base.density),
            yield_stress: self.yield_stress.or(base.yield_stress),
            expansion: self.expansion.or(base.expansion),
        }
    }
}
