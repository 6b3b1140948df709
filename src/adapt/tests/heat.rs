//! Temperatures against closed forms, and the parts that must expand with no stress.

use super::*;
use crate::brep::tests::revolved;
use crate::brep::{Portion, Zone};
use crate::verify::setup::embedded;
use std::sync::Arc;

/// The stress of a bar that is held and warmed by 100 degrees.
const HELD: f64 = YOUNG * EXPANSION * 100.0;

fn warm(setup: &mut Setup, top: Field<f64>, bottom: Option<Field<f64>>) {
    setup.load(LoadKind::Temperature { faces: setup.faces().into(), top, bottom });
}

#[test]
fn a_free_part_that_is_curved_and_joined_has_no_stress_when_it_is_warmed_evenly() {
    let dome = revolved(
        &circle(Vec2::zeros(), 50.0).segment([0.0, 1.0]).mapped(|point| Vec2::new(point.x, 80.0 + 0.6 * point.y)),
    );
    let flange = revolved(&Curve2::line(Vec2::new(50.004, 0.0), Vec2::new(70.0, -9.0)));
    let vessel = sewn(vec![tube(50.0, [0.0, 80.0]), dome, flange], Some(0.01)).unwrap();
    assert_eq!(vessel.bodies(|_| true).len(), 1);
    let pillar = embedded("b_pillar.igs", include_bytes!("../../../models/b_pillar.igs"), 1.0).unwrap();
    for (model, face_is) in [(vessel.clone(), FaceIs::Middle), (vessel, FaceIs::Top), (pillar, FaceIs::Middle)] {
        let mut setup = Setup::new(model, Physics::Shell, steel(0.3), 1.0);
        if face_is == FaceIs::Top {
            let makeup =
                Makeup::Plain { material: steel(0.3), thickness: function(|point| 2.0 + (point.x / 30.0).sin()) };
            setup.study.sections[0] = Section { makeup, face_is, ..setup.study.sections[0].clone() };
        }
        setup.study.inertia_relief = true;
        warm(&mut setup, Field::Constant(100.0), None);
        let summary = setup.summary(&Options::default()).unwrap();
        let case = &summary.cases[0];
        assert!(summary.status == Status::Converged && summary.history.len() == 1, "{:?}", summary.history);
        assert!(case.max_von_mises.peak.value < 1e-6 * HELD && case.max_regular_von_mises.is_resolved(), "{case:?}");
        let reach = (Vec3::from(case.max_displacement.at) - Vec3::from(summary.mass.unwrap().centre_of_gravity)).norm();
        // The face grows about its own centre, which an offset moves from that of the mass by less than the thickness.
        let slack = if face_is == FaceIs::Top { 1.5 } else { 0.01 };
        assert!((case.max_displacement.value / (100.0 * EXPANSION) - reach).abs() < slack);
    }
}

#[test]
fn a_clamped_plate_does_not_move_and_has_the_whole_restrained_stress() {
    let mut setup = shell(vec![disc()], 0.3);
    setup.hold(Place::Edges(setup.outline().into()), "xyzr");
    setup.probe(v(30.0, 10.0, 0.0));
    warm(&mut setup, Field::Constant(100.0), Some(Field::Constant(-20.0)));
    let case = solved(&setup, &to(0.01));
    assert_close(case.probes[0].principal.top[0], -HELD / 0.7, 1e-4);
    assert_close(case.probes[0].principal.bottom[0], 0.2 * HELD / 0.7, 1e-4);
    assert!(case.max_displacement.value < 1e-5);
}

#[test]
fn in_plane_strain_a_held_body_is_under_a_pressure() {
    let mut setup = Setup::new(sewn(vec![disc()], None).unwrap(), Physics::PlaneStrain, steel(0.3), 1.0);
    setup.hold(Place::Edges(setup.outline().into()), "xy");
    setup.probe(v(30.0, 10.0, 0.0));
    warm(&mut setup, Field::Constant(100.0), None);
    let case = solved(&setup, &to(0.01));
    assert_close(case.probes[0].principal.middle[0], -HELD / 0.4, 1e-4);
    assert!(case.probes[0].von_mises.middle < 1e-4 * HELD);
}

#[test]
fn a_temperature_that_is_linear_in_space_bends_a_free_strip_with_no_stress() {
    let mut setup = shell(vec![strip()], 0.3);
    setup.probe(v(100.0, 10.0, 0.0));
    setup.study.inertia_relief = true;
    warm(&mut setup, function(|point| point.x), Some(function(|point| point.x - 40.0)));
    let case = solved(&setup, &to(0.01));
    assert!(case.max_von_mises.peak.value < 1e-4 * HELD, "{:?}", case.max_von_mises);
    // The strip becomes a sphere, and the mean of the squared distance from its middle is that of 100² and 20² over 12.
    assert_close(case.probes[0].displacement[2], -40.0 * EXPANSION / 2.0 * (2500.0 - 10400.0 / 12.0), 1e-3);
}

#[test]
fn a_hot_spot_has_its_closed_form_as_an_area_and_as_a_narrow_function() {
    let mut setup = shell(vec![disc()], 0.3);
    setup.study.inertia_relief = true;
    let (mut narrow, mut stepped) = (setup.clone(), setup.clone());
    let spot = Portion::Inside(Arc::new(setup.faces().into()), Zone::ball(Vec3::zeros(), 20.0));
    setup.load(LoadKind::Temperature { faces: spot, top: Field::Constant(100.0), bottom: None });
    // Just outside, the radial and the hoop stress are -(1 - 0.04) and 1 + 0.04 times half the held stress.
    assert_close(solved(&setup, &to(0.01)).max_regular_von_mises.value, HELD / 2.0 * 3.0016f64.sqrt(), 0.01);

    warm(&mut narrow, function(|point| 500.0 + 100.0 * (-(point - v(13.0, 7.0, 0.0)).norm_squared()).exp()), None);
    assert_close(solved(&narrow, &to(0.01)).max_regular_von_mises.value, HELD / 2.0, 0.01);

    warm(&mut stepped, function(|point| if point.norm() < 20.0 { 100.0 } else { 0.0 }), None);
    assert!(stepped.summary(&to(0.01)).unwrap_err().to_string().contains("jumps from 0 to 100"));
}

#[test]
fn heat_goes_with_its_case_into_combinations_and_buckling_but_not_into_modes() {
    let mut setup = shell(vec![disc()], 0.3);
    setup.hold(Place::Edges(setup.outline().into()), "xyzr");
    setup.probe(v(30.0, 10.0, 0.0));
    warm(&mut setup, Field::Constant(1.0), None);
    setup.study.cases.insert(0, LoadCase { name: "cold".into(), loads: Vec::new(), origin: None });
    setup.area_load(Vec3::z() * 1e-9);
    setup.study.combinations.push(Combination { name: "mixed".into(), factors: vec![(0, 1.0), (1, -2.5)] });
    let cases = analysed(&setup, AnalysisRequest::Static, &to(0.01)).cases;
    assert!(cases[0].probes[0].von_mises.middle < 1e-9);
    assert_close(cases[2].probes[0].principal.middle[0], 2.5 * HELD / 70.0, 1e-4);
    // A clamped disc buckles under 14.682 D / R², and its first frequency has the factor 10.2158.
    let buckling = analysed(&setup, AnalysisRequest::Buckling { case: "load".into(), count: 1 }, &to(0.01));
    assert_close(buckling.buckling["load"][0], 14.682 * PLATE / 1e4 / (HELD / 70.0), 1e-3);
    let modes = analysed(&setup, AnalysisRequest::Modes { count: 1 }, &to(0.01));
    assert_close(modes.frequencies[0], 10.2158 / 1e4 * (PLATE / DENSITY).sqrt() / (2.0 * PI), 1e-3);
}
