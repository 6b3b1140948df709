//! Runs in too little memory.

use crate::common::{Folder, PLATE, PRESS, Said, assert_holds, assert_near, number};

/// Solves the plate in 3 GB of address space.
fn confined(folder: &Folder, options: &str) -> Said {
    folder.write("case.rhai", format!("{PLATE}{PRESS}part.solve(#{{ {options} }});"));
    let command = r#"ulimit -v 3000000 && exec "$0" run case.rhai --out out --quiet --threads 1"#;
    let mut shell = std::process::Command::new("sh");
    shell.current_dir(folder.path("")).args(["-c", command, env!("CARGO_BIN_EXE_trimshell")]);
    Said::of(shell)
}

#[test]
fn refinement_stops_before_memory_runs_out_and_keeps_its_last_step() {
    let folder = Folder::new();
    let said = confined(&folder, r#"refinement: "uniform", tolerance: 1e-6, max_dofs: 100_000_000"#).ends_with(0);
    assert!(said.out.starts_with("NOT CONVERGED"), "{}", said.out);
    assert_holds(&said.err, "GB of memory");
    let summary = folder.json("out/summary.json");
    assert!(number(&summary, "dofs") > 1000.0);
    // Timoshenko's 0.00126532 q a^4 / D for a clamped square plate.
    assert_near(
        &summary,
        "cases.load.max_displacement.value",
        0.00126532 * 1e-3 * 200f64.powi(4) * 12.0 * 0.91 / 210e3,
        1e-4,
    );
}

#[test]
fn a_first_mesh_that_cannot_fit_is_refused() {
    for (spans, words) in [(400, "the first mesh cannot be solved"), (3000, "the mesh alone")] {
        let said = confined(&Folder::new(), &format!("spans: [{spans}, {spans}], max_dofs: 100_000_000")).ends_with(1);
        assert_holds(&said.err, words);
        assert_holds(&said.err, "GB of memory");
    }
}
