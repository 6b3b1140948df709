//! Joined faces behave as the one shell that they are.

use super::*;
use crate::util::FaceId;
use crate::verify::setup::path;
use crate::verify::weighed_roof;

/// The Scordelis-Lo roof, written with a random degree along its length and random knots.
fn roof_surface(random: &mut fastrand::Rng) -> Surface {
    let ((sin, cos), degree) = (40f64.to_radians().sin_cos(), random.usize(1..=7));
    let arc = [(-25.0 * sin, 25.0 * cos, 1.0), (0.0, 25.0 / cos, cos), (25.0 * sin, 25.0 * cos, 1.0)];
    let net = (0..=degree).flat_map(|j| arc.map(|(x, z, weight)| (v(x, 50.0 * j as f64 / degree as f64, z), weight)));
    let (points, weights) = net.unzip();
    let mut surface =
        Surface::new([2, degree].map(|degree| Knots::clamped(degree, [0.0, 1.0], [])), points, weights).unwrap();
    for (direction, degree) in [2, degree].into_iter().enumerate() {
        let mut knots: Vec<f64> = (0..random.usize(0..6)).map(|_| random.f64()).collect();
        knots.sort_by(f64::total_cmp);
        surface = surface.on_knots(direction, Knots::clamped(degree, [0.0, 1.0], knots));
    }
    surface
}

/// The same face with u and v exchanged, which flips its normal.
fn transposed(face: Face) -> Face {
    let (surface, [nu, nv]) = (&face.surface, face.surface.counts());
    let order = (0..nu).flat_map(|i| (0..nv).map(move |j| j * nu + i));
    let (points, weights) = order.map(|k| (surface.points()[k], surface.weights()[k])).unzip();
    let outline = face.loops[0].trims.iter().rev().map(|trim| trim.curve.mapped(|uv| uv.yx()).reversed());
    Face::new(Surface::new([1, 0].map(|d| surface.knots()[d].clone()), points, weights).unwrap(), vec![ring(outline)])
}

/// The roof as three faces: one random curve across it, and another from that to an end.
fn cut_roof(random: &mut fastrand::Rng) -> Vec<Face> {
    let bezier = |points: Vec<Vec2>| {
        Curve2::new(Knots::clamped(points.len() - 1, [0.0, 1.0], []), points.clone(), vec![1.0; points.len()]).unwrap()
    };
    let degree = random.usize(2..=5);
    let across = bezier((0..=degree).map(|k| Vec2::new(k as f64 / degree as f64, 0.2 + 0.4 * random.f64())).collect());
    let at = 0.3 + 0.4 * random.f64();
    let (left, right) = (across.segment([0.0, at]), across.segment([at, 1.0]));
    let riser = bezier(
        [left.end()]
            .into_iter()
            .chain([0.75, 0.85, 1.0].map(|w| Vec2::new(at + 0.4 * random.f64() - 0.2, w)))
            .collect(),
    );
    let ([start, end], top) = ([across.start().y, across.end().y], riser.end().x);
    let outlines = [
        [path(&[[0.0, start], [0.0, 0.0], [1.0, 0.0], [1.0, end]]), vec![across.reversed()]],
        [vec![left.clone(), riser.clone()], path(&[[top, 1.0], [0.0, 1.0], [0.0, start]])],
        [
            vec![riser.reversed(), right.clone().with_ends(left.end(), right.end())],
            path(&[[1.0, end], [1.0, 1.0], [top, 1.0]]),
        ],
    ];
    let face = |outline: [Vec<Curve2>; 2]| {
        let face = Face::new(roof_surface(random), vec![ring(outline.concat())]);
        if random.bool() { transposed(face) } else { face }
    };
    outlines.map(face).into()
}

#[test]
fn a_roof_cut_along_random_curves_gives_the_uncut_answer() {
    for seed in 0..6 {
        let mut setup = weighed_roof(sewn(cut_roof(&mut fastrand::Rng::with_seed(seed)), None).unwrap());
        setup.probe(v(16.06969024, 25.0, 19.15111108));
        let case = solved(&setup, &Options { degree: 3 + seed as usize % 3, ..to(3e-3) });
        // Kiendl's values for the whole roof.
        assert_close(case.probes[0].displacement[2], -0.3005924566, 1e-4);
        assert_close(case.strain_energy, 4826.577, 1e-4);
        assert!(!case.max_von_mises.singular);
    }
}

#[test]
fn the_cut_roof_converges_as_fast_as_the_whole_one() {
    let mut random = fastrand::Rng::with_seed(11);
    let [whole, cut] = [vec![Face::untrimmed(roof_surface(&mut random))], cut_roof(&mut random)].map(|faces| {
        let options = Options { refinement: Refinement::Uniform, max_steps: 3, spans: Some([8, 8]), ..to(1e-6) };
        let history = weighed_roof(sewn(faces, None).unwrap()).summary(&options).unwrap().history;
        let [coarse, fine] = [1, 2].map(|step| (4826.577 - history[step].cases[0].strain_energy).sqrt());
        (coarse / fine).log2()
    });
    assert!(whole > 1.9 && (cut - whole).abs() < 0.1 * whole, "orders {whole} and {cut}");
}

#[test]
fn a_free_model_has_exactly_six_motions_without_energy() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut gapped = cut_roof(&mut random);
    gapped.iter_mut().for_each(|face| {
        *face = moved(face, |point| point + v(1.0, -2.0, 1.5) * 0.01 * (face.surface.points().len() % 3) as f64)
    });
    let folded = vec![
        tile([0.0, 60.0], [0.0, 30.0]),
        plate(v(25.0, 0.0, 0.05), v(0.0, 30.0, 0.0), v(10.0, 0.0, 40.0)),
        plate(v(60.04, 0.0, 0.0), v(0.0, 0.0, 9.0), v(0.0, 30.0, 0.0)),
    ];
    let models = [
        (vec![invariance::panel(3)], None),
        (vec![invariance::panel(7)], None),
        (cut_roof(&mut random), None),
        (gapped, Some(0.1)),
        (folded, Some(0.1)),
    ];
    for (k, (faces, distance)) in models.into_iter().enumerate() {
        let setup = Setup::new(sewn(faces, distance).unwrap(), Physics::Shell, steel(0.3), 1.0);
        let found =
            analysed(&setup, AnalysisRequest::Modes { count: 7 }, &Options { refinement: Refinement::None, ..to(0.1) })
                .frequencies;
        assert!(found[6] > 100.0 && found[5] < 1e-3 * found[6], "model {k}: {found:?}");
    }
}

#[test]
fn a_joint_carries_the_moment_between_unlike_thicknesses_and_materials() {
    let mut setup = shell(vec![tile([0.0, 40.0], [0.0, 20.0]), transposed(tile([40.0, 100.0], [0.0, 20.0]))], 0.0);
    setup.study.sections.push(Section::plain(
        vec![FaceId::new(0)],
        IsotropicMaterial { young: 70e3, ..steel(0.0) },
        5.0,
    ));
    setup.hold_plane(0, 0.0, "xyzr");
    setup.load(LoadKind::EdgeForce { edges: setup.on_plane(0, 100.0).into(), force: v(0.0, 0.0, 20.0) });
    setup.load(LoadKind::EdgeForce { edges: setup.on_plane(0, 40.0).into(), force: v(0.0, 0.0, 200.0) });
    let stiff = 70e3 * 125.0 / 12.0;
    let right =
        60f64.powi(3) / (3.0 * BEAM) + (1e6 - 60f64.powi(3)) / (3.0 * stiff) + 10.0 * 1600.0 * 260.0 / (6.0 * stiff);
    assert_close(solved(&setup, &to(1e-4)).max_displacement.value, right, 1e-7);
}

#[test]
fn a_sliver_face_and_a_joint_in_twist_show_no_false_peak() {
    for width in [1.0, 0.05] {
        let faces = vec![
            tile([0.0, 40.0], [0.0, 20.0]),
            tile([40.0, 40.0 + width], [0.0, 20.0]),
            tile([40.0 + width, 100.0], [0.0, 7.0]),
            tile([40.0 + width, 100.0], [7.0, 20.0]),
        ];
        let mut setup = Setup::new(sewn(faces, Some(0.01)).unwrap(), Physics::Shell, steel(0.3), 1.0);
        setup.hold_plane(0, 0.0, "xyz");
        setup.hold_plane(1, 0.0, "z");
        setup.load(LoadKind::Point { point: v(100.0, 20.0, 0.0), force: Vec3::z() });
        assert_close(solved(&setup, &to(1e-3)).max_von_mises.peak.value, 3.0 * 3f64.sqrt(), 1e-3);
    }
}

#[test]
fn faces_that_cross_are_joined_along_their_intersection() {
    let post = plate(v(0.0, 0.0, -50.0), v(0.0, 20.0, 0.0), v(0.0, 0.0, 80.0));
    let mut setup = shell(vec![post, tile([-30.0, 60.0], [0.0, 20.0])], 0.0);
    setup.hold_plane(2, -50.0, "xyzr");
    setup.load(LoadKind::EdgeForce { edges: setup.on_plane(0, 60.0).into(), force: v(0.0, 0.0, -2.0) });
    setup.probe(v(60.0, 10.0, 0.0));
    let right = -0.1 * (60f64.powi(3) / (3.0 * BEAM) + 3600.0 * 50.0 / BEAM + 50.0 / YOUNG);
    assert_close(solved(&setup, &to(1e-3)).probes[0].displacement[2], right, 1e-6);
}

#[test]
fn a_pole_shows_no_false_peak_in_bending() {
    let flat = crate::brep::tests::revolved(&Curve2::line(Vec2::zeros(), Vec2::new(100.0, 0.0)));
    let mut setup = shell(vec![flat], 0.3);
    setup.hold(Place::Edges(setup.outline().into()), "xyz");
    setup.area_load(v(0.0, 0.0, 1e-3));
    let case = solved(&setup, &to(1e-3));
    assert_close(case.max_displacement.value, 1e-3 * 1e8 * 5.3 / (64.0 * 1.3 * PLATE), 1e-5);
    assert_close(case.max_von_mises.peak.value, 6.0 * 3.3 * 10.0 / 16.0, 5e-3);
}
