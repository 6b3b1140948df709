//! The weak form of the linear Kirchhoff-Love shell (Kiendl, Bletzinger, Linhard and Wüchner 2009).
//!
//! Let a and b be orthonormal tangents, n the normal, and ∇ the covariant derivative on the mid-surface. The numbers
//! are those of the equations in docs/theory.md.
//!
//! ```text
//! (1)  ε_ab = (a · ∇_b u + b · ∇_a u) / 2          the membrane strain
//!      κ_ab = −n · ∇_a ∇_b u                       the change of curvature
//!
//! (2)  N = A (ε − ε₀) + B (κ − κ₀)                 the membrane forces
//!      M = B (ε − ε₀) + D (κ − κ₀)                 the moments
//!
//! (3)  ∫ N(u) : ε(v) + M(u) : κ(v) dA = ∫ f · v dA    for every v
//! ```
//!
//! Plane elasticity is the same form with B = D = 0.

use super::flux::{Flux, by_global_axis};

use super::point::{EdgeFrame, SurfacePoint};
use super::strain::{Derivative, Direction, Linear, Voigt};
use nalgebra::{Matrix6, Vector6};

/// Equation 1. `u(direction, derivative)` gives that component of that derivative of the displacement, as a number or
/// as a linear form.
#[inline(always)]
pub fn shell_strains<T: Linear>(u: impl Fn(Direction, Derivative) -> T) -> Voigt<T> {
    let membrane_aa = u(Direction::A, Derivative::A);
    let membrane_bb = u(Direction::B, Derivative::B);
    let twice_membrane_ab = u(Direction::A, Derivative::B) + u(Direction::B, Derivative::A);
    let bending_aa = u(Direction::Normal, Derivative::AA) * -1.0;
    let bending_bb = u(Direction::Normal, Derivative::BB) * -1.0;
    let twice_bending_ab = u(Direction::Normal, Derivative::AB) * -2.0;
    [membrane_aa, membrane_bb, twice_membrane_ab, bending_aa, bending_bb, twice_bending_ab]
}

/// Equation 2, which gives N_aa, N_bb, N_ab, M_aa, M_bb and M_ab.
#[inline(always)]
pub fn resultants(abd: &Matrix6<f64>, strains: Voigt<f64>, initial_strain: Vector6<f64>) -> Voigt<f64> {
    (abd * (Vector6::from(strains) - initial_strain)).into()
}

/// The integrand on the left of equation 3, N(u) : ε(v) + M(u) : κ(v).
///
/// The stiffness matrix is its integral, which `fem/integrals` takes as a sum of squares; see
/// `weighted_strains.rs`.
pub fn virtual_work(abd: &Matrix6<f64>, strains_of_u: Voigt<f64>, strains_of_v: Voigt<f64>) -> f64 {
    Vector6::from(resultants(abd, strains_of_u, Vector6::zeros())).dot(&Vector6::from(strains_of_v))
}

/// The resultants at a point of an edge, in the axes o, which points out of the shell, and s, which runs along the
/// edge.
pub struct EdgeResultants<T> {
    pub n_oo: T,
    pub n_os: T,
    pub m_oo: T,
    pub m_ss: T,
    pub m_os: T,
    /// The covariant derivative of M_oo along o.
    pub m_oo_o: T,
    /// The covariant derivative of M_os along s.
    pub m_os_s: T,
}

/// What integrating equation 3 by parts leaves on an edge with the geodesic curvature k. Nitsche's method needs it.
///
/// ```text
/// (4)  force  = N_oo o + N_os s + Q n + M_oo ∇_o n + 2 M_os ∇_s n
///      Q      = ∇_o M_oo + 2 ∇_s M_os + k (M_ss − M_oo)         Kirchhoff's effective shear
///      moment = M_oo                                            about the edge
/// ```
pub fn edge_forces<T: Linear>(at: &SurfacePoint<10>, edge: &EdgeFrame, resultants: EdgeResultants<T>) -> Flux<T> {
    let EdgeResultants { n_oo, n_os, m_oo, m_ss, m_os, m_oo_o, m_os_s } = resultants;
    let [o, s] = edge.axes();
    let shear = m_oo_o + m_os_s * 2.0 + (m_ss - m_oo) * edge.curvature;
    let force = by_global_axis([(o, n_oo), (s, n_os), (at.normal, shear), (at.dn(o), m_oo), (at.dn(s) * 2.0, m_os)]);
    Flux { force, moment: m_oo, twist: m_os * -1.0 }
}
