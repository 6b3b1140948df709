//! What the walls of a part are made of.

use super::load::Field;
use crate::error::Origin;
use crate::spline::Vec3;
use crate::util::FaceId;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct IsotropicMaterial {
    /// Young's modulus, or the conductivity in Poisson's equation.
    pub young: f64,
    pub poisson: f64,
    pub density: Option<f64>,
    pub yield_stress: Option<f64>,
    /// The strain for each degree of warming.
    pub expansion: Option<f64>,
}

/// An orthotropic material. Each pair has the value along the fibres, then that across them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PlyMaterial {
    pub young: [f64; 2],
    /// The shear modulus in the ply's plane.
    pub shear: f64,
    /// The major Poisson's ratio, which is the contraction across the fibres under a pull along them.
    pub poisson: f64,
    /// The shear moduli through the thickness. They only tell whether that shear may be left out.
    pub transverse_shear: Option<[f64; 2]>,
    pub density: Option<f64>,
    pub expansion: Option<[f64; 2]>,
    pub strengths: Option<Strengths>,
}

/// The stresses at which a ply fails, all positive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strengths {
    pub tensile: [f64; 2],
    pub compressive: [f64; 2],
    pub shear: f64,
}

/// One ply in its place in a laminate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LaidPly {
    pub material: PlyMaterial,
    pub thickness: f64,
    /// The angle from the laminate's direction to the fibres, about the face's normal.
    pub degrees: f64,
}

/// Where a face lies in its wall. The top is the side that the face's normal points to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FaceIs {
    /// The wall lies behind the face, as in a hull that is drawn as its outer skin.
    Top,
    /// The face is the mid-surface.
    #[default]
    Middle,
    /// The wall lies on the side of the normal.
    Bottom,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Makeup {
    Plain {
        material: IsotropicMaterial,
        thickness: Field<f64>,
    },
    /// The plies run from the bottom to the top. Zero degrees is `direction` projected on the face.
    Laminate {
        plies: Arc<[LaidPly]>,
        direction: Field<Vec3>,
    },
}

/// Of several sections on one face, the last counts.
#[derive(Clone, Debug)]
pub struct Section {
    pub faces: Vec<FaceId>,
    pub makeup: Makeup,
    pub face_is: FaceIs,
    pub origin: Option<Origin>,
}

impl Section {
    /// A wall of one material and one thickness, with the faces in its middle.
    pub fn plain(faces: Vec<FaceId>, material: IsotropicMaterial, thickness: f64) -> Self {
        let makeup = Makeup::Plain { material, thickness: Field::Constant(thickness) };
        Self { faces, makeup, face_is: FaceIs::Middle, origin: None }
    }

    /// Whether both describe the same wall, whatever their faces.
    pub fn is_like(&self, other: &Self) -> bool {
        self.makeup == other.makeup && self.face_is == other.face_is
    }
}

impl Makeup {
    /// The material, unless it is a laminate.
    pub fn material(&self) -> Option<&IsotropicMaterial> {
        match self {
            Self::Plain { material, .. } => Some(material),
            Self::Laminate { .. } => None,
        }
    }

    /// The plies, of which a plain wall has none.
    pub fn plies(&self) -> &[LaidPly] {
        match self {
            Self::Plain { .. } => &[],
            Self::Laminate { plies, .. } => plies,
        }
    }

    /// The material that lacks a property, in words, if any does. `has` asks a material whether it has the property.
    pub fn lacking(&self, has: impl Fn(&PlyMaterial) -> bool) -> Option<String> {
        match self {
            Self::Plain { material, .. } => (!has(&(*material).into())).then(|| "the material".into()),
            Self::Laminate { plies, .. } => {
                plies.iter().position(|ply| !has(&ply.material)).map(|index| format!("ply {}", index + 1))
            }
        }
    }
}

impl FaceIs {
    /// How far the middle of the wall lies above the face, as a fraction of the thickness.
    pub fn offset(self) -> f64 {
        match self {
            Self::Top => -0.5,
            Self::Middle => 0.0,
            Self::Bottom => 0.5,
        }
    }
}

impl From<IsotropicMaterial> for PlyMaterial {
    /// With these strengths, the criterion of Tsai and Wu is that of von Mises.
    fn from(material: IsotropicMaterial) -> Self {
        let shear = material.young / (2.0 * (1.0 + material.poisson));
        let strengths =
            |stress: f64| Strengths { tensile: [stress; 2], compressive: [stress; 2], shear: stress / 3f64.sqrt() };
        Self {
            young: [material.young; 2],
            shear,
            poisson: material.poisson,
            transverse_shear: Some([shear; 2]),
            density: material.density,
            expansion: material.expansion.map(|expansion| [expansion; 2]),
            strengths: material.yield_stress.map(strengths),
        }
    }
}
