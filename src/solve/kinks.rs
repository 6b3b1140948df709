//! Jumps in moment and shear between elements. Cubic splines leave most of their bending error there, where interior
//! bubbles are blind.

use super::field::Locals;
use super::spot::Spot;
use super::ties::Stage;
use crate::lanes::vectorised;
use crate::mesh::{Link, Piece};
use crate::physics::{SurfacePoint, bending_across, shear_jump};
use crate::spline::{Vec2, Vec3};
use smallvec::SmallVec;

/// A jump J in the shear force between cubic spans of length h leaves a beam the squared error J² h³ / 720 D.
const SHEAR_JUMP: f64 = 1.0 / 720.0;
/// A jump J in the moment is mended by a hinge-like bubble with the squared error J² h / 24 D, or less at a higher degree.
const MOMENT_JUMP: f64 = 1.0 / 24.0;

/// One point on each link misses how a jump varies along it.
const MARGIN: f64 = 1.5;

type ByColumn = SmallVec<[[f64; 2]; 1]>;

/// The middle of a link, with the pieces below and above it.
pub struct Crossing<'a> {
    pieces: [Piece<'a>; 2],
    elements: [usize; 2],
    direction: usize,
    uv: Vec2,
}

/// The jumps in the curvature across a link and in its rate, with the surface's measures there.
pub struct Kinks {
    pub jumps: ByColumn,
    gradient: f64,
    area: f64,
}

impl Kinks {
    fn new<const N: usize>(at: &SurfacePoint<N>, direction: usize, jumps: ByColumn) -> Self {
        Self { jumps, gradient: at.dual[direction].norm(), area: at.area }
    }
}

impl<'a> Crossing<'a> {
    pub fn new(stage: &Stage<'a>, link: &Link) -> Self {
        let mut uv = Vec2::repeat(link.interval[0].midpoint(link.interval[1]));
        uv[link.direction] = link.line;
        let elements = [link.elements[0] as usize, link.elements[1] as usize];
        Self { pieces: [stage.piece(elements[0]), stage.piece(elements[1])], elements, direction: link.direction, uv }
    }

    /// The highest derivative that is continuous.
    pub fn continuity(&self) -> usize {
        let (Piece { grid, cell, .. }, d) = (self.pieces[1], self.direction);
        grid.degree - grid.axes[d].multiplicity(cell.level, cell.index[d])
    }

    pub fn kinks(&self, locals: &Locals) -> Kinks {
        let spots = self.pieces.each_ref().map(|piece| Spot::<10>::new(piece, self.uv));
        let across = spots[0].surface.dual[self.direction].normalize();
        let rows = spots.each_ref().map(|spot| bending_across(&spot.surface, across));
        let of_column = |column: usize| {
            let fields = [0, 1].map(|side| spots[side].field(locals.column(self.elements[side], column)));
            [0, 1].map(|k| rows[0][k].dot(&fields[0]) - rows[1][k].dot(&fields[1]))
        };
        Kinks::new(&spots[0].surface, self.direction, (0..locals.columns).map(of_column).collect())
    }

    /// The same, several times as fast, where only the third derivative in the `D`th parameter jumps.
    #[inline(always)]
    pub fn smooth_kinks<const D: usize>(&self, locals: &Locals) -> Kinks {
        let ([below, above], third) = (&self.pieces, 6 + 3 * D);
        let (spot, bases) = (Spot::<3>::new(below, self.uv), [below.basis::<10>(self.uv), above.basis(self.uv)]);
        let [lower, upper] = [below.geometry(&bases[0]), above.geometry(&bases[1])];
        let [x, y, z, of_weight] = (lower - upper).data.0[third];
        let inverse = 1.0 / lower.data.0[0][3];
        let of_surface = (Vec3::new(x, y, z) - spot.surface.position() * of_weight) * inverse;
        let mut jumps = ByColumn::new();
        for column in 0..locals.columns {
            let [lower, upper] = [locals.column(self.elements[0], column), locals.column(self.elements[1], column)];
            let field = spot.field(lower);
            let of_spline =
                Vec3::from(bases[0].jet(lower).data.0[third]) - Vec3::from(bases[1].jet(upper).data.0[third]);
            let of_field = (of_spline - Vec3::from(field.data.0[0]) * of_weight) * inverse;
            jumps.push([0.0, shear_jump(&spot.surface, D, &field, of_surface, of_field)]);
        }
        Kinks::new(&spot.surface, D, jumps)
    }
}

/// By column, the squared error that the jumps across a link stand for in each of its elements.
pub fn link_errors(stage: &Stage, link: &Link, locals: &Locals) -> ByColumn {
    let (crossing, d) = (Crossing::new(stage, link), link.direction);
    let Kinks { mut jumps, gradient, area } = match (crossing.continuity(), d) {
        (3.., _) => return ByColumn::new(),
        (2, 0) => vectorised(
            #[inline(always)]
            || crossing.smooth_kinks::<0>(locals),
        ),
        (2, _) => vectorised(
            #[inline(always)]
            || crossing.smooth_kinks::<1>(locals),
        ),
        _ => crossing.kinks(locals),
    };
    if area <= 0.0 {
        return ByColumn::new();
    }
    let length = area * gradient * (link.interval[1] - link.interval[0]);
    let stiffness = stage.problem.sections.sheet(crossing.pieces[1].face()).rigidity.bending * length / 2.0 * MARGIN;
    // A sliver's own derivatives mean little, so a jump against it counts only as deep as the sliver is.
    let depths = crossing.pieces.map(|piece| piece.fragment.area / piece.fragment.bounds.size()[1 - d] / gradient);
    let depths = depths.map(|depth| depth.min(2.0 * depths[0].min(depths[1])));
    for entry in &mut jumps {
        let [moment, shear] = entry.map(|jump| jump * jump);
        *entry = depths.map(|depth| stiffness * (MOMENT_JUMP * moment * depth + SHEAR_JUMP * shear * depth.powi(3)));
    }
    jumps
}
