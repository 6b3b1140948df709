//! The error indicator of Coradello, Antolin, Vázquez and Buffa (2020), after Bank and Smith (1993).
//!
//! On each element, bubble functions b of one degree more than the splines give the local problem
//!
//! ```text
//! a(e, b) = f(b) − a(u, b)   for every bubble b
//! ```
//!
//! for a correction e of the solution u. The squared indicator is a multiple of a(e, e) (docs/theory.md, equation 8).

use crate::analysis::{ColumnKind, MeshSolution};
use crate::calibration::{BUBBLE_FACTOR, MOST_SLENDERNESS_FACTOR, SQUARE_ASPECT};
use crate::error::Result;
use crate::fem::{AreaLoads, Discretisation, InternalForces, LoadAtPoint, Loading, MassOnMesh, Prestress, Quadrature};
use crate::linalg::{add_product, product, solve_scaled};
use crate::mesh::{Basis, Fragment, QuadraturePoint, SpanBasis};
use crate::physics::{PointValues, add_on_basis, apply_to_basis};
use crate::util::{ByElement, ElementId};
use faer::Mat;
use rayon::prelude::*;
use typed_index_collections::ti_vec;

/// This relative shift keeps a local problem solvable where it has rigid motions or, on a sliver, nearly equal bubbles.
const DIAGONAL_SHIFT: f64 = 1e-10;

/// What the local problems give for each column and element.
pub struct BubbleIndicators {
    /// The squared indicators.
    pub errors: Vec<ByElement<f64>>,
    /// Twice the elastic energy of the solution.
    pub energies: Vec<ByElement<f64>>,
}

pub fn bubble_indicators(solution: &MeshSolution) -> Result<BubbleIndicators> {
    let bubbles = Bubbles::new(solution);
    let columns = solution.columns.len();
    let mut found = vec![ElementIndicator::default(); solution.system.space.elements.len() * columns];
    let of_element = |(index, found)| bubbles.solve_local_problem(ElementId::new(index), found).err();
    if let Some(error) = found.par_chunks_mut(columns).enumerate().find_map_first(of_element) {
        return Err(error);
    }
    let by_column = |value: fn(&ElementIndicator) -> f64| {
        (0..columns).map(|column| found[column..].iter().step_by(columns).map(value).collect()).collect()
    };
    Ok(BubbleIndicators { errors: by_column(|found| found.error), energies: by_column(|found| found.energy) })
}

/// One entry of each list of [`BubbleIndicators`].
#[derive(Clone, Copy, Default)]
struct ElementIndicator {
    error: f64,
    energy: f64,
}

/// One of Nitsche's terms as one of its elements sees it.
#[derive(Clone, Copy)]
struct TermOnElement {
    index: usize,
    is_primary: bool,
}

/// The stiffness of an element's bubbles, and the residual of each column on them.
struct LocalProblem {
    stiffness: Mat<f64>,
    residuals: Mat<f64>,
    /// Twice the elastic energy of each column on the element.
    energies: Vec<f64>,
}

struct Bubbles<'a> {
    discretisation: Discretisation<'a>,
    solution: &'a MeshSolution<'a>,
    terms_on: ByElement<Vec<TermOnElement>>,
    spread_loads: ByElement<Vec<LoadAtPoint>>,
    /// The bubbles on the unit interval, by whether they vanish at its start and whether they vanish at its end.
    on_unit_interval: [[SpanBasis; 2]; 2],
}

impl<'a> Bubbles<'a> {
    fn new(solution: &'a MeshSolution<'a>) -> Self {
        let discretisation = solution.system.discretisation();
        let mut terms_on = ti_vec![Vec::new(); discretisation.space.elements.len()];
        for (index, term) in solution.system.contributions.nitsche_terms.iter().enumerate() {
            terms_on[term.element].push(TermOnElement { index, is_primary: false });
            if let Some(primary) = term.primary {
                terms_on[primary].push(TermOnElement { index, is_primary: true });
            }
        }
        // A shell's bubble vanishes with its slope, which leaves out two of Bernstein's polynomials at that end.
        let left_out = [0, discretisation.sections().derivative_order()];
        let degree = discretisation.degree() + 1;
        let on_unit_interval =
            left_out.map(|first| left_out.map(|last| SpanBasis::bernstein(degree, [0.0, 1.0], [first, last])));
        Self { discretisation, solution, terms_on, spread_loads: spread_loads(solution), on_unit_interval }
    }

    /// The bubbles in one direction of the box around a fragment. They vanish on each side that is `open` to a
    /// neighbour. On the other sides they do not, so that they feel the edge forces there.
    fn span_basis(&self, fragment: &Fragment, direction: usize, open: [bool; 2]) -> SpanBasis {
        let bounds = fragment.bounds();
        self.on_unit_interval[usize::from(open[0])][usize::from(open[1])]
            .over([bounds.min[direction], bounds.max[direction]])
    }

    /// Writes the element's indicator for each column into `found`.
    fn solve_local_problem(&self, element: ElementId, found: &mut [ElementIndicator]) -> Result<()> {
        let fragment = self.discretisation.fragment(element);
        let open = self.discretisation.space.open_sides(element);
        let bubbles = [&self.span_basis(&fragment, 0, open[0]), &self.span_basis(&fragment, 1, open[1])];
        // An element on the boundary has more bubbles, which need more points to be told apart.
        let rule = fragment.rule(fragment.grid.degree + if open == [[true; 2]; 2] { 1 } else { 2 });
        let LocalProblem { mut stiffness, mut residuals, energies } = self.area_integrals(element, &rule, bubbles)?;
        let components = &self.discretisation.sections().components;
        for load in
            self.solution.system.contributions.elements[element].point_loads.iter().chain(&self.spread_loads[element])
        {
            add_on_basis(
                &Basis::new(bubbles, load.uv),
                &load.work,
                components,
                residuals.col_as_slice_mut(load.column),
            );
        }
        let mut supported_stiffness = stiffness.clone();
        for &term in &self.terms_on[element] {
            let springs = self.add_nitsche_term(term, bubbles, &mut residuals);
            let term = &self.solution.system.contributions.nitsche_terms[term.index];
            // Bonded sheets are corrected together, so the ties between them do not resist the correction.
            if term.has_flux() || term.primary.is_none() {
                supported_stiffness += &springs;
            }
            if term.is_foundation(self.discretisation.problem) {
                stiffness += &springs;
            }
        }
        let corrections = solve_scaled(&supported_stiffness, DIAGONAL_SHIFT, residuals);

        let factor = BUBBLE_FACTOR.powi(2) * self.curvature_factor(&fragment) * slenderness_factor(&fragment, open);
        for (column, (found, energy)) in found.iter_mut().zip(energies).enumerate() {
            // Only the elastic energy of the correction counts, since the penalty's own would overstate the error.
            let correction = corrections.col_as_slice(column);
            let force = |j: usize| stiffness.col_as_slice(j).iter().zip(correction).map(|(a, b)| a * b).sum::<f64>();
            let error: f64 = correction.iter().enumerate().map(|(j, size)| size * force(j)).sum();
            // The stiffness is a sum of squares, so a negative result is round-off, and as large as that round-off.
            *found = ElementIndicator { error: factor * error.abs(), energy };
        }
        Ok(())
    }

    /// The local problem without the loads at points and without Nitsche's terms.
    fn area_integrals(
        &self,
        element: ElementId,
        rule: &[QuadraturePoint],
        bubbles: [&SpanBasis; 2],
    ) -> Result<LocalProblem> {
        let problem = self.discretisation.problem;
        let fragment = self.discretisation.fragment(element);
        let coefficients = &self.solution.coefficients;
        let integrals = Quadrature { sections: &problem.sections, fragment, rule, tests: Some(bubbles) }.integrals();
        let InternalForces { forces: mut residuals, energies } =
            integrals.internal_forces(coefficients.of(element), Loading::AsInTheCases);
        let area_loads = AreaLoads::new(problem, &fragment, &*integrals)?;
        let mut inertia = None;
        for (column, kind) in self.solution.columns.kinds.iter().enumerate() {
            let residual = residuals.col_as_slice_mut(column);
            for force in &mut *residual {
                *force = -*force;
            }
            match kind {
                ColumnKind::LoadCase => {
                    if let Some(area_loads) = &area_loads {
                        add_multiple(residual, 1.0, area_loads.loads.col_as_slice(column));
                    }
                }
                ColumnKind::Vibration { eigenvalue, .. } => {
                    let inertia = inertia.get_or_insert_with(|| {
                        integrals.projections(coefficients.of(element), problem.mass_on(&fragment))
                    });
                    add_multiple(residual, eigenvalue.value, inertia.col_as_slice(column));
                }
                ColumnKind::Buckling { eigenvalue } => {
                    for point in rule {
                        let prestress = Prestress::new(problem, &fragment, coefficients.column(element, 0), point)?;
                        let Some(prestress) = prestress else { continue };
                        let mode = prestress.values.field(coefficients.column(element, column));
                        let forces = prestress.values.on_splines(&(prestress.forces(&mode) * eigenvalue.value));
                        add_on_basis(&Basis::new(bubbles, point.uv), &forces, &problem.sections.components, residual);
                    }
                }
            }
        }
        Ok(LocalProblem { stiffness: integrals.stiffness(), residuals, energies })
    }

    /// Adds a term's forces on the bubbles' own jumps to the residuals, and returns the stiffness of its penalty.
    fn add_nitsche_term(
        &self,
        on_element: TermOnElement,
        bubbles: [&SpanBasis; 2],
        residuals: &mut Mat<f64>,
    ) -> Mat<f64> {
        let term = &self.solution.system.contributions.nitsche_terms[on_element.index];
        let components = &self.discretisation.sections().components;
        let mut jumps = Mat::zeros(residuals.nrows(), term.condition_count());
        let mut springs = Vec::new();
        for point in &term.points {
            let basis = Basis::new(bubbles, if on_element.is_primary { point.primary_uv } else { point.uv });
            for condition in &point.conditions {
                let jump = if on_element.is_primary { &condition.on_primary } else { &condition.on_element };
                apply_to_basis(&basis, jump, components, jumps.col_as_slice_mut(springs.len()));
                springs.push(condition.response(point.length, 1.0, 0.0).on_jump);
            }
        }
        add_product(residuals.as_mut(), -1.0, jumps.as_ref(), self.solution.traces[on_element.index].on_jumps.as_ref());
        let weighted = Mat::from_fn(jumps.nrows(), jumps.ncols(), |i, j| jumps[(i, j)] * springs[j]);
        product(weighted.as_ref(), jumps.transpose())
    }

    /// How many cells long the error is that a residual here causes. On a curved shell a wave as short as a cell of
    /// size h dies away only over about h² / sqrt(R t), while a bubble ends at the cell's border.
    fn curvature_factor(&self, fragment: &Fragment) -> f64 {
        let sections = self.discretisation.sections();
        if !sections.is_shell() {
            return 1.0;
        }
        let at = PointValues::<6>::new(fragment, fragment.bounds().centre()).surface;
        let [u, v] = fragment.extent_vectors();
        let rise = [(u, u), (u, v), (v, v)].map(|(a, b)| at.dn(a).dot(&b).abs()).into_iter().fold(0.0, f64::max);
        (1.0 + rise / sections.on(fragment).thickness).sqrt()
    }
}

/// The forces that are spread over each element by distributing connectors, by inertia relief, and by the inertia of
/// the rigid masses in the modes of vibration.
fn spread_loads(solution: &MeshSolution) -> ByElement<Vec<LoadAtPoint>> {
    let discretisation = solution.system.discretisation();
    let mut loads: ByElement<Vec<LoadAtPoint>> = discretisation.space.elements.iter().map(|_| Vec::new()).collect();
    let contributions = &solution.system.contributions;
    for (column, kind) in solution.columns.kinds.iter().enumerate() {
        let mut spread = Vec::new();
        if let ColumnKind::Vibration { eigenvalue, .. } = kind {
            let inertia_force =
                |mass: &MassOnMesh| mass.inertia * mass.motion.value(&solution.coefficients, column) * eigenvalue.value;
            spread.extend(contributions.masses.iter().map(|mass| (&mass.motion, inertia_force(mass))));
        }
        for spring in &contributions.springs.all {
            let tensions = spring.tensions(&solution.coefficients, column);
            spread.extend(spring.gathers.iter().map(|gather| (gather, -tensions)));
        }
        let on_points =
            spread.into_par_iter().flat_map_iter(|(gather, wrench)| gather.loads(&discretisation, column, wrench));
        for (element, load) in on_points.collect::<Vec<_>>() {
            loads[element].push(load);
        }
    }
    loads
}

/// A bubble must vanish on the long sides of a slender cell, which makes it too stiff to find an error that varies
/// along the cell and goes on into its neighbours. This factor on the squared indicator makes up for that.
fn slenderness_factor(fragment: &Fragment, open: [[bool; 2]; 2]) -> f64 {
    let [u, v] = fragment.extent_vectors();
    let across = usize::from(v.norm() < u.norm());
    let aspect = u.norm_squared().max(v.norm_squared()) / u.cross(&v).norm();
    if open[across].contains(&true) { (aspect / SQUARE_ASPECT).clamp(1.0, MOST_SLENDERNESS_FACTOR) } else { 1.0 }
}

fn add_multiple(sums: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}
