//! The temperatures of the faces in each column of the solution.

use super::columns::LoadedColumn;
use crate::brep::{Face, Model, Portion};
use crate::error::{Error, Origin, Result};
use crate::mesh::Fragment;
use crate::physics::{Fault, Temperature, WallPoint};
use crate::spline::Vec3;
use crate::study::{Field, LoadKind, Section, Study};
use crate::util::{ByFace, FaceId};
use std::sync::Arc;

/// One `temperature` call as it enters one column.
struct Heat {
    column: usize,
    factor: f64,
    area: Portion,
    top: Field<f64>,
    bottom: Option<Field<f64>>,
    origin: Option<Origin>,
}

/// The heats that act on a face or on parts of it.
#[derive(Default)]
pub struct Heats {
    all: Vec<Arc<Heat>>,
    /// The number of loaded columns.
    columns: usize,
    /// The face and the model's imprint tolerance, by which an area tells what it covers.
    geometry: Option<(Arc<Face>, f64)>,
}

/// The heats that act on one fragment. The rim of a warmed area is a slit, so each acts on all of it.
pub struct Heating<'a> {
    acting: Vec<&'a Heat>,
    columns: usize,
    fault: &'a Fault,
}

/// The heats of each face. `section_of` gives the section of a face that is analysed. A material with no expansion is refused.
pub fn heats_of_faces<'a>(
    model: &Model,
    study: &Study,
    columns: &[LoadedColumn],
    section_of: impl Fn(FaceId) -> Option<&'a Section>,
) -> Result<ByFace<Heats>> {
    let mut of_faces: ByFace<Heats> = model.faces.iter().map(|_| Heats::default()).collect();
    for (column, loaded) in columns.iter().enumerate() {
        for (load, factor) in loaded
            .factors
            .iter()
            .flat_map(|&(case, factor)| study.cases[case].loads.iter().map(move |load| (load, factor)))
        {
            let LoadKind::Temperature { faces: area, top, bottom } = load.kind.clone() else { continue };
            let heat = Arc::new(Heat { column, factor, area, top, bottom, origin: load.origin.clone() });
            for face in heat.area.faces() {
                let Some(section) = section_of(face) else { continue };
                if let Some(material) = section.makeup.lacking(|material| material.expansion.is_some()) {
                    return Err(no_expansion(face, &material, &section.origin).at(&load.origin));
                }
                of_faces[face].all.push(heat.clone());
                of_faces[face].columns = columns.len();
                of_faces[face].geometry =
                    Some((model.face_index().faces[face].face.clone(), model.imprint_tolerance()));
            }
        }
    }
    Ok(of_faces)
}

fn no_expansion(face: FaceId, material: &str, section: &Option<Origin>) -> Error {
    let line = section.as_ref().map(|origin| format!(" (line {})", origin.line)).unwrap_or_default();
    let face = face.number();
    Error::new(format!(
        "a temperature needs an expansion, but {material} of face {face}{line} has none; add `expansion` to it"
    ))
}

impl Heats {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn vary(&self) -> bool {
        self.all.iter().any(|heat| heat.top.varies() || heat.bottom.as_ref().is_some_and(Field::varies))
    }

    pub fn act_in(&self, column: usize) -> bool {
        self.all.iter().any(|heat| heat.column == column)
    }

    /// The errors of the user's functions go to the `fault`.
    #[inline]
    pub fn on<'a>(&'a self, fragment: &Fragment, fault: &'a Fault) -> Heating<'a> {
        let covers = |heat: &&Heat| {
            let Some((face, tolerance)) = self.geometry.as_ref().filter(|_| !heat.area.is_whole()) else { return true };
            let [point, du, dv] = face.surface.tangents(fragment.inner_point());
            heat.area.covers_point(*tolerance, fragment.face(), point, &|| du.cross(&dv).normalize())
        };
        Heating { acting: self.all.iter().map(Arc::as_ref).filter(covers).collect(), columns: self.columns, fault }
    }
}

impl Heating<'_> {
    pub fn is_empty(&self) -> bool {
        self.acting.is_empty()
    }

    pub fn acts_in(&self, column: usize) -> bool {
        self.acting.iter().any(|heat| heat.column == column)
    }

    /// Several heats on one place add up, as loads do.
    #[inline]
    pub fn at(&self, position: Vec3, column: usize) -> Temperature {
        let of_heat = |heat: &&Heat| {
            let read = |field: &Field<f64>| {
                self.fault.guard(0.0, || field.at(position).map_err(|error| error.at(&heat.origin)))
            };
            let top = read(&heat.top);
            let bottom = heat.bottom.as_ref().map_or(top, read);
            Temperature::new(top.midpoint(bottom), top - bottom) * heat.factor
        };
        self.acting.iter().filter(|heat| heat.column == column).map(of_heat).sum()
    }

    /// The slope of the temperature along a unit vector, in each loaded column.
    ///
    /// At an edge, a function may jump or fail just outside. So the gentler of the slopes to both sides counts.
    pub fn slopes(&self, position: Vec3, way: Vec3, step: f64) -> Vec<Temperature> {
        let slope = |field: &Field<f64>| {
            let to_side = |step: f64| Some((field.at(position + way * step).ok()? - field.at(position).ok()?) / step);
            [step, -step].into_iter().filter_map(to_side).min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
        };
        let mut slopes = vec![Temperature::zeros(); self.columns];
        for heat in self.acting.iter().filter(|_| self.fault.error().is_none()) {
            let top = slope(&heat.top);
            let bottom = heat.bottom.as_ref().map_or(top, slope);
            slopes[heat.column] += Temperature::new(top.midpoint(bottom), top - bottom) * heat.factor;
        }
        slopes
    }

    #[inline]
    pub fn wall_at(&self, position: Vec3, column: usize) -> WallPoint {
        WallPoint { position, temperature: self.at(position, column) }
    }

    /// The temperature in each loaded column. The list is empty if no heat acts.
    pub fn in_all_columns(&self, position: Vec3) -> Vec<Temperature> {
        (0..if self.is_empty() { 0 } else { self.columns }).map(|column| self.at(position, column)).collect()
    }
}
