//! What counts as a wall of a solid, and as a thin solid. docs/solids.md explains the limits to users. They were set on
//! 35 public parts that have frequencies from solid elements.

/// The two sides of a wall are opposed to this cosine, 14 degrees, which allows for draft.
pub const OPPOSED_SIDES: f64 = 0.97;
/// Walls are sought up to this many times twice the solid's volume over its area, which is about its mean thickness.
pub const THICKEST_WALL: f64 = 5.0;
/// Sorted depths under one face belong to two walls where one exceeds the one before by this factor.
pub const THICKNESS_STEP: f64 = 1.12;
/// A face whose depths differ by more than this factor, without a step, is the side of a wedge and not of a wall.
pub const WIDEST_TAPER: f64 = 1.8;
/// Thicknesses of one solid that agree to this share are made equal, so that their mid-surfaces meet.
pub const SAME_THICKNESS: f64 = 0.02;
/// A wall has a draft if a linear thickness fits all its depths to this share. Its bending stress is then right to 2%.
pub const DRAFT_FIT: f64 = 0.01;
/// A face is the side of a wall if at least this share of it has an opposed side at one thickness.
pub const LEAST_PAIRED: f64 = 0.3;
/// A face cannot carry a wall if more than this share of it lies over a thinner one.
pub const MOST_THINNER: f64 = 0.15;
/// A face cannot carry a wall if more than this share of that wall lies within others.
pub const MOST_COVERED: f64 = 0.35;
/// A face is narrow if twice its area over its perimeter, which is the width of a strip, is below this many thicknesses.
pub const NARROW_WALL: f64 = 1.2;
/// Half the thickness is at most this share of a side's radius, or the mid-surface would shrink to a line.
pub const TIGHTEST_SIDE: f64 = 0.9;
/// Walls that meet at less than this sine, 15 degrees, continue each other, and are not extended to their intersection.
pub const LEAST_JUNCTION_SINE: f64 = 0.26;
/// A wall is extended by at most this many thicknesses of the thickest wall, which crosses the fillet of a rolled beam.
pub const LONGEST_EXTENSION: f64 = 4.0;
/// A wall stops short of the middle of one that is over this many times as thick.
pub const MUCH_THICKER: f64 = 2.5;
/// A fillet gives its wall a haunch only if it is this many thicknesses wide, and the haunch this many times as thick.
pub const NARROWEST_FILLET: f64 = 0.7;
pub const LEAST_HAUNCH: f64 = 1.1;
/// Mid-surfaces are sewn across this share of the least thickness, and solids touch within it.
pub const TOUCHING: f64 = 0.01;

/// A solid is thin only if its walls are on average this many times as wide as they are thick.
pub const LEAST_SLENDERNESS: f64 = 4.0;
/// A solid is thin only if its walls have its volume to within this share.
pub const MOST_VOLUME_ERROR: f64 = 0.15;
/// A solid is thin only if its shells have its centre of gravity and its moments of inertia to within this share.
pub const MOST_INERTIA_ERROR: f64 = 0.15;
/// Walls that cannot be joined to the rest of their solid become ballast, up to this share of its volume.
pub const MOST_DETACHED: f64 = 0.03;
/// The inner radius of a bend counts as at least this many thicknesses in its stress, which has no bound at zero.
pub const LEAST_INNER_RADIUS: f64 = 0.1;
/// A smaller error in any of those figures gives no warning.
pub const NOTEWORTHY_ERROR: f64 = 0.03;
/// A wall whose depth varies by more than this factor, and not as a draft, is warned of.
/// Its bending stress is then off by a tenth.
pub const NOTEWORTHY_TAPER: f64 = 1.1;
/// A load is warned of if its walls have this many times the area of the sides that selected them.
pub const NOTEWORTHY_OVERREACH: f64 = 1.1;
/// A tube is a boss, and its bore a hole, up to an inner diameter of this many thicknesses.
pub const WIDEST_BORE: f64 = 8.0;
/// A mid-face is left out if its area is below this many squared thicknesses.
pub const SMALLEST_FACE: f64 = 0.05;
/// A place that has less than this share of its wall's depth is warned of. Its bending stress is half as high again.
pub const NOTEWORTHY_THINNING: f64 = 0.8;
/// A rigid mass stands on at most this many spots, whose radius is at least this many thicknesses.
pub const MOST_FEET: usize = 8;
pub const FOOT_RADIUS: f64 = 2.0;
