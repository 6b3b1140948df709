//! The mesh that the adaptive loop starts from.

use crate::calibration::{DEVIATION_BY_SIZE, DEVIATION_BY_THICKNESS, FIRST_SPANS, QUADRATURE_BY_TOLERANCE};
use crate::error::{Result, refuse};
use crate::fem::{Discretisation, refuse_folded_surfaces};
use crate::mesh::{Fragment, Mesh, MeshOptions, Space};
use crate::problem::{Problem, Sections};
use crate::spline::Vec3;
use crate::study::Options;
use crate::util::{ByFace, FaceId, memory_shortage, rounded};
use rayon::prelude::*;

/// No machine solves a mesh with more cells than this.
const MOST_CELLS: usize = 20_000_000;
/// Each B-spline of a cell takes about this many bytes, in the cell, its element and the matrix's pattern together.
const BYTES_FOR_A_SPLINE: usize = 160;
/// A fitted surface is never asked to lie nearer to its face than this fraction of the part's size.
const LEAST_DEVIATION: f64 = 1e-9;
/// The quadrature of a first mesh finds the area of a face to this fraction.
const AREA_ACCURACY: f64 = 1e-3;

/// The first mesh and its spline space, for an analysis that seeks so many `modes`.
pub fn first_mesh(problem: &Problem, options: &Options, modes: usize) -> Result<(Mesh, Space)> {
    if let Some(spans) = options.spans {
        check_given_spans(problem, spans, options.degree)?;
    }
    // Splitting keeps a cell's shape, so a long row of welds must not start in a few slender cells.
    let details = modes.max(problem.study.connections.fasteners.len());
    let mut spans_across = FIRST_SPANS.max(2.0 * (details as f64).sqrt());
    loop {
        let of_face =
            |face| problem.sections.has(face).then(|| mesh_options(&problem.sections, face, options, spans_across));
        let mesh = Mesh::new(&problem.model, &problem.model.faces.keys().map(of_face).collect())?;
        let (space, unfolded) = rayon::join(|| Space::new(&mesh), || refuse_folded_surfaces(problem, &mesh));
        let dofs = Discretisation { problem, mesh: &mesh, space: &space }.dofs();
        if dofs < 2 * modes {
            refuse!("the first mesh has {dofs} unknowns, too few for {modes} modes; raise `spans`");
        }
        let can_coarsen = options.spans.is_none() && spans_across >= 2.0 && modes == 0;
        if dofs <= options.max_dofs || !can_coarsen {
            return unfolded.map(|()| (mesh, space));
        }
        spans_across /= 1.5;
    }
}

/// Refuses the option `spans` if the mesh alone would not fit in memory.
fn check_given_spans(problem: &Problem, [u, v]: [usize; 2], degree: usize) -> Result<()> {
    let cells = u.saturating_mul(v).saturating_mul(problem.sections.iter().count());
    if cells > MOST_CELLS {
        refuse!("{u} by {v} spans on each face are more than any machine can solve; ask for fewer");
    }
    if let Some(memory) = memory_shortage(cells * BYTES_FOR_A_SPLINE * (degree + 1).pow(2)) {
        refuse!("the mesh alone of {u} by {v} spans on each face needs {memory}; ask for fewer");
    }
    Ok(())
}

/// The options for one face, in a mesh that has about so many spans across the whole part.
fn mesh_options(sections: &Sections, face: FaceId, options: &Options, spans_across: f64) -> MeshOptions {
    let part_size = sections.part_size();
    let by_thickness =
        if sections.is_shell() { DEVIATION_BY_THICKNESS * sections[face].thickness_range[0] } else { f64::INFINITY };
    MeshOptions {
        degree: options.degree,
        size: part_size / spans_across,
        deviation: (options.tolerance * by_thickness.min(DEVIATION_BY_SIZE * part_size))
            .max(LEAST_DEVIATION * part_size),
        accuracy: (QUADRATURE_BY_TOLERANCE * options.tolerance).clamp(1e-11, 1e-5),
        spans: options.spans,
    }
}

/// Warns of the face whose fitted surface lies furthest from its own, if that could matter beside the tolerance.
pub fn fitted_surface_warning(problem: &Problem, mesh: &Mesh, tolerance: f64) -> Option<String> {
    let sections = &problem.sections;
    let relative = |&(face, deviation): &(FaceId, f64)| {
        deviation / if sections.is_shell() { sections[face].thickness_range[0] } else { 0.01 * sections.part_size() }
    };
    let deviations = mesh.grids().map(|(face, grid)| (face, grid.surface.deviation));
    let worst = deviations.max_by(|a, b| relative(a).total_cmp(&relative(b)))?;
    let (face, deviation) = worst;
    (relative(&worst) > tolerance.max(1e-4)).then(|| {
        format!(
            "face {} is analysed on a surface up to {} {} from its own, which the error estimate does not see; rebuild the \
             face in CAD or raise `degree`",
            face.number(),
            rounded(deviation, 2),
            problem.model.unit.name
        )
    })
}

/// Warns of the face whose first mesh covers an area furthest from its own, if sewing and fitting do not explain that.
/// The two areas are found in independent ways, so this guards against a strip lost between creases or cells.
pub fn meshed_area_warning(problem: &Problem, mesh: &Mesh) -> Option<String> {
    let model = &*problem.model;
    let mut fragments: Vec<Fragment> = mesh.fragments().collect();
    let mut changes: ByFace<f64> = ByFace::new();
    // Sharply varying weights need many Gauss points, which only the faces that are in doubt get.
    for points in [4, 30] {
        let area =
            |fragment: &Fragment| fragment.area_elements(&fragment.rule(points)).iter().map(Vec3::norm).sum::<f64>();
        changes = model.areas.iter().map(|area| -area).collect();
        for (fragment, area) in fragments.iter().zip(fragments.par_iter().map(area).collect::<Vec<_>>()) {
            changes[fragment.face()] += area;
        }
        let explained = |face: FaceId| {
            (model.sew_distance + mesh.grid(face).surface.deviation) * model.perimeter(face)
                + AREA_ACCURACY * model.areas[face]
        };
        let mut in_doubt: ByFace<bool> = model.faces.iter().map(|_| false).collect();
        for (face, _) in mesh.grids() {
            in_doubt[face] = changes[face].abs() > explained(face);
        }
        fragments.retain(|fragment| in_doubt[fragment.face()]);
    }
    let changes =
        fragments.iter().map(|fragment| (fragment.face(), changes[fragment.face()] / model.areas[fragment.face()]));
    let (face, change) = changes.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    Some(format!(
        "the analysed area of face {} differs from its own by {}%, and so may its stiffness and loads; trim it again in CAD",
        face.number(),
        rounded(100.0 * change, 2)
    ))
}
