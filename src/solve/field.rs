//! Solutions on a space, and their values at points.

use super::sections::Sections;
use super::spot::Spot;
use super::ties::donor;
use crate::lanes::vectorised;
use crate::mesh::{Mesh, Piece, Space};
use crate::physics::{Jet, Stress, SurfacePoint};
use crate::spline::{Vec2, Vec3};
use faer::Mat;
use nalgebra::{Matrix2, Matrix3};
use rayon::prelude::*;

/// An element that fills less of its cell than this shows a neighbour's stress, continued.
const SPECK: f64 = 0.01;
/// Stress is not taken where the area element is below this share of that in the element's middle, since dividing by
/// it turns a small error into a false peak. It is taken where the share is `SOUND`.
const NEAR_POLE: f64 = 0.15;
const SOUND: f64 = 0.4;

/// Columns of coefficients, each a load case or a mode.
#[derive(Clone, Copy)]
pub struct Solutions<'a> {
    pub sections: &'a Sections,
    pub mesh: &'a Mesh,
    pub space: &'a Space,
    pub values: &'a Mat<f64>,
}

/// Every column's coefficients in the splines of every element's cell.
pub struct Locals {
    values: Vec<Vec3>,
    splines: usize,
    pub columns: usize,
}

impl Locals {
    /// Column after column.
    pub fn of(&self, element: usize) -> &[Vec3] {
        &self.values[element * self.columns * self.splines..][..self.columns * self.splines]
    }

    pub fn column(&self, element: usize, column: usize) -> &[Vec3] {
        &self.of(element)[column * self.splines..][..self.splines]
    }
}

/// One column on one element.
pub struct Gauge<'a> {
    sections: &'a Sections,
    pub piece: Piece<'a>,
    coefficients: Vec<Vec3>,
    stand_in: Option<Box<Gauge<'a>>>,
    usual_area: f64,
}

/// Stress in the global axes, with "top" on the side of the face's normal.
pub struct Resultants {
    pub von_mises: [f64; 3],
    /// On the top, in the middle and on the bottom, the larger first.
    pub principal: [[f64; 2]; 3],
    pub membrane: Matrix3<f64>,
    pub moment: Matrix3<f64>,
}

impl<'a> Solutions<'a> {
    #[inline]
    pub fn on_node(&self, node: usize, column: usize) -> Vec3 {
        let entries = &self.values.col_as_slice(column)[node * self.sections.width()..];
        if self.sections.width() == 3 {
            return Vec3::new(entries[0], entries[1], entries[2]);
        }
        let mut value = Vec3::zeros();
        self.sections.components.iter().zip(entries).for_each(|(&axis, &entry)| value[axis] = entry);
        value
    }

    fn splines(&self) -> usize {
        self.mesh.piece(self.space.elements[0].piece).cell.net.len()
    }

    /// A column's coefficients in the splines of an element's cell.
    pub fn local(&self, element: usize, column: usize) -> Vec<Vec3> {
        let mut local = vec![Vec3::zeros(); self.splines()];
        self.space.elements[element].localise(|node| self.on_node(node, column), &mut local);
        local
    }

    pub fn locals(&self) -> Locals {
        let (splines, columns) = (self.splines(), self.values.ncols());
        let mut values: Vec<Vec3> =
            rayon::iter::repeat_n(Vec3::zeros(), self.space.elements.len() * columns * splines).collect();
        values.par_chunks_mut(splines).enumerate().for_each(|(k, local)| {
            self.space.elements[k / columns].localise(|node| self.on_node(node, k % columns), local)
        });
        Locals { values, splines, columns }
    }

    pub fn gauge(&self, element: usize, column: usize) -> Gauge<'a> {
        let plain = |element: usize| {
            let piece = self.mesh.piece(self.space.elements[element].piece);
            Gauge {
                sections: self.sections,
                piece,
                coefficients: self.local(element, column),
                stand_in: None,
                usual_area: piece.area_element().norm(),
            }
        };
        let own = plain(element);
        let source = if own.piece.fill() < SPECK { donor(self.mesh, self.space, element) } else { element };
        Gauge { stand_in: (source != element).then(|| Box::new(plain(source))), ..own }
    }

    pub fn gauge_at(&self, face: usize, uv: Vec2, column: usize) -> Gauge<'a> {
        self.gauge(self.space.number(self.mesh, self.mesh.locate(face, uv)), column)
    }
}

impl Gauge<'_> {
    pub fn displacement(&self, uv: Vec2) -> Vec3 {
        vectorised(
            #[inline(always)]
            || {
                let basis = self.piece.basis::<1>(uv);
                basis.jet(&self.coefficients) / self.piece.geometry(&basis).w
            },
        )
    }

    /// The surface and the jet of the displacement.
    fn jets(&self, uv: Vec2) -> (SurfacePoint<6>, Jet<6>) {
        vectorised(
            #[inline(always)]
            || {
                let spot = Spot::new(&self.piece, uv);
                let field = spot.field(&self.coefficients);
                (spot.surface, field)
            },
        )
    }

    fn stress(&self, uv: Vec2) -> (SurfacePoint<6>, Stress) {
        if let Some(stand_in) = &self.stand_in {
            return stand_in.stress(uv);
        }
        let (mut at, mut field) = self.jets(self.piece.refuge().unwrap_or(uv));
        if at.area < NEAR_POLE * self.usual_area {
            (at, field) = self.jets(self.piece.pulled_in(uv, SOUND));
        }
        let sheet = self.sections.sheet(self.piece.face());
        let mut stress = sheet.form.stress(&at, &field);
        if sheet.is_folded_at(&at) {
            stress.von_mises = [stress.von_mises[1]; 3];
        }
        (at, stress)
    }

    /// The highest of top, middle and bottom.
    pub fn von_mises(&self, uv: Vec2) -> f64 {
        self.stress(uv).1.von_mises.into_iter().fold(0.0, f64::max)
    }

    /// The von Mises stress in the middle of the wall.
    pub fn membrane_stress(&self, uv: Vec2) -> f64 {
        self.stress(uv).1.von_mises[1]
    }

    pub fn resultants(&self, uv: Vec2) -> Resultants {
        let ((at, mut stress), orientation) = (self.stress(uv), self.piece.grid.orientation);
        if orientation < 0.0 {
            stress.von_mises.reverse();
        }
        let (membrane, moment) = (at.global(&stress.membrane), at.global(&stress.moment) * orientation);
        let sheet = self.sections.sheet(self.piece.face());
        let lever = if sheet.is_folded_at(&at) { 0.0 } else { 6.0 * orientation / sheet.thickness };
        let principal = [1.0, 0.0, -1.0]
            .map(|side| principal_values(&((stress.membrane + stress.moment * (side * lever)) / sheet.thickness)));
        Resultants { von_mises: stress.von_mises, principal, membrane, moment }
    }
}

/// The eigenvalues of a symmetric tensor in a plane, the larger first.
pub fn principal_values(tensor: &Matrix2<f64>) -> [f64; 2] {
    let (mean, radius) = (tensor.trace() / 2.0, ((tensor.m11 - tensor.m22) / 2.0).hypot(tensor.m12));
    [mean + radius, mean - radius]
}

/// The entries xx, yy, zz, xy, yz and xz.
pub fn entries(tensor: &Matrix3<f64>) -> [f64; 6] {
    [tensor.m11, tensor.m22, tensor.m33, tensor.m12, tensor.m23, tensor.m13]
}
