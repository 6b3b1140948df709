//! What a mid-surface remembers of its solids, so that selections made on them still work.

use super::drafts::within_outline;
use super::shells::Shells;
use super::solids::Solids;
use crate::brep::{CurveOnSurface, FaceSide, MidSurfaceCheck, Model, Ray, RigidMass, Wall, Walls};
use crate::calibration::WIDEST_BORE;
use crate::util::{ByFace, FaceId, TopoEdgeId, par_map};
use rayon::prelude::*;
use std::sync::Arc;

/// The model of the mid-faces, followed by the `sheets` of the source that belong to no solid.
pub struct Provenance<'a> {
    pub solids: &'a Solids<'a>,
    pub shells: &'a Shells,
    pub model: &'a Model,
    pub sheets: &'a [FaceId],
}

impl Provenance<'_> {
    pub fn walls(&self, source: &Arc<Model>, masses: Vec<RigidMass>, check: MidSurfaceCheck) -> Walls {
        let Self { shells, model, .. } = self;
        let mut skins = par_map(shells.walls.len(), |wall: FaceId| self.sides_of(wall));
        let bores = self.bores();
        // The ballast was reckoned with an even wall, so it makes up for a draft whose mean differs.
        let mean_thickness = |wall: FaceId| {
            let centre = shells.centre(wall) + self.solids.origin;
            shells.walls[wall].draft.map_or(shells.walls[wall].thickness, |draft| draft.thickness_at(centre))
        };
        let wall = |wall: FaceId| Wall {
            thickness: shells.walls[wall].thickness,
            draft: shells.walls[wall].draft.map(|draft| within_outline(draft, &model.face_index().faces[wall].outline)),
            ballast: shells.ballast[wall] / shells.area(wall) + shells.walls[wall].thickness - mean_thickness(wall),
            is_carrier_on_top: model.faces[wall].reversed == shells.mid_faces[wall].face.reversed,
            is_boss: skins[wall]
                .iter()
                .any(|&side| bores[side] && self.is_tightly_hollow(side, shells.walls[wall].thickness)),
        };
        let of_faces = shells.walls.keys().map(wall).map(Some).chain(self.sheets.iter().map(|_| None)).collect();
        skins.extend(self.sheets.iter().map(|&face| vec![face]));
        let rims = (0..model.edges.len()).into_par_iter().map(|edge| self.rims(edge, &skins)).collect();
        let is_buried =
            model.edges.par_iter().map(|edge| edge.topo_edges.iter().all(|&part| self.is_buried(part))).collect();
        Walls { source: source.clone(), of_faces, skins, rims, is_buried, masses, check }
    }

    /// The carrier of a mid-face, and those of its partners that it lies under. One carrier may have several mid-faces.
    fn sides_of(&self, wall: FaceId) -> Vec<FaceId> {
        let found = &self.shells.walls[wall];
        let siblings = [wall.index().wrapping_sub(1), wall.index() + 1].map(|other| self.shells.walls.raw.get(other));
        let is_whole = siblings.into_iter().flatten().all(|other| other.carrier != found.carrier);
        let lies_under = |&side: &FaceId| {
            let indexed = &self.solids.model.face_index().faces[side];
            let mut points = indexed.inner_points(8).into_iter().map(|uv| indexed.face.surface.point(uv));
            points.any(|point| self.model.face_index().faces[wall].closest(point, found.thickness).is_some())
        };
        let partners = found.partners.iter().copied().filter(|side| is_whole || lies_under(side));
        [found.carrier].into_iter().chain(partners).collect()
    }

    /// For each face of the solids, whether it starts at a hole in another face or closes on itself.
    fn bores(&self) -> ByFace<bool> {
        let source = self.solids.model;
        let mut bores: ByFace<bool> = source.faces.iter().map(|_| false).collect();
        for edge in source.topo_edges.iter().filter(|edge| edge.coedges.iter().any(|coedge| coedge.on_hole)) {
            for coedge in edge.coedges.iter().filter(|coedge| !coedge.on_hole) {
                bores[coedge.face] = true;
            }
        }
        // The ends of a revolved solid have no inner loops, but its bore has a seam.
        for edge in &source.topo_edges {
            if let [first, second] = &edge.coedges[..]
                && first.face == second.face
            {
                bores[first.face] = true;
            }
        }
        bores
    }

    fn is_tightly_hollow(&self, side: FaceId, thickness: f64) -> bool {
        let indexed = &self.solids.model.face_index().faces[side];
        let curvatures = indexed.inner_points(4).into_iter().flat_map(|uv| indexed.face.surface.curvatures(uv));
        curvatures
            .map(|curvature| -curvature * self.solids.outward[side])
            .any(|hollow| hollow * WIDEST_BORE * thickness >= 2.0)
    }

    /// The faces of its solid at which the material ends along an edge.
    fn rims(&self, edge: usize, skins: &ByFace<Vec<FaceId>>) -> Vec<FaceId> {
        let Self { solids, model, .. } = self;
        let [face] = model.edges[edge].faces[..] else { return Vec::new() };
        let Some(wall) = self.shells.walls.get(face) else { return Vec::new() };
        let is_rim = |other: FaceId| solids.of_face[other] == Some(wall.solid) && !skins[face].contains(&other);
        let line = model.edge_polyline(edge);
        let chords = line.windows(2).step_by(line.len().div_ceil(4)).map(|chord| chord[0].lerp(&chord[1], 0.5));
        let mut rims: Vec<FaceId> = chords
            .filter_map(|point| Some(solids.model.face_index().closest(point, 0.6 * wall.thickness, is_rim)?.face))
            .collect();
        rims.sort_unstable();
        rims.dedup();
        rims
    }

    /// Whether this is a free edge at which the solid goes on.
    pub fn is_buried(&self, topo_edge: TopoEdgeId) -> bool {
        let [coedge] = &self.model.topo_edges[topo_edge].coedges[..] else { return false };
        let Some(wall) = self.shells.walls.get(coedge.face).filter(|_| coedge.face_side != FaceSide::Both) else {
            return false;
        };
        let curve: &CurveOnSurface = &self.model.curves()[topo_edge];
        let t = curve.at_fraction(0.5);
        let passage = |way, range: [f64; 2]| {
            let ray = Ray { from: curve.point(t), way, range: range.map(|share| share * wall.thickness) };
            self.solids.passage(ray, |solid| solid == wall.solid)
        };
        // Under a countersink the edge may lie in the air.
        let across = [1.0, -1.0].into_iter().filter_map(|side| passage(curve.normal(t, 1.0) * side, [0.0, 4.0]));
        passage(-curve.inwards(t, 1.0), [-0.1, 0.6]).is_none()
            && across.map(|passage| passage.cosine).reduce(f64::min).is_some_and(|cosine| cosine > 0.0)
    }
}
