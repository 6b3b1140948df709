//! The refinement that stresses and raisers ask for, beside that for the error in energy.

use super::raisers::Site;
use crate::brep::Location;
use crate::mesh::{Mesh, Piece, PieceId};
use crate::solve::marking::Marks;
use crate::solve::problem::Problem;
use crate::solve::step::State;
use crate::solve::ties::Stage;
use rayon::prelude::*;

/// The smallest cell for the sake of a stress, as a share of the part. It is smaller than that for the sake of energy,
/// since only the cells on a tiny raiser get so far.
const SMALLEST: f64 = 3e-8;

pub struct Demands {
    pub marks: Marks,
    /// Points, each with the size that its cell must not exceed.
    points: Vec<(Location, f64)>,
}

fn smallest(problem: &Problem) -> f64 {
    SMALLEST * problem.sections.size()
}

fn can_split(problem: &Problem, piece: &Piece) -> bool {
    piece.cell.level < piece.grid.deepest_level() && piece.size() > 2.0 * smallest(problem) && !problem.is_noise(piece)
}

impl Demands {
    pub fn new(stage: &Stage) -> Self {
        Self { marks: Marks::none(stage.space.elements.len()), points: Vec::new() }
    }

    pub fn split(&mut self, element: usize, splits: u8, urgency: f64) {
        self.marks.raise(element, splits, urgency.min(1.0));
    }

    pub fn resolve(&mut self, location: Location, size: f64) {
        self.points.push((location, size));
    }

    /// Asks for cells of this share of a site's length.
    pub fn resolve_site(&mut self, site: &Site, stage: &Stage, share: f64) {
        let piece = stage.mesh.piece(stage.mesh.locate(site.location.face, site.location.uv));
        // Splitting keeps a cell's shape.
        self.resolve(site.location, share * site.length * piece.size() / site.cell_size(&piece));
    }

    /// Marks the elements across a joint from marked ones, to about the same size. The finer side would otherwise be
    /// forced to follow the coarser one's errors, and show them as stress.
    pub fn cross_joints(&mut self, stage: &Stage, state: &State) {
        let asked = self.marks.splits.clone();
        for [own, other] in state.joined.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).filter(|pair| asked[pair[0]] > 0) {
            let halvings = (stage.piece(other).size() / stage.piece(own).size()).log2() + f64::from(asked[own]);
            let splits = (halvings - 0.5).ceil().clamp(0.0, 3.0) as u8;
            self.marks.raise(other, splits, self.marks.urgencies[own]);
        }
    }

    /// Drops what is met already, and what would take cells below the smallest size.
    pub fn keep_possible(&mut self, stage: &Stage) {
        let problem = stage.problem;
        for (element, splits) in self.marks.splits.iter_mut().enumerate().filter(|(_, splits)| **splits > 0) {
            let piece = stage.piece(element);
            let possible = if can_split(problem, &piece) { (piece.size() / smallest(problem)).log2() as u8 } else { 0 };
            *splits = possible.min(*splits);
        }
        self.points.retain(|&(location, size)| too_large(problem, stage.mesh, location, size).is_some());
    }

    pub fn first_point(&self) -> Option<Location> {
        self.points.first().map(|point| point.0)
    }

    pub fn take_points(&mut self, other: Self) {
        self.points.extend(other.points);
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty() && self.marks.is_empty()
    }

    /// Refines towards the points, a level at a time, for as long as the mesh has under `most_cells`.
    pub fn refine_at_points(mut self, problem: &Problem, mesh: &mut Mesh, class: u8, most_cells: usize) {
        while !self.points.is_empty() && mesh.leaves() < most_cells {
            let with_piece = |&(location, size)| Some((too_large(problem, mesh, location, size)?, (location, size)));
            let (mut pieces, points): (Vec<PieceId>, Vec<_>) = self.points.par_iter().filter_map(with_piece).unzip();
            self.points = points;
            pieces.sort_unstable();
            pieces.dedup();
            let marked: Vec<_> = pieces.into_iter().map(|piece| (piece, 1)).collect();
            mesh.refine(&marked, class, |_| 0.0);
        }
    }
}

/// The leaf at a point, if it is larger than `size` and can be split.
fn too_large(problem: &Problem, mesh: &Mesh, location: Location, size: f64) -> Option<PieceId> {
    let piece = mesh.piece(mesh.locate(location.face, location.uv));
    (piece.size() > size && can_split(problem, &piece)).then_some(piece.id)
}
