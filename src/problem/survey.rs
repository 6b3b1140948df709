//! Looks over a face before anything is solved, for a thickness that vanishes and for fibres that have no direction.
//! Both can happen at a single point, which no quadrature rule would meet.

use crate::brep::{CurveOnSurface, Model};
use crate::calibration::{LEAST_FIBRE_SINE, LEAST_THICKNESS};
use crate::error::Result;
use crate::physics::{no_fibre_direction, no_thickness};
use crate::spline::{Vec2, Vec3};
use crate::study::Field;
use crate::util::FaceId;

/// The whole part gets about this many samples inside its faces, and each face at least the second number.
const SAMPLES: [f64; 2] = [1000.0, 8.0];
/// The search goes downhill from this many of the lowest samples.
const DESCENTS: usize = 3;
/// Its steps end at this fraction of the face's parameters.
const SHORTEST_STEP: f64 = 1e-9;

/// The outline is sampled this fraction of its length inside, since round-off can put a point of it where a function fails.
const HAIR: f64 = 1e-10;

/// A value of a quantity, with the parameters of its point.
type Sample = (f64, Vec2);

/// A quantity at points all over a face and along its outline, the lowest first.
fn sampled(model: &Model, face: FaceId, quantity: &impl Fn(Vec2) -> Result<f64>) -> Result<Vec<Sample>> {
    let indexed = &model.face_index().faces[face];
    let count = (SAMPLES[0] * model.areas[face] / model.bounds.diagonal().powi(2)).clamp(SAMPLES[1], SAMPLES[0]);
    let along = |curve: &CurveOnSurface| -> Vec<Vec2> {
        let corners = curve.polyline().iter().map(|corner| corner.t);
        let [start, end] = curve.range();
        let inside = |t: f64| {
            curve.beside(t.clamp(start + HAIR * (end - start), end - HAIR * (end - start)), HAIR * curve.length())
        };
        corners.chain(curve.spread(count.sqrt() as usize)).map(inside).collect()
    };
    let points = indexed.outline.iter().flat_map(along).chain(indexed.inner_points(count as usize));
    let mut samples = points.map(|uv| Ok((quantity(uv)?, uv))).collect::<Result<Vec<Sample>>>()?;
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(samples)
}

/// The lowest point that a compass search reaches from the lowest `samples`. It ends early below `enough`.
fn descended(
    model: &Model,
    face: FaceId,
    samples: &[Sample],
    enough: f64,
    quantity: &impl Fn(Vec2) -> Result<f64>,
) -> Sample {
    let indexed = &model.face_index().faces[face];
    let size = indexed.face.parameter_bounds().size();
    let mut lowest = samples[0];
    for &(mut best) in samples.iter().take(DESCENTS) {
        let mut step = 0.25;
        for _ in 0..200 {
            let before = best.0;
            for way in [Vec2::x(), -Vec2::x(), Vec2::y(), -Vec2::y()] {
                let uv = best.1 + way.component_mul(&size) * step;
                // Telling whether a point is inside costs more than the quantity does, so that comes last.
                if let Some(value) =
                    quantity(uv).ok().filter(|&value| value < best.0 - 1e-9 * best.0.abs() && indexed.contains(uv))
                {
                    best = (value, uv);
                }
            }
            step *= if best.0 < before { 1.0 } else { 0.25 };
            if step < SHORTEST_STEP || best.0 <= enough {
                break;
            }
        }
        lowest = if best.0 < lowest.0 { best } else { lowest };
    }
    lowest
}

/// The least and the greatest thickness on a face. It refuses one that reaches zero.
pub fn thickness_range(model: &Model, face: FaceId, thickness: &Field<f64>) -> Result<[f64; 2]> {
    if let Field::Constant(thickness) = *thickness {
        return Ok([thickness; 2]);
    }
    let surface = &model.faces[face].surface;
    let at = |uv: Vec2| thickness.at(surface.point(surface.domain().clamp(uv)));
    let samples = sampled(model, face, &at)?;
    let greatest = samples[samples.len() - 1].0;
    let (least, uv) = descended(model, face, &samples, LEAST_THICKNESS * greatest, &at);
    if least <= LEAST_THICKNESS * greatest.max(0.0) {
        return Err(no_thickness(surface.point(uv), model.bounds.diagonal()));
    }
    Ok([least, greatest])
}

/// Refuses a laminate's direction if it is normal to the face anywhere.
pub fn check_fibres(model: &Model, face: FaceId, direction: &Field<Vec3>) -> Result<()> {
    let surface = &model.faces[face].surface;
    let sine = |uv: Vec2| {
        // A pole has no normal, but the points beside it have.
        let uv = surface.domain().clamp(uv).lerp(&surface.domain().centre(), 1e-7);
        let [point, du, dv] = surface.tangents(uv);
        let direction = direction.at(point)?;
        Ok(du.cross(&dv).try_normalize(0.0).map_or(1.0, |normal| normal.cross(&direction).norm()))
    };
    let (least, uv) = descended(model, face, &sampled(model, face, &sine)?, 1e-3 * LEAST_FIBRE_SINE, &sine);
    if least < LEAST_FIBRE_SINE { Err(no_fibre_direction(surface.point(uv), model.bounds.diagonal())) } else { Ok(()) }
}
