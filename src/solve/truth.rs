//! The true error of a solution, for studies in which a better one is known.

use super::field::Solutions;
use super::spot::Spot;
use crate::mesh::{Piece, Sample};
use crate::physics::Jet;
use crate::spline::{Vec2, Vec3};
use nalgebra::{Matrix3, Matrix3x2, Vector6};
use rayon::prelude::*;

impl Solutions<'_> {
    fn strains(&self, piece: &Piece, spot: &Spot<6>, field: &Jet<6>) -> Vector6<f64> {
        let strains = &self.sections.sheet(piece.face()).strains;
        Vector6::from_fn(|k, _| strains.get(k).map_or(0.0, |strain| strain.row(&spot.surface).dot(field)))
    }

    /// Integrates two squares over the elements that are `taken`. `integrand` gets them from a point and the first
    /// column's strains there.
    fn integrate(
        &self,
        taken: impl Fn(&Piece) -> bool + Sync,
        integrand: impl Fn(&Piece, &Spot<6>, Vec2, Vector6<f64>) -> Vec2 + Sync,
    ) -> Vec2 {
        let of_element = |(element, piece): (usize, Piece)| {
            let local = self.local(element, 0);
            let at_sample = |sample: &Sample| {
                let spot = Spot::new(&piece, sample.uv);
                integrand(&piece, &spot, sample.uv, self.strains(&piece, &spot, &spot.field(&local)))
                    * (spot.surface.area * sample.weight)
            };
            piece.rule(piece.grid.degree + 2).iter().map(at_sample).sum::<Vec2>()
        };
        let pieces = self.space.elements.par_iter().map(|element| self.mesh.piece(element.piece));
        pieces.enumerate().filter(|(_, piece)| taken(piece)).map(of_element).sum()
    }

    /// The relative error in the energy norm against a field of second order with this gradient.
    pub fn error_against(&self, gradient: impl Fn(Vec3) -> Matrix3<f64> + Sync) -> f64 {
        self.error_against_jet(|piece, uv| {
            let ([point, u, v], mut exact) = (piece.tangents(uv), Jet::<6>::zeros());
            exact.fixed_columns_mut::<2>(1).copy_from(&(gradient(point) * Matrix3x2::from_columns(&[u, v])));
            exact
        })
    }

    /// The relative error in the energy norm against a field with this jet at each point of each piece.
    pub fn error_against_jet(&self, exact: impl Fn(&Piece, Vec2) -> Jet<6> + Sync) -> f64 {
        let sums = self.integrate(
            |_| true,
            |piece, spot, uv, strains| {
                let right = self.strains(piece, spot, &exact(piece, uv));
                Vec2::new((strains - right).norm_squared(), right.norm_squared())
            },
        );
        (sums.x / sums.y).sqrt()
    }

    /// The same against another solution on the same faces. Each place is integrated on the finer of the two meshes.
    pub fn error_between(&self, other: &Self) -> f64 {
        let part = |own: &Self, other: &Self, margin: f64| {
            let locals = other.locals();
            let across = |piece: &Piece, uv: Vec2| {
                let element = other.space.number(other.mesh, other.mesh.locate(piece.face(), uv));
                (other.mesh.piece(other.space.elements[element].piece), locals.of(element))
            };
            let size = |piece: &Piece| piece.cell.rectangle().size().product();
            let is_finer = |piece: &Piece| size(piece) <= margin * size(&across(piece, piece.rule(1)[0].uv).0);
            own.integrate(is_finer, |piece, _, uv, strains| {
                let (there, local) = across(piece, uv);
                let spot = Spot::new(&there, uv);
                let theirs = other.strains(&there, &spot, &spot.field(local));
                Vec2::new((strains - theirs).norm_squared(), strains.dot(&theirs))
            })
        };
        let sums = part(self, other, 1.01) + part(other, self, 1.0 / 1.01);
        (sums.x / sums.y).sqrt()
    }
}
