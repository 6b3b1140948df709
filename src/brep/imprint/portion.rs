//! Faces or edges, or parts of them that no edge of the model bounds.

use super::network::{Imprint, Strand};
use super::zone::{Level, Zone};
use crate::brep::face::Location;
use crate::brep::model::{FaceSide, Model};
use crate::brep::query::CurveOnSurface;
use crate::error::Result;
use crate::spline::Vec3;
use crate::util::{FaceId, TopoEdgeId};
use std::sync::Arc;

/// An area or a set of lines on a model. Whoever holds it knows which of the two it is.
#[derive(Clone, Debug)]
pub enum Portion {
    /// Whole faces or edges, by their ascending indices.
    Whole(Vec<usize>),
    Inside(Arc<Portion>, Zone),
    /// The lines in which a level cuts an area.
    Section(Arc<Portion>, Level),
    /// The rim of an area, and the model's edges in it.
    EdgesOf(Arc<Portion>),
    Union(Vec<Portion>),
    Common(Arc<[Portion; 2]>),
    /// The first, less the second.
    Difference(Arc<[Portion; 2]>),
}

impl From<Vec<usize>> for Portion {
    fn from(indices: Vec<usize>) -> Self {
        Self::Whole(indices)
    }
}

impl From<Vec<FaceId>> for Portion {
    fn from(faces: Vec<FaceId>) -> Self {
        Self::Whole(faces.into_iter().map(FaceId::index).collect())
    }
}

impl Portion {
    pub fn is_whole(&self) -> bool {
        matches!(self, Self::Whole(_))
    }

    /// Whether it has lines that are no edges of the model.
    pub fn has_cut_lines(&self) -> bool {
        match self {
            Self::Whole(_) => false,
            Self::Section(..) | Self::EdgesOf(_) => true,
            Self::Inside(of, _) => of.has_cut_lines(),
            Self::Union(parts) => parts.iter().any(Self::has_cut_lines),
            Self::Common(pair) | Self::Difference(pair) => pair[0].has_cut_lines(),
        }
    }

    pub fn union(self, other: Self) -> Self {
        match self {
            Self::Union(parts) => Self::Union(parts.into_iter().chain([other]).collect()),
            first => Self::Union(vec![first, other]),
        }
    }

    /// The part of it that lies on these faces or edges.
    pub fn on(self, indices: Vec<usize>) -> Self {
        if self.is_whole() { Self::Whole(indices) } else { Self::Common(Arc::new([Self::Whole(indices), self])) }
    }

    /// The faces that an area may lie on, ascending.
    pub fn faces(&self) -> Vec<FaceId> {
        match self {
            Self::Whole(indices) => indices.iter().copied().map(FaceId::new).collect(),
            Self::Inside(of, _) | Self::Section(of, _) | Self::EdgesOf(of) => of.faces(),
            Self::Difference(pair) => pair[0].faces(),
            Self::Common(pair) => {
                let others = pair[1].faces();
                pair[0].faces().into_iter().filter(|face| others.binary_search(face).is_ok()).collect()
            }
            Self::Union(parts) => {
                let mut faces: Vec<FaceId> = parts.iter().flat_map(Self::faces).collect();
                faces.sort_unstable();
                faces.dedup();
                faces
            }
        }
    }

    /// Whether an area holds a point of a face.
    pub fn covers(&self, model: &Model, at: &Location) -> bool {
        self.covers_point(model.imprint_tolerance(), at.face, at.point, &|| {
            model.face_index.faces[at.face].normal(at.uv)
        })
    }

    /// The same for a point whose parameters are not known. `tolerance` is the model's imprint tolerance.
    pub fn covers_point(&self, tolerance: f64, face: FaceId, point: Vec3, normal: &dyn Fn() -> Vec3) -> bool {
        let covers = |part: &Self| part.covers_point(tolerance, face, point, normal);
        match self {
            Self::Whole(indices) => indices.binary_search(&face.index()).is_ok(),
            Self::Inside(of, zone) => {
                let tolerance = zone.tolerance(tolerance);
                zone.distance(point) <= tolerance && covers(of) && zone.holds(point, normal(), tolerance)
            }
            Self::Section(..) | Self::EdgesOf(_) => false,
            Self::Union(parts) => parts.iter().any(covers),
            Self::Common(pair) => pair.iter().all(covers),
            Self::Difference(pair) => covers(&pair[0]) && !covers(&pair[1]),
        }
    }

    /// The tolerance of its finest zone.
    fn tolerance(&self, model: &Model) -> f64 {
        let finest = |parts: &[Self]| parts.iter().map(|part| part.tolerance(model)).fold(f64::INFINITY, f64::min);
        match self {
            Self::Whole(_) => model.imprint_tolerance(),
            Self::Inside(of, zone) => zone.tolerance(of.tolerance(model)),
            Self::Section(of, _) | Self::EdgesOf(of) => of.tolerance(model),
            Self::Union(parts) => finest(parts),
            Self::Common(pair) | Self::Difference(pair) => finest(&pair[..]),
        }
    }
}

impl Imprint<'_> {
    /// Imprints the rim of an area on the faces that are `usable`.
    pub fn add_area(&mut self, area: &Portion, usable: &impl Fn(FaceId) -> bool) -> Result<()> {
        match area {
            Portion::Whole(_) | Portion::Section(..) | Portion::EdgesOf(_) => Ok(()),
            Portion::Inside(of, zone) => {
                self.add_area(of, usable)?;
                let mut faces = of.faces().into_iter().filter(|&face| usable(face));
                faces.try_for_each(|face| zone.0.iter().try_for_each(|&level| self.cut(face, level, zone)))
            }
            Portion::Union(parts) => parts.iter().try_for_each(|part| self.add_area(part, usable)),
            Portion::Common(pair) | Portion::Difference(pair) => {
                pair.iter().try_for_each(|part| self.add_area(part, usable))
            }
        }
    }

    /// Makes some lines a set of whole topological edges, on the faces that are `usable`.
    pub fn add_lines(&mut self, lines: &Portion, usable: &impl Fn(FaceId) -> bool) -> Result<()> {
        match lines {
            Portion::Whole(_) => Ok(()),
            Portion::EdgesOf(area) => self.add_area(area, usable),
            Portion::Section(area, level) => {
                self.add_area(area, usable)?;
                let mut faces = area.faces().into_iter().filter(|&face| usable(face));
                faces.try_for_each(|face| self.cut(face, *level, &Zone::default()))
            }
            Portion::Inside(of, zone) => {
                self.add_lines(of, usable)?;
                let tolerance = zone.tolerance(self.model.imprint_tolerance());
                for (mut rest, strand) in self.lines(of) {
                    let curve = self.strand_curve(rest, &strand);
                    let mut stops: Vec<f64> =
                        zone.0.iter().flat_map(|level| level.crossings(&curve, tolerance)).collect();
                    stops.sort_by(f64::total_cmp);
                    for point in stops.into_iter().map(|t| curve.point(t)).filter(|&at| zone.distance(at) <= tolerance)
                    {
                        rest = self.split(rest, point, tolerance).unwrap_or(rest);
                    }
                }
                Ok(())
            }
            Portion::Union(parts) => parts.iter().try_for_each(|part| self.add_lines(part, usable)),
            Portion::Common(pair) | Portion::Difference(pair) => {
                pair.iter().try_for_each(|part| self.add_lines(part, usable))
            }
        }
    }

    /// The topological edges that make up some lines, each once for every strand of it that is meant.
    pub fn lines(&self, lines: &Portion) -> Vec<(TopoEdgeId, Strand)> {
        let strands = self.histories.iter_enumerated().flat_map(|(id, of)| of.strands.iter().map(move |one| (id, one)));
        strands.filter(|&(id, strand)| self.runs_in(id, strand, lines)).map(|(id, one)| (id, one.clone())).collect()
    }

    /// The topological edges in an area or on its rim, each with a face that the area covers beside it.
    pub fn edges_of(&self, area: &Portion) -> Vec<(TopoEdgeId, FaceId)> {
        let mut found = Vec::new();
        for face in area.faces() {
            let touches = |&&id: &&TopoEdgeId| self.covered_sides(id, face, area)[0] > 0;
            found.extend(self.on_face(face).iter().filter(touches).map(|&id| (id, face)));
        }
        found
    }

    /// How many of the sides that a topological edge has on a face are in an area, and how many are not.
    pub fn covered_sides(&self, id: TopoEdgeId, face: FaceId, area: &Portion) -> [usize; 2] {
        let mut counts = [0; 2];
        let topo_edge = &self.model.topo_edges[id];
        let is_far = |zone: &Zone| {
            let hull = &self.histories[id].hull;
            zone.distance(hull.centre()) > hull.diagonal() + topo_edge.gap + self.model.imprint_tolerance()
        };
        for coedge in topo_edge.coedges.iter().filter(|coedge| coedge.face == face) {
            let senses: &[f64] = match coedge.face_side {
                FaceSide::Left => &[1.0],
                FaceSide::Right => &[-1.0],
                FaceSide::Both => &[1.0, -1.0],
            };
            let is_covered = |sense: f64| match area {
                Portion::Whole(indices) => indices.binary_search(&face.index()).is_ok(),
                Portion::Inside(_, zone) if is_far(zone) => false,
                _ => {
                    let curve = self.curve_of(coedge);
                    let uv = curve.beside(curve.at_fraction(0.47), 1.5 * sense * area.tolerance(&self.model));
                    area.covers(&self.model, &Location { face, uv, point: curve.face.surface.point(uv) })
                }
            };
            for &sense in senses {
                counts[usize::from(!is_covered(sense))] += 1;
            }
        }
        counts
    }

    /// The curve of a topological edge on the sheet that a strand belongs to.
    pub fn strand_curve(&self, id: TopoEdgeId, strand: &Strand) -> CurveOnSurface {
        let coedges = &self.model.topo_edges[id].coedges;
        match coedges.iter().position(|coedge| strand.faces.contains(&coedge.face)) {
            None | Some(0) => self.model.curves[id].clone(),
            Some(k) => self.curve_of(&coedges[k]),
        }
    }

    fn runs_in(&self, id: TopoEdgeId, strand: &Strand, lines: &Portion) -> bool {
        let sides = |area: &Portion| {
            let counts = strand.faces.iter().map(|&face| self.covered_sides(id, face, area));
            counts.fold([0; 2], |sum, counts| [sum[0] + counts[0], sum[1] + counts[1]])
        };
        let all_points = |holds: &dyn Fn(Vec3) -> bool| {
            let curve = self.strand_curve(id, strand);
            [0.1, 0.3, 0.5, 0.7, 0.9].into_iter().all(|fraction| holds(curve.point(curve.at_fraction(fraction))))
        };
        match lines {
            Portion::Whole(indices) => strand.edge.is_some_and(|edge| indices.binary_search(&edge).is_ok()),
            Portion::Inside(of, zone) => {
                let tolerance = zone.tolerance(self.model.imprint_tolerance());
                self.runs_in(id, strand, of) && all_points(&|point| zone.distance(point) <= tolerance)
            }
            Portion::Section(area, level) => {
                let reach = 2.0 * self.model.imprint_tolerance();
                // The slits of a face that lies in the level are the rims of other places.
                let is_cut = |&face: &FaceId| {
                    let [low, high] = level.range_on(self.model.face_index.faces[face].projector.root().surface());
                    high.max(-low) > reach
                };
                sides(area)[0] > 0
                    && (strand.edge.is_some() || strand.faces.iter().any(is_cut))
                    && all_points(&|point| level.distance(point).abs() <= reach)
            }
            Portion::EdgesOf(area) => {
                let [inside, outside] = sides(area);
                inside > 0 && (outside > 0 || strand.edge.is_some())
            }
            Portion::Union(parts) => parts.iter().any(|part| self.runs_in(id, strand, part)),
            Portion::Common(pair) => pair.iter().all(|part| self.runs_in(id, strand, part)),
            Portion::Difference(pair) => self.runs_in(id, strand, &pair[0]) && !self.runs_in(id, strand, &pair[1]),
        }
    }
}
