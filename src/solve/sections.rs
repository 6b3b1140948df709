//! Which faces are analysed, and with what section.

use crate::brep::{Model, face_list};
use crate::error::{Error, Origin, Result, refuse};
use crate::physics::{Rigidity, Strain, SurfacePoint, WeakForm, weak_form};
use crate::spline::{Bounds, Vec3};
use crate::study::{Physics, Study, Substance};

/// Plane faces may leave their plane by this share of their size.
const FLAT: f64 = 1e-6;

pub struct Sheet {
    pub form: Box<dyn WeakForm>,
    pub strains: Vec<Strain>,
    pub rigidity: Rigidity,
    pub substance: Substance,
    pub thickness: f64,
    pub origin: Option<Origin>,
}

pub struct Sections {
    pub physics: Physics,
    /// The global axes along which there are unknowns.
    pub components: Vec<usize>,
    sheets: Vec<Option<Sheet>>,
    pub area: f64,
}

impl Sections {
    pub fn new(model: &Model, study: &Study) -> Result<Self> {
        let mut chosen = vec![None; model.faces.len()];
        for section in &study.sections {
            section.faces.iter().for_each(|&face| chosen[face] = Some(section));
        }
        let mut left_out = model.absorbed.clone();
        study.excluded.iter().for_each(|&face| left_out[face] = true);
        let faces: Vec<usize> = (0..chosen.len()).filter(|&face| !left_out[face]).collect();
        let bare: Vec<usize> = faces.iter().copied().filter(|&face| chosen[face].is_none()).collect();
        if faces.is_empty() {
            refuse!("every face is excluded, so there is nothing to solve");
        } else if !bare.is_empty() {
            refuse!("no section on {}: give one with `shell`, or leave faces out with `exclude`", face_list(&bare));
        }
        let sheet = |face: usize| {
            let section = chosen[face].filter(|_| !left_out[face])?;
            let (substance, thickness) = (section.substance, section.thickness);
            let form = weak_form(study.physics, &substance, thickness);
            Some(Sheet {
                strains: form.strains(),
                rigidity: form.rigidity(),
                form,
                substance,
                thickness,
                origin: section.origin.clone(),
            })
        };
        let components = match study.physics {
            Physics::Shell => vec![0, 1, 2],
            Physics::Poisson => vec![0],
            Physics::PlaneStress | Physics::PlaneStrain => plane_axes(model, &faces)?,
        };
        let area = faces.iter().map(|&face| model.areas[face]).sum();
        let sections =
            Self { physics: study.physics, components, sheets: (0..chosen.len()).map(sheet).collect(), area };
        for (_, sheet) in sections.sheets() {
            let Rigidity { stretching, bending } = sheet.rigidity;
            let usable = |stiffness: f64| (1e-60..1e60).contains(&stiffness);
            if !usable(stretching) || (sections.is_shell() && !usable(bending)) {
                return Err(
                    Error::new("this section's stiffness is out of all range; check its units").at(&sheet.origin)
                );
            }
        }
        Ok(sections)
    }

    pub fn is_shell(&self) -> bool {
        self.physics == Physics::Shell
    }

    /// The highest derivative in the energy.
    pub fn order(&self) -> usize {
        1 + usize::from(self.is_shell())
    }

    pub fn width(&self) -> usize {
        self.components.len()
    }

    /// The side of a square with the part's area.
    pub fn size(&self) -> f64 {
        self.area.sqrt()
    }

    pub fn has(&self, face: usize) -> bool {
        self.sheets[face].is_some()
    }

    pub fn sheet(&self, face: usize) -> &Sheet {
        self.sheets[face].as_ref().expect("only analysed faces are asked for")
    }

    pub fn sheets(&self) -> impl Iterator<Item = (usize, &Sheet)> {
        self.sheets.iter().enumerate().filter_map(|(face, sheet)| Some((face, sheet.as_ref()?)))
    }

    /// Refuses, on behalf of `purpose`, unless every section has a density.
    pub fn need_density(&self, purpose: &str) -> Result<()> {
        match self.sheets().find(|(_, sheet)| sheet.substance.density.is_none()) {
            None => Ok(()),
            Some((face, sheet)) => {
                let message =
                    format!("{purpose} a density, but the material of face {} has none; add `density` to it", face + 1);
                Err(Error::new(message).at(&sheet.origin))
            }
        }
    }

    /// Refuses a force that no unknown can take.
    #[inline]
    pub fn carried(&self, force: Vec3) -> Result<Vec3> {
        let is_lost = |axis: &usize| !self.components.contains(axis) && force[*axis].abs() > 1e-9 * force.norm();
        match if self.width() < 3 { (0..3).find(is_lost) } else { None } {
            None => Ok(force),
            Some(axis) => {
                refuse!("a plane analysis carries no load along {}, out of its plane; use `shell`", AXES[axis])
            }
        }
    }
}

impl Sheet {
    /// The stiffness of a square cell with this side against moving one spline.
    pub fn cell_stiffness(&self, side: f64) -> f64 {
        self.rigidity.stretching + 100.0 * self.rigidity.bending / (side * side)
    }

    /// Whether the surface bends so tightly that the wall's inner side would pass through itself. The wall has no top
    /// or bottom there, and the theory's bending stress grows with the curvature while the real one does not.
    pub fn is_folded_at(&self, at: &SurfacePoint<6>) -> bool {
        self.rigidity.bending > 0.0 && at.curvature() * self.thickness > 2.0
    }

    /// The highest stress that holds twice this energy per area. Bending needs sqrt(3) times the stress of stretching.
    pub fn stress_of_energy(&self, density: f64) -> f64 {
        let by_bending = if self.rigidity.bending > 0.0 { 3.0 } else { 1.0 };
        (by_bending * self.rigidity.stretching * density).sqrt() / self.thickness
    }

    /// Zero if the density is not given.
    pub fn mass_per_area(&self) -> f64 {
        self.substance.density.unwrap_or(0.0) * self.thickness
    }
}

pub const AXES: [&str; 3] = ["x", "y", "z"];

/// The two axes of the coordinate plane that all faces are parallel to.
fn plane_axes(model: &Model, faces: &[usize]) -> Result<Vec<usize>> {
    let hull = faces.iter().fold(Bounds::empty(), |hull, &face| hull.union(&model.faces[face].surface.hull()));
    let across = hull.size().imin();
    if hull.size()[across] > FLAT * hull.diagonal() {
        refuse!(
            "a plane analysis needs all faces in one plane of constant x, y or z; turn the part in CAD, or use `shell`"
        );
    }
    Ok((0..3).filter(|&axis| axis != across).collect())
}
