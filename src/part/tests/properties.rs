//! What must hold on any mesh, for an assembly that has every kind of connection.

use super::*;
use crate::brep::tests::{circle, moved, ring};
use crate::fem::{StepCache, System};
use crate::problem::Problem;
use crate::spline::Vec2;
use crate::study::Refinement;
use faer::Mat;
use nalgebra::Isometry3;

fn first_mesh_only() -> Options {
    Options { refinement: Refinement::None, stress_tolerance: None, ..Options::default() }
}

fn askew() -> Isometry3<f64> {
    Isometry3::new(v(300.0, -50.0, 70.0), v(0.4, -0.9, 1.3))
}

/// A base with a bonded pad, a spot-welded pad, a welded web, a bolted pad, and a hinged flap on a spring.
fn assembly(placement: Isometry3<f64>, is_held: bool) -> Part {
    let drilled = |corner: Vec3, side: f64| {
        let mut face = plate(corner, Vec3::x() * side, Vec3::y() * side);
        face.loops.push(ring([circle((Vec2::new(170.0, 50.0) - corner.xy()) / side, 5.0 / side).reversed()]));
        face
    };
    let faces = [
        drilled(v(0.0, -100.0, 0.0), 200.0),
        sheet([21.0, 58.0], 47.0, 2.0),
        sheet([79.0, 113.0], 47.0, 2.0),
        plate(v(131.0, -43.0, 1.0), Vec3::y() * 61.0, Vec3::z() * 37.0),
        drilled(v(153.0, 31.0, 2.0), 39.0),
        sheet([200.0, 263.0], 200.0, 0.0),
    ];
    let at = |x: f64, y: f64, z: f64| -> [f64; 3] { placement.transform_point(&v(x, y, z).into()).into() };
    let along = |x: f64, y: f64, z: f64| -> [f64; 3] { (placement * v(x, y, z)).into() };
    let mut part = shell(faces.iter().map(|face| moved(face, |p| at(p.x, p.y, p.z).into())).collect(), 0.3);
    let (all_faces, all_edges) = (part.faces(), part.edges());
    let face = |id: usize| all_faces.ids(&[id]).unwrap();
    let edge = |x: f64, y: f64, z: f64| all_edges.nearest(at(x, y, z)).unwrap();
    let patch = |x: f64, y: f64, radius: f64| face(1).within(at(x, y, 0.0), radius).unwrap();

    part.bond("glue", &face(1), &face(2)).unwrap();
    part.spot_weld("spot", at(96.0, 3.0, 1.0), 9.0).unwrap();
    part.seam_weld("seam", &edge(131.0, 0.0, 1.0), &face(1)).unwrap();
    part.bolt("bolt", &all_edges.circular(10.0, 10.0).unwrap()).unwrap();
    part.hinge(&edge(200.0, 0.0, 0.0)).unwrap();
    let flap = part.distributed("flap", &edge(263.0, 0.0, 0.0), at(270.0, 5.0, 10.0)).unwrap();
    let web = part.rigid("web", &edge(131.0, 0.0, 38.0), at(140.0, 0.0, 50.0)).unwrap();
    let seat = part.rigid("seat", &patch(53.0, 71.0, 13.0), at(53.0, 71.0, 20.0)).unwrap();
    let pad = part.distributed("pad", &face(3), at(96.0, 0.0, 9.0)).unwrap();
    part.spring(&flap, Some(&web), [50.0; 3], [1e4; 3]).unwrap();
    part.mass(&seat, 1e-4).unwrap();
    part.mass(at(240.0, 40.0, 0.0), 1e-4).unwrap();
    part.added_mass(&patch(100.0, -71.0, 17.0), 1e-7).unwrap();
    if is_held {
        part.clamp(&edge(0.0, 0.0, 0.0).within(at(0.0, -60.0, 0.0), 27.0).unwrap()).unwrap();
        part.fix_along(&edge(100.0, -100.0, 0.0), along(0.0, 1.0, 1.0)).unwrap();
        part.fix_place(&edge(100.0, 100.0, 0.0), "normal").unwrap();
        part.clamp_place(&patch(170.0, -61.0, 11.0)).unwrap();
        part.fix_along(at(180.0, 0.0, 0.0), along(0.0, 0.0, 1.0)).unwrap();
        part.fix_along(&web, along(1.0, 1.0, 0.0)).unwrap();
        part.fix_rotation_about(&pad, along(0.0, 1.0, 1.0)).unwrap();
        part.spring(&seat, None, [300.0; 3], [0.0; 3]).unwrap();
        part.foundation(&face(6), 1e-3).unwrap();
    }
    let mut case = part.load_case("all").unwrap();
    case.gravity(along(1e3, 0.0, -9810.0)).unwrap();
    case.force(&flap, along(3.0, 2.0, -5.0)).unwrap();
    case.moment(&pad, along(100.0, 200.0, 50.0)).unwrap();
    case.area_load(&face(5), along(0.0, 0.002, 0.005)).unwrap();
    case.edge_force(&edge(131.0, 0.0, 38.0), along(4.0, 0.0, 1.0)).unwrap();
    case.edge_force(&edge(58.0, 0.0, 2.0), along(7.0, 0.0, 1.0)).unwrap();
    case.line_load(&edge(100.0, -100.0, 0.0), along(0.01, 0.02, 0.03)).unwrap();
    case.line_moment(&edge(100.0, 100.0, 0.0), along(1.0, 2.0, 0.0)).unwrap();
    case.point_load(at(0.0, -60.0, 0.0), along(1.0, 2.0, 3.0)).unwrap();
    part
}

#[test]
fn no_connection_costs_energy_under_a_rigid_motion() {
    let summary = analysed(&assembly(askew(), false), AnalysisRequest::Modes { count: 7 }, &first_mesh_only());
    assert_eq!(summary.modes.iter().filter(|mode| mode.rigid).count(), 6);
    assert!((summary.frequencies[5] / summary.frequencies[6]).powi(2) < 1e-7, "{:?}", summary.frequencies);
    assert!(summary.warnings.iter().all(|warning| !warning.contains("loose bodies")), "{:?}", summary.warnings);
}

#[test]
fn the_forces_and_moments_of_the_supports_sum_to_those_of_the_loads() {
    for placement in [Isometry3::identity(), askew()] {
        let case = &analysed(&assembly(placement, true), AnalysisRequest::Static, &first_mesh_only()).cases[0];
        let (mut force, mut moment) = (Vec3::zeros(), Vec3::zeros());
        for support in &case.supports {
            force -= Vec3::from(support.force);
            moment -= Vec3::from(support.moment) + Vec3::from(support.at).cross(&Vec3::from(support.force));
        }
        assert_eq!(case.supports.len(), 9);
        assert_vector(force.into(), case.applied, 1e-8);
        assert_vector(moment.into(), case.applied_moment, 1e-8);
    }
}

#[test]
fn turning_the_assembly_turns_its_results() {
    for is_held in [true, false] {
        let options = Options { inertia_relief: true, ..first_mesh_only() };
        let [plain, turned] = [Isometry3::identity(), askew()].map(|placement| {
            analysed(&assembly(placement, is_held), AnalysisRequest::Static, &options).cases[0].clone()
        });
        let vectors = |case: &CaseSummary| {
            let supports = case.supports.iter().map(|support| support.force);
            let connectors =
                case.connectors.values().flat_map(|connector| [connector.displacement, connector.rotation]);
            supports.chain(connectors).chain(case.fasteners.values().map(|fastener| fastener.force)).collect::<Vec<_>>()
        };
        assert_close(turned.strain_energy, plain.strain_energy, 1e-5);
        for (plain, turned) in vectors(&plain).into_iter().zip(vectors(&turned)).filter(|(plain, _)| *plain != [0.0; 3])
        {
            assert_vector(turned, (askew() * Vec3::from(plain)).into(), 1e-4);
        }
    }
}

#[test]
fn the_internal_forces_of_all_contributions_equal_the_tangent_times_the_displacement() {
    let part = assembly(askew(), true);
    let problem = Problem::new(&part.model, &part.study, &AnalysisRequest::Modes { count: 1 }).unwrap();
    let (mesh, space) = crate::adapt::first_mesh(&problem, &Options::default(), 1).unwrap();
    let system = System::new(&problem, &mesh, space, &mut StepCache::default(), &mut Default::default()).unwrap();
    let mut random = fastrand::Rng::with_seed(5);
    let values = Mat::from_fn(system.discretisation().dofs(), 2, |_, _| random.f64() - 0.5);
    let by_matrix = system.tangent().unwrap().stiffness.times(values.as_ref());
    let misses = system.internal_forces(&values) - &by_matrix;
    // The stiffnesses differ by many orders, so each row is held against its own size.
    for row in 0..misses.nrows() {
        assert!(misses.row(row).norm_l2() <= 1e-6 * by_matrix.row(row).norm_l2(), "row {row}");
    }
}

#[test]
fn fasteners_expand_with_their_sheets_and_rigid_connectors_do_not() {
    let mut part = assembly(askew(), false);
    let steel = Material::new(YOUNG, 0.3).with_density(DENSITY).with_expansion(1e-5);
    let all = part.faces();
    part.shell(&all, &steel, 2.0).unwrap();
    part.study.cases.clear();
    part.load_case("warm").unwrap().temperature(&all, 100.0).unwrap();
    part.study.connections.springs.clear();
    part.study.connections.hinges.clear();
    let peak = |part: &Part| {
        let options = Options { inertia_relief: true, ..first_mesh_only() };
        analysed(part, AnalysisRequest::Static, &options).cases[0].max_von_mises.peak.value
    };
    assert!(peak(&part) > 100.0);
    part.study.connections.connectors.iter_mut().for_each(|connector| connector.is_rigid = false);
    assert!(peak(&part) < 1e-3, "{}", peak(&part));
}
