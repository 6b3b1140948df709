//! Sums of element matrices, in an order that does not depend on the number of threads.
//!
//! Neighbouring cliques form a gang, which one thread adds while its rows are in cache. The gangs of a round share no
//! node, so they can be added in any order.

use super::matrix::{Matrix, Pattern};
use crate::error::Result;
use faer::Mat;
use rayon::prelude::*;
use smallvec::SmallVec;
use std::borrow::Cow;
use std::sync::{Arc, Mutex, PoisonError};

/// Cliques are dealt out to about this many gangs, within these sizes.
const GANGS: usize = 400;
const GANG_SIZES: [usize; 2] = [3, 48];

/// A dense symmetric matrix on some nodes, with loads in no or all columns. Row `c * nodes.len() + k` is component `c`
/// of node `k`.
pub struct Block<'a> {
    pub nodes: Cow<'a, [u32]>,
    pub values: Cow<'a, Mat<f64>>,
    pub loads: Mat<f64>,
}

/// By round and then gang, the numbers of the cliques.
pub struct Schedule(Vec<Vec<Vec<u32>>>);

pub struct Assembled<T> {
    pub matrix: Matrix,
    pub loads: Mat<f64>,
    /// What the cliques gave beside their blocks, in the schedule's order.
    pub extras: Vec<T>,
}

impl Schedule {
    /// The nodes are in the order of a dissection, in which near numbers are near places.
    pub fn new(nodes: usize, cliques: &[&[u32]]) -> Self {
        let mut order: Vec<(Option<u32>, u32)> =
            cliques.iter().map(|clique| clique.iter().copied().min()).zip(0..).collect();
        order.sort_unstable();
        let (mut rounds, mut busy) = (Vec::new(), vec![0u64; nodes]);
        let mut first_open = 0;
        for gang in order.chunks((cliques.len() / GANGS).clamp(GANG_SIZES[0], GANG_SIZES[1])) {
            let members = || gang.iter().flat_map(|&(_, clique)| cliques[clique as usize]).map(|&node| node as usize);
            let mut round = members().fold(0, |rounds, node| rounds | busy[node]).trailing_ones() as usize;
            // Only a node that many gangs share, as at a pole, uses up the bits.
            if round == u64::BITS as usize {
                (first_open, round) = (rounds.len(), 0);
                busy.fill(0);
            }
            members().for_each(|node| busy[node] |= 1 << round);
            rounds.resize(rounds.len().max(first_open + round + 1), Vec::new());
            rounds[first_open + round].push(gang.iter().map(|&(_, clique)| clique).collect());
        }
        Self(rounds)
    }
}

/// Sums the blocks that `item` gives for the pattern's cliques, with so many columns of loads.
pub fn assemble<'a, T: Send>(
    pattern: &Arc<Pattern>,
    (width, columns): (usize, usize),
    item: impl Fn(usize) -> Result<Option<(Block<'a>, T)>> + Sync,
) -> Result<Assembled<T>> {
    let mut matrix = Matrix::zeros(pattern.clone(), width);
    let stride = width * columns.max(1);
    let mut loads = vec![0.0; pattern.nodes() * stride];
    // The locks are never contended. They let the rounds share the rows out without `unsafe`.
    let rows: Vec<_> = matrix.rows_mut().zip(loads.chunks_exact_mut(stride)).map(Mutex::new).collect();
    let add = |block: &Block| {
        let mut order: SmallVec<[(u32, u32); 64]> = block.nodes.iter().copied().zip(0..).collect();
        order.sort_unstable();
        for (place, &(node, k)) in order.iter().enumerate() {
            let (row, loads) = &mut *rows[node as usize].lock().unwrap_or_else(PoisonError::into_inner);
            match width {
                1 => add_row::<1>(row, pattern.row(node as usize), block, &order[place..]),
                2 => add_row::<2>(row, pattern.row(node as usize), block, &order[place..]),
                _ => add_row::<3>(row, pattern.row(node as usize), block, &order[place..]),
            }
            for column in 0..block.loads.ncols() {
                let terms = block.loads.col_as_slice(column);
                (0..width).for_each(|c| loads[column * width + c] += terms[c * order.len() + k as usize]);
            }
        }
    };
    let add_gang = |gang: &Vec<u32>| {
        let mut extras = Vec::with_capacity(gang.len());
        for &clique in gang {
            if let Some((block, extra)) = item(clique as usize)? {
                add(&block);
                extras.push(extra);
            }
        }
        Ok(extras)
    };
    let mut extras = Vec::new();
    for round in &pattern.schedule.0 {
        for found in round.par_iter().with_max_len(1).map(add_gang).collect::<Vec<Result<_>>>() {
            extras.extend(found?);
        }
    }
    drop(rows);
    let mut by_column = Mat::zeros(matrix.size(), columns);
    for column in 0..columns {
        let pairs = by_column.col_as_slice_mut(column).chunks_exact_mut(width).zip(loads.chunks_exact(stride));
        pairs.for_each(|(target, node)| {
            target.iter_mut().zip(&node[column * width..]).for_each(|(target, load)| *target = *load)
        });
    }
    Ok(Assembled { matrix, loads: by_column, extras })
}

/// Adds a block's row to a matrix's. `order` has the block's ascending nodes from that row's on, each with its place.
fn add_row<const W: usize>(row: &mut [f64], columns: &[u32], block: &Block, order: &[(u32, u32)]) {
    let (count, values) = (block.nodes.len(), &*block.values);
    let mut sources = [[&[][..]; W]; W];
    for c in 0..W {
        for d in 0..W {
            sources[c][d] = &values.col_as_slice(c * count + order[0].1 as usize)[d * count..][..count];
        }
    }
    let mut place = 0;
    for &(node, k) in order {
        while columns[place] != node {
            place += 1;
        }
        let target = &mut row[place * W * W..][..W * W];
        for c in 0..W {
            for d in 0..W {
                target[c * W + d] += sources[c][d][k as usize];
            }
        }
    }
}
