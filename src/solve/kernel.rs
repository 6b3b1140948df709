//! Matrices and loads of one piece, in its cell's splines. Row `c * splines + a` is component `c` of spline `a`.

use super::integrals::{Integrals, Quadrature};
use super::linear::{Block, add_product};
use super::problem::Problem;
use super::sections::Sections;
use crate::error::Result;
use crate::mesh::{Element, Piece, Span};
use crate::spline::Vec3;
use crate::study::LoadKind;
use faer::Mat;
use smallvec::SmallVec;
use std::borrow::Cow;

/// A piece's stiffness and its distributed loads.
pub struct Local {
    pub stiffness: Mat<f64>,
    pub spread: Option<Spread>,
}

/// The loads on a piece's area.
#[derive(Clone)]
pub struct Spread {
    pub loads: Mat<f64>,
    /// For each column, the sum of the forces and of their sizes.
    pub totals: SmallVec<[(Vec3, f64); 1]>,
}

/// The stiffness in the functions of `spans`.
pub fn stiffness(sections: &Sections, piece: Piece, spans: [&Span; 2]) -> Mat<f64> {
    Quadrature { sections, piece, rule: &piece.rule(piece.grid.degree + 1), tests: Some(spans) }.integrals().stiffness()
}

/// `None` if the piece's face has no loads.
pub fn spread(problem: &Problem, piece: &Piece, integrals: &dyn Integrals) -> Result<Option<Spread>> {
    let (shares, sections) = (&problem.cases.on_faces[piece.face()], &problem.sections);
    if shares.is_empty() {
        return Ok(None);
    }
    let places = integrals.places();
    let mut forces = vec![Vec3::zeros(); problem.cases.len() * places.len()];
    let mut totals = SmallVec::<[_; 1]>::from_elem((Vec3::zeros(), 0.0), problem.cases.len());
    for share in shares {
        let mut size = 0.0;
        for (place, sum) in
            places.iter().zip(&mut forces[share.column * places.len()..]).filter(|pair| pair.0.area > 0.0)
        {
            let force = match &share.load.kind {
                LoadKind::Area { force, .. } => force.at(place.position),
                LoadKind::Pressure { pressure, .. } => {
                    pressure.at(place.position).map(|p| place.normal * (-p * piece.grid.orientation))
                }
                LoadKind::Gravity { acceleration } => Ok(acceleration * sections.sheet(piece.face()).mass_per_area()),
                _ => continue,
            };
            let force =
                force.and_then(|force| sections.carried(force)).map_err(|error| error.at(&share.load.origin))?
                    * share.factor;
            *sum += force;
            size += force.norm() * place.area;
        }
        totals[share.column].1 += size;
    }
    for (total, forces) in totals.iter_mut().zip(forces.chunks_exact(places.len())) {
        total.0 = forces.iter().zip(&places).map(|(force, place)| force * place.area).sum();
    }
    Ok(Some(Spread { loads: integrals.loads(&forces), totals }))
}

pub fn local(problem: &Problem, &piece: &Piece) -> Result<Local> {
    let rule = piece.rule(piece.grid.degree + 1);
    let integrals = Quadrature { sections: &problem.sections, piece, rule: &rule, tests: None }.integrals();
    Ok(Local { stiffness: integrals.stiffness(), spread: spread(problem, &piece, &*integrals)? })
}

/// The same scalar matrix for each of `width` components.
pub fn repeated(scalar: &Mat<f64>, width: usize) -> Mat<f64> {
    let count = scalar.nrows();
    let mut matrix = Mat::zeros(width * count, width * count);
    (0..width).for_each(|c| matrix.submatrix_mut(c * count, c * count, count, count).copy_from(scalar));
    matrix
}

/// The consistent mass, without rotary inertia.
pub fn mass(sections: &Sections, &piece: &Piece) -> Mat<f64> {
    let rule = piece.rule(piece.grid.degree + 2);
    let overlaps = Quadrature { sections, piece, rule: &rule, tests: None }.integrals().overlaps();
    repeated(&(overlaps * sections.sheet(piece.face()).mass_per_area()), sections.width())
}

/// A symmetric matrix and loads on a cell's splines as those on the element's nodes.
pub fn extracted<'a>(element: &'a Element, local: Cow<'a, Mat<f64>>, loads: Mat<f64>, width: usize) -> Block<'a> {
    let nodes = Cow::Borrowed(&element.nodes[..]);
    if element.extraction.is_none() {
        return Block { nodes, values: local, loads };
    }
    let (count, splines) = (nodes.len(), local.nrows() / width);
    let mut shares = Mat::zeros(count, splines);
    element.for_shares(|node, spline, factor| shares[(node, spline)] = factor);
    let (mut half, mut values) = (Mat::zeros(width * count, width * splines), Mat::zeros(width * count, width * count));
    for c in 0..width {
        add_product(half.subrows_mut(c * count, count), 1.0, shares.as_ref(), local.subrows(c * splines, splines));
    }
    for c in 0..width {
        add_product(values.subcols_mut(c * count, count), 1.0, half.subcols(c * splines, splines), shares.transpose());
    }
    let mut extracted = Mat::zeros(width * count, loads.ncols());
    (0..loads.ncols())
        .for_each(|k| extract_into(element, loads.col_as_slice(k), width, |k| k, extracted.col_as_slice_mut(k)));
    Block { nodes, values: Cow::Owned(values), loads: extracted }
}

/// Adds a vector on a cell's splines to one on nodes, in which the element's node `k` has `place(k)`.
pub fn extract_into(element: &Element, local: &[f64], width: usize, place: impl Fn(usize) -> usize, out: &mut [f64]) {
    let pairs = local.chunks_exact(local.len() / width).zip(out.chunks_exact_mut(out.len() / width));
    pairs.for_each(|(local, out)| element.for_shares(|k, spline, factor| out[place(k)] += factor * local[spline]));
}
