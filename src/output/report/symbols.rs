//! Where the symbols of supports, loads and normals stand, and which way they point.

use super::scene::{self, triple};
use super::stations::Stations;
use crate::brep::{Model, Portion, SymbolPoint};
use crate::results::Shape;
use crate::spline::Vec3;
use crate::study::{Connections, Connector, Fastener, FastenerKind, Held, LoadKind, Physics, Place, Study};
use crate::util::{ByFace, FaceId};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::sync::OnceLock;
use typed_index_collections::ti_vec;

/// Symbols stand about this share of the part's size apart.
const AREA_SPACING: f64 = 1.0 / 14.0;

/// The lines that show fibres are this share of the part's size long.
const FIBRE_LENGTH: f64 = 1.0 / 30.0;
/// The viewer searches the whole shape for each arrow's place.
const MOST_ARROWS: usize = 400;
/// Of a load's longest arrow.
const SHORTEST_ARROW: f64 = 0.04;

/// The place on one face that is nearest to the centre of one cube of a grid.
#[derive(Clone, Copy)]
struct SurfaceSample {
    face: FaceId,
    cube: [i32; 3],
    distance: f64,
    point: Vec3,
    normal: Vec3,
    /// A point of the shape beside it.
    vertex: usize,
}

struct Arrow {
    at: Vec3,
    vector: Vec3,
    /// Off the face at a free edge, else zero.
    outward: Vec3,
}

pub struct Symbols<'a> {
    model: &'a Model,
    shape: &'a Shape,
    size: f64,
    samples: OnceLock<Vec<SurfaceSample>>,
}

impl<'a> Symbols<'a> {
    pub fn new(model: &'a Model, shape: &'a Shape) -> Self {
        Self { model, shape, size: scene::bounds(shape).diagonal(), samples: OnceLock::new() }
    }

    /// The edges that a load case displaces are held in every case, so they count too.
    pub fn supports(&self, study: &Study) -> Vec<Value> {
        let stations = Stations::new(self.model, study, self.size);
        let support = |place: &Place, held: &Held| {
            let edges: &[usize] = if let Place::Edges(Portion::Whole(edges)) = place { edges } else { &[] };
            // A fixed value of Poisson's unknown has no direction to show.
            let shown = if study.physics == Physics::Poisson { Vec::new() } else { stations.of(place) };
            let station = |at: SymbolPoint| {
                let normal = held.normal.then(|| stations.normal_at(at.point));
                let directions: Vec<_> = held.directions.iter().copied().chain(normal).map(triple).collect();
                let outward = (!matches!(place, Place::Point(_) | Place::Connector(_))).then_some(triple(at.outward));
                json!({ "at": triple(at.point), "outward": outward, "directions": directions })
            };
            let rotation = (held.rotation && study.physics == Physics::Shell) || !held.turns.is_empty();
            json!({ "edges": edges, "stations": shown.into_iter().map(station).collect::<Vec<_>>(), "rotation": rotation })
        };
        let displaced = study.cases.iter().flat_map(|case| &case.loads).filter_map(|load| {
            let (edges, axis) = load.kind.displaced_edges()?;
            Some(support(&Place::Edges(edges.clone()), &Held::axes([0, 1, 2].map(|k| k == axis))))
        });
        study.supports.iter().map(|given| support(&given.place, &given.held)).chain(displaced).collect()
    }

    /// Each connection has its kind, the points at which its symbol stands, and the ends of the lines that lead from it.
    pub fn connections(&self, study: &Study) -> Vec<Value> {
        let stations = Stations::new(self.model, study, self.size);
        let points = |place: Place| stations.of(&place).into_iter().map(|at| at.point).collect::<Vec<_>>();
        let symbol = |kind: &str, at: Vec<Vec3>, to: Vec<Vec3>| json!({ "kind": kind, "at": Vec::from_iter(at.into_iter().map(triple)), "to": Vec::from_iter(to.into_iter().map(triple)) });
        let Connections { connectors, fasteners, springs, masses, added_masses, foundations, hinges } =
            &study.connections;
        let mut all = Vec::new();
        for Connector { place, point, is_rigid, .. } in connectors {
            all.push(symbol(if *is_rigid { "rigid" } else { "distributed" }, vec![*point], points(place.clone())));
        }
        for Fastener { kind, .. } in fasteners {
            let at = match kind {
                FastenerKind::SpotWeld { point, .. } => vec![*point],
                FastenerKind::Bolt { holes } => holes.iter().map(|hole| hole.centre).collect(),
                FastenerKind::SeamWeld { edges, .. } => points(Place::Edges(edges.clone())),
                FastenerKind::Bond { faces } => {
                    let area = |area: &&Portion| area.faces().iter().map(|&face| self.model.areas[face]).sum::<f64>();
                    let smaller = faces.iter().min_by(|a, b| area(a).total_cmp(&area(b))).unwrap_or(&faces[0]);
                    points(Place::Faces(smaller.clone()))
                }
            };
            all.push(symbol(kind.call(), at, Vec::new()));
        }
        for spring in springs {
            let other = spring.other.map(|other| connectors[other].point);
            all.push(symbol("spring", vec![connectors[spring.connector].point], other.into_iter().collect()));
        }
        all.extend(masses.iter().map(|mass| symbol("mass", points(mass.place.clone()), Vec::new())));
        for (kind, areas) in [("added_mass", added_masses), ("foundation", foundations)] {
            all.extend(areas.iter().map(|area| symbol(kind, points(Place::Faces(area.faces.clone())), Vec::new())));
        }
        all.extend(hinges.iter().map(|hinge| symbol("hinge", points(Place::Edges(hinge.edges.clone())), Vec::new())));
        all
    }

    /// The arrows of a load case or combination. Lengths compare within one load only.
    pub fn loads(&self, study: &Study, name: &str) -> Vec<Value> {
        if study.physics == Physics::Poisson {
            return Vec::new();
        }
        let own = study.cases.iter().position(|case| case.name == name).map(|index| (index, 1.0));
        let combined = study.combinations.iter().filter(|sum| sum.name == name).flat_map(|sum| sum.factors.clone());
        let stations = Stations::new(self.model, study, self.size);
        let mut loads = Vec::new();
        for (index, factor) in own.into_iter().chain(combined).filter(|&(_, factor)| factor != 0.0) {
            loads.extend(
                study.cases[index].loads.iter().map(|load| (&load.kind, self.arrows(&stations, &load.kind), factor)),
            );
        }
        let stride = loads.iter().map(|(_, arrows, _)| arrows.len()).sum::<usize>().div_ceil(MOST_ARROWS).max(1);
        let mut all = Vec::new();
        for (kind, arrows, factor) in loads {
            let longest = arrows.iter().map(|arrow| arrow.vector.norm()).fold(0.0, f64::max);
            let seen = arrows.into_iter().filter(|arrow| arrow.vector.norm() > SHORTEST_ARROW * longest);
            all.extend(seen.step_by(stride).map(|arrow| {
                let vector = arrow.vector * (factor.signum() / longest);
                json!({
                    "at": triple(arrow.at),
                    "vector": triple(vector),
                    // A pull starts at the edge, or it would lie in the face.
                    "leaves": vector.dot(&arrow.outward) > 0.7 * vector.norm(),
                    "moment": matches!(kind, LoadKind::LineMoment { .. }) || matches!(kind, LoadKind::OnConnector { moment, .. } if moment.norm() > 0.0),
                    "single": matches!(kind, LoadKind::Point { .. } | LoadKind::Spot { .. } | LoadKind::OnConnector { .. }),
                })
            }));
        }
        all
    }

    pub fn normals(&self) -> Vec<Value> {
        self.on_every_face()
            .iter()
            .map(|sample| json!({ "at": triple(sample.point), "vector": triple(sample.normal) }))
            .collect()
    }

    /// The two ends of short lines along zero degrees of the laminates. `directions` has that at each point of the shape.
    pub fn fibres(&self, directions: &[[f32; 3]]) -> Vec<Value> {
        let samples = if directions.is_empty() { Vec::new() } else { self.on_every_face() };
        let line = |sample: &SurfaceSample| {
            let half = Vec3::from(directions[sample.vertex].map(f64::from)) * (FIBRE_LENGTH * self.size / 2.0);
            (half != Vec3::zeros()).then(|| json!([triple(sample.point - half), triple(sample.point + half)]))
        };
        samples.iter().filter_map(line).collect()
    }

    /// Samples spread over the part, with at least one on every face.
    fn on_every_face(&self) -> Vec<SurfaceSample> {
        let mut samples = self.over(|_| true);
        let mut has_one: ByFace<bool> = ti_vec![false; self.model.faces.len()];
        samples.iter().for_each(|sample| has_one[sample.face] = true);
        samples.extend(self.samples().iter().filter(|sample| !std::mem::replace(&mut has_one[sample.face], true)));
        samples
    }

    /// A function that fails at a place, which the solver may never have asked about, gets no arrow there.
    fn arrows(&self, stations: &Stations, load: &LoadKind) -> Vec<Arrow> {
        // The vector is a function of the point and of the normal there.
        let on_faces = |area: Option<&Portion>, vector: &dyn Fn(Vec3, Vec3) -> Option<Vec3>| {
            let mut loaded: ByFace<bool> = ti_vec![area.is_none(); self.model.faces.len()];
            area.into_iter().flat_map(Portion::faces).for_each(|face| loaded[face] = true);
            let mut samples = self.over(|face| loaded[face]);
            samples.retain(|sample| area.is_none_or(|area| stations.covers(area, sample.face, sample.point)));
            let mut points: Vec<_> = samples.iter().map(|sample| (sample.point, sample.normal)).collect();
            // A small patch may hold no sample, so its rim gets arrows too.
            for rim in area
                .filter(|area| !area.is_whole())
                .map(|area| stations.of(&Place::Faces(area.clone())))
                .unwrap_or_default()
            {
                points.push((rim.point, stations.normal_at(rim.point)));
            }
            let arrow =
                |(at, normal): (Vec3, Vec3)| Some(Arrow { at, vector: vector(at, normal)?, outward: Vec3::zeros() });
            points.into_iter().filter_map(arrow).collect()
        };
        let on_edges = |edges: &Portion, vector: &dyn Fn(Vec3) -> Option<Vec3>| {
            let arrow = |SymbolPoint { point, outward }| Some(Arrow { at: point, vector: vector(point)?, outward });
            stations.along(edges).into_iter().filter_map(arrow).collect()
        };
        match load {
            LoadKind::Area { faces, force } => on_faces(Some(faces), &|point, _| force.at(point).ok()),
            LoadKind::Pressure { faces, pressure } => {
                on_faces(Some(faces), &|point, normal| Some(-pressure.at(point).ok()? * normal))
            }
            LoadKind::Gravity { acceleration } => on_faces(None, &|_, _| Some(*acceleration)),
            &LoadKind::Spin { point, omega } => on_faces(None, &|at, _| Some(omega.cross(&(at - point)).cross(&omega))),
            LoadKind::Temperature { .. } => Vec::new(),
            LoadKind::Line { edges, force: field } | LoadKind::LineMoment { edges, moment: field } => {
                on_edges(edges, &|point| field.at(point).ok())
            }
            LoadKind::EdgeForce { edges, force } => on_edges(edges, &|_| Some(*force)),
            LoadKind::Displace { edges, axis, value } => {
                on_edges(edges, &|point| Some(Vec3::ith(*axis, value.at(point).ok()?)))
            }
            &LoadKind::OnConnector { connector, force, moment } => {
                let arrow = |at: SymbolPoint| Arrow { at: at.point, vector: force + moment, outward: at.outward };
                stations.of(&Place::Connector(connector)).into_iter().map(arrow).collect()
            }
            LoadKind::Point { point, force } | LoadKind::Spot { centre: point, force, .. } => {
                vec![Arrow { at: *point, vector: *force, outward: Vec3::zeros() }]
            }
        }
    }

    /// One sample in each cube that the chosen faces reach.
    fn over(&self, chosen: impl Fn(FaceId) -> bool) -> Vec<SurfaceSample> {
        let mut nearest = BTreeMap::new();
        for sample in self.samples().iter().filter(|sample| chosen(sample.face)) {
            nearest.entry(sample.cube).or_insert(*sample);
        }
        // A cube that the faces only graze would put its sample next to a neighbour's.
        let least = nearest.values().map(|sample| sample.distance).fold(f64::MAX, f64::min);
        nearest.into_values().filter(|sample| sample.distance <= least.max(0.62)).collect()
    }

    /// Nearest first.
    fn samples(&self) -> &[SurfaceSample] {
        self.samples.get_or_init(|| {
            let (shape, centre) = (self.shape, scene::bounds(self.shape).centre());
            let mut nearest: FxHashMap<_, SurfaceSample> = FxHashMap::default();
            for (triangle, &cell) in shape.triangles.iter().zip(&shape.triangle_cells) {
                let [a, b, c] = triangle.map(|index| Vec3::from(shape.points[index as usize]));
                let (point, face) = ((a + b + c) / 3.0, shape.cells[cell as usize].face);
                let place = (point - centre) / (AREA_SPACING * self.size);
                let cube = triple(place).map(|x| (x + 0.5f64.copysign(x)) as i32);
                let distance = (place - Vec3::from(cube.map(f64::from))).norm();
                if nearest.get(&(face, cube)).is_none_or(|sample| distance < sample.distance) {
                    let normal = shape.normals[triangle[0] as usize].map(f64::from).into();
                    nearest.insert(
                        (face, cube),
                        SurfaceSample { face, cube, distance, point, normal, vertex: triangle[0] as usize },
                    );
                }
            }
            let mut samples: Vec<SurfaceSample> = nearest.into_values().collect();
            samples.sort_by(|a, b| a.distance.total_cmp(&b.distance));
            samples
        })
    }
}
