//! Thin solids as mid-surfaces, and the thickness that was found for them.

use super::sections::plain;
use super::{Faces, Material, Part};
use crate::brep::{Portion, Wall};
use crate::calibration::NOTEWORTHY_OVERREACH;
use crate::error::{Result, refuse};
use crate::midsurface::{self, MidSurfaceOptions};
use crate::output::text::vector;
use crate::study::{FaceIs, Field, Physics, Study};
use crate::util::{FaceId, rounded};
use indexmap::IndexSet;
use std::sync::Arc;
use std::time::Instant;

impl Part {
    /// A new part in which every thin solid is its mid-surface, with its thickness. Open sheets pass through.
    pub fn mid_surface(&self) -> Result<Self> {
        self.mid_surface_with(&MidSurfaceOptions::default())
    }

    /// As [`Part::mid_surface`], with options.
    pub fn mid_surface_with(&self, options: &MidSurfaceOptions) -> Result<Self> {
        if !self.study.is_empty() {
            refuse!(
                "the mid-surface is a new part, which would lose this one's sections, supports, loads and exclusions; call mid_surface right after open_model"
            );
        }
        let started = Instant::now();
        Ok(Self {
            model: midsurface::mid_surface(&self.model, options)?,
            study: Study::default(),
            origin: None,
            import_seconds: self.import_seconds + started.elapsed().as_secs_f64(),
            needs: Vec::new(),
            warnings: IndexSet::new(),
        })
    }

    /// Makes faces of a mid-surface a Kirchhoff-Love shell, each with the thickness of its wall.
    pub fn shell_as_found(&mut self, faces: &Faces, material: &Material) -> Result<()> {
        self.take_faces(faces)?;
        let material = material.material(&self.model.unit);
        let (drafted, mut even): (Vec<_>, Vec<_>) =
            faces.walls()?.into_iter().partition(|(_, wall)| wall.draft.is_some());
        even.sort_by(|a, b| a.1.thickness.total_cmp(&b.1.thickness));
        for alike in even.chunk_by(|a, b| a.1.thickness == b.1.thickness).chain(drafted.chunks(1)) {
            let thickness = match alike[0].1.draft {
                Some(draft) => Field::Function(Arc::new(move |point| Ok(draft.thickness_at(point)))),
                None => Field::Constant(alike[0].1.thickness),
            };
            let faces: Vec<FaceId> = alike.iter().map(|&(face, _)| face).collect();
            self.section_on(Physics::Shell, faces, plain(Physics::Shell, material, thickness)?, FaceIs::Middle)?;
        }
        Ok(())
    }

    /// Takes the faces of a load per area. A wall is loaded whole, even if it was selected by a side that ends at a rib.
    pub(super) fn take_loaded_faces(&mut self, faces: &Faces) -> Result<Portion> {
        let area = self.take_portion(&faces.0)?;
        let taken = area.faces();
        let areas = self
            .model
            .walls
            .as_ref()
            .filter(|_| area.is_whole())
            .map(|walls| walls.areas_under(&self.model, &taken, &faces.0.selection.skins));
        if let Some([loaded, meant]) = areas.filter(|[loaded, meant]| *loaded > NOTEWORTHY_OVERREACH * meant) {
            self.warn(format!("this load acts on whole walls, which have {} times the area of the solid's faces that were selected; `clipped` can limit it to their part", rounded(loaded / meant, 3)));
        }
        Ok(area)
    }

    /// Takes the faces of a load that has a side, as those that it acts on from the top and those from the bottom. `doubt`
    /// begins the warning for a wall whose side was not selected.
    pub(super) fn take_sides(&mut self, faces: &Faces, doubt: &str) -> Result<[Vec<FaceId>; 2]> {
        let taken = self.take_loaded_faces(faces)?.faces();
        let model = self.model.clone();
        let is_on_top = |face: FaceId| model.walls.as_ref()?.are_on_top(face, &faces.0.selection.skins);
        let is_closed = |face: &FaceId| model.closed_sheets.iter().any(|sheet| sheet.binary_search(face).is_ok());
        let doubtful = taken
            .iter()
            .filter(|&&face| model.wall_of(face).is_some() && is_on_top(face).is_none() && !is_closed(&face));
        if let Some(&face) = doubtful.max_by(|&&a, &&b| model.areas[a].total_cmp(&model.areas[b])) {
            let indexed = &model.face_index().faces[face];
            let uv = indexed.inner_points(1).first().copied().unwrap_or(indexed.face.surface.domain().centre());
            self.warn(format!(
                "{doubt} face {} along {} at {}; select one side, as with on_plane, nearest or named",
                face.number(),
                vector((indexed.normal(uv) * if model.faces[face].reversed { 1.0 } else { -1.0 }).into(), 100.0),
                vector(indexed.face.surface.point(uv).into(), model.bounds.diagonal())
            ));
        }
        Ok(<(Vec<_>, Vec<_>)>::into(taken.into_iter().partition(|&face| is_on_top(face) != Some(false))))
    }
}

impl Faces {
    /// The least and the greatest thickness that [`Part::mid_surface`] found for these faces.
    pub fn thickness(&self) -> Result<[f64; 2]> {
        if self.is_empty() {
            refuse!("the selection of faces is empty, so it has no thickness");
        }
        let ranges = self.walls()?.into_iter().map(|(_, wall)| wall.thickness_range());
        Ok(ranges.fold([f64::INFINITY, 0.0], |all, own| [all[0].min(own[0]), all[1].max(own[1])]))
    }

    fn walls(&self) -> Result<Vec<(FaceId, Wall)>> {
        let model = self.model();
        let of_face = |id: usize| match model.wall_of(FaceId::new(id - 1)) {
            Some(wall) => Ok((FaceId::new(id - 1), wall)),
            None if model.walls.is_none() && !model.closed_sheets.is_empty() => {
                refuse!(
                    "face {id} has no thickness of its own; call mid_surface() on the part first, or give one, as in shell(faces, material, 1.5)"
                )
            }
            None => refuse!(
                "face {id} is no part of a closed solid, so it has no thickness of its own; give one, as in shell(faces, material, 1.5)"
            ),
        };
        self.to_ids().into_iter().map(of_face).collect()
    }
}
