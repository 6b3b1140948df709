//! The walls of solids, and how well a mid-surface stands for them.

use super::face::Location;
use crate::spline::Vec3;
use nalgebra::Matrix3;
use serde::Serialize;

#[derive(Clone, Copy, Debug)]
pub struct Wall {
    /// The mean, if it has a draft.
    pub thickness: f64,
    pub draft: Option<Draft>,
    /// The volume per area of the material nearby that no wall accounts for. It has mass but no stiffness. It is
    /// negative where walls overlap.
    pub ballast: f64,
    /// Whether the normal points to the side of the wall's carrier.
    pub is_carrier_on_top: bool,
    /// Whether it is the wall around a narrow bore.
    pub is_boss: bool,
}

/// A thickness that changes evenly along a wall, as that of a moulded rib does.
#[derive(Clone, Copy, Debug)]
pub struct Draft {
    pub centre: Vec3,
    pub at_centre: f64,
    pub gradient: Vec3,
    /// The least and the greatest thickness.
    pub range: [f64; 2],
}

impl Draft {
    pub fn thickness_at(&self, point: Vec3) -> f64 {
        (self.at_centre + self.gradient.dot(&(point - self.centre))).clamp(self.range[0], self.range[1])
    }
}

impl Wall {
    pub fn thickness_range(&self) -> [f64; 2] {
        self.draft.map_or([self.thickness; 2], |draft| draft.range)
    }
}

/// A closed solid of a model, as `inspect` and the summary give it. Faces are ids, which start at 1.
#[derive(Clone, Debug, Serialize)]
pub struct SolidSummary {
    pub name: String,
    pub faces: Vec<usize>,
    pub volume: f64,
    pub thin: bool,
    /// That of the walls with the most area, if it is thin.
    pub thickness: Option<f64>,
    /// The least and the greatest thickness, if it is thin.
    pub thickness_range: Option<[f64; 2]>,
    /// Why it is not thin.
    pub reason: Option<String>,
    /// The faces that are neither a side nor a rim of a wall, such as fillets and bosses.
    pub unpaired_faces: Vec<usize>,
}

/// The shells held against the solids that they stand for.
#[derive(Clone, Debug, Serialize)]
pub struct MidSurfaceCheck {
    pub solids: Vec<SolidSummary>,
    /// The pairs of solids that touch, by their numbers from 1.
    pub contacts: Vec<Contact>,
    /// Of the thin solids.
    pub solid: Inertia,
    /// Of the shells with their ballast.
    pub shells: Inertia,
    /// The volume of the ballast.
    pub ballast: f64,
    /// The volume of the rigid masses.
    pub rigid: f64,
    /// Area times thickness of all walls, over the volume of the thin solids, less 1.
    pub volume_error: f64,
    /// The distance between the two centres of gravity, over the solids' radius of gyration.
    pub centre_error: f64,
    /// The largest relative difference in the moment of inertia about any axis through the centre.
    pub inertia_error: f64,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Contact {
    pub solids: [usize; 2],
    pub bonded: bool,
}

/// The figures of a body of unit density.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Inertia {
    pub volume: f64,
    pub centre_of_gravity: [f64; 3],
    /// The principal moments about the centre of gravity, ascending.
    pub moments_of_inertia: [f64; 3],
}

impl MidSurfaceCheck {
    /// The least and the greatest thickness of all walls.
    pub fn thickness_range(&self) -> [f64; 2] {
        let ranges = self.solids.iter().filter_map(|solid| solid.thickness_range);
        ranges.fold([f64::INFINITY, 0.0], |all, range| [all[0].min(range[0]), all[1].max(range[1])])
    }

    /// The usual thickness of the largest thin solid.
    pub fn thickness(&self) -> Option<f64> {
        self.solids.iter().filter(|solid| solid.thin).max_by(|a, b| a.volume.total_cmp(&b.volume))?.thickness
    }
}

/// A group of solids that are not thin, or a lump of a thin one. It gives the shells no stiffness.
#[derive(Clone, Debug)]
pub struct RigidMass {
    /// That of its first solid.
    pub name: String,
    pub volume: f64,
    pub centre: Vec3,
    /// The tensor of inertia about the centre, for a unit density.
    pub inertia: Matrix3<f64>,
    pub feet: Vec<Foot>,
}

/// A spot of one face on which a rigid mass stands.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    pub location: Location,
    pub radius: f64,
}
