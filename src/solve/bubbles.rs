//! On one element, the energy of the correction that its bubbles can make.

use super::estimate::Source;
use super::field::Locals;
use super::integrals::Quadrature;
use super::jumps::TieState;
use super::kernel::spread;
use super::linear::{add_product, solve_scaled};
use super::prestress::Prestress;
use super::spot::{Spot, accumulate, expand};
use super::system::System;
use super::ties::Stage;
use crate::error::Result;
use crate::mesh::{Basis, Piece, Sample, Span};
use faer::Mat;

/// Bubbles vanish on the cell's border while the error does not, so they find only a part of it. This is the paper's
/// constant.
const BUBBLE_FACTOR: f64 = 3.0;
/// Cells up to this aspect count as square. Beyond it the squared error grows with the aspect, up to a limit, since
/// an error that varies across the cell is found in full.
const SQUARE: f64 = 1.5;
const MOST_SLENDERNESS: f64 = 8.0;
/// Keeps a local problem solvable where it has rigid motions or, on a sliver, nearly equal bubbles.
const SHIFT: f64 = 1e-10;

pub struct Bubbles<'a> {
    stage: Stage<'a>,
    system: &'a System,
    sources: &'a [Source],
    locals: &'a Locals,
    states: &'a [TieState],
    /// For each element, its ties and whether it is their leader.
    ties_of: Vec<Vec<(u32, bool)>>,
    /// On the unit interval, by whether they are flat at its start and at its end.
    shapes: [[Span; 2]; 2],
}

/// A squared error, and twice the energy.
#[derive(Clone, Copy, Default)]
pub struct Finding {
    pub error: f64,
    pub energy: f64,
}

/// An element's bubbles against its solutions.
struct LocalProblem {
    stiffness: Mat<f64>,
    residuals: Mat<f64>,
    energies: Vec<f64>,
}

impl<'a> Bubbles<'a> {
    pub fn new(
        stage: Stage<'a>,
        system: &'a System,
        sources: &'a [Source],
        locals: &'a Locals,
        states: &'a [TieState],
    ) -> Self {
        let mut ties_of = vec![Vec::new(); stage.space.elements.len()];
        for (number, tie) in (0..).zip(&system.ties) {
            ties_of[tie.own].push((number, false));
            tie.leader.into_iter().for_each(|leader| ties_of[leader].push((number, true)));
        }
        let (degree, flat) = (stage.piece(0).grid.degree + 1, [0, stage.problem.sections.order()]);
        let shapes = flat.map(|first| flat.map(|last| Span::bernstein(degree, [0.0, 1.0], [first, last])));
        Self { stage, system, sources, locals, states, ties_of, shapes }
    }

    /// Polynomials of a higher degree on the box around the element, flat on each side that is `open` to a neighbour. On
    /// the other sides they are the boundary bubbles.
    fn span(&self, piece: &Piece, direction: usize, open: [bool; 2]) -> Span {
        let bounds = &piece.fragment.bounds;
        self.shapes[usize::from(open[0])][usize::from(open[1])].over([bounds.min[direction], bounds.max[direction]])
    }

    /// How many cells long the error is that a residual here causes. On a curved shell a wave as short as a cell of size
    /// h dies away only over about h² / sqrt(R t), while a bubble ends at the cell's border.
    fn reach(&self, piece: &Piece) -> f64 {
        if !self.stage.problem.sections.is_shell() {
            return 1.0;
        }
        let (at, [u, v]) = (Spot::<6>::new(piece, piece.fragment.bounds.centre()).surface, piece.sides());
        let rise = [(u, u), (u, v), (v, v)].map(|(a, b)| at.dn(a).dot(&b).abs()).into_iter().fold(0.0, f64::max);
        (1.0 + rise / self.stage.problem.sections.sheet(piece.face()).thickness).sqrt()
    }

    /// A bubble must vanish on the long sides of a slender cell, which makes it too stiff to find an error that varies
    /// along the cell and goes on into its neighbours.
    fn slenderness(piece: &Piece, open: [[bool; 2]; 2]) -> f64 {
        let [u, v] = piece.sides();
        let (across, aspect) =
            (usize::from(v.norm() < u.norm()), u.norm_squared().max(v.norm_squared()) / u.cross(&v).norm());
        if open[across].contains(&true) { (aspect / SQUARE).clamp(1.0, MOST_SLENDERNESS) } else { 1.0 }
    }

    /// Writes the element's finding for each column.
    pub fn find(&self, element: usize, found: &mut [Finding]) -> Result<()> {
        let (piece, components) = (self.stage.piece(element), &self.stage.problem.sections.components[..]);
        let open = self.stage.space.open_sides(element);
        let spans = [&self.span(&piece, 0, open[0]), &self.span(&piece, 1, open[1])];
        // Boundary bubbles are more, and need more points to be told apart.
        let rule = piece.rule(piece.grid.degree + if open == [[true; 2]; 2] { 1 } else { 2 });
        let LocalProblem { stiffness, mut residuals, energies } = self.interior(element, &rule, spans)?;
        for applied in
            self.system.loads.by_element[element].iter().filter(|applied| self.sources[applied.column] == Source::Loads)
        {
            accumulate(
                &Basis::new(spans, applied.uv),
                &applied.row,
                components,
                residuals.col_as_slice_mut(applied.column),
            );
        }
        let mut held = stiffness.clone();
        for &(tie, leads) in &self.ties_of[element] {
            let (points, tractions) = (&self.system.ties[tie as usize].points, &self.states[tie as usize].tractions);
            let (mut values, mut springs) = (Mat::zeros(held.nrows(), tractions.nrows()), Vec::new());
            for point in points {
                let basis = Basis::new(spans, if leads { point.other } else { point.own });
                for condition in &point.conditions {
                    let row = if leads { &condition.other } else { &condition.own };
                    expand(&basis, row, components, values.col_as_slice_mut(springs.len()));
                    springs.push(condition.penalty * point.length);
                }
            }
            add_product(residuals.as_mut(), 1.0, values.as_ref(), tractions.as_ref());
            let weighted = Mat::from_fn(values.nrows(), values.ncols(), |i, j| values[(i, j)] * springs[j]);
            add_product(held.as_mut(), 1.0, weighted.as_ref(), values.transpose());
        }
        // Only the elastic energy of the correction counts: the penalty's own would overstate the error.
        let corrections = solve_scaled(&held, SHIFT, residuals);
        let factor = BUBBLE_FACTOR.powi(2) * self.reach(&piece) * Self::slenderness(&piece, open);
        for (k, (finding, energy)) in found.iter_mut().zip(energies).enumerate() {
            let correction = corrections.col_as_slice(k);
            let force = |j: usize| stiffness.col_as_slice(j).iter().zip(correction).map(|(a, b)| a * b).sum::<f64>();
            let error: f64 = correction.iter().enumerate().map(|(j, size)| size * force(j)).sum();
            *finding = Finding { error: factor * error.abs(), energy };
        }
        Ok(())
    }

    fn interior(&self, element: usize, rule: &[Sample], spans: [&Span; 2]) -> Result<LocalProblem> {
        let (problem, piece, fields) = (self.stage.problem, self.stage.piece(element), self.locals.of(element));
        let integrals = Quadrature { sections: &problem.sections, piece, rule, tests: Some(spans) }.integrals();
        let (mut residuals, energies) = integrals.resistance(fields);
        let (spread, mut inertia) = (spread(problem, &piece, &*integrals)?, None);
        for (k, &source) in self.sources.iter().enumerate() {
            let residual = residuals.col_as_slice_mut(k);
            residual.iter_mut().for_each(|force| *force = -*force);
            let (loads, factor) = match (source, &spread) {
                (Source::Loads, None) => continue,
                (Source::Loads, Some(spread)) => (&spread.loads, 1.0),
                (Source::Inertia(squared), _) => {
                    let inertia = &*inertia.get_or_insert_with(|| integrals.projections(fields));
                    (inertia, squared * problem.sections.sheet(piece.face()).mass_per_area())
                }
                (Source::Prestress(factor), _) => {
                    for sample in rule {
                        let Some(point) = Prestress::new(problem, &piece, self.locals.column(element, 0), sample)?
                        else {
                            continue;
                        };
                        let forces = point.forces(&point.spot.field(self.locals.column(element, k))) * factor;
                        let (basis, components) = (Basis::new(spans, sample.uv), &problem.sections.components);
                        accumulate(&basis, &point.spot.form(&forces), components, residual);
                    }
                    continue;
                }
            };
            residual.iter_mut().zip(loads.col_as_slice(k)).for_each(|(sum, load)| *sum += factor * load);
        }
        Ok(LocalProblem { stiffness: integrals.stiffness(), residuals, energies })
    }
}
