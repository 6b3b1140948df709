use super::*;
use crate::brep::tests::{circle, ring, tube};
use crate::spline::Vec2;

#[test]
fn a_bonded_lap_bends_as_one_beam_twice_as_thick() {
    let mut part = lap();
    part.bond("glue", &at_z(&part, 0.0), &at_z(&part, 2.0)).unwrap();
    load_the_tip(&mut part, [0.0, 0.0, -10.0]);
    let case = solved(&part);
    assert_close(
        case.max_displacement.value,
        10.0 / (3.0 * BEAM) * (8e6 - (120f64.powi(3) - 80f64.powi(3)) * 7.0 / 8.0),
        1e-3,
    );
    assert_vector(case.fasteners[0].at, [100.0, 0.0, 1.0], 1e-6);
    assert_vector(case.fasteners[0].force, [0.0, 0.0, -10.0], 1e-5);
    assert_vector(case.fasteners[0].moment, [0.0, 1000.0, 0.0], 1e-5);
}

#[test]
fn a_bonded_lap_has_no_stress_under_a_temperature_that_is_linear_in_space() {
    let mut part = shell(vec![sheet([0.0, 120.0], 20.0, 0.0), sheet([80.0, 200.0], 20.0, 2.0)], 0.3);
    let all = part.faces();
    part.shell(&all, &Material::new(YOUNG, 0.3).with_density(DENSITY).with_expansion(1e-5), 2.0).unwrap();
    part.bond("glue", &at_z(&part, 0.0), &at_z(&part, 2.0)).unwrap();
    part.load_case("warm").unwrap().temperature(&all, crate::part::Spread::varying(|[x, y, _]| x + 5.0 * y)).unwrap();
    let summary = analysed(&part, AnalysisRequest::Static, &Options { inertia_relief: true, ..Options::default() });
    let when_held = YOUNG * 1e-5 * 250.0;
    assert!(summary.cases[0].max_von_mises.peak.value < 1e-3 * when_held, "{:?}", summary.cases[0].max_von_mises);
}

#[test]
fn bonded_strips_have_the_stress_of_one_beam_at_their_clamp() {
    let mut part = cantilever(shell(vec![sheet([0.0, 200.0], 20.0, 0.0), sheet([0.0, 200.0], 20.0, 2.0)], 0.0));
    part.bond("glue", &at_z(&part, 0.0), &at_z(&part, 2.0)).unwrap();
    load_the_tip(&mut part, [0.0, 0.0, -10.0]);
    assert_close(solved(&part).max_von_mises.peak.value, 6.0 * 2000.0 / (20.0 * 16.0), 0.02);
}

#[test]
fn a_load_and_a_support_stay_on_their_own_sheet_of_a_bond() {
    let mut part = shell(vec![sheet([0.0, 200.0], 20.0, 0.0), sheet([0.0, 200.0], 20.0, 2.0)], 0.0);
    part.bond("glue", &at_z(&part, 0.0), &at_z(&part, 2.0)).unwrap();
    let [root, tip] = [0.0, 200.0].map(|x| at_x(&part, x).on_plane("z", 2.0).unwrap());
    part.fix(&root, "xyz").unwrap();
    part.fix(&tip, "z").unwrap();
    part.load_case("pull").unwrap().edge_force(&tip, [1000.0, 0.0, 0.0]).unwrap();
    part.probe("middle", [100.0, 0.0, 0.0]).unwrap();
    // The pull is 1 above the neutral axis.
    assert_close(solved(&part).probes[0].displacement[2], 1000.0 * 4e4 / (8.0 * 8.0 * BEAM), 1e-3);
}

#[test]
fn a_seam_weld_bridges_the_gap_of_a_butt_joint() {
    let mut part = cantilever(shell(vec![sheet([0.0, 100.0], 20.0, 0.0), sheet([101.0, 200.0], 20.0, 0.0)], 0.0));
    part.seam_weld("seam", &at_x(&part, 101.0), &part.faces()).unwrap();
    load_the_tip(&mut part, [0.0, 0.0, -10.0]);
    let case = solved(&part);
    assert_close(case.max_displacement.value, 10.0 / (3.0 * BEAM) * (8e6 - 1e6 + 99f64.powi(3)), 1e-4);
    assert_vector(case.fasteners[0].moment, [0.0, -995.0, 0.0], 1e-5);
}

#[test]
fn a_seam_weld_goes_round_a_tube() {
    let mut part = shell(vec![tube(50.0, [0.0, 150.0]), tube(52.0, [110.0, 300.0])], 0.3);
    let [foot, seam, top] = [0.0, 110.0, 300.0].map(|z| part.edges().on_plane("z", z).unwrap());
    part.clamp(&foot).unwrap();
    part.seam_weld("seam", &seam, &part.faces()).unwrap();
    part.load_case("pull").unwrap().edge_force(&top, [100.0, 0.0, 1000.0]).unwrap();
    let weld = &solved(&part).fasteners[0];
    assert_vector(weld.force, [-100.0, 0.0, -1000.0], 1e-6);
    assert_vector(weld.at, [0.0, 0.0, 110.0], 1e-4);
    assert_vector(weld.moment, [0.0, -19000.0, 0.0], 1e-3);
}

#[test]
fn a_spot_weld_in_double_shear_passes_half_of_the_pull_at_each_interface() {
    let sheets = vec![sheet([0.0, 120.0], 20.0, 0.0), sheet([80.0, 200.0], 20.0, 2.0), sheet([0.0, 120.0], 20.0, 4.0)];
    let mut part = cantilever(shell(sheets, 0.3));
    part.spot_weld("weld", [100.0, 0.0, 2.0], 6.0).unwrap();
    load_the_tip(&mut part, [100.0, 0.0, 0.0]);
    assert_close(solved(&part).fasteners[0].shear.unwrap(), 50.0, 1e-4);
}

#[test]
fn half_a_spot_weld_stands_on_a_plane_of_symmetry() {
    let mut part = lap();
    part.symmetry(&part.edges().on_plane("y", -10.0).unwrap(), "y").unwrap();
    part.spot_weld("weld", [100.0, -10.0, 1.0], 6.0).unwrap();
    load_the_tip(&mut part, [100.0, 0.0, 0.0]);
    let mut whole = cantilever(shell(vec![sheet([0.0, 120.0], 40.0, 0.0), sheet([80.0, 200.0], 40.0, 2.0)], 0.0));
    whole.spot_weld("weld", [100.0, 0.0, 1.0], 6.0).unwrap();
    load_the_tip(&mut whole, [200.0, 0.0, 0.0]);
    assert_close(2.0 * solved(&part).strain_energy, solved(&whole).strain_energy, 1e-3);
}

#[test]
fn a_bolt_that_is_pulled_apart_is_in_tension_whichever_sheet_comes_first() {
    let drilled = |from: f64, z: f64| {
        let mut face = plate(v(from, -60.0, z), Vec3::x() * 120.0, Vec3::y() * 120.0);
        face.loops.push(ring([circle(Vec2::new((100.0 - from) / 120.0, 0.5), 4.0 / 120.0).reversed()]));
        face
    };
    for sheets in [vec![drilled(0.0, 0.0), drilled(80.0, 2.0)], vec![drilled(80.0, 2.0), drilled(0.0, 0.0)]] {
        let mut part = cantilever(shell(sheets, 0.3));
        part.bolt("bolt", &part.edges().circular(8.0, 8.0).unwrap()).unwrap();
        load_the_tip(&mut part, [30.0, 40.0, 1.0]);
        let bolt = &solved(&part).fasteners[0];
        assert_close(bolt.axial.unwrap(), 1.0, 1e-4);
        assert_close(bolt.shear.unwrap(), 50.0, 1e-6);
    }
}

#[test]
fn two_cantilevers_share_the_load_on_a_hinge() {
    let mut part = cantilever(strip());
    let middle = part.section_line("x", 100.0).unwrap();
    part.clamp(&at_x(&part, 200.0)).unwrap();
    part.hinge(&middle).unwrap();
    part.load_case("load").unwrap().edge_force(&middle, [0.0, 0.0, -10.0]).unwrap();
    assert_close(solved(&part).max_displacement.value, 5.0 * 1e6 / (3.0 * BEAM), 1e-4);
}

/// A middle sheet that is pulled from between two clamped ones, which end at x = 120.
fn double_lap() -> Part {
    let sheets = vec![sheet([0.0, 120.0], 20.0, 0.0), sheet([80.0, 200.0], 20.0, 2.0), sheet([0.0, 120.0], 20.0, 4.0)];
    let mut part = cantilever(shell(sheets, 0.0));
    load_the_tip(&mut part, [100.0, 0.0, 0.0]);
    part
}

#[test]
fn two_welds_on_one_edge_have_a_force_each() {
    let mut part = double_lap();
    part.seam_weld("lower", &at_x(&part, 80.0), &at_z(&part, 0.0)).unwrap();
    part.seam_weld("upper", &at_x(&part, 80.0), &at_z(&part, 4.0)).unwrap();
    for weld in solved(&part).fasteners.values() {
        assert_vector(weld.force, [-50.0, 0.0, 0.0], 1e-5);
    }
}

#[test]
fn one_weld_joins_the_sheets_on_both_sides_of_its_edge() {
    let mut part = double_lap();
    part.seam_weld("both", &at_x(&part, 80.0), &part.faces()).unwrap();
    let case = solved(&part);
    assert_close(case.max_von_mises.peak.value, 2.5, 1e-3);
    assert_vector(case.fasteners[0].force, [-100.0, 0.0, 0.0], 1e-5);
}

#[test]
fn a_fastener_carries_its_force_wherever_the_support_and_the_load_are() {
    for (is_spot, is_base_clamped, x) in
        [(true, true, 200.0), (false, true, 200.0), (false, true, 80.0), (false, false, 80.0)]
    {
        let mut part = lap();
        if is_spot {
            part.spot_weld("weld", [100.0, 0.0, 1.0], 6.0).unwrap();
        } else {
            part.seam_weld("weld", &at_x(&part, 80.0), &at_z(&part, 0.0)).unwrap();
        }
        if is_base_clamped {
            part.clamp_place(&at_z(&part, 0.0)).unwrap();
        }
        let loaded = at_x(&part, x);
        part.load_case("pull").unwrap().edge_force(&loaded, [100.0, 0.0, 0.0]).unwrap();
        // The first sheet of a spot weld is the base, and that of a seam weld is the one with the edge.
        assert_vector(solved(&part).fasteners[0].force, [if is_spot { 100.0 } else { -100.0 }, 0.0, 0.0], 1e-4);
    }
}

#[test]
fn a_held_area_leaves_the_hinge_on_its_rim_free() {
    let mut part = strip();
    part.clamp_place(&part.faces().clipped([-1.0, -20.0, -1.0], [100.0, 20.0, 1.0]).unwrap()).unwrap();
    part.hinge(&part.section_line("x", 100.0).unwrap()).unwrap();
    part.fix(&at_x(&part, 200.0), "z").unwrap();
    let middle = part.section_line("x", 150.0).unwrap();
    part.load_case("load").unwrap().edge_force(&middle, [0.0, 0.0, -10.0]).unwrap();
    assert_close(solved(&part).max_displacement.value, 1e7 / (48.0 * BEAM), 1e-3);
}
