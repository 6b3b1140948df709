//! The basis functions of all faces on one state of a mesh.

use super::Mesh;
use super::piece::PieceId;
use super::thb::face_space;
use crate::spline::Vec3;
use rayon::prelude::*;
use smallvec::SmallVec;

/// A basis function. A constant field's coefficient on it is `weight` times that constant.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub face: u32,
    pub weight: f64,
}

/// A leaf fragment with the functions that live on it.
#[derive(Clone, Debug)]
pub struct Element {
    pub piece: PieceId,
    pub nodes: Vec<u32>,
    /// The nodes' functions in the cell's splines. `None` where they are those splines.
    pub extraction: Option<Vec<Share>>,
    pub links: SmallVec<[u32; 4]>,
}

/// The coefficient of a spline in a node's function, both numbered within their element. Most are zero, and left out.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub node: u32,
    pub spline: u32,
    pub factor: f64,
}

/// A stretch of grid line between two elements of a face.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// Below and above the line.
    pub elements: [u32; 2],
    /// The parameter that is constant along the line.
    pub direction: usize,
    pub line: f64,
    pub interval: [f64; 2],
}

#[derive(Clone, Default)]
pub struct Space {
    pub elements: Vec<Element>,
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    /// By face and fragment.
    numbers: Vec<Vec<u32>>,
}

impl Element {
    pub(super) fn new(piece: PieceId, nodes: Vec<u32>, extraction: Option<Vec<Share>>) -> Self {
        Self { piece, nodes, extraction, links: SmallVec::new() }
    }

    /// Calls `visit` with the node, spline and factor of each share, by ascending node.
    #[inline(always)]
    pub fn for_shares(&self, mut visit: impl FnMut(usize, usize, f64)) {
        match &self.extraction {
            None => (0..self.nodes.len()).for_each(|k| visit(k, k, 1.0)),
            Some(shares) => {
                shares.iter().for_each(|share| visit(share.node as usize, share.spline as usize, share.factor))
            }
        }
    }

    /// Adds a field's coefficients in the cell's splines to `local`, from those on the nodes.
    pub fn localise(&self, on_node: impl Fn(usize) -> Vec3, local: &mut [Vec3]) {
        let values = self.nodes.iter().map(|&node| on_node(node as usize));
        let Some(shares) = &self.extraction else {
            return local.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
        };
        let values: SmallVec<[Vec3; 48]> = values.collect();
        for share in shares {
            let (sum, value) = (&mut local[share.spline as usize].data.0[0], values[share.node as usize].data.0[0]);
            (0..3).for_each(|axis| sum[axis] += value[axis] * share.factor);
        }
    }
}

impl Space {
    pub fn new(mesh: &Mesh) -> Self {
        let parts: Vec<_> = mesh
            .grids
            .par_iter()
            .enumerate()
            .map(|(face, grid)| grid.as_ref().map(|grid| face_space(face, grid)))
            .collect();
        let mut space = Self::default();
        space.elements.reserve(parts.iter().flatten().map(|part| part.elements.len()).sum());
        space.links.reserve(parts.iter().flatten().map(|part| part.links.len()).sum());
        for (face, part) in parts.into_iter().enumerate() {
            let part = part.unwrap_or_default();
            let mut numbers = vec![u32::MAX; mesh.grids[face].as_ref().map_or(0, |grid| grid.fragments.len())];
            for mut element in part.elements {
                element.nodes.iter_mut().for_each(|node| *node += space.nodes.len() as u32);
                numbers[element.piece.fragment as usize] = space.elements.len() as u32;
                space.elements.push(element);
            }
            for link in part.links {
                let elements = link.elements.map(|fragment| numbers[fragment as usize]);
                elements
                    .iter()
                    .for_each(|&element| space.elements[element as usize].links.push(space.links.len() as u32));
                space.links.push(Link { elements, ..link });
            }
            space.nodes.extend(part.nodes);
            space.numbers.push(numbers);
        }
        space
    }

    /// Gives each node the number `ranks[node]`.
    pub fn renumber(&mut self, ranks: &[u32]) {
        let old = self.nodes.clone();
        old.iter().zip(ranks).for_each(|(node, &rank)| self.nodes[rank as usize] = *node);
        let nodes = self.elements.iter_mut().flat_map(|element| &mut element.nodes);
        nodes.for_each(|node| *node = ranks[*node as usize]);
    }

    /// The element that is this fragment, if it was a leaf when the space was made.
    pub fn find(&self, piece: PieceId) -> Option<usize> {
        let number = *self.numbers[piece.face as usize].get(piece.fragment as usize)?;
        (number != u32::MAX).then_some(number as usize)
    }

    /// The element that is this fragment or, in the space of an earlier mesh, held it.
    pub fn number(&self, mesh: &Mesh, piece: PieceId) -> usize {
        let parent =
            |piece: &PieceId| mesh.piece(*piece).fragment.parent.map(|fragment| PieceId { fragment, ..*piece });
        std::iter::successors(Some(piece), parent).find_map(|piece| self.find(piece)).expect("leaves cover their face")
    }

    pub fn links_of(&self, element: usize) -> impl Iterator<Item = &Link> {
        self.elements[element].links.iter().map(|&link| &self.links[link as usize])
    }

    pub fn neighbours(&self, element: usize) -> impl Iterator<Item = usize> {
        self.links_of(element).map(move |link| (link.elements[0] + link.elements[1]) as usize - element)
    }

    /// For each direction, whether the element has a neighbour below and above.
    pub fn open_sides(&self, element: usize) -> [[bool; 2]; 2] {
        let mut open = [[false; 2]; 2];
        self.links_of(element)
            .for_each(|link| open[link.direction][usize::from(link.elements[0] as usize == element)] = true);
        open
    }
}
