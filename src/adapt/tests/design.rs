//! The design stress is found wherever it hides, and nothing that is left out around a singular point hides it.

use super::*;
use crate::brep::Kind;
use crate::results::StopReason;
use crate::util::FaceId;
use crate::verify::setup::{flat_face, path};

/// A square from 0 to 1000 whose parameters are x and y, with these holes.
fn holed(holes: impl IntoIterator<Item = Loop>) -> Face {
    let mut face =
        flat_face(1000.0, path(&[[0.0, 0.0], [1000.0, 0.0], [1000.0, 1000.0], [0.0, 1000.0], [0.0, 0.0]])).unwrap();
    face.loops.extend(holes);
    face
}

fn hole(x: f64, y: f64, radius: f64) -> Loop {
    ring([circle(Vec2::new(x, y), radius).reversed()])
}

/// A sheet of this thickness under a stress of 100 along x.
fn pulled(face: Face, thickness: f64) -> Setup {
    let mut setup = shell(vec![face], 0.3);
    setup.set_thickness(setup.faces(), thickness);
    setup.hold_plane(0, 0.0, "xz");
    setup.hold_plane(0, 1000.0, "z");
    setup.hold(Place::Point(Vec3::zeros()), "y");
    setup.load(LoadKind::Line {
        edges: setup.on_plane(0, 1000.0).into(),
        force: Field::Constant(v(100.0 * thickness, 0.0, 0.0)),
    });
    setup
}

/// A tube of radius 1000 that is clamped at its foot, under the pressure that gives a hoop stress of 100.
fn clamped_tube(thickness: f64) -> Setup {
    let mut setup = shell(vec![tube(1000.0, [0.0, 8000.0])], 0.3);
    setup.set_thickness(setup.faces(), thickness);
    setup.hold_plane(2, 0.0, "xyzr");
    setup.load(LoadKind::Pressure { faces: vec![FaceId::new(0)].into(), pressure: Field::Constant(0.1 * thickness) });
    setup
}

#[test]
fn a_hole_as_small_as_the_sewing_distance_triples_the_stress() {
    let case = solved(&pulled(holed([hole(437.0, 521.0, 0.05)]), 5.0), &Options::default());
    assert_close(case.max_regular_von_mises.value, 300.0, case.max_regular_von_mises.error.unwrap());
    assert!(!case.max_von_mises.singular);
}

#[test]
fn without_a_stress_tolerance_no_stress_has_an_error_bar() {
    let mut setup = pulled(holed([hole(437.0, 521.0, 5.0)]), 1.0);
    setup.probe(v(100.0, 100.0, 0.0));
    let case = solved(&setup, &Options { stress_tolerance: None, ..Options::default() });
    assert!(case.raisers.open > 0 && case.max_regular_von_mises.error.is_none());
    assert!(case.hot_spots.iter().all(|spot| spot.error.is_none()) && case.probes[0].stress_error.is_none());
}

#[test]
fn a_budget_that_leaves_a_raiser_open_is_no_convergence() {
    let summary = pulled(holed([hole(437.0, 521.0, 5.0)]), 1.0).summary(&Options { max_steps: 1, ..to(0.01) }).unwrap();
    assert!(summary.history[0].estimated_error < 0.01 && summary.cases[0].max_regular_von_mises.error.is_none());
    assert_eq!((summary.status, summary.stop_reason), (Status::BudgetReached, Some(StopReason::MaxSteps)));
    assert!(summary.warnings.iter().any(|warning| warning.contains("could hold the peak")));
}

#[test]
fn holes_far_from_a_local_load_are_screened_out_unless_they_are_watched() {
    let centre = |k: i32| 50.0 + 100.0 * f64::from(k);
    let holes = (0..100).map(|k| hole(centre(k % 10), centre(k / 10), 1.0));
    let mut setup = shell(vec![holed(holes)], 0.3);
    setup.hold(Place::Edges(setup.outline().into()), "xyzr");
    setup.load(LoadKind::Spot { centre: v(70.0, 70.0, 0.0), radius: 10.0, force: v(0.0, 0.0, 1.0) });
    let far = setup.edges().nearest(&setup.model, v(450.0, 451.0, 0.0)).indices;
    setup.study.watches.push(Watch { name: "far".into(), kind: Kind::Edges, indices: far, origin: None });
    let case = solved(&setup, &Options::default());
    assert!(case.raisers.screened > 85 && case.raisers.open == 0, "{:?}", case.raisers);
    let watch = case.watches[0].stress;
    assert!(watch.error.is_some() && ((Vec3::from(watch.at) - v(450.0, 450.0, 0.0)).norm() - 1.0).abs() < 1e-6);
}

#[test]
fn a_watch_and_a_weaker_face_get_their_own_peaks() {
    // The thinner half holds the design stress, while the hole in the thicker and weaker half sets the safety factor.
    let half = |x: f64| path(&[[x, 0.0], [x + 500.0, 0.0], [x + 500.0, 1000.0], [x, 1000.0], [x, 0.0]]);
    let mut faces = [0.0, 500.0].map(|x| flat_face(1000.0, half(x)).unwrap());
    faces[0].loops.push(hole(250.0, 500.0, 1.0));
    let mut setup = shell(faces.into(), 0.0);
    let weak = IsotropicMaterial { yield_stress: Some(50.0), ..steel(0.0) };
    setup.study.sections.push(Section::plain(vec![FaceId::new(0)], weak, 10.0));
    setup.hold_plane(0, 0.0, "xyzr");
    setup.load(LoadKind::Line { edges: setup.on_plane(0, 1000.0).into(), force: Field::Constant(v(100.0, 0.0, 0.0)) });
    assert_close(solved(&setup, &Options::default()).safety_factor.unwrap(), 50.0 / 30.0, 0.02);

    setup.study.sections[1] = Section::plain(vec![FaceId::new(0)], steel(0.0), 10.0);
    setup.study.watches.push(Watch { name: "thick".into(), kind: Kind::Faces, indices: vec![0], origin: None });
    let case = solved(&setup, &Options::default());
    assert_close(case.max_regular_von_mises.value, 100.0, 0.02);
    assert_close(case.watches[0].stress.value, 30.0, 0.02);
}

#[test]
fn a_ball_hides_neither_a_ligament_nor_a_hole_beside_it() {
    // The ligament is 2 wide in a sheet 5 thick, and carries 5000, so its mean stress is 500.
    let lower = [[0.0, 0.0], [450.0, 0.0], [500.0, 499.0], [550.0, 0.0], [1000.0, 0.0]];
    let outline: Vec<_> =
        lower.into_iter().chain(lower.map(|[x, y]| [1000.0 - x, 1000.0 - y])).chain([lower[0]]).collect();
    let mut neck = pulled(flat_face(1000.0, path(&outline)).unwrap(), 5.0);
    neck.study.cases[0].loads.clear();
    neck.load(LoadKind::EdgeForce { edges: neck.on_plane(0, 1000.0).into(), force: v(5000.0, 0.0, 0.0) });
    let case = solved(&neck, &to(0.1));
    assert!(case.max_von_mises.singular && case.max_regular_von_mises.value > 500.0);

    let mut beside = pulled(holed([hole(500.0, 500.0, 1.0)]), 5.0);
    beside.load(LoadKind::Point { point: v(502.0, 500.0, 0.0), force: v(0.0, 0.0, 1e-3) });
    assert_close(solved(&beside, &Options::default()).max_regular_von_mises.value, 300.0, 0.02);
}

#[test]
fn a_faceted_hole_is_no_milder_than_a_round_one() {
    let corner =
        |k: i32| Vec2::repeat(500.0) + Vec2::from(<[f64; 2]>::from((f64::from(k) * PI / 12.0).sin_cos())) * 2.0;
    let case = solved(&pulled(holed([Loop::polygon(&(0..24).map(corner).collect::<Vec<_>>())]), 5.0), &to(0.01));
    assert!(case.max_von_mises.singular && case.max_regular_von_mises.value > 290.0);
}

#[test]
fn a_clamp_holds_a_thin_cylinder_on_its_first_mesh() {
    let mut setup = clamped_tube(0.1);
    setup.probe(v(600.0, 800.0, 0.0));
    let summary = setup.summary(&Options { refinement: Refinement::None, ..to(0.01) }).unwrap();
    let (case, free) = (&summary.cases[0], 100.0 * 1000.0 / YOUNG);
    assert!(Vec3::from(case.probes[0].displacement).norm() < 0.03 * free && case.estimated_error > 0.1);
}

#[test]
fn principal_stresses_at_a_clamp_follow_the_edge_solution() {
    let mut setup = clamped_tube(5.0);
    setup.probe(v(600.0, 800.0, 0.0));
    let principal = solved(&setup, &Options { stress_tolerance: Some(0.01), ..to(0.01) }).probes[0].principal;
    // The wall is pressed inward, so its outside is stretched along the axis, and by 0.3 times that around it.
    let bending = 100.0 * (3.0f64 / 0.91).sqrt();
    for (found, right) in principal.top.into_iter().chain(principal.bottom).zip([1.0, 0.3, -0.3, -1.0]) {
        assert_close(found, right * bending, 0.02);
    }
}

#[test]
fn hinged_edges_that_miss_each_other_by_a_hair_make_no_spike() {
    let mut setup = shell(vec![tile([0.0, 50.0], [0.0, 100.0]), tile([50.0, 100.0], [0.01, 100.01])], 0.3);
    setup.hold(Place::Edges(setup.outline().into()), "xyz");
    setup.area_load(v(0.0, 0.0, 1e-3));
    let peak = solved(&setup, &Options { stress_tolerance: Some(0.005), ..to(1e-3) }).max_von_mises;
    assert!(!peak.singular);
    // Navier's twisting moment in the corners of a square plate is 0.0325 q a², and its shear counts sqrt(3) times.
    assert_close(peak.peak.value, 6.0 * 0.0325 * 1e-3 * 1e4 * 3f64.sqrt(), 0.01);
}

#[test]
fn a_short_edge_is_not_hidden_by_the_balls_at_its_ends() {
    // The plate tapers to an end 2 wide and 5 thick, through which 5000 pass, so its mean stress is 500.
    let taper = path(&[[0.0, 0.0], [100.0, 49.0], [100.0, 51.0], [0.0, 100.0], [0.0, 0.0]]);
    for (held, loaded) in [(0.0, 100.0), (100.0, 0.0)] {
        let mut setup = shell(vec![flat_face(100.0, taper.clone()).unwrap()], 0.3);
        setup.set_thickness(setup.faces(), 5.0);
        setup.hold_plane(0, held, "xyzr");
        setup.load(LoadKind::EdgeForce { edges: setup.on_plane(0, loaded).into(), force: v(5000.0, 0.0, 0.0) });
        // Whatever the stress across it, von Mises is at least sqrt(3) / 2 of the mean.
        assert!(solved(&setup, &Options::default()).max_regular_von_mises.value > 433.0);
    }
}

#[test]
fn a_tiny_point_load_does_not_hide_the_neck_that_it_stands_on() {
    let mut setup = pulled(holed([hole(500.0, 449.0, 50.0), hole(500.0, 551.0, 50.0)]), 5.0);
    let bare = solved(&setup, &Options::default()).max_regular_von_mises.value;
    setup.load(LoadKind::Point { point: v(500.0, 500.0, 0.0), force: v(0.0, 0.0, 1e-3) });
    assert_close(solved(&setup, &Options::default()).max_regular_von_mises.value, bare, 0.02);
}

#[test]
fn a_small_patch_of_a_closures_load_is_found() {
    let peak = |load: LoadKind| {
        let mut setup = shell(vec![holed([])], 0.3);
        setup.hold(Place::Edges(setup.outline().into()), "xyzr");
        setup.area_load(v(0.0, 0.0, 1e-5));
        setup.load(load);
        solved(&setup, &Options::default()).max_regular_von_mises.value
    };
    let (centre, force) = (v(437.0, 521.0, 0.0), v(0.0, 0.0, 10.0));
    let patch = function(move |p| if (p - centre).norm() < 4.0 { force / (16.0 * PI) } else { Vec3::zeros() });
    assert_close(
        peak(LoadKind::Area { faces: vec![FaceId::new(0)].into(), force: patch }),
        peak(LoadKind::Spot { centre, radius: 4.0, force }),
        0.03,
    );
}
