use super::flux::Flux;
use super::quotient::Quotient;
use super::{Criteria, Fibres, Jet, JetForm, Laminate, Law, SectionLaw, SurfacePoint, Temperature, WeakForm};
use crate::mesh::JET;
use crate::spline::{Knots, Surface, Vec2, Vec3, gauss};
use crate::study::{FaceIs, IsotropicMaterial, LaidPly, Makeup, Physics, PlyMaterial, Strengths};
use crate::verify::setup::{function, material};
use std::sync::Arc;

/// A rational patch near the unit square or, with `spread` zero, a random field on it.
fn random_surface(seed: u64, spread: f64, weights: &[f64]) -> Surface {
    let mut random = fastrand::Rng::with_seed(seed);
    let point =
        |k: usize| Vec3::new((k % 4) as f64, (k / 4) as f64, 0.0) * spread + Vec3::from_fn(|_, _| 0.4 * random.f64());
    let knots = Knots::clamped(3, [0.0, 1.0], []);
    Surface::new([knots.clone(), knots], (0..16).map(point).collect(), weights.to_vec()).unwrap()
}

fn jet<const N: usize>(surface: &Surface, uv: Vec2) -> Jet<N> {
    let derivatives = surface.derivatives::<4>(uv);
    Jet::from_fn(|axis, k| derivatives[JET[k].0][JET[k].1][axis])
}

fn weights() -> Vec<f64> {
    (0..16).map(|k| 1.0 + f64::from(k * 7 % 5) / 10.0).collect()
}

/// T300/5208 (Tsai and Hahn 1980), in MPa and tonnes per cubic millimetre.
pub fn carbon() -> PlyMaterial {
    PlyMaterial {
        young: [181e3, 10.3e3],
        shear: 7170.0,
        poisson: 0.28,
        transverse_shear: None,
        density: Some(1.6e-9),
        expansion: Some([0.02e-6, 22.5e-6]),
        strengths: Some(Strengths { tensile: [1500.0, 40.0], compressive: [1500.0, 246.0], shear: 68.0 }),
    }
}

pub fn layup(material: PlyMaterial, thickness: f64, angles: &[f64]) -> Arc<[LaidPly]> {
    angles.iter().map(|&degrees| LaidPly { material, thickness, degrees }).collect()
}

/// An unsymmetric laminate whose fibres curve, and a taper. Both change over about this `length`.
pub fn awkward_makeups(length: f64) -> [Makeup; 2] {
    let wave = move |point: Vec3| ((point.x + 2.0 * point.y) / length).sin();
    let direction = function(move |point| Vec3::new(1.0, 0.6 + 0.3 * wave(point), 0.2).normalize());
    let material = IsotropicMaterial { density: Some(1e-9), expansion: Some(1e-5), ..material(7e3, 0.3) };
    [
        Makeup::Laminate { plies: layup(carbon(), 0.3, &[0.0, 70.0, -30.0]), direction },
        Makeup::Plain { material, thickness: function(move |point| 0.9 + 0.2 * wave(point)) },
    ]
}

fn shells() -> [WeakForm; 3] {
    let [Makeup::Laminate { plies, direction }, Makeup::Plain { material, thickness }] = awkward_makeups(1.0) else {
        unreachable!()
    };
    let (laminate, plain) = (Arc::new(Laminate::new(&plies)), Law::isotropic(Physics::Shell, &material, 0.9));
    let of_laminate = SectionLaw::new(laminate.law.about(FaceIs::Top), true);
    let laws = [
        SectionLaw::new(plain, false),
        SectionLaw { fibres: Some(Fibres { laminate, direction }), ..of_laminate },
        SectionLaw { taper: Some(thickness), ..SectionLaw::new(plain.about(FaceIs::Bottom), false) },
    ];
    laws.map(|law| WeakForm::new(Physics::Shell, law, None))
}

#[test]
fn a_homogeneous_wall_has_five_sixths_of_its_shear_stiffness() {
    let laminate = Laminate::new(&layup(material(2.6, 0.3).into(), 0.5, &[0.0, 30.0, 77.0, 0.0]));
    assert!(laminate.shear_compliance().iter().all(|compliance| (compliance - 6.0 / (5.0 * 2.0)).abs() < 1e-12));
}

#[test]
fn both_indices_are_one_at_each_strength_and_grow_with_the_stress() {
    let criteria = Criteria::new(carbon().strengths.unwrap());
    for (axis, strength) in [(0, 1500.0), (0, -1500.0), (1, 40.0), (1, -246.0), (2, 68.0), (2, -68.0)] {
        let stress = Vec3::ith(axis, 3.0 * strength);
        assert!((criteria.tsai_wu(stress) - 3.0).abs() < 1e-12 && (criteria.max_stress(stress) - 3.0).abs() < 1e-12);
    }
}

#[test]
fn the_outermost_plies_of_each_kind_hold_the_first_failure_and_no_strain_beats_the_sensitivity() {
    let mut random = fastrand::Rng::with_seed(9);
    let angles: Vec<f64> = (0..24).map(|_| 45.0 * f64::from(random.i8(-4..4))).collect();
    let laminate = Laminate::new(&layup(carbon(), 0.1, &angles));
    let criteria = Criteria::new(carbon().strengths.unwrap());
    for k in 0..200 {
        let strains = nalgebra::Vector6::from_fn(|_, _| 1e-3 * (random.f64() - 0.5));
        let state = super::LaminateState { strains, temperature: Temperature::new(30.0, -80.0) * f64::from(k % 2) };
        let of_all =
            (0..48).map(|k| criteria.tsai_wu(laminate.stress(&state, k / 2, k % 2).stress)).fold(0.0, f64::max);
        assert!((laminate.first_failure(&state, Criteria::tsai_wu).0 / of_all - 1.0).abs() < 1e-12);
        assert!(
            k % 2 == 1 || of_all <= laminate.sensitivity().tsai_wu * strains.dot(&(laminate.law.abd * strains)).sqrt()
        );
    }
}

#[test]
fn a_rigid_motion_has_no_strain_or_flux_and_its_own_rotation() {
    let (surface, uv, spin) = (random_surface(1, 1.0, &weights()), Vec2::new(0.3, 0.6), Vec3::new(0.2, -0.5, 0.7));
    let motion = surface.mapped(|x| spin.cross(&x) + Vec3::x());
    let at = SurfacePoint::new(jet(&surface, uv));
    let in_second_order = SurfacePoint::new(jet(&surface, uv));
    for form in shells() {
        assert!(form.strains(&in_second_order, &jet(&motion, uv)).iter().all(|strain| strain.abs() < 1e-12));
        let flux =
            form.flux(&at, at.position(), &at.edge(Vec2::new(1.0, 0.4), Vec2::new(0.3, 2.0)), None).of_displacement;
        let mut parts = flux.force.iter().chain([&flux.moment, &flux.twist]);
        assert!(parts.all(|part| part.norm() > 0.01 && part.dot(&jet(&motion, uv)).abs() < 1e-12 * part.norm()));
    }
    let axis = Vec3::new(1.0, 2.0, 3.0);
    assert!(
        (SurfacePoint::<3>::new(jet(&surface, uv))
            .rotation(axis, SurfacePoint::<3>::new(jet(&surface, uv)).axes[1])
            .dot(&jet(&motion, uv))
            - spin.dot(&axis))
        .abs()
            < 1e-12
    );
}

/// The skew part of Green's identity needs no body force if the test field is a rigid motion: the edge forces of any
/// field on a small disc then balance the force inside, which shrinks with the disc's area. A wrong term would shrink
/// with its radius only.
#[test]
fn edge_forces_on_a_small_disc_balance_to_second_order() {
    let (surface, field) = (random_surface(2, 1.0, &weights()), random_surface(3, 0.0, &weights()));
    let centre = Vec2::new(0.45, 0.55);
    let unbalanced = |form: &WeakForm, radius: f64| {
        let (mut force, mut moment) = (Vec3::zeros(), Vec3::zeros());
        for &(share, weight) in gauss(40) {
            let (sin, cos) = (share * std::f64::consts::TAU).sin_cos();
            let (spoke, velocity) = (Vec2::new(cos, sin) * radius, Vec2::new(-sin, cos) * radius);
            let (at, u) = (SurfacePoint::new(jet(&surface, centre + spoke)), jet(&field, centre + spoke));
            let [_, du, dv] = surface.tangents(centre + spoke);
            let (edge, length) = (at.edge(velocity, -spoke), (du * velocity.x + dv * velocity.y).norm() * weight);
            let heat = |point: Vec3| vec![Temperature::new(point.x.sin(), point.y.cos()) * 3e4];
            let flux = form.flux(&at, at.position(), &edge, Some(&heat));
            let initial: &Flux<f64> = &flux.of_initial_strain[0];
            let pull = Vec3::from(flux.of_displacement.force.map(|part| part.dot(&u))) - Vec3::from(initial.force);
            let bending = flux.of_displacement.moment.dot(&u) - initial.moment;
            force += pull * length;
            moment += ((at.position() - surface.point(centre)).cross(&pull) + edge.tangent * bending) * length;
        }
        [force.norm(), moment.norm()]
    };
    for form in shells() {
        let [wide, narrow] = [0.02, 0.01].map(|radius| unbalanced(&form, radius));
        assert!((wide[0] / narrow[0] - 4.0).abs() < 0.1, "forces {wide:?} {narrow:?}");
        // The force inside has no lever about the centre.
        assert!(wide[1] / narrow[1] > 14.0, "moments {wide:?} {narrow:?}");
    }
}

#[test]
fn the_quotient_rule_and_its_adjoint_agree_with_a_rational_surface() {
    let (surface, uv) = (random_surface(4, 1.0, &weights()), Vec2::new(0.7, 0.2));
    let polynomial = |points: Vec<Vec3>| Surface::new(surface.knots().clone(), points, vec![1.0; 16]).unwrap();
    let top = jet::<10>(&polynomial(surface.points().iter().zip(weights()).map(|(x, w)| x * w).collect()), uv);
    let bottom = jet::<10>(&polynomial(weights().into_iter().map(Vec3::repeat).collect()), uv);
    let quotient = Quotient::new(std::array::from_fn(|k| bottom[(0, k)]));
    assert!((quotient.jet(&top) - jet(&surface, uv)).norm() < 1e-11);
    let row = JetForm::from_fn(|i, j| (i * 3 + j * j) as f64);
    assert!((quotient.form(&row).dot(&top) - row.dot(&jet(&surface, uv))).abs() < 1e-9);
}
