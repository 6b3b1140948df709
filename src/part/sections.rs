//! The calls that say what the walls are made of.

use super::{Faces, Material, Part, Ply, Spread};
use crate::error::{Error, Result, refuse};
use crate::study::{FaceIs, Field, IsotropicMaterial, LaidPly, Makeup, Physics, Section, UnitSystem, check};
use crate::util::FaceId;
use indexmap::IndexSet;

impl Part {
    /// Makes faces a Kirchhoff-Love shell. Of several sections on one face, the last counts.
    pub fn shell(&mut self, faces: &Faces, material: &Material, thickness: f64) -> Result<()> {
        self.shell_with(faces, material, thickness, FaceIs::Middle)
    }

    /// As [`Part::shell`], with a thickness that may vary, and faces that may be a side of the wall.
    pub fn shell_with(
        &mut self,
        faces: &Faces,
        material: &Material,
        thickness: impl Into<Spread<f64>>,
        face_is: FaceIs,
    ) -> Result<()> {
        let makeup = plain(Physics::Shell, material.material(&self.model.unit), thickness.into().0)?;
        self.section(Physics::Shell, faces, makeup, face_is)
    }

    /// Makes faces a laminate. Each ply has its material, its thickness and its angle in degrees, from the bottom to the top.
    /// Zero degrees is `direction` projected on the face, and angles turn about the face's normal.
    pub fn laminate(
        &mut self,
        faces: &Faces,
        plies: &[(Ply, f64, f64)],
        direction: impl Into<Spread<[f64; 3]>>,
    ) -> Result<()> {
        self.laminate_with(faces, plies, direction, FaceIs::Middle)
    }

    /// As [`Part::laminate`], with faces that may be a side of the wall.
    pub fn laminate_with(
        &mut self,
        faces: &Faces,
        plies: &[(Ply, f64, f64)],
        direction: impl Into<Spread<[f64; 3]>>,
        face_is: FaceIs,
    ) -> Result<()> {
        if plies.is_empty() {
            refuse!("the lay-up is empty; give at least one ply, as in [[carbon, 0.25, 0]]");
        }
        let laid = |&(ply, thickness, degrees): &(Ply, f64, f64)| {
            ply.check()?;
            let (thickness, degrees) =
                (check::positive("its thickness", thickness)?, check::finite("its angle", degrees)?);
            Ok(LaidPly { material: ply.material(&self.model.unit), thickness, degrees })
        };
        let numbered =
            |(ply, number): (_, usize)| laid(ply).map_err(|error: Error| error.about(format_args!("ply {number}")));
        let plies = plies.iter().zip(1..).map(numbered).collect::<Result<_>>()?;
        let direction = direction.into().0.try_map(|direction| check::direction("the direction", direction))?;
        self.section(Physics::Shell, faces, Makeup::Laminate { plies, direction }, face_is)
    }

    /// Makes flat faces a thin sheet that is loaded in its plane.
    pub fn plane_stress(&mut self, faces: &Faces, material: &Material, thickness: f64) -> Result<()> {
        self.in_plane(Physics::PlaneStress, faces, material.material(&self.model.unit), thickness)
    }

    /// Makes flat faces the cross-section of a long body. Loads and results are per unit of its length.
    pub fn plane_strain(&mut self, faces: &Faces, material: &Material) -> Result<()> {
        self.in_plane(Physics::PlaneStrain, faces, material.material(&self.model.unit), 1.0)
    }

    /// Solves Poisson's equation on faces: -div(conductivity grad u) = source.
    pub fn poisson(&mut self, faces: &Faces, conductivity: f64) -> Result<()> {
        let young = check::positive("conductivity", conductivity)?;
        self.in_plane(Physics::Poisson, faces, IsotropicMaterial { young, ..IsotropicMaterial::default() }, 1.0)
    }

    fn in_plane(&mut self, physics: Physics, faces: &Faces, material: IsotropicMaterial, thickness: f64) -> Result<()> {
        self.section(physics, faces, plain(physics, material, Field::Constant(thickness))?, FaceIs::Middle)
    }

    fn section(&mut self, physics: Physics, faces: &Faces, makeup: Makeup, face_is: FaceIs) -> Result<()> {
        let faces = self.take_faces(faces)?;
        if let Some(face) = faces.iter().find(|&&face| face_is != FaceIs::Middle && self.model.wall_of(face).is_some())
        {
            refuse!("face {} is the middle of a solid's wall already; leave out `face_is`", face.number());
        }
        self.section_on(physics, faces, makeup, face_is)
    }

    /// The `faces` are ascending.
    pub(super) fn section_on(
        &mut self,
        physics: Physics,
        faces: Vec<FaceId>,
        makeup: Makeup,
        face_is: FaceIs,
    ) -> Result<()> {
        let replaced = |section: &Section| section.faces.iter().all(|face| faces.binary_search(face).is_ok());
        if physics != self.study.physics && !self.study.sections.iter().all(replaced) {
            refuse!(
                "a part has one kind of section, and other faces of this one have `{}`; open the model again for a second analysis",
                self.study.physics.name()
            );
        }
        self.study.physics = physics;
        self.study.sections.retain(|section| !replaced(section));
        self.study.sections.push(Section { faces, makeup, face_is, origin: self.origin.clone() });
        Ok(())
    }

    /// Warnings about values that look like slips of a unit.
    pub(super) fn doubts(&self) -> IndexSet<String> {
        let system = UnitSystem::of(&self.model.unit);
        let at_line = |section: &Section| -> Vec<String> {
            let of_plies = section.makeup.plies().iter().flat_map(|ply| system.ply_doubts(&ply.material));
            let doubts = section.makeup.material().into_iter().flat_map(|material| system.doubts(material));
            doubts.chain(of_plies).map(|doubt| Error::new(doubt).at(&section.origin).to_string()).collect()
        };
        self.study.sections.iter().filter(|_| self.study.physics != Physics::Poisson).flat_map(at_line).collect()
    }
}

/// A thickness that varies is checked on each face, once the part is solved.
pub(super) fn plain(physics: Physics, material: IsotropicMaterial, thickness: Field<f64>) -> Result<Makeup> {
    material.check(physics)?;
    let check = if thickness.varies() { check::finite } else { check::positive };
    Ok(Makeup::Plain { material, thickness: thickness.try_map(move |thickness| check("thickness", thickness))? })
}
