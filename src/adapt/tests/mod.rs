//! Whole analyses against closed forms, and the properties that every answer must have.

mod design;
mod heat;
mod invariance;
mod joints;
mod kernels;
mod laminates;
mod loads;
mod outcomes;
mod refusals;
mod sections;
mod spectra;
mod stresses;

use crate::adapt::solve;
use crate::brep::tests::{circle, moved, plate, ring, sphere, tile, tube, v};
use crate::brep::{Face, Loop};
use crate::results::{CaseSummary, Status, Summary};
use crate::spline::{Curve2, Knots, Surface, Vec2, Vec3};
use crate::study::*;
use crate::verify::setup::{Setup, function, sewn};
use std::f64::consts::PI;

const YOUNG: f64 = 210e3;
const DENSITY: f64 = 7.85e-9;
const EXPANSION: f64 = 1e-5;
/// Of a plate 1 thick, at Poisson ratios 0 and 0.3.
const BEAM: f64 = YOUNG / 12.0;
const PLATE: f64 = BEAM / 0.91;

fn steel(poisson: f64) -> IsotropicMaterial {
    IsotropicMaterial {
        young: YOUNG,
        poisson,
        density: Some(DENSITY),
        yield_stress: Some(235.0),
        expansion: Some(EXPANSION),
    }
}

fn shell(faces: Vec<Face>, poisson: f64) -> Setup {
    Setup::new(sewn(faces, None).unwrap(), Physics::Shell, steel(poisson), 1.0)
}

/// A disc of radius 100 about the origin, trimmed from a square.
fn disc() -> Face {
    Face { loops: vec![ring([circle(Vec2::repeat(0.5), 0.4)])], ..tile([-125.0, 125.0], [-125.0, 125.0]) }
}

/// The strip from 0 to 100 by 0 to 20, cut askew from a larger plane so that no edge follows the grid.
fn strip() -> Face {
    let (corner, u, w) = (v(-30.0, -60.0, 0.0), v(160.0, 40.0, 0.0), v(-30.0, 120.0, 0.0));
    let uv = |x: f64, y: f64| Vec2::from([u, w].map(|side| (v(x, y, 0.0) - corner).dot(&side) / side.norm_squared()));
    Face {
        loops: vec![Loop::polygon(&[uv(0.0, 0.0), uv(100.0, 0.0), uv(100.0, 20.0), uv(0.0, 20.0)])],
        ..plate(corner, u, w)
    }
}

/// The strip clamped at x = 0, with a probe at its tip. At a Poisson ratio of 0 it is a beam.
fn cantilever() -> Setup {
    let mut setup = shell(vec![strip()], 0.0);
    setup.hold_plane(0, 0.0, "xyzr");
    setup.probe(v(100.0, 10.0, 0.0));
    setup
}

fn to(tolerance: f64) -> Options {
    Options { tolerance, ..Options::default() }
}

/// The only case of a run that converged and whose reactions balance its load.
#[track_caller]
fn solved(setup: &Setup, options: &Options) -> CaseSummary {
    let summary = setup.summary(options).unwrap();
    assert_eq!(summary.status, Status::Converged, "{:?}", summary.warnings);
    let case = summary.cases[0].clone();
    let (applied, reaction) = (Vec3::from(case.applied), Vec3::from(case.reaction));
    assert!(
        applied.norm() < 1e-6 || (applied + reaction).norm() < 1e-6 * applied.norm(),
        "{applied} against {reaction}"
    );
    case
}

fn analysed(setup: &Setup, analysis: AnalysisRequest, options: &Options) -> Summary {
    solve(&setup.model, &setup.study, &analysis, options, &()).unwrap().summary
}

#[track_caller]
fn assert_close(found: f64, right: f64, share: f64) {
    assert!((found / right - 1.0).abs() <= share, "{found} is not within {share} of {right}");
}
