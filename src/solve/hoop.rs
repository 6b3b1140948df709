//! What the hoop stiffness of a curved wall adds to its edge.
//!
//! A wall that curves along its edge rests on its own hoops as on an elastic foundation of stiffness k = E t / R². On a
//! cell much longer than sqrt(R t) that far outweighs bending, so a penalty made from bending alone would let go.

use super::sections::Sheet;

/// Cubic splines on cells of depth h resist a motion of their edge with about k h / 16, and a rotation with about
/// k h³ / 1000. These penalties are some 300 times as stiff.
const HOLDING: [f64; 2] = [20.0, 0.3];

/// Stiffnesses per length of edge: against a motion along the normal, and against a rotation.
pub struct Hoop {
    /// Of the true edge layer: 4 β³ D and 2 β D, with β⁴ = k / 4 D (Timoshenko and Woinowsky-Krieger, section 114).
    pub layer: [f64; 2],
    /// The least penalties that hold the edge of a cell.
    pub holding: [f64; 2],
}

impl Hoop {
    pub fn new(sheet: &Sheet, curvature: f64, depth: f64) -> Self {
        let bending = sheet.rigidity.bending;
        if bending == 0.0 {
            return Self { layer: [0.0; 2], holding: [0.0; 2] };
        }
        // A tighter curvature than the wall is thick, or than the cell is deep, is the noise of a degenerate surface.
        let foundation = sheet.rigidity.stretching * curvature.min(1.0 / sheet.thickness.max(depth)).powi(2);
        let beta = (foundation / (4.0 * bending)).powf(0.25);
        Self {
            layer: [4.0 * beta.powi(3) * bending, 2.0 * beta * bending],
            holding: [HOLDING[0] * foundation * depth, HOLDING[1] * foundation * depth.powi(3)],
        }
    }
}
