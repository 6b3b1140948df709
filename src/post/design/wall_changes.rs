//! The places at which a thickness or a temperature that is given as a function of the point changes sharply.
//!
//! The quadrature points of a coarse mesh can pass a groove or a hot spot by, and no estimate then knows of it.

use super::lattice::{SamplePair, Sampler, cell_on_rim, pairs_on_element};
use super::raisers::{RaiserKind, RaiserSite};
use crate::calibration::{LOAD_JUMP, LOAD_SAMPLES_ACROSS};
use crate::error::{Error, Origin, Result};
use crate::fem::Discretisation;
use crate::problem::FaceLoad;
use crate::spline::Vec3;
use crate::study::{Field, Makeup};
use crate::util::{ElementId, FaceId, rounded};
use indexmap::IndexMap;
use rayon::prelude::*;

/// A function that varies by less than this fraction of its size is as good as constant.
const LEAST_VARIATION: f64 = 0.01;
/// A change that is still this fraction of itself between points a billion times nearer is a jump.
const LASTING_CHANGE: f64 = 0.2;

/// A change is sharp if it is this many times that of the function's [`trend`].
const ABOVE_TREND: f64 = 2.0;

/// One of the user's functions, and the faces that it is given for.
struct Varying<'a> {
    field: &'a Field<f64>,
    is_thickness: bool,
    origin: &'a Option<Origin>,
    /// Ascending.
    faces: Vec<FaceId>,
}

fn varying_fields<'a>(discretisation: &Discretisation<'a>) -> impl Iterator<Item = Varying<'a>> {
    let problem = discretisation.problem;
    let mut all = IndexMap::new();
    for (face, section) in problem.sections.iter() {
        let mut fields = Vec::new();
        if let Makeup::Plain { thickness, .. } = &section.given.makeup {
            fields.push((thickness, true, &section.given.origin));
        }
        for load in &problem.cases.on_faces[face] {
            if let FaceLoad::Heat(top, bottom) = load.action {
                fields.extend([top].into_iter().chain(bottom).map(|field| (field, false, &load.source.origin)));
            }
        }
        for (field, is_thickness, origin) in fields.into_iter().filter(|(field, ..)| field.varies()) {
            let new = || Varying { field, is_thickness, origin, faces: Vec::new() };
            all.entry(std::ptr::from_ref(field)).or_insert_with(new).faces.push(face);
        }
    }
    all.into_values()
}

/// The sites at the sharp changes, with raisers numbered from `first`, and a warning for each function that jumps.
/// It refuses a large jump in a temperature, which no mesh within reach could follow.
pub fn wall_changes(discretisation: &Discretisation, first: usize) -> Result<(Vec<RaiserSite>, Vec<String>)> {
    let spacing = discretisation.sections().part_size() / LOAD_SAMPLES_ACROSS;
    let (mut sites, mut warnings) = (Vec::new(), Vec::new());
    for (raiser, varying) in (first..).zip(varying_fields(discretisation)) {
        let Some(sampler) = Sampler::of_numbers(varying.field) else { continue };
        let is_own =
            |&element: &ElementId| varying.faces.binary_search(&discretisation.fragment(element).face()).is_ok();
        let elements = discretisation.space.par_elements().filter(is_own);
        let mut pairs: Vec<SamplePair> =
            elements.flat_map_iter(|element| pairs_on_element(discretisation, &sampler, element, spacing)).collect();
        let largest = pairs.iter().map(|pair| pair.value).fold(0.0, f64::max);
        let least = pairs.iter().map(|pair| (pair.value - pair.change).max(0.0)).fold(largest, f64::min);
        if largest - least <= LEAST_VARIATION * largest
            && pairs.iter().all(|pair| pair.change <= LEAST_VARIATION * largest)
        {
            continue;
        }
        let steepest = pairs.iter().max_by(|a, b| a.change.total_cmp(&b.change));
        match steepest.and_then(|pair| jump_in(discretisation, &varying, &sampler, pair)) {
            Some((jump, error)) if !varying.is_thickness && jump > LOAD_JUMP * (largest - least) => return Err(error),
            Some((_, error)) => warnings.push(error.to_string()),
            None => {}
        }
        // A trend fills the range, so a pit on a taper is told by how it stands out from the changes elsewhere.
        let standing_out = ABOVE_TREND * trend(&pairs) + LEAST_VARIATION * (largest - least);
        pairs.retain(|pair| pair.change > standing_out.min(LOAD_JUMP * (largest - least)));
        let length = cell_on_rim(pairs.len(), spacing);
        sites.extend(pairs.iter().map(|pair| RaiserSite {
            raiser,
            location: pair.location,
            length,
            kind: RaiserKind::WallChange,
        }));
    }
    Ok((sites, warnings))
}

/// The change that nineteen in twenty pairs stay within.
fn trend(pairs: &[SamplePair]) -> f64 {
    let mut changes: Vec<f64> = pairs.iter().map(|pair| pair.change).collect();
    *changes.select_nth_unstable_by(pairs.len() * 19 / 20, f64::total_cmp).1
}

/// The size of the jump between a pair of samples if there is one, and the words for it.
fn jump_in(
    discretisation: &Discretisation,
    varying: &Varying,
    sampler: &Sampler,
    pair: &SamplePair,
) -> Option<(f64, Error)> {
    let sample = |point: Vec3| Some((point, sampler.value(point)?.x));
    let mut ends = [sample(pair.location.point)?, sample(pair.other)?];
    for _ in 0..30 {
        let middle = sample(ends[0].0.lerp(&ends[1].0, 0.5))?;
        ends[usize::from((middle.1 - ends[0].1).abs() > (middle.1 - ends[1].1).abs())] = middle;
    }
    let (quantity, advice) = match varying.is_thickness {
        true => ("thickness", "split the face there in CAD, or let the thickness change over a few times its size"),
        false => ("temperature", "give each side its own call, on faces that are cut with `clipped` or `within`"),
    };
    let words = format!(
        "the {quantity} jumps from {} to {} at {}, inside face {}, and smooth splines follow such a jump poorly; {advice}",
        rounded(ends[1].1, 4),
        rounded(ends[0].1, 4),
        discretisation.problem.point_text(ends[0].0),
        pair.location.face.number()
    );
    let jump = (ends[0].1 - ends[1].1).abs();
    (jump > LASTING_CHANGE * pair.change).then(|| (jump, Error::new(words).at(varying.origin)))
}
