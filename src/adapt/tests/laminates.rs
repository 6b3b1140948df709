//! Laminates against closed forms, and the properties that their answers must have.

use super::*;
use crate::physics::tests::{carbon, layup};
use crate::post::error_between;
use std::sync::Arc;

fn laminated(faces: Vec<Face>, plies: Arc<[LaidPly]>, direction: Vec3) -> Setup {
    let mut setup = shell(faces, 0.3);
    setup.study.sections[0].makeup = Makeup::Laminate { plies, direction: Field::Constant(direction.normalize()) };
    setup
}

/// A doubly curved panel over the square from 0 to 100.
fn panel() -> Face {
    let heights = [0.0, 9.0, 0.0, 4.0, 25.0, 7.0, 0.0, 3.0, 0.0];
    let points = (0..9).map(|k| v(50.0 * (k % 3) as f64, 50.0 * (k / 3) as f64, heights[k])).collect();
    Face::untrimmed(Surface::new([0, 1].map(|_| Knots::clamped(2, [0.0, 1.0], [])), points, vec![1.0; 9]).unwrap())
}

/// Clamps the panel all round, and loads it with a force and with heat.
fn loaded(mut setup: Setup, [top, bottom]: [f64; 2]) -> Setup {
    setup.hold(Place::Edges(setup.outline().into()), "xyzr");
    setup.area_load(v(0.02, 0.0, -0.05));
    setup.load(LoadKind::Gravity { acceleration: v(0.0, 1e7, 0.0) });
    setup.load(LoadKind::Temperature {
        faces: setup.faces().into(),
        top: Field::Constant(top),
        bottom: Some(Field::Constant(bottom)),
    });
    setup.probe(panel().surface.point(Vec2::new(0.31, 0.62)));
    setup
}

#[track_caller]
fn assert_alike(found: &CaseSummary, right: &CaseSummary, [for_motion, for_stress]: [f64; 2]) {
    let miss = Vec3::from(found.probes[0].displacement) - Vec3::from(right.probes[0].displacement);
    assert!(miss.norm() <= for_motion * right.max_displacement.value, "{miss}");
    assert_close(found.strain_energy, right.strain_energy, for_motion);
    assert_close(found.max_regular_von_mises.value, right.max_regular_von_mises.value, for_stress);
    assert_close(found.safety_factor.unwrap(), right.safety_factor.unwrap(), for_stress);
}

#[test]
fn isotropic_plies_give_the_plain_shell() {
    let options = Options { refinement: Refinement::None, stress_tolerance: None, ..Options::default() };
    let plies = layup(steel(0.3).into(), 0.25, &[0.0, 33.0, 90.0, -71.0]);
    for face_is in [FaceIs::Middle, FaceIs::Top] {
        let [plain, laminate] = [shell(vec![panel()], 0.3), laminated(vec![panel()], plies.clone(), v(1.0, 2.0, 0.5))]
            .map(|mut setup| {
                setup.study.sections[0].face_is = face_is;
                let setup = loaded(setup, [5.0, -2.0]);
                (
                    setup.summary(&options).unwrap().cases[0].clone(),
                    analysed(&setup, AnalysisRequest::Modes { count: 2 }, &options),
                )
            });
        assert_alike(&laminate.0, &plain.0, [1e-7, 1e-6]);
        assert_close(laminate.1.frequencies[1], plain.1.frequencies[1], 1e-7);
    }
}

#[test]
fn neither_the_parameters_nor_the_side_of_the_normal_change_a_laminate() {
    let angles = [0.0, 60.0, -30.0];
    let answer = |face: Face, angles: &[f64], face_is: FaceIs, heat: [f64; 2]| {
        let mut setup = laminated(vec![face], layup(carbon(), 0.4, angles), v(1.0, 0.3, 0.0));
        setup.study.sections[0].face_is = face_is;
        solved(&loaded(setup, heat), &to(0.01))
    };
    let right = answer(panel(), &angles, FaceIs::Top, [5.0, -2.0]);
    let surface = panel().surface;
    let remade = |point: &dyn Fn(usize) -> usize, weights: Vec<f64>| {
        Face::untrimmed(
            Surface::new(surface.knots().clone(), (0..9).map(|k| surface.points()[point(k)]).collect(), weights)
                .unwrap(),
        )
    };
    // Weights in a geometric series move the parameters and leave the shape.
    let stretched = remade(&|k| k, (0..9).map(|k| 1.5f64.powi(k % 3) * 0.7f64.powi(k / 3)).collect());
    let transposed = remade(&|k| 3 * (k % 3) + k / 3, vec![1.0; 9]);
    for face in [stretched, Face { reversed: true, ..transposed.clone() }] {
        let found = answer(face, &angles, FaceIs::Top, [5.0, -2.0]);
        assert_alike(&found, &right, [5e-4, 0.02]);
        assert_eq!(found.max_failure.unwrap().ply, right.max_failure.unwrap().ply);
        assert_close(found.probes[0].plies[1].top[2], right.probes[0].plies[1].top[2], 0.02);
    }
    // Seen from its other side, the same wall has its plies in the opposite order and at the opposite angles.
    let flipped = answer(transposed, &[30.0, -60.0, 0.0], FaceIs::Bottom, [-2.0, 5.0]);
    assert_alike(&flipped, &right, [5e-4, 0.02]);
}

#[test]
fn a_laminate_that_is_cut_along_a_random_curve_gives_the_uncut_answer() {
    let answer = |faces| {
        solved(
            &loaded(laminated(faces, layup(carbon(), 0.4, &[0.0, 60.0, -30.0]), v(1.0, 0.3, 0.0)), [5.0, -2.0]),
            &to(0.01),
        )
    };
    let uncut = answer(vec![panel()]);
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..2 {
        let points: Vec<Vec2> = (0..4).map(|k| Vec2::new(0.15 + 0.7 * random.f64(), f64::from(k) / 3.0)).collect();
        let cut = Curve2::new(Knots::clamped(3, [0.0, 1.0], []), points.clone(), vec![1.0; 4]).unwrap();
        let [start, end] = [points[0].into(), points[3].into()];
        let half = |cut: Curve2, rest: &[[f64; 2]]| Face {
            loops: vec![ring([cut].into_iter().chain(crate::verify::setup::path(rest)))],
            ..panel()
        };
        let left = half(cut.clone(), &[end, [0.0, 1.0], [0.0, 0.0], start]);

        let right = half(cut.reversed(), &[start, [1.0, 0.0], [1.0, 1.0], end]);
        assert_alike(&answer(vec![left, right]), &uncut, [5e-4, 0.02]);
    }
}

/// The truth is a far finer run of trimshell itself, of a higher degree.
#[test]
fn the_estimate_is_within_its_band_at_a_ratio_of_25() {
    // These are the ratios of Pagano (1970).
    let material = PlyMaterial { young: [175e3, 7e3], shear: 3.5e3, poisson: 0.25, ..carbon() };
    let flat = tile([0.0, 100.0], [0.0, 100.0]);
    let mut ratios = Vec::new();
    for (face, angles, force) in [
        (flat.clone(), &[0.0][..], Vec3::z()),
        (flat.clone(), &[45.0], Vec3::z()),
        (flat, &[0.0, 90.0], Vec3::z()),
        (disc(), &[30.0], Vec3::z()),
        (tile([0.0, 100.0], [0.0, 60.0]), &[0.0], v(1.0, 1.0, 0.0)),
        (tile([0.0, 100.0], [0.0, 60.0]), &[40.0], v(1.0, 1.0, 0.0)),
        (panel(), &[20.0], Vec3::z()),
        (panel(), &[45.0, -45.0], Vec3::z()),
    ] {
        let mut setup = laminated(vec![face], layup(material, 1.0, angles), Vec3::x());
        setup.hold(Place::Edges(setup.outline().into()), "xyzr");
        setup.area_load(force * 1e-3);
        let steps = setup.steps(&Options { stress_tolerance: None, ..to(0.004) }).unwrap();
        let fine = setup.solution(&Options { stress_tolerance: None, degree: 4, ..to(4e-4) }).unwrap();
        let ratio = |(k, step): (usize, &crate::results::StepSummary)| {
            step.estimated_error / error_between(&steps.displacements(k), &fine.final_displacements())
        };
        ratios.push(steps.summary.history.iter().enumerate().map(ratio).collect::<Vec<f64>>());
    }
    println!("{ratios:.2?}");
    assert!(ratios.iter().flatten().all(|ratio| (0.7..=4.0).contains(ratio)), "{ratios:.2?}");
}

#[test]
fn a_small_hole_has_lekhnitskiis_stress_and_the_failure_index_that_goes_with_it() {
    let mut face = tile([-500.0, 500.0], [-500.0, 500.0]);
    face.loops.push(ring([circle(Vec2::new(0.507, 0.513), 0.003).reversed()]));
    let mut setup = laminated(vec![face], layup(carbon(), 1.0, &[0.0]), Vec3::x());
    setup.study.inertia_relief = true;
    for x in [-500.0, 500.0] {
        setup.load(LoadKind::EdgeForce { edges: setup.on_plane(0, x).into(), force: Vec3::x() * (2.0 * x) });
    }
    // The stress along the rim of a hole in an orthotropic plate (Lekhnitskii 1968, section 39).
    let (k, shear) = ((181.0f64 / 10.3).sqrt(), 181.0 / 7.17);
    let n = (2.0 * (k - 0.28) + shear).sqrt();
    let criteria = crate::physics::Criteria::new(carbon().strengths.unwrap());
    let index = |step: u16| {
        let (s, c) = (0.1 * f64::from(step)).to_radians().sin_cos();
        let stress =
            (-k * c * c + (1.0 + n) * s * s) / (s.powi(4) + (shear - 0.56) * (s * c).powi(2) + k * k * c.powi(4));
        criteria.tsai_wu(v(s * s, c * c, s * c) * stress)
    };
    let case = solved(&setup, &Options::default());
    let (found, right) = (case.max_failure.unwrap().index, (0..=900).map(index).fold(0.0, f64::max));
    assert_close(case.max_regular_von_mises.value, 1.0 + n, 0.02);
    assert_close(found.value, right, found.error.unwrap());
    assert!(found.error.unwrap() <= 0.02 && case.safety_factor == Some(1.0 / found.value));
}

#[test]
fn two_metals_that_are_warmed_have_timoshenkos_stress() {
    let [lower, upper] =
        [1.0, 2.0].map(|factor| IsotropicMaterial { expansion: Some(factor * EXPANSION), ..steel(0.0) });
    let plies = [lower, upper].map(|metal| LaidPly { material: metal.into(), thickness: 1.0, degrees: 0.0 });
    let mut setup = laminated(vec![strip()], plies.into(), Vec3::x());
    setup.study.inertia_relief = true;
    setup.load(LoadKind::Temperature { faces: setup.faces().into(), top: Field::Constant(100.0), bottom: None });
    assert_close(solved(&setup, &to(0.01)).safety_factor.unwrap(), 235.0 / (YOUNG * EXPANSION * 50.0), 1e-6);
}

#[test]
fn a_soft_core_is_warned_of_with_the_deflection_of_its_shear_and_a_thin_stack_is_not() {
    let warnings = |core: f64| {
        let laid = |young, thickness| LaidPly {
            material: IsotropicMaterial { young, ..steel(0.0) }.into(),
            thickness,
            degrees: 0.0,
        };
        let mut setup = laminated(vec![strip()], [laid(70e3, 0.1), laid(core, 2.0), laid(70e3, 0.1)].into(), Vec3::x());
        setup.hold_plane(0, 0.0, "xyzr");
        setup.load(LoadKind::EdgeForce { edges: setup.on_plane(0, 100.0).into(), force: Vec3::z() * 0.01 });
        setup.summary(&to(0.01)).unwrap().warnings.concat()
    };
    // Shear adds 3 E t c / (2 G L²) of the bending, with the thickness t of a skin and c of the core.
    assert!(warnings(14.0).contains("add up to 30%"), "{}", warnings(14.0));
    assert_eq!(warnings(1400.0), "");
}

#[test]
fn fibres_that_kink_at_a_fold_are_warned_of_and_a_normal_direction_is_refused() {
    let angle = vec![tile([0.0, 60.0], [0.0, 20.0]), plate(Vec3::zeros(), Vec3::y() * 20.0, Vec3::z() * -50.0)];
    let outcome = |faces: &[Face], direction: Vec3| {
        let setup = laminated(faces.to_vec(), layup(carbon(), 0.1, &[0.0]), direction);
        let problem = crate::problem::Problem::new(&setup.model, &setup.study, &AnalysisRequest::Modes { count: 1 });
        problem.map_or_else(|error| error.to_string(), |problem| problem.warnings.concat())
    };
    assert_eq!(outcome(&angle, Vec3::y()) + outcome(&angle, v(1.0, 0.0, 3.0)).as_str(), "");
    assert!(outcome(&angle, v(1.0, 1.0, 0.1)).contains("the fibres kink"));
    assert!(outcome(&angle, Vec3::x()).contains("face 2: the laminate's direction is normal"));
    let on_sphere = outcome(&[sphere(70.0)], v(2.0, 3.0, 6.0));
    assert!(["[20", "[19.99", "[-20", "[-19.99"].iter().any(|place| on_sphere.contains(place)), "{on_sphere}");
}
