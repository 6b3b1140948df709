//! Laminates, tapers and heat.

/// A laminate's direction must lean from the normal by at least the angle with this sine, 2 degrees. Nearer to the normal,
/// a slight wave in the surface turns its projection anywhere.
pub const LEAST_FIBRE_SINE: f64 = 0.035;
/// Fibres that change their angle to a joint by more than this across it, 10 degrees, are warned of.
pub const NOTEWORTHY_FIBRE_KINK: f64 = 0.175;
/// A laminate is not its own mirror image if its ABD matrix couples shear or twist to another strain by this fraction of
/// the geometric mean of their stiffnesses.
pub const NOTEWORTHY_COUPLING: f64 = 0.03;
/// A single temperature is warned of if its function changes through the wall by this fraction of its largest value.
pub const NOTEWORTHY_GRADIENT: f64 = 0.1;
/// A thickness below this fraction of the greatest on its face counts as zero.
pub const LEAST_THICKNESS: f64 = 1e-6;
/// Transverse shear is warned of if it would add this fraction to the strain energy, and so to the deflection.
pub const NOTEWORTHY_SHEAR: f64 = 0.05;
/// A ply without `transverse_shear` is taken to be isotropic across its fibres, with this Poisson's ratio. Carbon and glass
/// in epoxy have 0.4 to 0.5.
pub const POISSON_ACROSS_FIBRES: f64 = 0.45;
/// A heated part may have no stress at all. So errors are measured against at least this fraction of the strains and
/// stresses that it would have if it were held everywhere.
pub const RESTRAINED_FLOOR: f64 = 0.01;

/// For stresses and edge forces, the user's functions are asked further inside by this fraction of the thickness.
/// That passes a jump which the script puts on a joint, and changes the stress of a taper of 1 in 10 by 0.04%.
pub const STEP_INSIDE: f64 = 2e-3;
