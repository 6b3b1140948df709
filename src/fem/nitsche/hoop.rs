//! What the hoop stiffness of a curved wall adds to the stiffness of its edge.
//!
//! A wall that curves along its edge rests on its own hoops as on an elastic foundation of stiffness k = E t / R². On a
//! cell much longer than sqrt(R t) that far outweighs bending, so a penalty made from bending alone would let go.

use crate::calibration::HOOP_PENALTY;
use crate::problem::LocalSection;

/// Stiffnesses per length of edge. Each pair is against a motion along the normal, then against a rotation.
pub struct HoopStiffness {
    /// The stiffnesses of the true edge layer: 4 β³ D and 2 β D, with β⁴ = k / 4 D (Timoshenko and Woinowsky-Krieger
    /// 1959, section 114).
    pub of_layer: [f64; 2],
    /// The least penalties that hold the edge of a cell.
    pub least_penalty: [f64; 2],
}

impl HoopStiffness {
    /// `curvature` is that of the wall along the edge, and `depth` is how far the cell reaches from the edge.
    /// `bedding` is the stiffness of a real foundation, which acts as the hoops do.
    pub fn new(section: &LocalSection, curvature: f64, depth: f64, bedding: f64) -> Self {
        let bending = section.rigidity.bending;
        if bending == 0.0 {
            return Self { of_layer: [0.0; 2], least_penalty: [0.0; 2] };
        }
        // A tighter curvature than the wall is thick, or than the cell is deep, is the noise of a degenerate surface.
        let foundation =
            bedding + section.rigidity.stretching * curvature.min(1.0 / section.thickness.max(depth)).powi(2);
        let beta = (foundation / (4.0 * bending)).powf(0.25);
        Self {
            of_layer: [4.0 * beta.powi(3) * bending, 2.0 * beta * bending],
            least_penalty: [HOOP_PENALTY[0] * foundation * depth, HOOP_PENALTY[1] * foundation * depth.powi(3)],
        }
    }
}
