use super::*;
use crate::brep::tests::{sphere, tube};
use crate::study::Refinement;

/// The area of a place, as the first mesh integrates a load on it.
fn area_of(part: &Part, faces: &Faces) -> f64 {
    let mut part = part.clone();
    part.load_case("unit").unwrap().area_load(faces, [0.0, 0.0, 1.0]).unwrap();
    let options =
        Options { refinement: Refinement::None, stress_tolerance: None, inertia_relief: true, ..Options::default() };
    analysed(&part, AnalysisRequest::Static, &options).cases[0].applied[2]
}

#[test]
fn balls_and_boxes_cut_exact_areas_from_a_plate() {
    let part = shell(vec![sheet([-100.0, 100.0], 200.0, 0.0)], 0.3);
    let disc = |x: f64, y: f64, radius: f64| part.faces().within([x, y, 0.0], radius).unwrap();
    let lens = 400.0 * (2.0 * PI / 3.0 - 0.75f64.sqrt());
    let square = part.faces().clipped([5.0, -5.0, 0.0], [15.0, 5.0, 0.0]).unwrap();
    for (place, area) in [
        (disc(13.0, 7.0, 0.05), 0.0025 * PI),
        (part.faces().within([0.0, 0.0, 3.0], 5.0).unwrap(), 16.0 * PI),
        (disc(100.0, 100.0, 20.0), 100.0 * PI),
        (disc(0.0, -90.0, 10.0), 100.0 * PI),
        (
            disc(0.0, 0.0, 20.0).union(&disc(20.0, 0.0, 20.0)).unwrap().without(&square).unwrap(),
            800.0 * PI - lens - 100.0,
        ),
        (part.faces().without(&disc(0.0, 0.0, 20.0)).unwrap(), 4e4 - 400.0 * PI),
    ] {
        assert_close(area_of(&part, &place), area, 1e-5);
    }
}

#[test]
fn a_ball_cuts_the_area_of_its_own_disc_from_a_sphere_wherever_it_lies() {
    let part = shell(vec![sphere(100.0)], 0.3);
    let mut random = fastrand::Rng::with_seed(18);
    let anywhere = std::iter::repeat_with(|| Vec3::from_fn(|_, _| random.f64() - 0.5).normalize()).take(6);
    // The first lies on a pole, the second on the seam, and the third has the pole on its rim.
    let special = [Vec3::z(), Vec3::x(), v(0.0, 0.3 * (1.0f64 - 0.0225).sqrt(), 0.955)];
    for direction in special.into_iter().chain(anywhere) {
        let cap = part.faces().within((direction * 100.0).into(), 30.0).unwrap();
        assert_close(area_of(&part, &cap), 900.0 * PI, 1e-4);
    }
}

#[test]
fn a_box_cuts_a_panel_across_the_seam_of_a_tube() {
    let part = shell(vec![tube(50.0, [0.0, 300.0])], 0.3);
    let panel = part.faces().clipped([0.0, -25.0, 100.0], [50.0, 25.0, 200.0]).unwrap();
    assert_close(area_of(&part, &panel), 100.0 * 50.0 * PI / 3.0, 1e-5);
}

#[test]
fn a_beam_on_a_section_line_overhangs() {
    let mut part = strip();
    part.fix(&at_x(&part, 0.0), "xyz").unwrap();
    part.fix(&part.section_line("x", 150.0).unwrap(), "z").unwrap();
    load_the_tip(&mut part, [0.0, 0.0, -10.0]);
    let case = solved(&part);
    assert_close(case.max_displacement.value, 10.0 * 2500.0 * 200.0 / (3.0 * BEAM), 1e-4);
    assert_vector(case.supports[1].force, [0.0, 0.0, 40.0 / 3.0], 1e-8);
    assert_vector(case.supports[1].at, [150.0, 0.0, 0.0], 1e-9);
}

#[test]
fn a_load_on_part_of_an_edge_has_its_length_and_its_lever() {
    let mut part = cantilever(strip());
    let stretch = part.edges().clipped([150.0, -20.0, -1.0], [190.0, 20.0, 1.0]).unwrap();
    part.load_case("load").unwrap().line_load(&stretch, [0.0, 0.0, -1.0]).unwrap();
    let support = &solved(&part).supports[0];
    assert_vector(support.force, [0.0, 0.0, 80.0], 1e-8);
    assert_vector(support.moment, [0.0, -80.0 * 170.0, 0.0], 1e-8);
}

#[test]
fn a_held_area_shortens_a_cantilever() {
    for is_clamped in [true, false] {
        let mut part = strip();
        let root = part.faces().clipped([-1.0, -20.0, -1.0], [50.0, 20.0, 1.0]).unwrap();
        if is_clamped { part.clamp_place(&root) } else { part.fix_place(&root, "normal") }.unwrap();
        part.fix(&at_x(&part, 0.0), "xy").unwrap();
        part.probe("tip", [200.0, 0.0, 0.0]).unwrap();
        load_the_tip(&mut part, [100.0, 0.0, -10.0]);
        let [along, _, across] = solved(&part).probes[0].displacement;
        assert_close(along, 100.0 * if is_clamped { 150.0 } else { 200.0 } / (40.0 * YOUNG), 1e-4);
        assert_close(across, -10.0 * 150f64.powi(3) / (3.0 * BEAM), 1e-4);
    }
}

#[test]
fn a_tube_that_is_held_along_its_normal_twists_freely() {
    let mut part = shell(vec![tube(50.0, [0.0, 300.0])], 0.0);
    part.fix_place(&part.faces(), "normal").unwrap();
    part.clamp(&part.edges().on_plane("z", 0.0).unwrap()).unwrap();
    let end = part.distributed("end", &part.edges().on_plane("z", 300.0).unwrap(), [0.0, 0.0, 300.0]).unwrap();
    part.load_case("twist").unwrap().moment(&end, [0.0, 0.0, 1e6]).unwrap();
    assert_close(solved(&part).connectors[0].rotation[2], 1e6 * 300.0 / (YOUNG / 2.0 * 4.0 * PI * 50f64.powi(3)), 2e-3);
}

#[test]
fn an_inclined_roller_pushes_along_its_direction() {
    let mut part = strip();
    part.fix(&at_x(&part, 0.0), "xyz").unwrap();
    part.fix_along(&at_x(&part, 200.0), [1.0, 0.0, 1.0]).unwrap();
    let middle = part.section_line("x", 100.0).unwrap();
    part.load_case("load").unwrap().edge_force(&middle, [0.0, 0.0, -10.0]).unwrap();
    assert_vector(solved(&part).supports[1].force, [5.0, 0.0, 5.0], 1e-8);
}

#[test]
fn supports_that_meet_at_a_corner_share_its_force() {
    let mut part = shell(vec![sheet([-100.0, 100.0], 200.0, 0.0)], 0.3);
    for (axis, value) in [("x", -100.0), ("x", 100.0), ("y", -100.0), ("y", 100.0)] {
        part.fix(&part.edges().on_plane(axis, value).unwrap(), "xyz").unwrap();
    }
    let all = part.faces();
    part.load_case("load").unwrap().pressure(&all, 0.01).unwrap();
    for support in solved(&part).supports {
        assert_close(support.force[2], 100.0, 1e-6);
    }
}

#[test]
fn a_section_line_takes_no_rim_from_a_face_in_its_plane() {
    let mut part = cantilever(strip());
    part.added_mass(&part.faces().within([100.0, 0.0, 0.0], 5.0).unwrap(), 1e-8).unwrap();
    let outline = part.section_line("z", 0.0).unwrap();
    part.load_case("load").unwrap().line_load(&outline, [0.0, 0.0, 1.0]).unwrap();
    assert_close(solved(&part).applied[2], 440.0, 1e-9);
}

#[test]
fn a_disc_keeps_its_area_where_its_tangents_lie_on_the_grid() {
    let part = shell(vec![sheet([-100.0, 100.0], 200.0, 0.0)], 0.3);
    let mut random = fastrand::Rng::with_seed(18);
    for _ in 0..30 {
        let [x, y] = [(); 2].map(|()| [0.0, 1.0, 25.0][random.usize(..3)]);
        let (radius, height) = (5.0 + 20.0 * random.f64(), 4.0 * random.f64());
        let disc = part.faces().within([x, y, height], radius).unwrap();
        assert_close(area_of(&part, &disc), PI * (radius * radius - height * height), 1e-5);
    }
}

#[test]
fn a_round_rim_is_four_arcs_however_slender_its_face() {
    let part = shell(vec![sheet([0.0, 1e4], 20.0, 0.0)], 0.0);
    for k in 0..40 {
        let seat = part.faces().within([20.0 + 243.7 * f64::from(k), 0.0, 0.0], 3.0).unwrap().0.portion();
        let mut imprint = crate::brep::Imprint::new(&part.model);
        imprint.add_area(&seat, &|_| true).unwrap();
        let [(rim, _)] = imprint.edges_of(&seat)[..] else { panic!("rim {k} is not one edge") };
        let curve = &imprint.model.curves()[rim];
        assert_eq!(curve.pcurve().pieces().len(), 4, "rim {k}");
        assert_close(curve.exact_length(), 6.0 * PI, 1e-6);
    }
}

#[test]
fn a_load_inside_a_clamped_area_goes_straight_into_the_support() {
    for whole in [false, true] {
        let mut part = strip();
        let seat = part.faces().clipped([-1.0, -20.0, -1.0], [if whole { 201.0 } else { 50.0 }, 20.0, 1.0]).unwrap();
        let patch = part.faces().clipped([10.0, -5.0, -1.0], [30.0, 5.0, 1.0]).unwrap();
        part.clamp_place(&seat).unwrap();
        part.load_case("press").unwrap().pressure(&patch, 1.0).unwrap();
        let case = solved(&part);
        assert_vector(case.supports[0].force, [0.0, 0.0, 200.0], 1e-9);
        assert!(case.max_von_mises.peak.value < 1e-9);
    }
}
