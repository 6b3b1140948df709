//! The upper triangle of a symmetric matrix, in rows of small square blocks.

use super::assembly::Schedule;
use crate::lanes::{Lanes, arch, with_lanes};
use faer::{Mat, MatRef};
use pulp::{Simd, WithSimd};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// Nodes that one thread sums over. Fixed runs keep the sum independent of the number of threads.
const RUN: usize = 2048;

/// For each node, the ascending nodes from itself on that it is coupled to.
pub struct Pattern {
    starts: Vec<usize>,
    columns: Vec<u32>,
    pub(super) schedule: Schedule,
}

#[derive(Clone)]
pub struct Matrix {
    pub pattern: Arc<Pattern>,
    /// The unknowns of each node.
    pub width: usize,
    /// For each entry of the pattern, a block by rows.
    values: Vec<f64>,
}

/// The cliques that each node is in.
pub struct Incidence {
    starts: Vec<usize>,
    cliques: Vec<u32>,
}

impl Incidence {
    pub fn new(nodes: usize, cliques: &[&[u32]]) -> Self {
        let mut starts = vec![0; nodes + 2];
        cliques.iter().copied().flatten().for_each(|&node| starts[node as usize + 2] += 1);
        (2..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut members = vec![0u32; starts[nodes + 1]];
        for (number, clique) in (0..).zip(cliques) {
            for &node in *clique {
                members[starts[node as usize + 1]] = number;
                starts[node as usize + 1] += 1;
            }
        }
        Self { starts, cliques: members }
    }

    pub fn of(&self, node: u32) -> &[u32] {
        &self.cliques[self.starts[node as usize]..self.starts[node as usize + 1]]
    }
}

impl Pattern {
    pub fn new(nodes: usize, cliques: &[&[u32]]) -> Self {
        let (incidence, schedule) = rayon::join(|| Incidence::new(nodes, cliques), || Schedule::new(nodes, cliques));
        let share = nodes.div_ceil(4 * rayon::current_num_threads());
        let rows = |first: usize| {
            let (mut seen, mut ends, mut columns) = (vec![0; nodes], Vec::new(), Vec::new());
            for node in first as u32..nodes.min(first + share) as u32 {
                let (start, mut end) = (columns.len(), columns.len());
                columns.resize(
                    start + incidence.of(node).iter().map(|&clique| cliques[clique as usize].len()).sum::<usize>(),
                    0,
                );
                for &clique in incidence.of(node) {
                    // Written whether it is kept or not, since a branch here cannot be predicted.
                    for &other in cliques[clique as usize] {
                        columns[end] = other;
                        end += usize::from(
                            (std::mem::replace(&mut seen[other as usize], node + 1) != node + 1) & (other >= node),
                        );
                    }
                }
                columns.truncate(end);
                columns[start..].sort_unstable();
                ends.push(columns.len());
            }
            (ends, columns)
        };
        let mut pattern = Self { starts: vec![0], columns: Vec::new(), schedule };
        for (ends, columns) in (0..nodes).into_par_iter().step_by(share).map(rows).collect::<Vec<_>>() {
            pattern.starts.extend(ends.into_iter().map(|end| pattern.columns.len() + end));
            pattern.columns.extend(columns);
        }
        pattern
    }

    pub fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entries(&self) -> usize {
        self.columns.len()
    }

    pub fn row(&self, node: usize) -> &[u32] {
        &self.columns[self.starts[node]..self.starts[node + 1]]
    }
}

impl Matrix {
    pub(super) fn zeros(pattern: Arc<Pattern>, width: usize) -> Self {
        // In parallel, since the first touch of memory is slow.
        Self { values: rayon::iter::repeat_n(0.0, pattern.entries() * width * width).collect(), pattern, width }
    }

    /// Each node's blocks.
    pub(super) fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        let (mut rest, area) = (&mut self.values[..], self.width * self.width);
        self.pattern.starts.windows(2).filter_map(move |ends| rest.split_off_mut(..(ends[1] - ends[0]) * area))
    }

    pub fn size(&self) -> usize {
        self.pattern.nodes() * self.width
    }

    /// The nodes from `node` on that it is coupled to, each with its block.
    #[inline(always)]
    pub fn row(&self, node: usize) -> impl Iterator<Item = (usize, &[f64])> {
        let area = self.width * self.width;
        let blocks = self.values[self.pattern.starts[node] * area..].chunks_exact(area);
        self.pattern.row(node).iter().map(|&column| column as usize).zip(blocks)
    }

    /// Twice the energy that a vector would have if the matrix were its diagonal: the scale of round-off in its energy.
    pub fn diagonal_energy(&self, vector: &[f64]) -> f64 {
        let of_node = |(values, start): (&[f64], &usize)| {
            let diagonal = self.values[start * self.width * self.width..].iter().step_by(self.width + 1);
            values.iter().zip(diagonal).map(|(x, entry)| entry * x * x).sum::<f64>()
        };
        let of_run =
            |(values, starts): (&[f64], &[usize])| values.chunks_exact(self.width).zip(starts).map(of_node).sum();
        let runs = vector.par_chunks(RUN * self.width).zip(self.pattern.starts.par_chunks(RUN));
        runs.map(of_run).collect::<Vec<f64>>().iter().sum()
    }

    /// This matrix plus a multiple of another on the same pattern.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        let values = self.values.par_iter().zip(&other.values).map(|(own, other)| own + factor * other).collect();
        Self { pattern: self.pattern.clone(), width: self.width, values }
    }

    pub fn times(&self, vectors: MatRef<f64>) -> Mat<f64> {
        if vectors.ncols() == 1 {
            self.times_by(pulp::Scalar, vectors)
        } else {
            arch().dispatch(Product(self, vectors))
        }
    }

    /// Takes as many vectors at a time as there are lanes, since reading the matrix costs more than the arithmetic.
    fn times_by<S: Simd>(&self, simd: S, vectors: MatRef<f64>) -> Mat<f64> {
        let (mut result, nodes) = (Mat::zeros(self.size(), vectors.ncols()), self.pattern.nodes());
        let groups = result.par_col_chunks_mut(S::F64_LANES).zip(vectors.par_col_chunks(S::F64_LANES));
        groups.for_each(|(mut result, vectors)| {
            let row =
                |i: usize| Lanes::from_fn(simd, |lane| if lane < vectors.ncols() { vectors[(i, lane)] } else { 0.0 });
            let vectors: Vec<_> = (0..self.size()).map(row).collect();
            let part = |rows| match self.width {
                1 => self.rows_times::<S, 1>(simd, rows, &vectors),
                2 => self.rows_times::<S, 2>(simd, rows, &vectors),
                _ => self.rows_times::<S, 3>(simd, rows, &vectors),
            };
            let (first, second) = rayon::join(|| part(0..nodes / 2), || part(nodes / 2..nodes));
            for (i, (first, second)) in first.iter().zip(&second).enumerate() {
                (0..result.ncols()).for_each(|lane| result[(i, lane)] = first.entries()[lane] + second.entries()[lane]);
            }
        });
        result
    }

    /// The product with the entries in these rows and their mirror images.
    fn rows_times<S: Simd, const W: usize>(&self, simd: S, rows: Range<usize>, vectors: &[Lanes<S>]) -> Vec<Lanes<S>> {
        with_lanes(
            simd,
            #[inline(always)]
            || {
                let (vectors, mut sums) =
                    (vectors.as_chunks::<W>().0, vec![[Lanes::splat(simd, 0.0); W]; self.pattern.nodes()]);
                for node in rows {
                    let (mut own, here) = (sums[node], vectors[node]);
                    for (column, block) in self.row(node) {
                        let (block, there, mut mirrored) =
                            (&block.as_chunks::<W>().0[..W], vectors[column], sums[column]);
                        for c in 0..W {
                            for d in 0..W {
                                let entry = Lanes::splat(simd, block[c][d]);
                                (own[c], mirrored[d]) =
                                    (own[c].plus(entry, there[d]), mirrored[d].plus(entry, here[c]));
                            }
                        }
                        sums[column] = mirrored;
                    }
                    // This also undoes the second count of the diagonal block.
                    sums[node] = own;
                }
                sums.into_flattened()
            },
        )
    }
}

struct Product<'a>(&'a Matrix, MatRef<'a, f64>);

impl WithSimd for Product<'_> {
    type Output = Mat<f64>;

    fn with_simd<S: Simd>(self, simd: S) -> Mat<f64> {
        self.0.times_by(simd, self.1)
    }
}
