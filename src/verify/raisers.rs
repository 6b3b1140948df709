//! Stress raisers of random size, place and turn, solved at the default options and held against closed forms.

use super::report::{Criterion, Report};
use super::setup::{Setup, ellipse, flat_face, material, path, sewn, trimmed, tube};
use crate::brep::Face;
use crate::error::Result;
use crate::output::text::digits;
use crate::results::Status;
use crate::spline::{Curve2, Vec2, Vec3};
use crate::study::{Field, LoadKind, Options, Physics, Place};
use crate::util::FaceId;
use fastrand::Rng;
use nalgebra::{Rotation2, Rotation3};
use std::f64::consts::{PI, TAU};

const YOUNG: f64 = 210e3;
const POISSON: f64 = 0.3;
/// The side of every plate, and the radius of every cylinder.
const SIZE: f64 = 1000.0;
/// The nominal stress of every draw.
const NOMINAL: f64 = 100.0;
/// The width of a hole or notch over that of its plate. Up to the larger, the plate is infinite to within 0.1%.
const WIDTHS: [f64; 2] = [1e-4, 1e-2];
/// A cylinder's radius over its thickness.
pub const SLENDERNESS: [f64; 2] = [100.0, 10_000.0];

/// A part and its true peak stress.
struct Draw {
    setup: Setup,
    peak: f64,
    /// Its proportions, for a message.
    words: String,
}

/// Makes a draw, with cylinders of a slenderness in the given range.
type Maker = fn(&mut Rng, [f64; 2]) -> Result<Draw>;

const KINDS: [(&str, Maker); 6] = [
    ("Round hole in tension (Kirsch)", |random, _| hole_in_tension(random, 1.0)),
    ("Round hole in bending (Goodier)", |random, _| hole_in_bending(random)),
    ("Ellipse up to 8 to 1, at any angle (Inglis)", |random, _| {
        let aspect = between(random, [1.0, 8.0]);
        hole_in_tension(random, aspect)
    }),
    ("Half-round edge notch (Ling)", |random, _| edge_notch(random)),
    ("Clamped cylinder (Timoshenko)", clamped_cylinder),
    ("Cylinder with a ring (Timoshenko, Lamé)", stiffened_cylinder),
];

/// A number whose logarithm is evenly distributed.
fn between(random: &mut Rng, [least, most]: [f64; 2]) -> f64 {
    least * (most / least).powf(random.f64())
}

fn middle_of_plate(random: &mut Rng) -> Vec2 {
    Vec2::from_fn(|_, _| SIZE * (0.3 + 0.4 * random.f64()))
}

/// A square from the origin to `SIZE` with these loops, trimmed from a plane whose parameters are turned at random. It
/// is held against rigid motion alone.
fn plate(random: &mut Rng, loops: Vec<Vec<Curve2>>, physics: Physics) -> Result<Setup> {
    let (turn, centre) = (Rotation2::new(TAU * random.f64()), Vec2::repeat(SIZE / 2.0));
    let to_parameters = |curve: &Curve2| curve.mapped(|point| turn * (point - centre) + Vec2::repeat(SIZE));
    let plane = flat_face(2.0 * SIZE, Vec::new())?.surface;
    let surface = plane.mapped(|point| (turn.inverse() * (point.xy() - Vec2::repeat(SIZE)) + centre).push(0.0));
    let face = trimmed(surface, loops.iter().map(|curves| curves.iter().map(to_parameters).collect()).collect());
    let thickness = between(random, [0.5, 10.0]);
    let mut setup = Setup::new(sewn(vec![face], None)?, physics, material(YOUNG, POISSON), thickness);
    for (x, y, held) in [(0.0, 0.0, "xyz"), (SIZE, 0.0, "yz"), (0.0, SIZE, "z")] {
        setup.hold(Place::Point(Vec3::new(x, y, 0.0)), held);
    }
    Ok(setup)
}

fn square() -> Vec<Curve2> {
    path(&[[0.0, 0.0], [SIZE, 0.0], [SIZE, SIZE], [0.0, SIZE], [0.0, 0.0]])
}

/// A shell or a plane sheet, pulled along x.
fn pulled(random: &mut Rng, loops: Vec<Vec<Curve2>>) -> Result<Setup> {
    let physics = if random.bool() { Physics::Shell } else { Physics::PlaneStress };
    let mut setup = plate(random, loops, physics)?;
    let force = Vec3::x() * (NOMINAL * setup.thickness());
    for (x, force) in [(0.0, -force), (SIZE, force)] {
        setup.load(LoadKind::Line { edges: setup.on_plane(0, x).into(), force: Field::Constant(force) });
    }
    Ok(setup)
}

fn hole_in_tension(random: &mut Rng, aspect: f64) -> Result<Draw> {
    let (width, angle) = (between(random, WIDTHS), PI * random.f64());
    let half_axes = Vec2::new(1.0, 1.0 / aspect) * (width * SIZE / 2.0);
    let hole = ellipse(middle_of_plate(random), half_axes, angle)?.reversed();
    // The hoop stress around an ellipse (Muskhelishvili, section 82a).
    let m = (aspect - 1.0) / (aspect + 1.0);
    let hoop = |theta: f64| {
        (1.0 - m * m + 2.0 * m * (2.0 * angle).cos() - 2.0 * (2.0 * (theta - angle)).cos())
            / (1.0 - 2.0 * m * (2.0 * theta).cos() + m * m)
    };
    let peak = NOMINAL * (0..20_000).map(|k| hoop(PI * f64::from(k) / 20_000.0).abs()).fold(0.0, f64::max);
    let words = format!("width {width:.1e}, aspect {aspect:.2}, angle {angle:.2}");
    Ok(Draw { setup: pulled(random, vec![square(), vec![hole]])?, peak, words })
}

fn hole_in_bending(random: &mut Rng) -> Result<Draw> {
    let width = between(random, WIDTHS);
    let hole = ellipse(middle_of_plate(random), Vec2::repeat(width * SIZE / 2.0), TAU * random.f64())?.reversed();
    let mut setup = plate(random, vec![square(), vec![hole]], Physics::Shell)?;
    let moment = Vec3::y() * (NOMINAL * setup.thickness().powi(2) / 6.0);
    for (x, moment) in [(0.0, -moment), (SIZE, moment)] {
        setup.load(LoadKind::LineMoment { edges: setup.on_plane(0, x).into(), moment: Field::Constant(moment) });
    }
    Ok(Draw { setup, peak: NOMINAL * (5.0 + 3.0 * POISSON) / (3.0 + POISSON), words: format!("width {width:.1e}") })
}

fn edge_notch(random: &mut Rng) -> Result<Draw> {
    let (width, x) = (between(random, WIDTHS), middle_of_plate(random).x);
    let radius = width * SIZE / 2.0;
    let notch = ellipse(Vec2::new(x, 0.0), Vec2::repeat(radius), 0.0)?.segment([0.0, 2.0]).reversed();
    let rest = path(&[[x + radius, 0.0], [SIZE, 0.0], [SIZE, SIZE], [0.0, SIZE], [0.0, 0.0], [x - radius, 0.0]]);
    let setup = pulled(random, vec![[vec![notch], rest].concat()])?;
    Ok(Draw { setup, peak: NOMINAL * 3.0653, words: format!("width {width:.1e}") })
}

/// A cylinder's wall under the pressure that gives it the nominal hoop stress.
struct Wall {
    thickness: f64,
    /// The rate at which edge bending dies away.
    beta: f64,
    length: f64,
}

impl Wall {
    fn new(random: &mut Rng, slenderness: [f64; 2]) -> Self {
        let thickness = SIZE / between(random, slenderness);
        let beta = (3.0 * (1.0 - POISSON * POISSON)).powf(0.25) / (SIZE * thickness).sqrt();
        Self { thickness, beta, length: (SIZE * between(random, [0.5, 20.0])).max(30.0 / beta) }
    }

    /// The faces with the pressure on the first, which is the cylinder.
    fn setup(&self, faces: Vec<Face>) -> Result<Setup> {
        let mut setup = Setup::new(sewn(faces, None)?, Physics::Shell, material(YOUNG, POISSON), self.thickness);
        setup.load(LoadKind::Pressure {
            faces: vec![FaceId::new(0)].into(),
            pressure: Field::Constant(NOMINAL * self.thickness / SIZE),
        });
        Ok(setup)
    }

    /// The highest stress beside a section that does not turn, and at which this share of the free expansion is
    /// prevented (Timoshenko and Woinowsky-Krieger, section 115).
    fn peak(restraint: f64) -> f64 {
        let at = |x: f64| {
            let hoop = 1.0 - restraint * (-x).exp() * (x.cos() + x.sin());
            let bending = restraint * (3.0 / (1.0 - POISSON * POISSON)).sqrt() * (-x).exp() * (x.cos() - x.sin());
            let von_mises = |axial: f64| {
                let around = hoop + POISSON * axial;
                (axial * axial + around * around - axial * around).sqrt()
            };
            von_mises(bending).max(von_mises(-bending))
        };
        NOMINAL * (0..1000).map(|k| at(0.01 * f64::from(k))).fold(0.0, f64::max)
    }

    fn words(&self) -> String {
        format!("R/t {:.0}, L/R {:.1}", SIZE / self.thickness, self.length / SIZE)
    }
}

fn clamped_cylinder(random: &mut Rng, slenderness: [f64; 2]) -> Result<Draw> {
    let wall = Wall::new(random, slenderness);
    let turn = Rotation3::from_scaled_axis(Vec3::from_fn(|_, _| TAU * (random.f64() - 0.5)));
    let upright = tube(SIZE, wall.length)?;
    let mut setup = wall.setup(vec![Face { surface: upright.surface.mapped(|point| turn * point), ..upright }])?;
    let is_at_the_foot = |&edge: &usize| (turn.inverse() * setup.model.edges[edge].midpoint).z < 1e-3 * wall.length;
    setup.hold(Place::Edges(setup.outline().into_iter().filter(is_at_the_foot).collect::<Vec<_>>().into()), "xyzr");
    Ok(Draw { setup, peak: Wall::peak(1.0), words: wall.words() })
}

/// A flat ring inside the cylinder, far from both ends.
fn stiffened_cylinder(random: &mut Rng, slenderness: [f64; 2]) -> Result<Draw> {
    let wall = Wall::new(random, slenderness);
    let (height, inner) = (wall.length * (0.4 + 0.2 * random.f64()), SIZE * (1.0 - between(random, [0.03, 0.6])));
    let (ring_thickness, turn) = (wall.thickness * between(random, [0.5, 4.0]), TAU * random.f64());
    let circle = |radius: f64| ellipse(Vec2::repeat(2.0 * SIZE), Vec2::repeat(radius), turn);
    let plane =
        flat_face(4.0 * SIZE, Vec::new())?.surface.mapped(|point| point + Vec3::new(-2.0 * SIZE, -2.0 * SIZE, height));
    let ring = trimmed(plane, vec![vec![circle(SIZE)?], vec![circle(inner)?.reversed()]]);
    let mut setup = wall.setup(vec![tube(SIZE, wall.length)?, ring])?;
    setup.set_thickness(vec![FaceId::new(1)], ring_thickness);
    setup.hold_plane(2, 0.0, "zr");
    for (x, y, held) in [(SIZE, 0.0, "y"), (-SIZE, 0.0, "y"), (0.0, SIZE, "x")] {
        setup.hold(Place::Point(Vec3::new(x, y, 0.0)), held);
    }
    // The radial motions under a unit line load, times E / R: of the wall, and of the ring by Lamé's solution.
    let ratio = (inner / SIZE).powi(2);
    let [of_wall, of_ring] =
        [wall.beta * SIZE / (2.0 * wall.thickness), ((1.0 + ratio) / (1.0 - ratio) - POISSON) / ring_thickness];
    let in_ring = 2.0 * NOMINAL / (of_wall + of_ring) / (ring_thickness * (1.0 - ratio));
    Ok(Draw { setup, peak: Wall::peak(of_wall / (of_wall + of_ring)).max(in_ring), words: wall.words() })
}

/// How one draw came out.
struct Outcome {
    kind: usize,
    /// The design stress over the true peak, less 1.
    deviation: f64,
    /// The error bar, if the run converged and took no point for singular.
    bar: Option<f64>,
    dofs: usize,
    words: String,
}

impl Outcome {
    fn is_covered(&self) -> bool {
        self.bar.is_some_and(|bar| (1.0 / (1.0 + self.deviation) - 1.0).abs() <= bar)
    }
}

fn solved(seed: usize, slenderness: [f64; 2]) -> Result<Outcome> {
    let kind = seed % KINDS.len();
    let Draw { setup, peak, words } = KINDS[kind].1(&mut Rng::with_seed(seed as u64), slenderness)?;
    let summary =
        setup.summary(&Options::default()).map_err(|error| error.about(format_args!("draw {seed} ({words})")))?;
    let case = &summary.cases[0];
    let is_sound = summary.status == Status::Converged && !case.max_von_mises.singular;
    let bar = case.max_regular_von_mises.error.filter(|_| is_sound);
    let words = format!("Draw {seed} ({}; {words})", KINDS[kind].0);
    Ok(Outcome { kind, deviation: case.max_regular_von_mises.value / peak - 1.0, bar, dofs: summary.dofs, words })
}

fn row(name: &str, outcomes: &[&Outcome]) -> String {
    let percent = |fraction: f64| format!("{:+.2}%", 100.0 * fraction);
    let deviations = || outcomes.iter().map(|outcome| outcome.deviation);
    let [low, high] = [deviations().fold(f64::INFINITY, f64::min), deviations().fold(-1.0, f64::max)].map(percent);
    let bar = outcomes.iter().filter_map(|outcome| outcome.bar).fold(0.0, f64::max);
    let covered = outcomes.iter().filter(|outcome| outcome.is_covered()).count();
    let dofs = outcomes.iter().map(|outcome| outcome.dofs).max().unwrap_or(0);
    format!("| {name} | {} | {covered} | {low} to {high} | {}% | {dofs} |\n", outcomes.len(), digits(100.0 * bar, 2))
}

/// Solves so many draws, of each kind in turn.
pub fn study(draws: usize, slenderness: [f64; 2]) -> Result<Report> {
    let outcomes = (0..draws).map(|seed| solved(seed, slenderness)).collect::<Result<Vec<_>>>()?;
    let mut basis = String::from(
        "Each draw is seeded, solved at the default options, and held against its closed form.\n\n\
         | Raiser | Draws | Covered by the bar | Off the true peak | Widest bar | Most unknowns |\n|---|---|---|---|---|---|\n",
    );
    for (kind, (name, _)) in KINDS.iter().enumerate() {
        basis += &row(name, &outcomes.iter().filter(|outcome| outcome.kind == kind).collect::<Vec<_>>());
    }
    basis += &row("All", &outcomes.iter().collect::<Vec<_>>());
    for missed in outcomes.iter().filter(|outcome| !outcome.is_covered()) {
        let bar = crate::output::text::bar(missed.bar);
        basis += &format!("\n{} is off by {:+.2}% with {bar}.", missed.words, 100.0 * missed.deviation);
    }
    let covered = outcomes.iter().filter(|outcome| outcome.is_covered()).count() as f64 / draws as f64;
    let lowest = outcomes.iter().map(|outcome| 1.0 + outcome.deviation).fold(f64::INFINITY, f64::min);
    let criteria = vec![
        Criterion::new("share of draws whose bar covers the true peak", covered, [0.95, f64::INFINITY]),
        Criterion::new("lowest design stress over true peak", lowest, [0.95, f64::INFINITY]),
    ];
    Ok(Report { title: "Stress raisers drawn at random", basis: basis.trim_end().into(), series: Vec::new(), criteria })
}
