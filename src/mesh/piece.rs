//! A fragment together with all that a kernel needs of its cell and its face.

use super::grid::{Cell, Fragment, Grid};
use super::rule::{Sample, ball_rule, rectangle_rule};
use super::span::{Basis, Span};
use super::tile::Tile;
use super::wide::AreaElements;
use crate::lanes::{arch, vectorised};
use crate::spline::{Knots, Vec2, Vec3};
use nalgebra::SMatrix;
use std::borrow::Cow;

/// Below this share of its value in the middle of the fragment, the area element counts as vanishing.
const DEGENERATE: f64 = 0.02;

/// Names a fragment for as long as its mesh lasts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PieceId {
    pub face: u32,
    pub fragment: u32,
}

#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub id: PieceId,
    pub grid: &'a Grid,
    pub cell: &'a Cell,
    pub fragment: &'a Fragment,
}

impl<'a> Piece<'a> {
    pub fn face(&self) -> usize {
        self.id.face as usize
    }

    pub fn spans(&self) -> [&'a Span; 2] {
        self.cell.splines.each_ref().map(|splines| &splines.span)
    }

    #[inline(always)]
    pub fn basis<const N: usize>(&self, uv: Vec2) -> Basis<N> {
        Basis::new(self.spans(), uv)
    }

    /// The jet of the geometry in homogeneous coordinates, from the grid's origin.
    #[inline(always)]
    pub fn geometry<const N: usize>(&self, basis: &Basis<N>) -> SMatrix<f64, 4, N> {
        basis.jet(&self.cell.net)
    }

    pub fn position(&self, uv: Vec2) -> Vec3 {
        let [x, y, z, w] = vectorised(
            #[inline(always)]
            || self.geometry(&self.basis::<1>(uv)),
        )
        .data
        .0[0];
        Vec3::new(x, y, z) / w + self.grid.origin()
    }

    /// The point and its derivatives along u and v.
    pub fn tangents(&self, uv: Vec2) -> [Vec3; 3] {
        let [point, u, v] = self.cell.tangents(uv);
        [point + self.grid.origin(), u, v]
    }

    /// The position at the fragment's middle.
    pub fn centre(&self) -> Vec3 {
        self.fragment.middle[0] + self.grid.origin()
    }

    /// The cross product of the u and v tangents there.
    pub fn area_element(&self) -> Vec3 {
        self.fragment.middle[1].cross(&self.fragment.middle[2])
    }

    /// The cross product of the u and v tangents at each sample, times its weight.
    pub fn area_elements(&self, rule: &[Sample]) -> Vec<Vec3> {
        arch().dispatch(AreaElements { spans: self.spans(), net: &self.cell.net, rule })
    }

    /// A rule that has `points` along each side where the fragment is not cut.
    pub fn rule(&self, points: usize) -> Cow<'a, [Sample]> {
        match &self.fragment.cut_rule {
            Some(rule) => Cow::Borrowed(rule),
            None => Cow::Owned(rectangle_rule(&self.fragment.bounds, points)),
        }
    }

    /// A rule for the part within `radius` of a point in space.
    pub fn ball_rule(&self, centre: Vec3, radius: f64) -> Vec<Sample> {
        let position = |uv| self.position(uv);
        ball_rule(&self.grid.region.arcs, &self.fragment.tiles, position, (centre, radius), self.grid.degree + 2)
    }

    /// The area in space, taken at the middle.
    pub fn area(&self) -> f64 {
        self.area_element().norm() * self.fragment.area
    }

    /// The share of its cell that the fragment fills.
    pub fn fill(&self) -> f64 {
        self.fragment.area / self.cell.rectangle().size().product()
    }

    /// The cell's sides as vectors in space, taken at the fragment's middle.
    pub fn sides(&self) -> [Vec3; 2] {
        let ([_, u, v], size) = (self.fragment.middle, self.cell.rectangle().size());
        [u * size.x, v * size.y]
    }

    /// The length of the cell's longer side.
    pub fn size(&self) -> f64 {
        self.fragment.size
    }

    /// The share by which the area element at `uv` falls short of that in the middle, at 1 or more where it does not.
    pub fn regularity(&self, uv: Vec2) -> f64 {
        let ([_, u, v], middle) = (self.tangents(uv), self.area_element());
        u.cross(&v).dot(&middle) / middle.norm_squared()
    }

    /// The corners of the tiles, each with its regularity.
    fn corners(&self) -> impl Iterator<Item = (Vec2, f64)> {
        let of_tile = |tile: &'a Tile| (0..4).map(|k| Vec2::new(tile.u[k / 2], tile.sides[k / 2][k % 2]));
        self.fragment.tiles.iter().flat_map(of_tile).map(|uv| (uv, self.regularity(uv)))
    }

    /// A corner at which the area element vanishes, at a pole or otherwise.
    pub fn collapsed_corner(&self) -> Option<Vec2> {
        self.corners().find(|&(_, regularity)| regularity < 5.0 * DEGENERATE).map(|corner| corner.0)
    }

    /// A corner at which the surface has no tangent plane. A pole from which the area grows evenly does not count,
    /// since its splines are made for it.
    pub fn degenerate_corner(&self) -> Option<Vec2> {
        let (domain, middle) = (self.grid.geometry.knots.each_ref().map(Knots::domain), self.fragment.bounds.centre());
        let at_pole = |uv: Vec2| {
            (0..4).any(|k| {
                self.grid.geometry.poles[k / 2][k % 2]
                    && (uv[k / 2] - domain[k / 2][k % 2]).abs() < 0.1 * self.fragment.bounds.size()[k / 2]
            })
        };
        let is_sound = |uv: Vec2| at_pole(uv) && self.regularity((uv + middle) / 2.0) > 0.35;
        self.corners().find(|&(uv, regularity)| regularity < 5.0 * DEGENERATE && !is_sound(uv)).map(|corner| corner.0)
    }

    /// If there is such a corner, the one at which the area element is largest: the only place whose stress means
    /// something.
    pub fn refuge(&self) -> Option<Vec2> {
        let soundest = |_| self.corners().max_by(|a, b| a.1.total_cmp(&b.1)).map(|corner| corner.0);
        *self.fragment.refuge.get_or_init(|| self.degenerate_corner().and_then(soundest))
    }

    /// `uv`, or a point nearer the middle if the surface has no tangent plane there, as at a pole.
    pub fn regular(&self, uv: Vec2) -> Vec2 {
        self.pulled_in(uv, DEGENERATE)
    }

    /// The first point from `uv` towards the middle that has this regularity.
    pub fn pulled_in(&self, uv: Vec2, regularity: f64) -> Vec2 {
        let middle = self.fragment.bounds.centre();
        let mut candidates = [0.0, 0.01, 0.03, 0.1, 0.2, 0.42, 0.7].into_iter().map(|pull| uv + (middle - uv) * pull);
        candidates.find(|&uv| self.regularity(uv) >= regularity).unwrap_or(middle)
    }
}
