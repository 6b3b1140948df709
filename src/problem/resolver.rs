//! From the edges and points that a script names to places on the analysed faces.

use super::edges::AnalysedEdges;
use super::sections::Sections;
use crate::brep::{Imprint, Location, Model, Portion, Strand};
use crate::error::{Error, Origin, Result, refuse};
use crate::spline::Vec3;
use crate::util::{ByTopoEdge, FaceId, TopoEdgeId, point_text, rounded};

/// A point is refused if it is further from the shell than this fraction of the model's diagonal, and than the
/// thickness.
const TOO_FAR_TO_SNAP: f64 = 0.02;
/// Snapping by more than this fraction of the diagonal, and than the thickness, is worth a warning.
const NOTICEABLE_SNAP: f64 = 1e-3;

/// A topological edge as a part of some selected lines.
#[derive(Clone)]
pub struct Run {
    pub topo_edge: TopoEdgeId,
    pub strand: Strand,
    /// If a weld has merged the edges of two sheets, this is a face of the sheet that was meant.
    pub sheet: Option<FaceId>,
}

/// What supports, loads and probes are resolved against while a problem is set up.
pub struct Resolver<'a> {
    pub model: &'a Model,
    pub imprint: &'a Imprint<'a>,
    pub sections: &'a Sections,
    pub edges: &'a AnalysedEdges,
    /// See [`super::Problem::marks`].
    pub marks: ByTopoEdge<Vec<usize>>,
    pub mark_count: usize,
    pub warnings: Vec<String>,
}

impl Resolver<'_> {
    /// The topological edges that make up some lines and lie on an analysed face.
    pub fn runs(&self, lines: &Portion) -> Result<Vec<Run>> {
        let all = self.imprint.lines(lines);
        if all.is_empty() {
            return Err(self.nothing_there("line"));
        }
        let run = |(topo_edge, strand): (TopoEdgeId, Strand)| {
            let face = strand.faces.iter().copied().find(|&face| self.sections.has(face))?;
            Some(Run { strand, ..self.run_on(topo_edge, face) })
        };
        let analysed: Vec<Run> = all.into_iter().filter_map(run).collect();
        if analysed.is_empty() {
            refuse!("these edges lie only on faces that are excluded; select others");
        }
        Ok(analysed)
    }

    /// A topological edge as one of its faces has it.
    pub fn run_on(&self, topo_edge: TopoEdgeId, face: FaceId) -> Run {
        let sheet = (self.imprint.strands(topo_edge).len() > 1).then_some(face);
        Run { topo_edge, strand: Strand { edge: None, faces: [face][..].into() }, sheet }
    }

    /// The topological edges in an area or on its rim, each with an analysed face that the area covers beside it.
    pub fn edges_of(&self, area: &Portion) -> Result<Vec<(TopoEdgeId, FaceId)>> {
        let faces = area.faces();
        if !faces.is_empty() && !faces.iter().any(|&face| self.sections.has(face)) {
            refuse!("all these faces are excluded; select others");
        }
        let mut edges = self.imprint.edges_of(area);
        edges.retain(|&(_, face)| self.sections.has(face));
        if edges.is_empty() { Err(self.nothing_there("area")) } else { Ok(edges) }
    }

    fn nothing_there(&self, noun: &str) -> Error {
        let bounds = &self.model.bounds;
        let [min, max] = [bounds.min, bounds.max].map(|corner| point_text(corner, bounds.diagonal()));
        Error::new(format!(
            "this place holds no {noun} of the analysed faces; the part reaches from {min} to {max} {}",
            self.model.unit.name
        ))
    }

    /// Notes that a force of its own may cross these topological edges.
    pub fn mark(&mut self, topo_edges: impl IntoIterator<Item = TopoEdgeId>) {
        for topo_edge in topo_edges {
            self.marks[topo_edge].push(self.mark_count);
        }
        self.mark_count += 1;
    }

    /// Marks the rim of an area where it runs through a face.
    pub fn mark_rim(&mut self, area: &Portion) -> Result<()> {
        let mut edges = self.edges_of(area)?;
        edges.retain(|&(topo_edge, face)| self.imprint.covered_sides(topo_edge, face, area)[1] > 0);
        self.mark(edges.into_iter().map(|(topo_edge, _)| topo_edge));
        Ok(())
    }

    /// Marks the rim of an area wherever the shell goes on beyond it, be that in the same face or in another.
    pub fn mark_border(&mut self, area: &Portion) -> Result<()> {
        let mut edges: Vec<TopoEdgeId> = self.edges_of(area)?.into_iter().map(|(topo_edge, _)| topo_edge).collect();
        edges.sort_unstable();
        edges.dedup();
        edges.retain(|&topo_edge| {
            let mut faces = self.model.topo_edges[topo_edge].coedges.iter().map(|coedge| coedge.face);
            faces.any(|face| self.sections.has(face) && self.imprint.covered_sides(topo_edge, face, area)[1] > 0)
        });
        self.mark(edges);
        Ok(())
    }

    /// The vector from a point to the line that a topological edge has on a face.
    pub fn gap_to(&self, topo_edge: TopoEdgeId, face: FaceId, point: Vec3) -> Vec3 {
        let curve = self.imprint.strand_curve(topo_edge, &self.run_on(topo_edge, face).strand);
        curve.point(curve.closest(point).0) - point
    }

    /// The middle of a topological edge, as messages give it.
    pub fn middle_text(&self, topo_edge: TopoEdgeId) -> String {
        let curve = &self.model.curves()[topo_edge];
        point_text(curve.point(curve.at_fraction(0.5)), self.model.bounds.diagonal())
    }

    /// The point of the shell that a script means. `what` names the point's owner in messages.
    pub fn snap(&mut self, point: Vec3, what: &str, origin: &Option<Origin>) -> Result<Location> {
        let Some(location) = self.model.closest(point, |face| self.sections.has(face)) else {
            return Err(Error::new(format!("the point of {what} is not a finite place")).at(origin));
        };
        let diagonal = self.model.bounds.diagonal();
        let distance = (location.point - point).norm();
        let thickness = if self.sections.is_shell() { self.sections.thickest(location.face) } else { 0.0 };
        let finding = || {
            format!(
                "the point {} of {what} is {} {} from the shell, whose nearest point is {}",
                point_text(point, diagonal),
                rounded(distance, 3),
                self.model.unit.name,
                point_text(location.point, diagonal)
            )
        };
        if distance > thickness.max(TOO_FAR_TO_SNAP * diagonal) {
            let message = format!("{}; that is too far to snap, so check the point and its unit", finding());
            return Err(Error::new(message).at(origin));
        }
        if distance > thickness.max(NOTICEABLE_SNAP * diagonal) {
            let warning = format!("{}; that point is used", finding());
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        Ok(location)
    }
}
