//! A short way to describe studies on built-in models.

use crate::adapt::{AnalysisResult, solve, solve_problem};
use crate::brep::{Face, Kind, Loop, Model, Selection, Soup, Trim};
use crate::error::Result;
use crate::import::{OpenOptions, open_bytes};
use crate::problem::Problem;
use crate::results::Summary;
use crate::spline::{Curve2, Knots, Surface, Vec2, Vec3};
use crate::study::*;
use crate::util::{FaceId, Unit};
use nalgebra::Rotation2;
use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

/// A model with one section on all faces and one load case.
#[derive(Clone)]
pub struct Setup {
    pub model: Model,
    pub study: Study,
}

pub fn material(young: f64, poisson: f64) -> IsotropicMaterial {
    IsotropicMaterial { young, poisson, ..IsotropicMaterial::default() }
}

pub fn function<T>(value: impl Fn(Vec3) -> T + Send + Sync + 'static) -> Field<T> {
    Field::Function(Arc::new(move |point| Ok(value(point))))
}

pub fn embedded(name: &str, bytes: &[u8], millimetres: f64) -> Result<Model> {
    open_bytes(name, bytes, &OpenOptions { unit: Unit::of_size(millimetres), ..OpenOptions::default() })
}

pub fn sewn(faces: Vec<Face>, distance: Option<f64>) -> Result<Model> {
    let unit = Unit::of_size(1.0);
    let soup =
        Soup { faces, file_unit: Some(unit.clone()), unit, tolerance: None, skipped: Vec::new(), warnings: Vec::new() };
    Model::sew("built in".into(), soup, distance)
}

/// The part of the square from 0 to `side` in the plane z = 0 that lies inside `outline`, given in x and y.
pub fn flat_face(side: f64, outline: Vec<Curve2>) -> Result<Face> {
    let corners = [(0.0, 0.0), (side, 0.0), (0.0, side), (side, side)].map(|(x, y)| Vec3::new(x, y, 0.0));
    let surface = Surface::new([0, 1].map(|_| Knots::clamped(1, [0.0, side], [])), corners.to_vec(), vec![1.0; 4])?;
    Ok(trimmed(surface, vec![outline]))
}

/// The part of a surface that lies to the left of every loop, the outline first.
pub fn trimmed(surface: Surface, loops: Vec<Vec<Curve2>>) -> Face {
    let ring =
        |curves: Vec<Curve2>| Loop { trims: curves.into_iter().map(|curve| Trim { curve, edge_key: None }).collect() };
    Face::new(surface, loops.into_iter().map(ring).collect())
}

/// An anticlockwise ellipse of four rational arcs. It starts on its first axis, which lies at `angle` to x.
pub fn ellipse(centre: Vec2, half_axes: Vec2, angle: f64) -> Result<Curve2> {
    let corners = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)];
    let point =
        |(x, y): (i32, i32)| centre + Rotation2::new(angle) * Vec2::new(x.into(), y.into()).component_mul(&half_axes);
    let weights = (0..9).map(|k| if k % 2 == 0 { 1.0 } else { FRAC_1_SQRT_2 }).collect();
    Curve2::new(Knots::clamped(2, [0.0, 4.0], [1.0, 1.0, 2.0, 2.0, 3.0, 3.0]), corners.map(point).to_vec(), weights)
}

/// A cylinder about the z axis, from the plane z = 0 upward.
pub fn tube(radius: f64, length: f64) -> Result<Face> {
    let round = ellipse(Vec2::zeros(), Vec2::repeat(radius), 0.0)?;
    let points = [0.0, length].iter().flat_map(|&z| round.points().iter().map(move |point| point.push(z))).collect();
    let knots = [round.knots().clone(), Knots::clamped(1, [0.0, 1.0], [])];
    Ok(Face::untrimmed(Surface::new(knots, points, round.weights().repeat(2))?))
}

/// Straight lines through the points in turn.
pub fn path(points: &[[f64; 2]]) -> Vec<Curve2> {
    points.windows(2).map(|ends| Curve2::line(ends[0].into(), ends[1].into())).collect()
}

/// The ellipse about the origin with these half axes, from the x axis to the y axis.
pub fn quarter_ellipse(a: f64, b: f64) -> Result<Curve2> {
    let points = vec![Vec2::new(a, 0.0), Vec2::new(a, b), Vec2::new(0.0, b)];
    Curve2::new(Knots::clamped(2, [0.0, 1.0], []), points, vec![1.0, 0.5f64.sqrt(), 1.0])
}

impl Setup {
    pub fn new(model: Model, physics: Physics, material: IsotropicMaterial, thickness: f64) -> Self {
        let sections = vec![Section::plain(model.faces.keys().collect(), material, thickness)];
        let cases = vec![LoadCase { name: "load".into(), loads: Vec::new(), origin: None }];
        Self { model, study: Study { physics, sections, cases, ..Study::default() } }
    }

    pub fn faces(&self) -> Vec<FaceId> {
        self.model.faces.keys().collect()
    }

    /// The thickness of the first section, at the origin.
    pub fn thickness(&self) -> f64 {
        match &self.study.sections[0].makeup {
            Makeup::Plain { thickness, .. } => thickness.at(Vec3::zeros()).unwrap_or(f64::NAN),
            Makeup::Laminate { plies, .. } => plies.iter().map(|ply| ply.thickness).sum(),
        }
    }

    /// Gives faces another thickness of the first section's material.
    pub fn set_thickness(&mut self, faces: Vec<FaceId>, thickness: f64) {
        let material = self.study.sections[0].makeup.material().copied().unwrap_or_default();
        self.study.sections.push(Section::plain(faces, material, thickness));
    }

    pub fn edges(&self) -> Selection {
        Selection::all(&self.model, Kind::Edges)
    }

    pub fn on_plane(&self, axis: usize, value: f64) -> Vec<usize> {
        self.edges().on_plane(&self.model, axis, value).indices
    }

    pub fn outline(&self) -> Vec<usize> {
        self.edges().outer(&self.model, |_| true).indices
    }

    /// `held` names axes, and with "r" the rotation about the edge.
    pub fn hold(&mut self, place: Place, held: &str) {
        let held = Held { rotation: held.contains('r'), ..Held::axes(['x', 'y', 'z'].map(|axis| held.contains(axis))) };
        self.study.supports.push(Support { place, held, call: "fix", origin: None });
    }

    pub fn hold_plane(&mut self, axis: usize, value: f64, held: &str) {
        self.hold(Place::Edges(self.on_plane(axis, value).into()), held);
    }

    pub fn load(&mut self, kind: LoadKind) {
        self.study.cases[0].loads.push(Load { kind, origin: None });
    }

    pub fn area_load(&mut self, force: Vec3) {
        self.load(LoadKind::Area { faces: self.faces().into(), force: Field::Constant(force) });
    }

    pub fn probe(&mut self, point: Vec3) {
        self.study.probes.push(Probe { name: self.study.probes.len().to_string(), point, origin: None });
    }

    /// A solution that holds all its steps.
    pub fn steps(&self, options: &Options) -> Result<AnalysisResult> {
        let request = AnalysisRequest::Static;
        solve_problem(&Problem::new(&self.model, &self.study, &request)?, &request, options, usize::MAX, &())
    }

    pub fn solution(&self, options: &Options) -> Result<AnalysisResult> {
        solve(&self.model, &self.study, &AnalysisRequest::Static, options, &())
    }

    pub fn summary(&self, options: &Options) -> Result<Summary> {
        Ok(self.solution(options)?.summary)
    }
}
