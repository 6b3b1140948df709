//! Laminates, tapers and heat through scripts, with their outputs and their refusals.

use crate::common::{Folder, assert_holds, assert_near, number};
use crate::examples::example;
use std::f64::consts::PI;

const PLATE: &str = r#"let part = open_model("square.igs", "mm"); let all = part.faces(); part.fix(part.edges(), "xyz");
let carbon = ply(#{ young: [181e3, 10.3e3], shear: 7170, poisson: 0.28, tensile_strength: [1500, 40], compressive_strength: [1500, 246], shear_strength: 68 });
let case = part.load_case("load"); case.pressure(all, 0.001);
"#;

#[test]
fn the_torque_tube_follows_lamination_theory() {
    let summary = example("laminated_shaft");
    let [q11, q22, q12] = [181e3, 10.3e3, 0.28 * 10.3e3].map(|modulus| modulus / (1.0 - 0.28 * 0.28 * 10.3 / 181.0));
    // Half of the plies lie at 45 degrees, and the middle of the wall has the radius 298. The outer ply lies at 300.
    let shear = 60e6 / (2.0 * PI * 298.0 * 298.0) / (4.0 * ((q11 + q22 - 2.0 * q12) / 8.0 + 7170.0 / 2.0));
    let along = number(&summary, "cases.torque.probes.middle.plies.7.top.0");
    assert!((along.abs() / ((q11 - q12) * shear / 2.0 * 300.0 / 298.0) - 1.0).abs() < 0.01, "{along}");
    // A quasi-isotropic laminate shrinks alike in all directions.
    let shrinks = (0.02e-6 * (q11 + q12) + 22.5e-6 * (q12 + q22)) / (q11 + q22 + 2.0 * q12);
    let across = 100.0 * (q12 * (0.02e-6 - shrinks) + q22 * (22.5e-6 - shrinks));
    assert_near(&summary, "cases.cure.probes.middle.plies.3.top.1", across, 1e-4);
    assert_near(&summary, "cases.cure.probes.middle.failure.max_stress", across / 40.0, 1e-4);
    assert_eq!(summary["envelope"]["max_failure"]["case"], "service");
}

#[test]
fn the_hot_pipe_has_the_stresses_of_its_gradient_and_of_its_flange() {
    let summary = example("hot_pipe");
    let (by_degree, nu) = (210e3 * 12e-6, 0.3f64);
    let of_gradient = by_degree * 10.0 / (1.0 - nu);
    assert_near(&summary, "cases.steam.probes.wall.principal.top.0", of_gradient, 0.02);
    assert_near(&summary, "cases.steam.probes.wall.displacement.1", 300.0 * 12e-6 * 80.0, 1e-3);
    // On the outside at the flange (Timoshenko and Woinowsky-Krieger 1959, on thermal stresses in cylindrical shells).
    let bending = by_degree * 80.0 * (3.0 / (1.0 - nu * nu)).sqrt();
    let (axial, hoop) = (of_gradient - bending, of_gradient - nu * bending - by_degree * 80.0);
    let outside = (axial * axial + hoop * hoop - axial * hoop).sqrt();
    let (axial, hoop) = (-axial, -hoop - 2.0 * by_degree * 80.0);
    let inside = (axial * axial + hoop * hoop - axial * hoop).sqrt();
    assert_near(&summary, "cases.steam.max_regular_von_mises.value", outside.max(inside), 0.02);
}

#[test]
fn a_laminate_is_in_the_terminal_the_summary_the_report_the_grids_and_a_batch() {
    let folder = Folder::new();
    let script = format!(
        r#"{PLATE}part.laminate(all, [0, 90, 90, 0].map(|degrees| [carbon, 0.5, degrees]), [1, 0, 0]);
        part.watch("rim", part.edges()); part.combination("overload", #{{ load: 200 }}); part.solve();"#
    );
    let said = folder.run(&script, &[]).ends_with(0);
    assert_holds(&said.out, "max Tsai-Wu index");
    assert_holds(&said.out, "A PLY FAILS");
    let summary = folder.json("out/summary.json");
    let peak = number(&summary, "cases.load.max_failure.value");
    assert!(number(&summary, "cases.load.max_failure.error") <= 0.02);
    assert_near(&summary, "cases.load.safety_factor", 1.0 / peak, 1e-12);
    // The pressure stretches the bottom, across whose fibres the ply is weakest.
    assert_eq!(summary["cases"]["load"]["max_failure"]["ply"], 1);
    assert_near(&summary, "cases.load.laminates.0.plies.0.tsai_wu", peak, 1e-12);
    assert!(number(&summary, "cases.load.laminates.0.plies.3.tsai_wu") < peak);
    assert!(number(&summary, "cases.load.watches.rim.failure.value") < peak);
    for words in ["4 plies, 2 mm thick", "Safety factor on the first ply", "First ply to fail"] {
        assert_holds(&folder.text("out/report.html"), words);
    }
    let grid = String::from_utf8_lossy(&std::fs::read(folder.path("out/load.vtu")).unwrap()).into_owned();
    for name in ["tsai_wu", "max_stress", "failure_ply", "fibre_direction", "thickness"] {
        assert!(grid.contains(&format!("Name=\"{name}\"")), "{name}");
    }
    folder.call(&["batch", "case.rhai", "square.igs", "--out", "library"]).ends_with(0);
    assert_holds(&folder.text("library/results.csv"), "max_failure");
    assert_holds(&folder.text("library/results.csv"), &format!("{}", 200.0 * peak)[..5]);
}

#[test]
fn closures_for_the_wall_still_serve_the_pictures_and_may_end_at_an_edge() {
    let folder = Folder::new();
    let script = r#"let part = open_model("square.igs", "mm");
        part.shell(part.faces(), material("steel"), |p| 2 + sqrt(100 - p[0]) / 100, #{ face_is: "bottom" });
        part.load_case("heat").temperature(part.faces(), |p| 50 + p[1] / 4); part.solve(#{ inertia_relief: true });"#;
    assert_holds(&folder.run(script, &[]).ends_with(0).out, "next to none for this heat");
    let report = folder.text("out/report.html");
    assert_holds(&report, "Rise in temperature, top");
    assert!(!report.contains("may be off by as much"));
}

#[test]
fn mistakes_in_sections_and_heat_name_their_line() {
    let steel = r#"material(#{ young: 2e5, poisson: 0.3 })"#;
    let mistakes = [
        ("ply(#{ young: [1e3, 1e4], shear: 500, poisson: 0.4 });".to_string(), "not positive definite"),
        ("ply(#{ young: [1e4, 1e3], shear: 0, poisson: 0.4 });".into(), "shear must be above zero"),
        ("ply(#{ young: 1e4, shear: 500, poisson: 0.4 });".into(), "two numbers"),
        ("ply(#{ young: [1e4, 1e3], shear: 500, poisson: 0.4, shear_strength: 5 });".into(), "or none of them"),
        ("part.laminate(all, [], [1, 0, 0]);".into(), "the lay-up is empty"),
        ("part.laminate(all, [carbon, 1, 0], [1, 0, 0]);".into(), "[ply, thickness, degrees]"),
        ("part.laminate(all, [[carbon, 1, 0], [carbon, 0, 0]], [1, 0, 0]);".into(), "ply 2: its thickness"),
        ("part.laminate(all, [[carbon, 1, 0]], [0, 0, 1]);".into(), "normal to the face at"),
        (format!("part.shell(all, {steel}, |p| 1 - p[0] / 100);"), "zero or less at [100,"),
        (format!("part.shell(all, {steel}, |p| hypot(p[0] - 13, p[1] - 7));"), "zero or less at [13, 7, 0]"),
        (format!("part.shell(all, {steel}, 1, #{{ face_is: \"outer\" }});"), "face_is must be"),
        (format!("part.shell(all, {steel}, 1); case.temperature(all, 50);"), "needs an expansion"),
        (format!("part.shell(all, {steel}, 1); case.spin([0, 0, 0], [0, 0, 9]);"), "spin needs a density"),
        ("part.laminate(all, [[carbon, 1, 0]], [1, 0, 0]); case.temperature(all, 50);".into(), "ply 1 of face 1"),
        (r#"part.shell(all, material("steel"), 1); case.temperature(all, |p| sqrt(p[0]));"#.into(), "finite number"),
    ];
    let folder = Folder::new();
    for (line, words) in mistakes {
        let said = folder.run(&format!("{PLATE}{line}\npart.solve();"), &[]).ends_with(1);
        assert_holds(&said.err, words);
        assert_holds(&said.err, "line 4");
    }
}

#[test]
fn doubtful_sections_and_heat_are_warned_of_and_sound_ones_are_not() {
    let mirrored = |degrees: u8| {
        format!(
            r#"part.laminate(all, [[carbon, 1, {degrees}], [carbon, 1, -{degrees}]], [1, 0, 0]); part.symmetry(part.edges().on_plane("x", 100), "x");"#
        )
    };
    let warmed = |rise: &str| format!(r#"part.shell(all, material("steel"), 2); case.temperature(all, |p| {rise});"#);
    let with_ply = |moduli: &str| {
        format!(
            "part.laminate(all, [[ply(#{{ {moduli}, poisson: 0.28, tensile_strength: [1500, 40], compressive_strength: [1500, 246], shear_strength: 68 }}), 2, 0]], [1, 0, 0]);"
        )
    };
    let sound_ply = || with_ply("young: [181e3, 10.3e3], shear: 7170");
    let pairs = [
        (mirrored(45), mirrored(90), "not its own mirror image"),
        (warmed("50 + 50 * p[2]"), warmed("50 + p[0] / 4"), "differs by 100 between the two sides"),
        (with_ply("young: [181, 10.3], shear: 7.17"), sound_ply(), "looks like another unit"),
        (with_ply("young: [181e3, 10.3e3], shear: 7.17"), sound_ply(), "looks like another unit"),
    ];
    let folder = Folder::new();
    let said = |line: &str| {
        folder
            .run(&format!("{PLATE}{line}\npart.solve(#{{ tolerance: 0.3, stress_tolerance: false }});"), &[])
            .ends_with(0)
    };
    for (doubtful, sound, words) in pairs {
        assert_holds(&said(&doubtful).err, words);
        assert!(!said(&sound).err.contains(words), "{sound}");
    }
}
