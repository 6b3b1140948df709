//! Tapers, offsets and spin against closed forms. The cantilever has no Poisson effect, and its parameters run askew.

use super::*;

fn with_wall(mut setup: Setup, thickness: Field<f64>, face_is: FaceIs) -> Setup {
    let material = *setup.study.sections[0].makeup.material().unwrap();
    setup.study.sections[0] =
        Section { makeup: Makeup::Plain { material, thickness }, face_is, ..setup.study.sections[0].clone() };
    setup
}

/// Its probes are at the tip and at x = 30.
fn under_tip_force(mut setup: Setup, force: Vec3) -> CaseSummary {
    setup.probe(v(30.0, 10.0, 0.0));
    setup.load(LoadKind::EdgeForce { edges: setup.on_plane(0, 100.0).into(), force });
    solved(&setup, &to(2e-3))
}

#[test]
fn a_tapered_wall_bends_as_a_tapered_beam() {
    let case =
        under_tip_force(with_wall(cantilever(), function(|point| 2.0 - point.x / 100.0), FaceIs::Middle), Vec3::z());
    // The integral of s² / (1 + s)³ from 0 to 1 is ln 2 - 5 / 8.
    assert_close(case.probes[0].displacement[2], 1e6 / (20.0 * BEAM) * (2f64.ln() - 0.625), 2e-5);
    assert_close(case.probes[1].von_mises.top, 6.0 * 70.0 / (20.0 * 1.7 * 1.7), 5e-3);
}

#[test]
fn a_wedge_has_the_mass_and_the_frequency_of_kirchhoffs() {
    let setup = with_wall(cantilever(), function(|point| 2.0 - point.x / 50.001), FaceIs::Middle);
    let summary = analysed(&setup, AnalysisRequest::Modes { count: 1 }, &to(0.01));
    assert_close(summary.mass.unwrap().mass, 2000.0 * DENSITY, 1e-4);
    assert_close(summary.mass.unwrap().centre_of_gravity[0], 100.0 / 3.0, 1e-4);
    assert_close(summary.frequencies[0], 5.315 * 2.0 / 1e4 * (BEAM / DENSITY).sqrt() / (2.0 * PI), 1e-3);
}

#[test]
fn a_thickness_that_steps_at_a_joint_gives_each_side_its_own_stress() {
    let mut setup = shell(vec![tile([0.0, 60.0], [0.0, 20.0]), tile([60.0, 100.0], [0.0, 20.0])], 0.0);
    setup.hold_plane(0, 0.0, "xyzr");
    for step in [60.0, 60.0001, 59.9999] {
        let thickness = function(move |point| if point.x < step { 2.0 } else { 1.0 });
        let case = under_tip_force(with_wall(setup.clone(), thickness, FaceIs::Middle), Vec3::z());
        assert_close(case.max_regular_von_mises.value, 6.0 * 40.0 / 20.0, 0.02);
    }
}

#[test]
fn a_groove_between_the_points_of_the_first_mesh_is_found_in_an_even_wall_and_in_a_taper() {
    let groove = |x: f64, depth: f64| depth * (-(x - 41.3).powi(2) * 8.0).exp();
    let even = function(move |point| 2.0 - groove(point.x, 1.0));
    // The taper has the groove where it is thinnest, and its range is ten times the groove's depth.
    let tapered = function(move |point| 1.3 + 9e-4 * (point.x - 41.3).powi(2) - groove(point.x, 0.3));
    for thickness in [even, tapered] {
        let mut setup = shell(vec![tile([0.0, 100.0], [0.0, 2.0])], 0.0);
        setup.hold_plane(0, 0.0, "xyzr");
        setup.load(LoadKind::EdgeForce { edges: setup.on_plane(0, 100.0).into(), force: Vec3::x() * 2.0 });
        let case = solved(&with_wall(setup, thickness, FaceIs::Middle), &to(0.1));
        assert_close(case.max_regular_von_mises.value, 1.0, 0.02);
    }
}

#[test]
fn a_wall_that_is_offset_from_its_face_bends_under_a_pull() {
    let case = under_tip_force(with_wall(cantilever(), Field::Constant(1.0), FaceIs::Bottom), Vec3::x() * 20.0);
    assert_close(case.probes[0].displacement[0], 100.0 * (1.0 / YOUNG + 0.25 / BEAM), 1e-6);
    assert_close(case.probes[0].displacement[2], 0.5 / BEAM * 1e4 / 2.0, 1e-6);
    // The pull acts on the wall's bottom, and the stress is N / t ± 6 N e / t².
    assert_close(case.probes[1].von_mises.bottom, 4.0, 1e-5);
    assert_close(case.probes[1].von_mises.top, 2.0, 1e-5);
}

#[test]
fn the_weight_of_an_offset_wall_acts_in_its_middle() {
    let mut setup = with_wall(cantilever(), Field::Constant(2.0), FaceIs::Top);
    setup.probe(v(30.0, 10.0, 0.0));
    setup.load(LoadKind::Gravity { acceleration: Vec3::x() * 1e4 });
    let case = solved(&setup, &to(2e-3));
    for stress in [case.probes[1].von_mises.top, case.probes[1].von_mises.bottom] {
        assert_close(stress, DENSITY * 1e4 * 70.0, 1e-3);
    }
    assert_close(case.reaction_moment[1], DENSITY * 1e4 * 4000.0, 1e-6);

    setup.study.supports.clear();
    setup.study.inertia_relief = true;
    assert!(solved(&setup, &to(0.01)).max_von_mises.peak.value < 1e-6 * DENSITY * 1e4 * 100.0);
}

#[test]
fn a_spinning_disc_has_its_closed_form_whichever_side_its_face_is() {
    for face_is in [FaceIs::Middle, FaceIs::Top] {
        let mut setup = with_wall(
            shell(vec![moved(&disc(), |point| point + v(7.0, 0.0, 50.0))], 0.3),
            Field::Constant(2.0),
            face_is,
        );
        setup.study.inertia_relief = true;
        setup.load(LoadKind::Spin { point: v(7.0, 0.0, -3.0), omega: Vec3::z() * 1e3 });
        assert_close(solved(&setup, &to(0.01)).max_regular_von_mises.value, 3.3 / 8.0 * DENSITY * 1e10, 5e-3);
    }
}

#[test]
fn a_strip_that_spins_about_its_length_diverges_at_its_natural_frequency() {
    // The strip is so narrow that the centrifugal forces in its plane are nothing beside the softening.
    let mut setup = shell(vec![tile([0.0, 100.0], [-0.5, 0.5])], 0.0);
    setup.set_thickness(setup.faces(), 0.2);
    setup.hold_plane(0, 0.0, "xyzr");
    setup.load(LoadKind::Spin { point: Vec3::zeros(), omega: Vec3::x() * 100.0 });
    let summary = analysed(&setup, AnalysisRequest::Buckling { case: "load".into(), count: 1 }, &to(0.01));
    // The first root of cos x cosh x = -1 is 1.8751.
    assert_close(summary.buckling["load"][0] * 1e4, 1.8751f64.powi(4) / 1e8 * BEAM * 0.04 / DENSITY, 1e-3);
}
