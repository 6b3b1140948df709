//! Natural frequencies and buckling loads against closed forms.

use super::*;
use crate::util::FaceId;
use crate::verify::roof;
use crate::verify::setup::embedded;

#[test]
fn the_split_roof_has_the_frequencies_of_the_whole_roof() {
    let files: [&[u8]; 2] =
        [include_bytes!("../../../models/roof.igs"), include_bytes!("../../../models/roof_split.igs")];
    let [whole, split] = files.map(|bytes| {
        let mut setup = roof(embedded("roof.igs", bytes, 1e3).unwrap());
        if let Makeup::Plain { material, .. } = &mut setup.study.sections[0].makeup {
            material.density = Some(36.0);
        }
        // A point support along the shell has no stiffness in the limit, so the roof is left free to slide.
        setup.study.supports.pop();
        analysed(&setup, AnalysisRequest::Modes { count: 6 }, &Options { degree: 4, ..to(5e-3) })
    });
    assert!(whole.modes[0].rigid && !whole.modes[1].rigid);
    (1..6).for_each(|k| assert_close(split.frequencies[k], whole.frequencies[k], 1e-4));
}

#[test]
fn the_free_sphere_has_six_rigid_motions_and_then_a_five_fold_mode() {
    let summary = analysed(
        &shell(vec![sphere(500.0)], 0.3),
        AnalysisRequest::Modes { count: 12 },
        &Options { degree: 4, ..to(0.01) },
    );
    // Lamb's lower branch for two waves: with L = n (n + 1) = 6, W² - (L + 1 + 3 ν) W + (L - 2)(1 - ν²) = 0.
    let root = (7.9 - (7.9f64 * 7.9 - 16.0 * 0.91).sqrt()) / 2.0;
    let right = (root * YOUNG / (DENSITY * 0.91)).sqrt() / (2.0 * PI * 500.0);
    assert!(summary.frequencies[5] < 1e-4 * right && summary.frequencies[11] > 1.1 * right);
    summary.frequencies[6..11].iter().for_each(|&found| assert_close(found, right, 1e-4));
    let mass = 4.0 * PI * 500.0 * 500.0 * DENSITY;
    assert_close(summary.mass.unwrap().mass, mass, 1e-9);
    (0..3).for_each(|axis| {
        assert_close(summary.modes[..6].iter().map(|mode| mode.effective_mass[axis]).sum(), mass, 1e-6)
    });
}

#[test]
fn a_cantilever_has_the_frequency_and_the_effective_mass_of_a_beam() {
    let summary = analysed(&cantilever(), AnalysisRequest::Modes { count: 1 }, &to(3e-3));
    assert_close(summary.frequencies[0], 1.875104069f64.powi(2) * (BEAM / DENSITY).sqrt() / (2.0 * PI * 1e4), 1e-5);
    assert_close(summary.modes[0].effective_mass[2], 0.613076 * 2e3 * DENSITY, 1e-4);
    assert!((Vec3::from(summary.mass.unwrap().centre_of_gravity) - v(50.0, 10.0, 0.0)).norm() < 1e-6);
}

/// The disc, clamped but free to shrink, under a unit radial force per length.
fn squeezed_disc(outward: f64) -> Summary {
    let mut setup = shell(vec![disc()], 0.3);
    setup.hold(Place::Edges(setup.outline().into()), "zr");
    setup.hold(Place::Point(Vec3::zeros()), "xy");
    setup.hold(Place::Point(v(100.0, 0.0, 0.0)), "y");
    setup.load(LoadKind::Line { edges: setup.outline().into(), force: function(move |p| p.normalize() * outward) });
    analysed(&setup, AnalysisRequest::Buckling { case: "load".into(), count: 3 }, &to(5e-3))
}

#[test]
fn a_clamped_disc_buckles_at_the_roots_of_bessels_functions() {
    let factors = &squeezed_disc(-1.0).buckling["load"];
    [14.682, 26.3746, 26.3746]
        .into_iter()
        .zip(factors)
        .for_each(|(right, found)| assert_close(*found, right * PLATE / 1e4, 1e-4));
    assert_eq!(factors.len(), 3);
}

#[test]
fn a_load_that_only_pulls_cannot_buckle_the_part() {
    let summary = squeezed_disc(1.0);
    assert!(
        summary.buckling["load"].is_empty() && summary.warnings.iter().any(|warning| warning.contains("cannot buckle"))
    );
}

#[test]
fn a_cylinder_buckles_at_the_load_of_shell_theory_for_its_length() {
    let (radius, length) = (100.0, 60.0);
    // With no Poisson effect the state before buckling is the pure membrane one that the theory assumes.
    let mut setup = shell(vec![tube(radius, [0.0, length])], 0.0);
    for (z, push) in [(0.0, 1.0), (length, -1.0)] {
        setup.hold_plane(2, z, "xy");
        setup.load(LoadKind::Line { edges: setup.on_plane(2, z).into(), force: Field::Constant(v(0.0, 0.0, push)) });
    }
    setup.hold(Place::Point(v(radius, 0.0, length / 2.0)), "z");
    // Donnell's equation for m half waves along it and n waves around.
    let load = |m: i32, n: i32| {
        let along = (f64::from(m) * PI / length).powi(2);
        let both = (along + (f64::from(n) / radius).powi(2)).powi(2);
        BEAM * both / along + YOUNG * along / (radius * radius * both)
    };
    let right = (1..9).flat_map(|m| (0..20).map(move |n| load(m, n))).fold(f64::INFINITY, f64::min);
    let summary = analysed(
        &setup,
        AnalysisRequest::Buckling { case: "load".into(), count: 2 },
        &Options { degree: 4, ..to(0.03) },
    );
    assert_close(summary.buckling["load"][0], right, 0.02);
}

#[test]
fn a_ring_buckles_at_bresses_load_since_the_pressure_turns_with_it() {
    let mut setup = shell(vec![tube(100.0, [0.0, 20.0])], 0.3);
    setup.hold_plane(2, 0.0, "zr");
    setup.hold_plane(2, 20.0, "zr");
    for (point, held) in [(v(100.0, 0.0, 10.0), "y"), (v(-100.0, 0.0, 10.0), "y"), (v(0.0, 100.0, 10.0), "x")] {
        setup.hold(Place::Point(point), held);
    }
    setup.load(LoadKind::Pressure { faces: vec![FaceId::new(0)].into(), pressure: Field::Constant(1.0) });
    let summary = analysed(&setup, AnalysisRequest::Buckling { case: "load".into(), count: 1 }, &to(0.02));
    assert_close(summary.buckling["load"][0], 3.0 * PLATE / 1e6, 2e-3);
}

#[test]
fn a_hole_wrinkles_in_tension_at_a_load_that_goes_as_the_square_of_the_thickness() {
    let factor = |thickness: f64| {
        let mut face = tile([0.0, 400.0], [0.0, 400.0]);
        face.loops.push(ring([circle(Vec2::new(0.47, 0.52), 0.01).reversed()]));
        let mut setup = shell(vec![face], 0.3);
        setup.set_thickness(setup.faces(), thickness);
        setup.hold_plane(0, 0.0, "xz");
        setup.hold_plane(0, 400.0, "z");
        setup.hold(Place::Point(Vec3::zeros()), "y");
        setup.load(LoadKind::Line {
            edges: setup.on_plane(0, 400.0).into(),
            force: Field::Constant(v(thickness, 0.0, 0.0)),
        });
        let options = Options { stress_tolerance: None, ..to(0.05) };
        analysed(&setup, AnalysisRequest::Buckling { case: "load".into(), count: 1 }, &options).buckling["load"][0]
    };
    assert_close(factor(0.1) / factor(0.02), 25.0, 0.01);
}

#[test]
fn pressure_does_not_buckle_a_flat_plate() {
    let mut setup = shell(vec![disc()], 0.3);
    setup.hold(Place::Edges(setup.outline().into()), "xyzr");
    setup.load(LoadKind::Pressure { faces: vec![FaceId::new(0)].into(), pressure: Field::Constant(0.01) });
    assert!(
        analysed(&setup, AnalysisRequest::Buckling { case: "load".into(), count: 1 }, &to(0.05)).buckling["load"]
            .is_empty()
    );
}
