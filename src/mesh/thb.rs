//! The truncated hierarchical B-splines of one face.
//!
//! A function here is a B-spline on one connected part of its trimmed support. That keeps the basis linearly
//! independent on any trimmed domain, and keeps a function from tying the two banks of a slot.

use super::axis::MOST_SPLINES;
use super::grid::{Cell, Grid, subdivide};
use super::piece::PieceId;
use super::space::{Element, Link, Node, Share};
use nalgebra::Vector1;
use rayon::prelude::*;

/// A face's share of a space, numbered from 0.
#[derive(Default)]
pub struct FaceSpace {
    pub elements: Vec<Element>,
    pub nodes: Vec<Node>,
    /// Between fragments, not yet elements.
    pub links: Vec<Link>,
}

/// A node with its function's coefficients in the splines of a cell.
type Row = (u32, [Vector1<f64>; MOST_SPLINES * MOST_SPLINES]);

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Part of its support is not refined to its level.
    Incomplete,
    /// All of its support is refined further.
    Replaced,
    Active,
}

/// Item `fragment * local + a` is local spline `a` on that fragment, and a function is a group of items.
struct Functions<'a> {
    grid: &'a Grid,
    local: usize,
    /// For each item, the first of its group. States and nodes are those of the first items.
    firsts: Vec<u32>,
    states: Vec<State>,
    numbers: Vec<u32>,
    nodes: Vec<Node>,
    /// By direction and end.
    poles: [[Option<u32>; 2]; 2],
}

fn cell_of(grid: &Grid, fragment: u32) -> &Cell {
    &grid.cells[grid.fragments[fragment as usize].cell as usize]
}

pub fn face_space(face: usize, grid: &Grid) -> FaceSpace {
    let count = grid.fragments.len() as u32;
    let mut links: Vec<Link> =
        (0..count).into_par_iter().with_min_len(256).flat_map_iter(|f| links_of(grid, f)).collect();
    let mut functions = Functions::new(grid, &links);
    functions.number(face);

    let mut levels: Vec<Vec<u32>> = Vec::new();
    for fragment in 0..count {
        let level = usize::from(cell_of(grid, fragment).level);
        levels.resize(levels.len().max(level + 1), Vec::new());
        levels[level].push(fragment);
    }
    // Refined fragments have their functions too, which their children truncate.
    let mut elements: Vec<Option<Element>> = vec![None; count as usize];
    for level in levels {
        let element = |&fragment: &u32| {
            let parent = grid.fragments[fragment as usize].parent.and_then(|parent| elements[parent as usize].as_ref());
            functions.element(PieceId { face: face as u32, fragment }, parent)
        };
        let made: Vec<Element> = level.par_iter().with_min_len(32).map(element).collect();
        level.into_iter().zip(made).for_each(|(fragment, element)| elements[fragment as usize] = Some(element));
    }
    let is_leaf = |fragment: u32| !cell_of(grid, fragment).refined;
    links.retain(|link| link.elements.into_iter().all(is_leaf));
    let elements = elements.into_iter().flatten().filter(|element| is_leaf(element.piece.fragment)).collect();
    FaceSpace { elements, nodes: functions.nodes, links }
}

impl<'a> Functions<'a> {
    fn new(grid: &'a Grid, links: &[Link]) -> Self {
        let (order, local) = (grid.degree + 1, (grid.degree + 1).pow(2));
        let mut firsts: Vec<u32> = (0..(grid.fragments.len() * local) as u32).collect();
        let mut unfinished = Vec::new();
        for link in links {
            let ([below, above], d) = (link.elements.map(|fragment| cell_of(grid, fragment)), link.direction);
            let (level, line) = if above.level >= below.level {
                (above.level, above.index[d])
            } else {
                (below.level, below.index[d] + 1)
            };
            let (shift, [across, along]) = (grid.axes[d].multiplicity(level, line), [[1, order], [order, 1]][d]);
            for i in shift..order {
                for a in (0..order).map(|j| i * across + j * along) {
                    let items =
                        [link.elements[0] as usize * local + a, link.elements[1] as usize * local + a - shift * across];
                    match below.level.cmp(&above.level) {
                        std::cmp::Ordering::Equal => join(&mut firsts, items),
                        finer => unfinished.push(items[usize::from(finer.is_lt())]),
                    }
                }
            }
        }
        (0..firsts.len()).for_each(|item| firsts[item] = firsts[firsts[item] as usize]);
        let mut states = vec![State::Replaced; firsts.len()];
        for (_, items) in
            (0..).zip(firsts.chunks_exact(local)).filter(|(fragment, _)| !cell_of(grid, *fragment).refined)
        {
            items.iter().for_each(|&first| states[first as usize] = State::Active);
        }
        unfinished.into_iter().for_each(|item| states[firsts[item] as usize] = State::Incomplete);
        Self {
            grid,
            local,
            numbers: vec![u32::MAX; firsts.len()],
            firsts,
            states,
            nodes: Vec::new(),
            poles: [[None; 2]; 2],
        }
    }

    /// Gives each active function its node.
    fn number(&mut self, face: usize) {
        let (grid, order) = (self.grid, self.grid.degree + 1);
        for item in (0..self.firsts.len()).filter(|&item| self.states[item] == State::Active) {
            let (cell, a) = (cell_of(grid, (item / self.local) as u32), item % self.local);
            let touches = |&(d, end): &(usize, usize)| {
                grid.geometry.poles[d][end]
                    && [a % order, a / order][d] == end * grid.degree
                    && cell.index[d] + end as u32 == end as u32 * grid.axes[d].spans(cell.level)
            };
            let mut add = |weight: f64| {
                self.nodes.push(Node { face: face as u32, weight });
                self.nodes.len() as u32 - 1
            };
            // All splines that reach a pole move together, or the shell would tear there.
            self.numbers[item] = match [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(touches) {
                Some((d, end)) => *self.poles[d][end].get_or_insert_with(|| add(1.0)),
                None => add(cell.net[a].w),
            };
        }
    }

    /// The functions on a fragment: its own, and those of its parent that truncation leaves.
    fn element(&self, piece: PieceId, parent: Option<&Element>) -> Element {
        let (cell, local) = (cell_of(self.grid, piece.fragment), self.local);
        let firsts = &self.firsts[piece.fragment as usize * local..][..local];
        let (state, node) = (|a: usize| self.states[firsts[a] as usize], |a: usize| self.numbers[firsts[a] as usize]);
        let at_pole = |a: usize| self.poles.as_flattened().contains(&Some(node(a)));
        if (0..local).all(|a| state(a) == State::Active && !at_pole(a)) {
            return Element::new(piece, (0..local).map(node).collect(), None);
        }
        let blank = |node: u32| -> Row { (node, [Vector1::zeros(); MOST_SPLINES * MOST_SPLINES]) };
        let mut rows = Vec::with_capacity(2 * local);
        if let Some(parent) = parent.filter(|_| (0..local).any(|a| state(a) == State::Incomplete)) {
            rows.extend(parent.nodes.iter().map(|&node| blank(node)));
            parent.for_shares(|k, spline, factor| rows[k].1[spline].x = factor);
            rows.retain_mut(|(_, coefficients)| {
                subdivide(&cell.splines, &{ *coefficients }, self.grid.degree + 1, &mut coefficients[..local]);
                (0..local).filter(|&a| state(a) != State::Incomplete).for_each(|a| coefficients[a].x = 0.0);
                coefficients[..local].iter().any(|coefficient| coefficient.x != 0.0)
            });
        }
        for a in (0..local).filter(|&a| state(a) == State::Active) {
            let row = rows.iter().position(|row| row.0 == node(a)).unwrap_or_else(|| {
                rows.push(blank(node(a)));
                rows.len() - 1
            });
            rows[row].1[a].x += if at_pole(a) { cell.net[a].w } else { 1.0 };
        }
        let mut shares =
            Vec::with_capacity(rows.iter().map(|row| row.1[..local].iter().filter(|c| c.x != 0.0).count()).sum());
        for (node, row) in (0..).zip(&rows) {
            let present = (0..).zip(&row.1[..local]).filter(|(_, coefficient)| coefficient.x != 0.0);
            shares.extend(present.map(|(spline, coefficient)| Share { node, spline, factor: coefficient.x }));
        }
        Element::new(piece, rows.iter().map(|row| row.0).collect(), Some(shares))
    }
}

/// Unites two groups in a forest in which each item points to an earlier one, or to itself. There are dozens of items
/// for each cell, too many for the roomier [`crate::brep::Sets`].
fn join(earlier: &mut [u32], [mut a, mut b]: [usize; 2]) {
    // Rem's algorithm, with splicing.
    while earlier[a] != earlier[b] {
        if earlier[a] < earlier[b] {
            (a, b) = (b, a);
        }
        let next = earlier[a] as usize;
        earlier[a] = earlier[b];
        a = next;
    }
}

/// Where a fragment meets those of its level beyond its upper sides, and leaves of lower levels on any side.
fn links_of(grid: &Grid, number: u32) -> smallvec::SmallVec<[Link; 4]> {
    let cell = cell_of(grid, number);
    let mut links = smallvec::SmallVec::new();
    for (direction, upper) in [(0, false), (0, true), (1, false), (1, true)] {
        let mut index = cell.index;
        index[direction] = index[direction].wrapping_add_signed(if upper { 1 } else { -1 });
        if index[direction] >= grid.axes[direction].spans(cell.level) {
            continue;
        }
        let beyond = grid.covering(cell.level, index).map(|other| &grid.cells[other as usize]);
        let Some(beyond) = beyond.filter(|beyond| upper || beyond.level < cell.level) else { continue };
        let line = cell.splines[direction].span.range[usize::from(upper)];
        for other in beyond.fragments.clone() {
            let elements = if upper { [number, other] } else { [other, number] };
            let [below, above] = elements.map(|fragment| &grid.fragments[fragment as usize].tiles);
            let intervals = grid.region.contact(below, above, direction, line);
            links.extend(intervals.into_iter().map(|interval| Link { elements, direction, line, interval }));
        }
    }
    links
}
