//! The calls that make materials and give faces their sections.

use super::args::Args;
use super::closure::spread;
use super::values::Named;
use crate::error::{Result, refuse};
use crate::part::{FaceIs, Material, Part, Ply};
use crate::study::suggestion;
use rhai::Dynamic;

pub fn material(args: &Args) -> Result<Dynamic> {
    let is_named = args.values.len() == 2 || args.at(0).value.is_string();
    let mut material = if is_named { Material::named(&args.at(0).text()?)? } else { Material::default() };
    if let Some(properties) = args.optional(usize::from(is_named)) {
        let given = properties.options(&["young", "poisson", "density", "yield_stress", "expansion"])?;
        let number = |key| given.get(key, |value| value.number());
        material.expansion = number("expansion")?;
        (material.young, material.poisson) = (number("young")?, number("poisson")?);
        (material.density, material.yield_stress) = (number("density")?, number("yield_stress")?);
    }
    if !is_named && (material.young.is_none() || material.poisson.is_none()) {
        refuse!("a material needs both young and poisson, as in material(#{{ young: 210e3, poisson: 0.3 }})");
    }
    material.check()?;
    Ok(Dynamic::from(material))
}

pub fn ply(args: &Args) -> Result<Dynamic> {
    let strengths = ["tensile_strength", "compressive_strength", "shear_strength"];
    let others = ["young", "shear", "poisson", "density", "expansion", "transverse_shear"];
    let given = args.at(0).options(&[&others[..], &strengths].concat())?;
    let number = |key| given.get(key, |value| value.number());
    let pair = |key| given.get(key, along_and_across);
    let (Some(young), Some(shear), Some(poisson)) = (pair("young")?, number("shear")?, number("poisson")?) else {
        refuse!(
            "a ply needs young, shear and poisson, as in ply(#{{ young: [181e3, 10.3e3], shear: 7170, poisson: 0.28 }})"
        );
    };
    let mut ply = Ply::new(young, shear, poisson);
    ply = number("density")?.map_or(ply, |density| ply.with_density(density));
    ply = pair("expansion")?.map_or(ply, |expansion| ply.with_expansion(expansion));
    ply = pair("transverse_shear")?.map_or(ply, |moduli| ply.with_transverse_shear(moduli));
    match (pair(strengths[0])?, pair(strengths[1])?, number(strengths[2])?) {
        (Some(tensile), Some(compressive), Some(shear)) => ply = ply.with_strengths(tensile, compressive, shear),
        (None, None, None) => {}
        _ => refuse!("a ply needs all of {}, or none of them", strengths.join(", ")),
    }
    ply.check()?;
    Ok(Dynamic::from(ply))
}

fn along_and_across(value: Named) -> Result<[f64; 2]> {
    const WANTED: &str = "two numbers, along the fibres and across them";
    value.items(WANTED, |item| item.number())?.try_into().or_else(|_| value.wrong(WANTED))
}

pub fn shell(part: &mut Part, args: &Args) -> Result<()> {
    let (faces, material) = (args.at(1).faces()?, args.at(2).material()?);
    part.shell_with(&faces, &material, spread(args, 3, |value| value.number())?, face_is(args)?)
}

pub fn laminate(part: &mut Part, args: &Args) -> Result<()> {
    let faces = args.at(1).faces()?;
    let plies = args.at(2).items("an array such as [[carbon, 0.25, 0], [carbon, 0.25, 90]]", laid_ply)?;
    part.laminate_with(&faces, &plies, spread(args, 3, |value| value.vector())?, face_is(args)?)
}

fn laid_ply(item: Named) -> Result<(Ply, f64, f64)> {
    const WANTED: &str = "[ply, thickness, degrees]";
    let [material, thickness, degrees] = &item.items(WANTED, |part| Ok(part.value.clone()))?[..] else {
        return item.wrong(WANTED);
    };
    let material = Named { name: "the first item of [ply, thickness, degrees]", value: material };
    let ply = material.material().map(Ply::from).or_else(|_| material.cast("made by ply(...) or material(...)"))?;
    Ok((
        ply,
        Named { name: "a ply's thickness", value: thickness }.number()?,
        Named { name: "a ply's angle", value: degrees }.number()?,
    ))
}

/// The option of both calls, which is their last argument.
fn face_is(args: &Args) -> Result<FaceIs> {
    let given = args.optional(4).map(|map| map.options(&["face_is"])).transpose()?.unwrap_or_default();
    match given.get("face_is", |value| value.text())?.as_deref() {
        Some("top") => Ok(FaceIs::Top),
        Some("middle") | None => Ok(FaceIs::Middle),
        Some("bottom") => Ok(FaceIs::Bottom),
        Some(other) => refuse!(
            "face_is must be \"top\", \"middle\" or \"bottom\", not {other:?}.{}",
            suggestion(other, ["top", "middle", "bottom"])
        ),
    }
}
