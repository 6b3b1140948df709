//! Built-in materials, and the system of units that goes with a length unit.

use super::names::{listed, suggestion};
use super::{IsotropicMaterial, PlyMaterial};
use crate::error::{Result, refuse};
use crate::util::Unit;
use std::ops::RangeInclusive;

/// Nominal values near room temperature: the name, pascals, Poisson's ratio, kg/m³, and the expansion for each kelvin.
/// Strength depends on the grade, so none is given.
const BUILT_IN: [(&[&str], f64, f64, f64, f64); 7] = [
    (&["steel"], 210e9, 0.3, 7850.0, 12e-6),
    (&["stainless_steel"], 200e9, 0.3, 7900.0, 16e-6),
    (&["aluminium", "aluminum"], 70e9, 0.33, 2700.0, 23e-6),
    (&["titanium"], 114e9, 0.34, 4430.0, 8.6e-6),
    (&["copper"], 117e9, 0.34, 8940.0, 17e-6),
    (&["glass"], 70e9, 0.23, 2500.0, 9e-6),
    (&["concrete"], 33e9, 0.2, 2400.0, 10e-6),
];

/// From soft rubber to well above diamond, in pascals.
const LIKELY_MODULUS: RangeInclusive<f64> = 5e5..=5e12;
/// From foam to above osmium, in kg/m³.
const LIKELY_DENSITY: RangeInclusive<f64> = 10.0..=25e3;
/// Yield stress over modulus, from lead to elastomers.
const LIKELY_YIELD_STRAIN: RangeInclusive<f64> = 2e-5..=10.0;
/// No fibre is stronger than this fraction of its modulus. Nylon reaches 0.2.
const MOST_PLY_STRAIN: f64 = 0.5;
/// A ply's modulus or strength in shear over that along its fibres. Pitch carbon has 0.008, and an isotropic ply 0.6.
const LIKELY_SHEAR_RATIO: RangeInclusive<f64> = 1e-3..=5.0;
/// No solid expands by more than this for each kelvin. Soft rubbers have a third of it.
const LIKELY_EXPANSION: f64 = 1e-3;
const NEWTONS_PER_POUND: f64 = 4.448_221_615_260_5;

/// The usual consistent units for a length unit: seconds, and pounds-force with inches and feet or else newtons.
pub struct UnitSystem<'a> {
    length: &'a Unit,
}

impl<'a> UnitSystem<'a> {
    pub fn of(length: &'a Unit) -> Self {
        Self { length }
    }

    fn is_imperial(&self) -> bool {
        ["inch", "ft", "yd", "mile", "mil", "microinch"].contains(&self.length.name.as_str())
    }

    pub fn metres(&self) -> f64 {
        self.length.millimetres / 1e3
    }

    /// The size of the unit of stress.
    pub fn pascals(&self) -> f64 {
        (if self.is_imperial() { NEWTONS_PER_POUND } else { 1.0 }) / self.metres().powi(2)
    }

    fn kilograms_per_cubic_metre(&self) -> f64 {
        self.pascals() / self.metres().powi(2)
    }

    pub fn force_name(&self) -> &'static str {
        if self.is_imperial() { "lbf" } else { "N" }
    }

    pub fn stress_name(&self) -> String {
        match self.length.name.as_str() {
            "mm" => "MPa".into(),
            "m" => "Pa".into(),
            "inch" => "psi".into(),
            length => format!("{}/{length}^2", self.force_name()),
        }
    }

    pub fn mass_name(&self) -> String {
        match self.length.name.as_str() {
            "mm" => "t".into(),
            "m" => "kg".into(),
            "ft" => "slug".into(),
            length => format!("{} s^2/{length}", self.force_name()),
        }
    }

    pub fn convert(&self, si: IsotropicMaterial) -> IsotropicMaterial {
        IsotropicMaterial {
            young: si.young / self.pascals(),
            poisson: si.poisson,
            expansion: si.expansion,
            density: si.density.map(|density| density / self.kilograms_per_cubic_metre()),
            yield_stress: si.yield_stress.map(|stress| stress / self.pascals()),
        }
    }

    /// The modulus and the density of steel.
    pub fn steel(&self) -> (f64, f64) {
        let (_, young, _, density, _) = BUILT_IN[0];
        (young / self.pascals(), density / self.kilograms_per_cubic_metre())
    }

    /// A warning for each value that no real material has in these units.
    pub fn doubts(&self, material: &IsotropicMaterial) -> Vec<String> {
        let (length, force, young) = (&self.length.name, self.force_name(), material.young);
        let (steel_modulus, steel_density) = self.steel();
        let mut doubts = Vec::new();
        if !LIKELY_MODULUS.contains(&(young * self.pascals())) {
            doubts.push(format!(
                "young = {young:e} looks like another unit system: with {length} and {force}, steel has {:.3e} {}",
                steel_modulus,
                self.stress_name()
            ));
        }
        let scale = self.kilograms_per_cubic_metre();
        if let Some(density) = material.density.filter(|density| !LIKELY_DENSITY.contains(&(density * scale))) {
            doubts.push(format!(
                "density = {density:e} looks like another unit system: with {length}, {force} and seconds, mass is in \
                 {} and steel has {:.3e}",
                self.mass_name(),
                steel_density
            ));
        }
        if let Some(stress) = material.yield_stress.filter(|stress| !LIKELY_YIELD_STRAIN.contains(&(stress / young))) {
            doubts.push(format!("yield_stress = {stress:e} looks like another unit than that of young = {young:e}"));
        }
        if let Some(expansion) = material.expansion.filter(|expansion| expansion.abs() > LIKELY_EXPANSION) {
            doubts.push(format!(
                "expansion = {expansion:e} looks like millionths or percent: steel has 12e-6 for each kelvin"
            ));
        }
        doubts
    }

    /// The same for a ply. A honeycomb is soft in its plane, so it is judged by its shear through the thickness.
    pub fn ply_doubts(&self, ply: &PlyMaterial) -> Vec<String> {
        let young = ply.young[0].max(ply.young[1]);
        let is_core = ply.transverse_shear.is_some_and(|shear| shear[0] > young);
        let expansion = ply.expansion.map(|[along, across]| along.abs().max(across.abs()));
        let young = ply.transverse_shear.filter(|_| is_core).map_or(young, |shear| shear[0]);
        let mut doubts =
            self.doubts(&IsotropicMaterial { young, density: ply.density, expansion, ..IsotropicMaterial::default() });
        let strongest = ply.strengths.map_or(0.0, |strengths| strengths.tensile[0].max(strengths.compressive[0]));
        if strongest > MOST_PLY_STRAIN * young {
            doubts.push(format!("a strength of {strongest:e} looks like another unit than that of young = {young:e}"));
        }
        if !is_core && !LIKELY_SHEAR_RATIO.contains(&(ply.shear / young)) {
            doubts.push(format!("shear = {:e} looks like another unit than that of young = {young:e}", ply.shear));
        }
        let in_shear = ply.strengths.map(|strengths| strengths.shear).filter(|_| !is_core);
        if let Some(strength) = in_shear.filter(|strength| !LIKELY_SHEAR_RATIO.contains(&(strength / strongest))) {
            doubts.push(format!("shear_strength = {strength:e} looks like another unit than the other strengths"));
        }
        doubts
    }
}

/// A built-in material in SI units.
pub fn built_in(name: &str) -> Result<IsotropicMaterial> {
    let wanted = name.trim().to_lowercase().replace([' ', '-'], "_");
    let names = BUILT_IN.map(|(names, ..)| names[0]);
    match BUILT_IN.iter().find(|(names, ..)| names.contains(&wanted.as_str())) {
        Some(&(_, young, poisson, density, expansion)) => Ok(IsotropicMaterial {
            young,
            poisson,
            density: Some(density),
            yield_stress: None,
            expansion: Some(expansion),
        }),
        None => refuse!("{name:?} is not a built-in material; they are {}.{}", listed(names), suggestion(name, names)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steel_has_its_handbook_values_in_each_system() {
        let systems =
            [("mm", 210e3, 7.85e-9), ("m", 210e9, 7850.0), ("inch", 30.46e6, 7.345e-4), ("ft", 4.386e9, 15.23)];
        for (unit, young, density) in systems {
            let unit = Unit::named(unit).unwrap();
            let steel = UnitSystem::of(&unit).convert(built_in("Steel").unwrap());
            assert!((steel.young / young - 1.0).abs() < 1e-3, "{steel:?}");
            assert!((steel.density.unwrap() / density - 1.0).abs() < 1e-3, "{steel:?}");
            assert!(UnitSystem::of(&unit).doubts(&steel).is_empty());
        }
    }

    #[test]
    fn values_of_another_system_raise_a_doubt() {
        let slips = [
            ("mm", 210e9, None, None),
            ("m", 210e3, None, None),
            ("mm", 210e3, Some(7850.0), None),
            ("mm", 210e3, Some(7.85e-6), None),
            ("inch", 30e6, Some(0.284), None),
            ("m", 210e9, None, Some(355.0)),
            ("mm", 210e3, None, Some(355e6)),
        ];
        for (unit, young, density, yield_stress) in slips {
            let material = IsotropicMaterial { young, poisson: 0.3, density, yield_stress, expansion: None };
            assert_eq!(UnitSystem::of(&Unit::named(unit).unwrap()).doubts(&material).len(), 1, "{material:?}");
        }
    }
}
