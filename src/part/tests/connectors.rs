use super::*;

/// The mass of the strip.
const MASS: f64 = DENSITY * 8000.0;

#[test]
fn a_remote_force_bends_a_cantilever_by_its_lever() {
    for is_rigid in [true, false] {
        let mut part = cantilever(strip());
        let (tip, point) = (at_x(&part, 200.0), [300.0, 0.0, 0.0]);
        let arm = if is_rigid { part.rigid("arm", &tip, point) } else { part.distributed("arm", &tip, point) }.unwrap();
        part.load_case("load").unwrap().force(&arm, [0.0, 0.0, -1.0]).unwrap();
        let reading = &solved(&part).connectors[0];
        assert_close(reading.displacement[2], -26e6 / (3.0 * BEAM), 1e-3);
        assert_close(reading.rotation[1], 4e4 / BEAM, 1e-3);
        assert_vector(reading.force, [0.0, 0.0, -1.0], 1e-12);
    }
}

#[test]
fn a_rigid_area_does_not_bend() {
    let mut part = cantilever(strip());
    let outer = part.faces().clipped([100.0, -20.0, -1.0], [201.0, 20.0, 1.0]).unwrap();
    part.rigid("outer", &outer, [200.0, 0.0, 0.0]).unwrap();
    part.load_case("load").unwrap().pressure(&outer, 1e-3).unwrap();
    // The resultant of 2 acts 50 beyond the end of the flexible half.
    let [deflection, slope] =
        [2.0 * 1e6 / 3.0 + 100.0 * 1e4 / 2.0, 2.0 * 1e4 / 2.0 + 100.0 * 100.0].map(|value| value / BEAM);
    assert_close(solved(&part).connectors[0].displacement[2], -deflection - 100.0 * slope, 1e-4);
}

#[test]
fn a_force_that_is_distributed_over_a_plate_is_a_pressure() {
    let mut part = shell(vec![sheet([-100.0, 100.0], 200.0, 0.0)], 0.3);
    part.fix(&part.edges(), "xyz").unwrap();
    let all = part.distributed("all", &part.faces(), [0.0; 3]).unwrap();
    part.load_case("load").unwrap().force(&all, [0.0, 0.0, 400.0]).unwrap();
    // Navier's solution (Timoshenko and Woinowsky-Krieger 1959, table 8).
    assert_close(
        solved(&part).max_displacement.value,
        0.004_062_35 * 0.01 * 200f64.powi(4) * 0.91 / (BEAM / 20.0),
        5e-4,
    );
}

#[test]
fn a_spring_as_stiff_as_its_cantilever_takes_half_of_the_load() {
    let mut part = cantilever(strip());
    let end = part.distributed("end", &at_x(&part, 200.0), [200.0, 0.0, 0.0]).unwrap();
    part.spring(&end, None, [0.0, 0.0, 3.0 * BEAM / 8e6], [0.0; 3]).unwrap();
    part.load_case("load").unwrap().force(&end, [0.0, 0.0, -10.0]).unwrap();
    let case = solved(&part);
    assert_eq!(case.supports[1].call, "spring");
    assert_vector(case.supports[1].force, [0.0, 0.0, 5.0], 1e-4);
    assert_vector(case.connectors[0].force, [0.0, 0.0, -5.0], 1e-4);
    assert_close(case.strain_energy, 25.0 * 8e6 / (3.0 * BEAM), 1e-4);
}

#[test]
fn a_heavy_mass_swings_on_a_cantilever() {
    for is_on_connector in [true, false] {
        let mut part = cantilever(strip());
        if is_on_connector {
            let end = part.distributed("end", &at_x(&part, 200.0), [200.0, 0.0, 0.0]).unwrap();
            part.mass(&end, 0.01).unwrap();
        } else {
            part.mass([200.0, 0.0, 0.0], 0.01).unwrap();
        }
        let summary = analysed(&part, AnalysisRequest::Modes { count: 1 }, &Options::default());
        // Rayleigh's quotient counts 33/140 of the beam's own mass.
        assert_close(
            summary.frequencies[0],
            (3.0 * BEAM / 8e6 / (0.01 + MASS * 33.0 / 140.0)).sqrt() / (2.0 * PI),
            1e-3,
        );
        assert_close(summary.mass.unwrap().mass, 0.01 + MASS, 1e-9);
    }
}

#[test]
fn a_rigid_arm_lowers_the_buckling_load_of_a_column() {
    for is_rigid in [true, false] {
        let mut part = cantilever(strip());
        let (tip, point) = (at_x(&part, 200.0), [400.0, 0.0, 0.0]);
        let arm = if is_rigid { part.rigid("arm", &tip, point) } else { part.distributed("arm", &tip, point) }.unwrap();
        part.load_case("push").unwrap().force(&arm, [-1.0, 0.0, 0.0]).unwrap();
        let summary = analysed(&part, AnalysisRequest::Buckling { case: "push".into(), count: 1 }, &Options::default());
        // With an arm as long as the column, k L is the root of x tan x = 1.
        assert_close(summary.buckling[0][0], 0.860_334f64.powi(2) * BEAM / 4e4, 1e-3);
    }
}

#[test]
fn a_column_on_a_foundation_buckles_in_short_waves() {
    let mut part = strip();
    part.fix(&at_x(&part, 0.0), "xyz").unwrap();
    part.fix(&at_x(&part, 200.0), "z").unwrap();
    part.foundation(&part.faces(), 1.0).unwrap();
    load_the_tip(&mut part, [-1.0, 0.0, 0.0]);
    let summary = analysed(&part, AnalysisRequest::Buckling { case: "tip".into(), count: 1 }, &Options::default());
    let load = |waves: u8| (f64::from(waves) * PI / 200.0).powi(2);
    assert_close(
        summary.buckling[0][0],
        (1..9).map(|k| BEAM * load(k) + 20.0 / load(k)).fold(f64::INFINITY, f64::min),
        1e-3,
    );
}

#[test]
fn the_edge_layer_of_a_stiff_foundation_is_found_at_any_tolerance() {
    let mut part = cantilever(shell(vec![sheet([0.0, 2000.0], 100.0, 0.0)], 0.0));
    let all = part.faces();
    part.foundation(&all, 1000.0).unwrap();
    part.load_case("load").unwrap().pressure(&all, 1.0).unwrap();
    let case = &analysed(&part, AnalysisRequest::Static, &Options { tolerance: 0.2, ..Options::default() }).cases[0];
    // The clamping moment of a long beam on a foundation k is q sqrt(D / k).
    assert_close(case.max_regular_von_mises.value, 1.5 * (BEAM / 20.0 / 1000.0).sqrt(), 0.02);
}

#[test]
fn a_free_strip_with_masses_accelerates_by_newtons_laws() {
    let mut part = strip();
    let end = part.rigid("end", &at_x(&part, 200.0), [200.0, 0.0, 0.0]).unwrap();
    part.mass_with_inertia(&end, 1e-4, [0.0, 0.5, 0.0]).unwrap();
    part.mass([0.0; 3], 1e-4).unwrap();
    part.added_mass(&part.faces(), 1e-8).unwrap();
    part.load_case("lift").unwrap().force(&end, [0.0, 0.0, 1.0]).unwrap();
    let case =
        &analysed(&part, AnalysisRequest::Static, &Options { inertia_relief: true, ..Options::default() }).cases[0];
    let sheet = MASS + 4e-5;
    assert_vector(case.accelerations[0].linear, [0.0, 0.0, 1.0 / (sheet + 2e-4)], 1e-6);
    assert_vector(case.accelerations[0].angular, [0.0, -100.0 / (sheet * 4e4 / 12.0 + 2.5), 0.0], 1e-6);
}

#[test]
fn inertia_relief_acts_only_in_the_motions_that_are_free() {
    let mut part = strip();
    part.symmetry(&at_x(&part, 0.0), "x").unwrap();
    part.probe("root", [0.0; 3]).unwrap();
    load_the_tip(&mut part, [0.0, 0.0, 1.0]);
    let case =
        &analysed(&part, AnalysisRequest::Static, &Options { inertia_relief: true, ..Options::default() }).cases[0];
    assert_vector(case.supports[0].moment, [0.0, 100.0, 0.0], 1e-6);
    // The root lies below the mean of the elastic line by that line's integral.
    assert_close(case.probes[0].displacement[2], -3.0 / 40.0 * 8e6 / BEAM, 1e-3);
}

#[test]
fn a_mass_on_a_connector_feels_the_centrifugal_force_and_the_gyroscopic_moment() {
    let mut part = cantilever(strip());
    part.shell(&part.faces(), &Material::new(YOUNG, 0.0).with_density(1e-20), 2.0).unwrap();
    let rotor = part.rigid("rotor", &at_x(&part, 200.0), [220.0, 0.0, 0.0]).unwrap();
    part.mass_with_inertia(&rotor, 1e-3, [1.0, 2.0, 2.5]).unwrap();
    part.load_case("spin").unwrap().spin([20.0, 0.0, 0.0], [0.0, 3.0, 4.0]).unwrap();
    let passed = solved(&part).connectors[0].clone();
    assert_vector(passed.force, [1e-3 * 25.0 * 200.0, 0.0, 0.0], 1e-6);
    // Euler's equations give −ω × (I ω).
    assert_vector(passed.moment, [-(3.0 * 10.0 - 4.0 * 6.0), 0.0, 0.0], 1e-5);
}
