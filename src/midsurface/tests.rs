//! Solids whose mid-surfaces are known by construction.

use super::{MidSurfaceOptions, mid_surface, survey};
use crate::brep::tests::{free_length, moved, plate, revolved, soup, sphere, v};
use crate::brep::{Face, Kind, Loop, Model, Selection};
use crate::spline::{Curve2, Vec2, Vec3};
use crate::util::FaceId;
use nalgebra::Rotation3;
use std::f64::consts::PI;
use std::sync::Arc;

type Corners<'a> = &'a [(f64, f64)];

/// The prism over an anticlockwise polygon.
fn prism(corners: Corners, height: f64) -> Vec<Face> {
    let points: Vec<Vec2> = corners.iter().map(|&(x, y)| Vec2::new(x, y)).collect();
    let side = |(a, b): (&Vec2, &Vec2)| plate(a.push(0.0), (b - a).push(0.0), Vec3::z() * height);
    let outline: Vec<Vec2> = points.iter().map(|point| point.add_scalar(200.0) / 400.0).collect();
    let cap = |z: f64| Face {
        loops: vec![Loop::polygon(&outline)],
        ..plate(v(-200.0, -200.0, z), Vec3::x() * 400.0, Vec3::y() * 400.0)
    };
    points.iter().zip(points.iter().cycle().skip(1)).map(side).chain([cap(0.0), cap(height)]).collect()
}

/// A polygon of (radius, z) turned about the z axis.
fn turned(corners: Corners) -> Vec<Face> {
    let points: Vec<Vec2> = corners.iter().map(|&(x, y)| Vec2::new(x, y)).collect();
    let sides = points.iter().zip(points.iter().cycle().skip(1)).filter(|(a, b)| a.x + b.x > 0.0);
    sides.map(|(&a, &b)| revolved(&Curve2::line(a, b))).collect()
}

fn solid(faces: Vec<Face>) -> Arc<Model> {
    Arc::new(Model::sew("solid".into(), soup(faces), None).unwrap())
}

fn middle(faces: Vec<Face>) -> Arc<Model> {
    mid_surface(&solid(faces), &MidSurfaceOptions::default()).unwrap()
}

/// Area times thickness.
fn volume(model: &Model) -> f64 {
    model.faces.keys().map(|face| model.areas[face] * model.wall_of(face).unwrap().thickness).sum()
}

#[track_caller]
fn assert_close(found: f64, right: f64, tolerance: f64) {
    assert!((found / right - 1.0).abs() <= tolerance, "{found} is not {right}");
}

#[track_caller]
fn assert_warns(model: &Model, words: &str) {
    assert!(model.warnings.iter().any(|warning| warning.contains(words)), "{:?}", model.warnings);
}

const ANGLE: Corners = &[(0.0, 0.0), (60.0, 0.0), (60.0, 2.0), (3.0, 2.0), (3.0, 40.0), (0.0, 40.0)];
const TEE: Corners =
    &[(-30.0, 0.0), (30.0, 0.0), (30.0, 3.0), (1.0, 3.0), (1.0, 40.0), (-1.0, 40.0), (-1.0, 3.0), (-30.0, 3.0)];
const STEP: Corners = &[(0.0, 0.0), (100.0, 0.0), (100.0, 2.0), (40.0, 2.0), (40.0, 4.0), (0.0, 4.0)];

#[test]
fn walls_meet_at_their_middles_however_the_solid_is_placed_scaled_or_ordered() {
    let mut random = fastrand::Rng::with_seed(17);
    // Each profile comes with the length and the thickness of its two walls.
    for (profile, walls) in
        [(ANGLE, [(58.5, 2.0), (39.0, 3.0)]), (TEE, [(60.0, 3.0), (38.5, 2.0)]), (STEP, [(60.0, 2.0), (40.0, 4.0)])]
    {
        for scale in [1e-3, 1.0, -1.0, 1e3] {
            let turn = Rotation3::new(Vec3::from_fn(|_, _| 4.0 * random.f64()));
            let shift = Vec3::from_fn(|_, _| 1e4 * random.f64());
            let mut faces: Vec<Face> =
                prism(profile, 50.0).iter().map(|face| moved(face, |x| (turn * x + shift) * scale)).collect();
            random.shuffle(&mut faces);
            let model = middle(faces);
            let scale = f64::abs(scale);
            assert_eq!((model.faces.len(), model.bodies(|_| true).len()), (2, 1));
            assert_close(
                volume(&model),
                walls.iter().map(|(length, t)| 50.0 * length * t).sum::<f64>() * scale.powi(3),
                1e-6,
            );
            assert!(model.warnings.is_empty(), "{:?}", model.warnings);
        }
    }
}

#[test]
fn a_fin_stops_short_of_the_middle_of_a_thick_base_and_is_joined_to_it() {
    let fin =
        [(-40.0, 0.0), (40.0, 0.0), (40.0, 8.0), (0.5, 8.0), (0.5, 38.0), (-0.5, 38.0), (-0.5, 8.0), (-40.0, 8.0)];
    let model = middle(prism(&fin, 100.0));
    assert_close(volume(&model), 100.0 * (640.0 + 30.5), 1e-6);
    assert_close(free_length(&model), 360.0 + 161.0, 1e-6);
}

#[test]
fn a_seam_with_a_hair_of_air_stays_open() {
    // A square tube of 40 x 40 x 1, folded from one sheet, whose end stops 0.06 short of its start.
    let folded = [
        (0.0, 0.0),
        (40.0, 0.0),
        (40.0, 40.0),
        (0.0, 40.0),
        (0.0, 1.06),
        (1.0, 1.06),
        (1.0, 39.0),
        (39.0, 39.0),
        (39.0, 1.0),
        (0.0, 1.0),
    ];
    let width = 39.5 + 39.0 + 39.0 + 38.44;
    assert_close(free_length(&middle(prism(&folded, 30.0))), 2.0 * (width + 30.0), 1e-6);
}

#[test]
fn the_mass_is_the_solids_where_walls_overlap() {
    let model = middle(prism(TEE, 50.0));
    let check = &model.walls.as_ref().unwrap().check;
    assert_close(check.volume_error, 3.0 / 254.0, 1e-6);
    assert_close(check.shells.volume, 254.0 * 50.0, 1e-9);
    assert_close(check.solid.centre_of_gravity[1], (180.0 * 1.5 + 74.0 * 21.5) / 254.0, 1e-9);
    // The least moment is about the web's axis.
    let across = (3.0 * 60f64.powi(3) + 37.0 * 8.0) / 12.0 * 50.0 + 254.0 * 50f64.powi(3) / 12.0;
    assert!(check.solid.moments_of_inertia.iter().any(|moment| (moment / across - 1.0).abs() < 1e-9));
}

#[test]
fn a_hole_ends_where_the_middle_leaves_the_material() {
    // A countersink down to a knife edge, a shallow one, and a boss with a bore.
    let knife: Corners = &[(3.0, 0.0), (40.0, 0.0), (40.0, 2.0), (5.0, 2.0)];
    let shallow: Corners = &[(3.0, 0.0), (40.0, 0.0), (40.0, 2.0), (3.6, 2.0), (3.0, 1.4)];
    let boss: Corners = &[(2.0, 0.0), (40.0, 0.0), (40.0, 2.0), (5.0, 2.0), (5.0, 3.0), (2.0, 3.0)];
    for (profile, radius) in [(knife, 4.0), (shallow, 3.0), (boss, 2.0)] {
        assert_close(free_length(&middle(turned(profile))), 2.0 * PI * (40.0 + radius), 1e-4);
    }
}

#[test]
fn a_cavity_belongs_to_its_solid() {
    let model = middle(vec![sphere(49.0), sphere(51.0)]);
    assert_close(volume(&model), 4.0 * PI * 2500.0 * 2.0, 1e-5);
    assert_eq!(model.closed_sheets.len(), 1);
}

#[test]
fn a_foil_is_found_as_surely_as_a_plate() {
    let model = middle(turned(&[(100.0, 0.0), (100.2, 0.0), (100.2, 300.0), (100.0, 300.0)]));
    assert_close(volume(&model), 2.0 * PI * 100.1 * 300.0 * 0.2, 1e-5);
    assert!(model.warnings.is_empty(), "{:?}", model.warnings);
}

#[test]
fn a_thick_solid_is_refused_with_its_figures() {
    let bar = solid(prism(&[(0.0, 0.0), (10.0, 0.0), (10.0, 4.0), (0.0, 4.0)], 1000.0));
    assert!(!survey(&bar)[0].thin);
    let error = mid_surface(&bar, &MidSurfaceOptions::default()).unwrap_err().to_string();
    assert!(error.contains("too thick") && error.contains("2.5 times as wide"), "{error}");
    assert!(!survey(&solid(vec![sphere(10.0)]))[0].thin);
}

#[test]
fn what_the_shell_does_not_have_is_warned_of() {
    let grooved = [(0.0, 0.0), (150.0, 0.0), (150.0, 3.0), (77.0, 3.0), (75.0, 1.0), (73.0, 3.0), (0.0, 3.0)];
    assert_warns(&middle(prism(&grooved, 60.0)), "the stress is too low where a groove");
    let ridged = [(0.0, 0.0), (150.0, 0.0), (148.0, 2.0), (75.0, 3.0), (2.0, 2.0)];
    assert_warns(&middle(prism(&ridged, 60.0)), "the thickness varies unevenly");
    let beaded = [(0.0, 0.0), (60.0, 0.0), (60.0, 2.0), (33.0, 2.0), (30.0, 5.0), (27.0, 2.0), (0.0, 2.0)];
    assert_warns(&middle(prism(&beaded, 60.0)), "7% of the material is in no wall");
}

#[test]
fn a_post_between_two_walls_is_warned_of_and_a_stud_is_not() {
    // Two discs that a rod ties together, inside a drum that joins their rims.
    let cavity: Corners = &[(1.5, 2.0), (58.0, 2.0), (58.0, 28.0), (1.5, 28.0)];
    let drum = turned(&[(0.0, 0.0), (60.0, 0.0), (60.0, 30.0), (0.0, 30.0)]);
    assert_warns(&middle([drum, turned(cavity)].concat()), "rods, pins or braces");
    let studded = middle(turned(&[(0.0, 0.0), (60.0, 0.0), (60.0, 2.0), (1.5, 2.0), (1.5, 20.0), (0.0, 20.0)]));
    assert!(studded.warnings.iter().all(|warning| !warning.contains("rods")), "{:?}", studded.warnings);
}

#[test]
fn the_bore_of_a_boss_is_a_hole() {
    let model = middle(turned(&[(2.0, 0.0), (40.0, 0.0), (40.0, 2.0), (4.0, 2.0), (4.0, 14.0), (2.0, 14.0)]));
    let holes = Selection::all(&model, Kind::Edges).holes(&model, |_| true).indices;
    assert_close(holes.iter().map(|&edge| model.edges[edge].length).sum(), 2.0 * PI * 3.0, 1e-4);
}

#[test]
fn loose_faces_of_two_plates_that_butt_make_one_plate() {
    let plates = [0.0, 50.0].map(|x| prism(&[(x, 0.0), (x + 50.0, 0.0), (x + 50.0, 2.0), (x, 2.0)], 40.0));
    let model = middle(plates.concat());
    assert_close(volume(&model), 8000.0, 1e-9);
    assert_close(free_length(&model), 280.0, 1e-9);
}

#[test]
fn a_heavy_rim_keeps_its_place() {
    let model = middle(prism(&[(0.0, 0.0), (150.0, 0.0), (150.0, 9.0), (143.0, 2.0), (0.0, 2.0)], 50.0));
    let walls = model.walls.as_ref().unwrap();
    assert_close(walls.masses.iter().map(|mass| mass.volume).sum(), 24.5 * 50.0, 0.05);
    assert!(walls.check.centre_error < 0.02 && walls.check.inertia_error < 0.05, "{:?}", walls.check);
}

#[test]
fn an_open_sheet_beside_a_solid_passes_through() {
    let mut faces = prism(ANGLE, 50.0);
    faces.push(plate(v(0.0, 0.0, 100.0), Vec3::x() * 30.0, Vec3::y() * 20.0));
    let model = middle(faces);
    let sheets: Vec<FaceId> = model.faces.keys().filter(|&face| model.wall_of(face).is_none()).collect();
    assert_eq!((model.faces.len(), sheets.len()), (3, 1));
    assert_close(model.areas[sheets[0]], 600.0, 1e-9);
}

#[test]
fn a_drafted_rib_keeps_its_taper() {
    let corners =
        [(-30.0, 0.0), (30.0, 0.0), (30.0, 3.0), (1.5, 3.0), (0.9, 43.0), (-0.9, 43.0), (-1.5, 3.0), (-30.0, 3.0)];
    let model = middle(prism(&corners, 100.0));
    let drafts: Vec<_> = model.faces.keys().filter_map(|face| model.wall_of(face)?.draft).collect();
    assert_eq!(drafts.len(), 1);
    for y in [3.0, 20.0, 43.0] {
        assert_close(drafts[0].thickness_at(v(0.0, y, 37.0)), 3.0 - 0.03 * (y - 3.0), 5e-3);
    }
    assert_warns(&model, "its mid-face stays parallel to one side");
}
