//! As many quadrature points as a register holds.

use super::Quadrature;
use crate::lanes::{Lanes, Vector, dot, scaled};
use crate::mesh::{JET, Sample, WideBasis};
use crate::physics::Strain;
use crate::physics::frame::{Frame, Stencil};
use pulp::Simd;

/// Strains are looked at where a cell would be narrower than this share of its length, and held to `STIFFEST` times
/// the stiffness of a square cell.
const SLENDER: f64 = 0.02;
const STIFFEST: f64 = 1e6;

pub struct Batch<S: Simd> {
    pub splines: WideBasis<S>,
    pub frame: Frame<S>,
    /// What each point stands for; zero in lanes that are left over.
    pub area: Lanes<S>,
    /// Turns a spline into its entry of a table of values.
    pub root: Lanes<S>,
    /// By strain and term: its direction, times its factor and the root of the area.
    pub arms: Vec<[Vector<S>; 2]>,
}

impl<S: Simd> Batch<S> {
    #[inline(always)]
    pub fn new(simd: S, quadrature: &Quadrature, strains: &[Strain], samples: &[Sample]) -> Self {
        let piece = &quadrature.piece;
        let splines = WideBasis::new(simd, piece.spans(), samples);
        let (frame, stencils) = Frame::new(&splines.jets(&piece.cell.net));
        let area = frame.area * Lanes::from_fn(simd, |lane| samples.get(lane).map_or(0.0, |sample| sample.weight));
        let (root, mut arms, directions) = (area.sqrt(), Vec::with_capacity(strains.len()), frame.directions);
        let narrow = SLENDER * piece.size().powi(2) / piece.cell.rectangle().size().product();
        let slender = frame.area.if_above(narrow, root.constant(0.0), root.constant(1.0)).sum() > 0.0;
        for strain in strains {
            let mut scale = root;
            if slender {
                scale = frame.area.if_above(
                    narrow,
                    root,
                    root * blunting(quadrature, frame.area, (&directions, &stencils), strain),
                );
            }
            let [(first, (one, _)), (second, (other, _))] = strain.0;
            arms.push([
                scaled(&directions[one as usize], scale * first),
                scaled(&directions[other as usize], scale * second),
            ]);
        }
        Self { splines, root: root * frame.inverse, frame, area, arms }
    }
}

/// Where the surface degenerates a strain grows without bound, and no factorisation survives it. This factor holds it
/// to a stiffness that is still rigid beside all else.
#[inline(always)]
fn blunting<S: Simd>(
    quadrature: &Quadrature,
    area: Lanes<S>,
    (directions, stencils): (&[Vector<S>; 4], &[Stencil<S>; 5]),
    strain: &Strain,
) -> Lanes<S> {
    let (piece, zero) = (&quadrature.piece, area.constant(0.0));
    let (extent, mut size) = (piece.cell.rectangle().size(), zero);
    for (k, &(i, j)) in JET[..6].iter().enumerate() {
        let mut column = [zero; 3];
        for &(factor, (direction, derivative)) in &strain.0 {
            let (direction, stencil) = (&directions[direction as usize], &stencils[derivative as usize]);
            for c in 0..3 {
                column[c] = column[c].plus(direction[c], stencil[k] * factor);
            }
        }
        size = size + dot(&column, &column).sqrt() / (extent.x.powi(i as i32) * extent.y.powi(j as i32));
    }
    let stiffest = STIFFEST * quadrature.sections.sheet(piece.face()).cell_stiffness(piece.size());
    let excess = size * size * area * (extent.product() / stiffest);
    excess.if_above(1.0, excess.sqrt().inverse(), zero + 1.0)
}
