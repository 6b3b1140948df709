//! The points of a study's places at which their symbols stand.

use crate::brep::{Imprint, Model, Portion, SymbolPoint};
use crate::spline::Vec3;
use crate::study::{Place, Study};
use crate::util::{FaceId, TopoEdgeId};

/// Symbols stand about this share of the part's size apart.
const EDGE_SPACING: f64 = 1.0 / 24.0;
const MOST_ALONG_EDGES: usize = 80;

pub struct Stations<'a> {
    imprint: Imprint<'a>,
    study: &'a Study,
    size: f64,
}

impl<'a> Stations<'a> {
    pub fn new(model: &'a Model, study: &'a Study, size: f64) -> Self {
        let mut imprint = Imprint::new(model);
        let usable = |face: FaceId| !model.dropped[face] && study.excluded.binary_search(&face).is_err();
        for (place, _) in study.places() {
            // The analysis has made the same imprints, so none can fail here.
            _ = place.imprint(&mut imprint, &usable);
        }
        Self { imprint, study, size }
    }

    /// Evenly spaced points along the edges of a place, or its one point.
    pub fn of(&self, place: &Place) -> Vec<SymbolPoint> {
        match place {
            Place::Edges(lines) => self.along(lines),
            Place::Faces(area) => self.spaced(self.imprint.edges_of(area).into_iter().map(|(id, _)| id).collect(), 4),
            &Place::Point(point) => vec![SymbolPoint { point, outward: Vec3::zeros() }],
            &Place::Connector(index) => self.of(&Place::Point(self.study.connections.connectors[index].point)),
        }
    }

    pub fn along(&self, lines: &Portion) -> Vec<SymbolPoint> {
        self.spaced(self.imprint.lines(lines).into_iter().map(|(id, _)| id).collect(), 2)
    }

    fn spaced(&self, topo_edges: Vec<TopoEdgeId>, least: usize) -> Vec<SymbolPoint> {
        let model = &self.imprint.model;
        let length: f64 = topo_edges.iter().map(|&id| model.curves()[id].length()).sum();
        model
            .symbol_points(&topo_edges, ((length / (EDGE_SPACING * self.size)) as usize).clamp(least, MOST_ALONG_EDGES))
    }

    /// The normal of the part at the point of it that is nearest to a station.
    pub fn normal_at(&self, point: Vec3) -> Vec3 {
        let model = &self.imprint.model;
        let sign = |face: FaceId| if model.faces[face].reversed { -1.0 } else { 1.0 };
        model
            .closest(point, |_| true)
            .map_or(Vec3::z(), |at| model.face_index().faces[at.face].normal(at.uv) * sign(at.face))
    }

    /// Whether an area holds the point of a face that is nearest to a given one.
    pub fn covers(&self, area: &Portion, face: FaceId, point: Vec3) -> bool {
        let model = &self.imprint.model;
        area.is_whole() || model.closest(point, |other| other == face).is_some_and(|at| area.covers(model, &at))
    }
}
