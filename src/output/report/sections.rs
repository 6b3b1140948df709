//! The report's tables of walls: the plain ones, and each laminate with its lay-up and its failure indices.

use super::cells::{heading, shows};
use super::findings::Findings;
use super::markup::{Tone, note, table};
use super::words::{self, number};
use crate::output::text::thickness_text;
use crate::problem::FaceSection;
use crate::results::PlyPeak;
use crate::study::{FaceIs, Field, PlyMaterial};
use crate::util::{FaceId, face_list};
use std::collections::BTreeMap;

/// A lay-up with more plies than this is folded away.
const MOST_OPEN_PLIES: usize = 16;

/// One section of the study, with the faces on which it is analysed.
struct Used<'a> {
    section: &'a FaceSection,
    faces: Vec<FaceId>,
    thickness: [f64; 2],
}

fn used<'a>(findings: &Findings<'a>) -> impl Iterator<Item = Used<'a>> {
    let mut all = BTreeMap::new();
    for (face, section) in findings.analyses[0].solution.sections().iter() {
        let [least, greatest] = section.thickness_range;
        let own = all.entry(section.index).or_insert(Used { section, faces: Vec::new(), thickness: [least, greatest] });
        own.faces.push(face);
        own.thickness = [own.thickness[0].min(least), own.thickness[1].max(greatest)];
    }
    all.into_values()
}

fn offset_remark(face_is: FaceIs) -> Option<&'static str> {
    match face_is {
        FaceIs::Top => Some("The faces are the top of the wall."),
        FaceIs::Middle => None,
        FaceIs::Bottom => Some("The faces are the bottom of the wall."),
    }
}

pub fn plain_walls(findings: &Findings) -> String {
    let words = &findings.words;
    let heads = match words.is_poisson() {
        true => vec!["Section".into(), "Conductivity".into()],
        false => {
            let (modulus, strength) = (heading("modulus", &words.stress_unit), heading("yield", &words.stress_unit));
            vec!["Section".into(), modulus, "ν".into(), heading("thickness", &words.length), strength]
        }
    };
    let rows = |Used { section, faces, thickness }: Used| {
        let material = section.given.makeup.material()?;
        let strength = material.yield_stress.map_or("not given".into(), number);
        let row =
            [face_list(&faces), number(material.young), number(material.poisson), thickness_text(thickness), strength];
        let expansion = material.expansion.filter(|_| !section.heats.is_empty());
        let expansion = expansion.map(|expansion| format!("It expands by {} for each degree.", number(expansion)));
        let remarks = offset_remark(section.given.face_is).map(String::from).into_iter().chain(expansion);
        Some([row[..heads.len()].to_vec()].into_iter().chain(remarks.map(|remark| vec![remark])))
    };
    table(&heads.iter().map(String::as_str).collect::<Vec<_>>(), used(findings).filter_map(rows).flatten())
}

pub fn laminates(findings: &Findings) -> String {
    let body: String = used(findings)
        .filter(|used| used.section.direction().is_some())
        .map(|used| laminate(findings, &used))
        .collect();
    let remark = "Angles turn about the face's normal, from the lines that the picture shows as fibres. An index is one over the \
        factor on the load at which the ply fails, in its worst case and away from singular points. Only the highest has an error bar.";
    if body.is_empty() { body } else { body + note(remark).as_str() }
}

/// The highest indices of one ply of a section in all cases, with the case of that of Tsai and Wu.
fn worst_of_ply<'a>(findings: &Findings<'a>, section: usize, ply: usize) -> Option<(PlyPeak, &'a str)> {
    let peaks = || {
        findings.summary.cases.iter().filter_map(move |(name, case)| {
            Some((case.laminates.iter().find(|laminate| laminate.section == section)?.plies[ply]?, name.as_str()))
        })
    };
    let (worst, case) = peaks().max_by(|a, b| a.0.tsai_wu.total_cmp(&b.0.tsai_wu))?;
    Some((PlyPeak { max_stress: peaks().map(|(peak, _)| peak.max_stress).fold(0.0, f64::max), ..worst }, case))
}

fn laminate(findings: &Findings, Used { section, faces, thickness }: &Used) -> String {
    let (plies, words) = (section.given.makeup.plies(), &findings.words);
    let mut materials: Vec<&PlyMaterial> = Vec::new();
    for ply in plies {
        if !materials.contains(&&ply.material) {
            materials.push(&ply.material);
        }
    }
    let peaks: Vec<_> = (0..plies.len()).map(|ply| worst_of_ply(findings, section.index, ply)).collect();
    let highest = peaks.iter().flatten().map(|(peak, _)| peak.tsai_wu).fold(f64::MIN_POSITIVE, f64::max);
    let columns = if peaks.iter().any(Option::is_some) { 6 } else { 4 };
    let row = |index: usize| {
        let (ply, peak) = (&plies[index], &peaks[index]);
        let name = format!("Ply {}", index + 1);
        let material = materials.iter().position(|&known| *known == ply.material).unwrap_or(0) + 1;
        let fibres = format!("<i class=\"fibre\" style=\"rotate: {}deg\"></i>", -ply.degrees);
        let index_text = |index: f64| if index > 1.0 { Tone::Bad.span(&number(index)) } else { number(index) };
        let bar = |index: f64| format!("<i class=\"share\" style=\"width: {:.0}px\"></i>", 48.0 * index / highest);
        let cells = [
            peak.map_or(name.clone(), |(peak, case)| shows(findings.case_set(case), Some(peak.at), &name)),
            material.to_string(),
            number(ply.thickness),
            format!("{}° {fibres}", number(ply.degrees)),
            peak.map_or("no strengths".into(), |(peak, _)| bar(peak.tsai_wu) + index_text(peak.tsai_wu).as_str()),
            peak.map_or(String::new(), |(peak, _)| index_text(peak.max_stress)),
        ];
        cells[..columns].to_vec()
    };
    let heads =
        ["Top to bottom", "Material", &heading("thickness", &words.length), "Angle", "Tsai-Wu", "Maximum stress"];
    let layup = table(&heads[..columns], (0..plies.len()).rev().map(row));
    let direction = match section.direction() {
        Some(Field::Constant(direction)) => words::point((*direction).into(), 1.0),
        Some(Field::Function(_)) | None => "the script's closure".into(),
    };
    let count = if plies.len() == 1 { "1 ply".into() } else { format!("{} plies", plies.len()) };
    let title = format!("{count}, {} {} thick, on {}", number(thickness[0]), words.length, face_list(faces));
    let remark = format!(
        "Zero degrees is {direction}, projected on the face. {}",
        offset_remark(section.given.face_is).unwrap_or_default()
    );
    let open = if plies.len() <= MOST_OPEN_PLIES { " open" } else { "" };
    format!(
        "<details{open}><summary>{title}</summary>{layup}{}{}</details>",
        ply_materials(findings, &materials),
        note(remark.trim_end())
    )
}

fn ply_materials(findings: &Findings, materials: &[&PlyMaterial]) -> String {
    let unit = &findings.words.stress_unit;
    let rows = |(index, material): (usize, &&PlyMaterial)| {
        let values = [material.young[0], material.young[1], material.shear, material.poisson].map(number);
        let pair = |[along, across]: [f64; 2]| format!("{} and {}", number(along), number(across));
        let strengths = material.strengths.map(|strengths| {
            let (tensile, compressive) = (pair(strengths.tensile), pair(strengths.compressive));
            vec![format!(
                "Strengths in {unit}: tension {tensile}, compression {compressive}, shear {}.",
                number(strengths.shear)
            )]
        });
        [[(index + 1).to_string()].into_iter().chain(values).collect()].into_iter().chain(strengths)
    };
    let moduli = ["E<sub>1</sub>", "E<sub>2</sub>", "G<sub>12</sub>"].map(|name| format!("{name}<br>{unit}"));
    table(
        &["Material", &moduli[0], &moduli[1], &moduli[2], "ν<sub>12</sub>"],
        materials.iter().enumerate().flat_map(rows),
    )
}
