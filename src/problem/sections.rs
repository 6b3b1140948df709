//! Which faces are analysed, and with what section.

use super::columns::LoadedColumn;
use super::face_section::FaceSection;
use super::heat::heats_of_faces;
use super::local_section::LocalSection;
use crate::brep::Model;
use crate::error::{Error, Result, refuse};
use crate::mesh::Fragment;
use crate::physics::Laminate;
use crate::spline::{Bounds, Vec3};
use crate::study::{Physics, Study};
use crate::util::{ByFace, FaceId, face_list, par_map};
use std::ops::Index;
use std::sync::Arc;
use typed_index_collections::ti_vec;

/// The faces of a plane analysis may leave their plane by this fraction of their size.
const OUT_OF_PLANE: f64 = 1e-6;
pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// The sections of the analysed faces. Indexing with a face gives its section.
pub struct Sections {
    pub physics: Physics,
    /// The global axes along which each node has a degree of freedom.
    pub components: Vec<usize>,
    of_faces: ByFace<Option<FaceSection>>,
    /// The area of the analysed faces.
    pub area: f64,
}

impl Sections {
    /// The `columns` tell how warm each face is in each of them.
    pub fn new(model: &Model, study: &Study, columns: &[LoadedColumn]) -> Result<Self> {
        let mut chosen: ByFace<Option<usize>> = ti_vec![None; model.faces.len()];
        for (index, section) in study.sections.iter().enumerate() {
            for &face in &section.faces {
                chosen[face] = Some(index);
            }
        }
        let mut left_out = model.dropped.clone();
        for &face in &study.excluded {
            left_out[face] = true;
        }
        let faces: Vec<FaceId> = chosen.keys().filter(|&face| !left_out[face]).collect();
        let bare: Vec<FaceId> = faces.iter().copied().filter(|&face| chosen[face].is_none()).collect();
        if faces.is_empty() {
            refuse!("every face is excluded, so there is nothing to solve");
        } else if !bare.is_empty() {
            refuse!("no section on {}: give one with `shell`, or leave faces out with `exclude`", face_list(&bare));
        }
        let components = match study.physics {
            Physics::Shell => vec![0, 1, 2],
            Physics::Poisson => vec![0],
            Physics::PlaneStress | Physics::PlaneStrain => plane_axes(model, &faces)?,
        };
        let area = faces.iter().map(|&face| model.areas[face]).sum();
        let given: Vec<_> = study
            .sections
            .iter()
            .map(|section| {
                let plies = section.makeup.plies();
                (Arc::new(section.clone()), (!plies.is_empty()).then(|| Arc::new(Laminate::new(plies))))
            })
            .collect();
        let of_face = |face: FaceId| {
            let Some(index) = chosen[face].filter(|_| !left_out[face]) else { return Ok(None) };
            let (section, laminate) = given[index].clone();
            let made = FaceSection::new(model, face, study.physics, (index, section), laminate);
            made.map(Some).map_err(|error| error.at(&study.sections[index].origin))
        };
        let mut of_faces: ByFace<Option<FaceSection>> =
            par_map(chosen.len(), of_face).into_iter().collect::<Result<_>>()?;
        let heats = heats_of_faces(model, study, columns, |face| Some(&*of_faces[face].as_ref()?.given))?;
        for (section, heats) in of_faces.iter_mut().zip(heats) {
            if let Some(section) = section {
                section.heats = heats;
            }
        }
        Ok(Self { physics: study.physics, components, of_faces, area })
    }

    /// Refuses if one of the user's functions has failed on any face.
    pub fn check(&self) -> Result<()> {
        let faulty =
            self.iter().find_map(|(face, section)| Some((face, section, section.weak_form.law.fault.error()?)));
        let Some((face, section, error)) = faulty else { return Ok(()) };
        Err(error.clone().about(format_args!("face {}", face.number())).at(&section.given.origin))
    }

    /// The section in the middle of a fragment.
    pub fn on(&self, fragment: &Fragment) -> LocalSection {
        self[fragment.face()].near(fragment.centre())
    }

    /// The greatest thickness on a face.
    pub fn thickest(&self, face: FaceId) -> f64 {
        self[face].thickness_range[1]
    }

    /// The greatest nominal stiffness against stretching.
    pub fn stiffest(&self) -> f64 {
        self.iter().map(|(_, section)| section.nominal.rigidity.stretching).fold(0.0, f64::max)
    }

    /// Whether any face is a laminate with strengths.
    pub fn can_fail(&self) -> bool {
        self.iter().any(|(_, section)| section.can_fail())
    }

    pub fn is_heated_in(&self, column: usize) -> bool {
        self.iter().any(|(_, section)| section.heats.act_in(column))
    }

    pub fn is_shell(&self) -> bool {
        self.physics == Physics::Shell
    }

    /// The order of the highest derivative in the energy: 2 for shells and 1 otherwise.
    pub fn derivative_order(&self) -> usize {
        1 + usize::from(self.is_shell())
    }

    pub fn dofs_per_node(&self) -> usize {
        self.components.len()
    }

    /// The size of the part, which is the side of a square with its area.
    pub fn part_size(&self) -> f64 {
        self.area.sqrt()
    }

    /// Whether a face is analysed.
    pub fn has(&self, face: FaceId) -> bool {
        self.of_faces[face].is_some()
    }

    pub fn iter(&self) -> impl Iterator<Item = (FaceId, &FaceSection)> {
        self.of_faces.iter_enumerated().filter_map(|(face, section)| Some((face, section.as_ref()?)))
    }

    /// Whether the wall goes on unchanged from one face to another.
    pub fn are_alike(&self, faces: [FaceId; 2]) -> bool {
        let [first, second] = faces.map(|face| &self[face].given);
        Arc::ptr_eq(first, second) || first.is_like(second)
    }

    /// Refuses unless every section has a density. `purpose` begins the message, as in "gravity needs".
    pub fn need_density(&self, purpose: &str) -> Result<()> {
        for (face, section) in self.iter() {
            if let Some(material) = section.given.makeup.lacking(|material| material.density.is_some()) {
                let message = format!(
                    "{purpose} a density, but {material} of face {} has none; add `density` to it",
                    face.number()
                );
                return Err(Error::new(message).at(&section.given.origin));
            }
        }
        Ok(())
    }

    /// Passes a force on, unless it has a component along which there are no degrees of freedom.
    #[inline]
    pub fn check_direction(&self, force: Vec3) -> Result<Vec3> {
        let is_lost = |axis: &usize| !self.components.contains(axis) && force[*axis].abs() > 1e-9 * force.norm();
        if self.dofs_per_node() < 3
            && let Some(axis) = (0..3).find(is_lost)
        {
            refuse!("a plane analysis carries no load along {}, out of its plane; use `shell`", AXIS_NAMES[axis]);
        }
        Ok(force)
    }
}

impl Index<FaceId> for Sections {
    type Output = FaceSection;

    fn index(&self, face: FaceId) -> &FaceSection {
        self.of_faces[face].as_ref().expect("only analysed faces are asked for")
    }
}

/// The two axes of the coordinate plane that all faces are parallel to.
fn plane_axes(model: &Model, faces: &[FaceId]) -> Result<Vec<usize>> {
    let hull = faces.iter().fold(Bounds::empty(), |hull, &face| hull.union(&model.faces[face].surface.hull()));
    let across = hull.size().imin();
    if hull.size()[across] > OUT_OF_PLANE * hull.diagonal() {
        refuse!(
            "a plane analysis needs all faces in one plane of constant x, y or z; turn the part in CAD, or use `shell`"
        );
    }
    Ok((0..3).filter(|&axis| axis != across).collect())
}
