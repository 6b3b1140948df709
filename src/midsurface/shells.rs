//! The mid-faces of the thin solids, and how well they stand for them.

use super::junctions::Surroundings;
use super::moments::Moments;
use super::regions::MidFace;
use super::solids::Solids;
use super::thinness::volume_objection;
use super::walls::{FoundWall, SolidWalls};
use crate::brep::{BoxTree, Face, FaceIndex, Location};
use crate::calibration::{MOST_INERTIA_ERROR, MOST_VOLUME_ERROR, SMALLEST_FACE, TOUCHING};
use crate::error::Result;
use crate::spline::Vec3;
use crate::util::{ByFace, FaceId, par_map};
use rayon::prelude::*;
use std::ops::Range;

/// The error that an offset aims for, and the one at which it is refused, in thicknesses.
const OFFSET_ACCURACY: [f64; 2] = [1e-3, 0.05];

/// Ballast that is kept in its place, as a rigid mass.
#[derive(Clone, Default)]
pub struct Lump {
    pub moments: Moments,
    pub points: Vec<Vec3>,
}

pub struct Shells {
    /// Those of each solid follow each other.
    pub walls: ByFace<FoundWall>,
    pub mid_faces: ByFace<MidFace>,
    /// For each wall, the moments of its mid-face for a unit thickness.
    sheets: ByFace<Moments>,
    /// For each wall, what its draft adds to those of an even wall of the same volume.
    drafts: ByFace<Moments>,
    /// For each wall, the volume of its ballast.
    pub ballast: ByFace<f64>,
    /// For each solid, the ballast that is on none of its walls.
    pub lumps: Vec<Vec<Lump>>,
    index: FaceIndex,
    /// The gap up to which mid-faces are sewn, and solids touch.
    pub touching: f64,
}

impl Shells {
    pub fn new(solids: &Solids, thin: &[&SolidWalls], bond: bool) -> Result<Self> {
        let walls: ByFace<FoundWall> = thin.iter().flat_map(|found| found.walls.iter().cloned()).collect();
        let faces: Vec<Result<Face>> = walls.raw.par_iter().map(|wall| offset_face(solids, wall)).collect();
        let index = FaceIndex::new(&faces.into_iter().collect::<Result<_>>()?);
        let mut is_bonded = vec![false; solids.all.len()];
        let mut thickest = vec![0.0f64; solids.all.len()];
        for wall in &walls {
            is_bonded[wall.solid] = bond;
            thickest[wall.solid] = thickest[wall.solid].max(wall.thickness);
        }
        let touching = TOUCHING * walls.iter().map(|wall| wall.thickness).fold(f64::MAX, f64::min);
        let hulls = BoxTree::new(solids.all.iter().map(|solid| solid.hull).zip(0..));
        let near =
            |solid: usize| hulls.near(&solids.all[solid].hull, touching).filter(move |&other| bond || other == solid);
        let thickest_near: Vec<f64> =
            (0..solids.all.len()).map(|solid| near(solid).map(|other| thickest[other]).fold(0.0, f64::max)).collect();
        let surroundings = Surroundings {
            solids,
            walls: &walls,
            mid_faces: &index,
            is_bonded: &is_bonded,
            touching,
            thickest: &thickest,
            thickest_near: &thickest_near,
        };
        let faces_of = |wall: FaceId| {
            let mut faces = surroundings.faces_of(wall);
            let least = walls[wall].least_area.max(SMALLEST_FACE * walls[wall].thickness.powi(2));
            faces.retain(|mid| mid.face.area().abs() > least);
            faces
        };
        let (walls, mid_faces) = one_wall_for_each_face(&walls, par_map(walls.len(), faces_of));
        let index = FaceIndex::new(&mid_faces.iter().map(|mid| mid.face.clone()).collect());
        let sheets = par_map(walls.len(), |wall: FaceId| Moments::of_sheet(&mid_faces[wall].face, solids.origin));
        let of_draft = |wall: FaceId| {
            let draft = walls[wall].draft?;
            let mean = draft.thickness_at(sheets[wall].centre() + solids.origin);
            Some(Moments::of_wall(&mid_faces[wall].face, solids.origin, |point| draft.thickness_at(point) - mean))
        };
        let drafts = walls.keys().map(|wall| of_draft(wall).unwrap_or_default()).collect();
        let ballast = walls.iter().map(|_| 0.0).collect();
        Ok(Self {
            walls,
            mid_faces,
            sheets,
            drafts,
            ballast,
            lumps: vec![Vec::new(); solids.all.len()],
            index,
            touching,
        })
    }

    fn range_of(&self, solid: usize) -> Range<usize> {
        self.walls.raw.partition_point(|wall| wall.solid < solid)
            ..self.walls.raw.partition_point(|wall| wall.solid <= solid)
    }

    pub fn walls_of(&self, solid: usize) -> impl Iterator<Item = FaceId> + use<> {
        self.range_of(solid).map(FaceId::new)
    }

    pub fn area(&self, wall: FaceId) -> f64 {
        self.sheets[wall].volume
    }

    /// The centre of the area of a wall's mid-face, from the solids' origin.
    pub fn centre(&self, wall: FaceId) -> Vec3 {
        self.sheets[wall].centre()
    }

    /// Area times thickness of a solid's walls.
    pub fn volume(&self, solid: usize) -> f64 {
        self.walls_of(solid).map(|wall| self.area(wall) * self.walls[wall].thickness).sum()
    }

    /// Of a solid's walls with their ballast.
    pub fn moments(&self, solid: usize) -> Moments {
        self.walls_of(solid)
            .map(|wall| {
                self.sheets[wall] * (self.walls[wall].thickness + self.ballast[wall] / self.area(wall))
                    + self.drafts[wall]
            })
            .chain(self.lumps[solid].iter().map(|lump| lump.moments))
            .sum()
    }

    pub fn closest(&self, point: Vec3) -> Option<Location> {
        self.closest_where(point, |_| true)
    }

    pub fn closest_where(&self, point: Vec3, usable: impl Fn(&FoundWall) -> bool) -> Option<Location> {
        self.index.closest(point, f64::INFINITY, |wall| usable(&self.walls[wall]))
    }

    /// Why the shells cannot stand for a solid, if they cannot.
    pub fn objection(&self, solids: &Solids, solid: usize) -> Option<String> {
        let exact = &solids.all[solid].moments;
        let share = self.volume(solid) / exact.volume;
        let error = self.moments(solid).worst_error(exact);

        if (share - 1.0).abs() > MOST_VOLUME_ERROR {
            Some(volume_objection(share))
        } else {
            (error > MOST_INERTIA_ERROR).then(|| {
                format!("it is too thick for shells, which miss its centre of gravity or inertia by {:.0}%, and the limit is {:.0}%", 100.0 * error, 100.0 * MOST_INERTIA_ERROR)
            })
        }
    }
}

/// Repeats each wall for each of its faces, and makes the bridges lead to all faces of their walls.
fn one_wall_for_each_face(
    walls: &ByFace<FoundWall>,
    faces: ByFace<Vec<MidFace>>,
) -> (ByFace<FoundWall>, ByFace<MidFace>) {
    let mut ids = (0..).map(FaceId::new);
    let ids: ByFace<Vec<FaceId>> = faces.iter().map(|faces| ids.by_ref().take(faces.len()).collect()).collect();
    let copies = walls.iter().zip(&faces).flat_map(|(wall, faces)| {
        faces.iter().map(|mid| FoundWall {
            thickness: mid.thickness,
            draft: wall.draft.filter(|_| mid.thickness == wall.thickness),
            ..wall.clone()
        })
    });
    let walls = copies.collect();
    let mut faces: ByFace<MidFace> = faces.into_iter().flatten().collect();
    for bridge in faces.iter_mut().flat_map(|mid| &mut mid.joinings).filter_map(|joining| joining.bridge.as_mut()) {
        bridge.faces = bridge.faces.iter().flat_map(|&wall| &ids[wall]).copied().collect();
    }
    (walls, faces)
}

/// The carrier of a wall, moved to the wall's middle. Its normal points to the carrier's side.
fn offset_face(solids: &Solids, wall: &FoundWall) -> Result<Face> {
    let carrier = &solids.model.faces[wall.carrier];
    let outward = solids.outward[wall.carrier];
    let used = solids.model.face_index().faces[wall.carrier].projector.root().surface();
    let [accuracy, limit] = OFFSET_ACCURACY.map(|share| share * wall.thickness);
    let surface = used.offset(-outward * wall.thickness / 2.0, accuracy, limit).map_err(|error| {
        error.about(format_args!(
            "face {} ({}) has no mid-surface; split it at its kinks in CAD",
            wall.carrier.number(),
            carrier.source
        ))
    })?;
    Ok(Face { surface, reversed: outward < 0.0, ..carrier.clone() })
}
