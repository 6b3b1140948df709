//! Finds the places at which a mid-surface is not like its solid, and words them as warnings.

use super::members::ties;
use super::provenance::Provenance;
use super::soundings::Sounding;
use super::walls::SolidWalls;
use crate::brep::Ray;
use crate::calibration::{NOTEWORTHY_TAPER, NOTEWORTHY_THINNING};
use crate::util::{FaceId, TopoEdgeId, face_list, par_ids, point_text, rounded};
use rayon::prelude::*;

/// A joint that is missing along fewer thicknesses than this is a mismatch of corners.
const SHORTEST_MISSING_JOINT: f64 = 2.0;

pub struct Comparison<'a> {
    pub provenance: &'a Provenance<'a>,
    pub thin: &'a [&'a SolidWalls<'a>],
}

impl Comparison<'_> {
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        [
            self.ties_warning(),
            self.missing_joints_warning(),
            self.taper_warning(),
            self.draft_warning(),
            self.thinning_warning(),
        ]
        .into_iter()
        .flatten()
    }

    fn ties_warning(&self) -> Option<String> {
        let Provenance { solids, shells, model, .. } = self.provenance;
        let ties = ties(solids, self.thin, shells);
        Some(format!(
            "the results may be far off: rods, pins or braces that connect two places of the part are no walls, so the shells lack their stiffness; one is near {}",
            point_text(*ties.first()?, model.bounds.diagonal())
        ))
    }

    /// Warns of grooves, pockets and bores that the shell runs across at its full thickness.
    fn thinning_warning(&self) -> Option<String> {
        let Provenance { solids, shells, model, .. } = self.provenance;
        let thinned = |solid: usize, sounding: &Sounding| {
            let under = shells.closest_where(sounding.point, |wall| wall.solid == solid)?;
            let wall = &shells.walls[under.face];
            let indexed = &model.face_index().faces[under.face];
            let normal = indexed.normal(under.uv);
            let cosine = normal.dot(&sounding.inward);
            // A chamfer or a countersink goes with the outline.
            let is_inside = (under.point - sounding.point).norm() < 0.49 * wall.thickness
                && cosine.abs() > 0.3
                && indexed.closest_on_outline(under.point, 1.5 * wall.thickness).is_none();
            let range = [1e-3, NOTEWORTHY_THINNING].map(|share| share * wall.range[0]);
            let ray = Ray { from: sounding.point, way: normal * cosine.signum(), range };
            let exit = is_inside.then(|| solids.passage(ray, |other| other == solid))??;
            Some((exit.distance / wall.thickness, under))
        };

        let soundings: Vec<_> =
            self.thin.iter().flat_map(|found| found.soundings_off_carriers().map(|at| (found.solid, at))).collect();
        let places: Vec<_> =
            soundings.into_par_iter().filter_map(|(solid, sounding)| thinned(solid, sounding)).collect();
        let (share, place) = places.iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut faces: Vec<FaceId> = places.iter().map(|(_, place)| place.face).collect();
        faces.sort_unstable();
        faces.dedup();
        Some(format!(
            "the stress is too low where a groove, pocket or bore thins the wall of {}, since the shell keeps its full thickness there; near {} only {}% of it is left, so that bending gives {} times the stress",
            face_list(&faces),
            point_text(place.point, model.bounds.diagonal()),
            rounded(100.0 * share, 2),
            rounded(share.powi(-2), 2)
        ))
    }

    /// Warns of free edges at which the solid goes on.
    fn missing_joints_warning(&self) -> Option<String> {
        let Provenance { shells, model, .. } = self.provenance;
        let face_of = |edge: TopoEdgeId| model.topo_edges[edge].coedges[0].face;
        let length = |edge: TopoEdgeId| model.curves()[edge].length();
        let is_missing = |&edge: &TopoEdgeId| {
            shells.walls.get(face_of(edge)).is_some_and(|wall| length(edge) > SHORTEST_MISSING_JOINT * wall.thickness)
                && self.provenance.is_buried(edge)
        };
        let edges: Vec<TopoEdgeId> = par_ids(model.topo_edges.len()).filter(is_missing).collect();
        let longest = *edges.iter().max_by(|&&a, &&b| length(a).total_cmp(&length(b)))?;
        let (face, point) = (face_of(longest), model.curves()[longest].point(model.curves()[longest].at_fraction(0.5)));
        Some(format!(
            "along {} {} the mid-surface has a free edge where the solid goes on, so it is too soft and its stress is wrong there; the longest is on face {} near {}",
            rounded(edges.iter().map(|&edge| length(edge)).sum(), 3),
            model.unit.name,
            face.number(),
            point_text(point, model.bounds.diagonal())
        ))
    }

    /// The walls whose thickness varies notably, either as a draft or unevenly.
    fn tapered(&self, is_drafted: bool) -> Vec<FaceId> {
        let walls = &self.provenance.shells.walls;
        let varies = |&wall: &FaceId| walls[wall].range[1] > NOTEWORTHY_TAPER * walls[wall].range[0];
        walls.keys().filter(|&wall| walls[wall].draft.is_some() == is_drafted).filter(varies).collect()
    }

    /// A force that acts e off the middle of a wall adds 6 e / t times its own stress in bending.
    fn draft_warning(&self) -> Option<String> {
        let drafted = self.tapered(true);
        let offset = |&wall: &FaceId| {
            let [least, greatest] = self.provenance.shells.walls[wall].range;
            (greatest - least) / (4.0 * least)
        };
        let most = drafted.iter().map(offset).reduce(f64::max)?;
        Some(format!(
            "the wall of {} tapers, and its mid-face stays parallel to one side, up to {}% of the thickness off the middle; bending is right, but a stress from forces in the wall's plane may be off by {}%",
            face_list(&drafted),
            rounded(100.0 * most, 2),
            rounded(600.0 * most, 2)
        ))
    }

    fn taper_warning(&self) -> Option<String> {
        let tapered = self.tapered(false);
        (!tapered.is_empty()).then(|| {
            format!(
                "the thickness varies unevenly by more than {:.0}% over {}, and its mean is used, so the stress is too low where the wall is thinner",
                100.0 * (NOTEWORTHY_TAPER - 1.0),
                face_list(&tapered)
            )
        })
    }
}
