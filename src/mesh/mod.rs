//! Hierarchical meshes on trimmed faces, their THB-splines, and quadrature on cut cells and along edges.

mod arc;
mod axis;
mod banks;
mod geometry;
mod grading;
mod grid;
mod piece;
mod region;
mod rule;
mod seed;
mod sheaf;
mod space;
mod span;
#[cfg(test)]
mod tests;
mod thb;
mod tile;
mod wide;

pub use banks::{Banks, Segment, Trace};
pub use geometry::Recipe;
pub use grid::Grid;
pub use piece::{Piece, PieceId};
pub use rule::Sample;
pub use space::{Element, Link, Space};
pub use span::{Basis, JET, Span};
pub use tile::{Border, Tile};
pub use wide::WideBasis;

use crate::brep::{Material, Model};
use crate::error::Result;
use crate::spline::Vec2;
use rayon::prelude::*;

/// The grids of the faces that are analysed.
pub struct Mesh {
    grids: Vec<Option<Grid>>,
}

impl Mesh {
    /// First meshes for the faces that have a recipe.
    pub fn new(model: &Model, recipes: &[Option<Recipe>]) -> Result<Self> {
        let mut slits = vec![Vec::new(); model.faces.len()];
        for side in
            model.stretches.iter().flat_map(|stretch| &stretch.sides).filter(|side| side.material == Material::Both)
        {
            slits[side.face].push(&side.curve);
        }
        let grid = |(k, recipe): (usize, &Option<Recipe>)| {
            let (face, Some(recipe)) = (&model.faces[k], recipe) else { return Ok(None) };
            let grid = Grid::new(face, &model.creases[k], &slits[k], recipe);
            grid.map(Some).map_err(|error| error.about(format_args!("face {} ({})", k + 1, face.source)))
        };
        let grids: Vec<Result<_>> = recipes.par_iter().enumerate().map(grid).collect();
        Ok(Self { grids: grids.into_iter().collect::<Result<_>>()? })
    }

    pub fn grids(&self) -> impl Iterator<Item = (usize, &Grid)> {
        self.grids.iter().enumerate().filter_map(|(face, grid)| Some((face, grid.as_ref()?)))
    }

    /// The number of cells that are not split.
    pub fn leaves(&self) -> usize {
        self.grids().map(|(_, grid)| grid.cells.iter().filter(|cell| !cell.refined).count()).sum()
    }

    pub fn grid(&self, face: usize) -> &Grid {
        self.grids[face].as_ref().expect("only analysed faces are asked for")
    }

    pub fn piece(&self, id: PieceId) -> Piece<'_> {
        let grid = self.grid(id.face as usize);
        let fragment = &grid.fragments[id.fragment as usize];
        Piece { id, grid, cell: &grid.cells[fragment.cell as usize], fragment }
    }

    /// The leaf that holds a point of a face.
    pub fn locate(&self, face: usize, uv: Vec2) -> PieceId {
        PieceId { face: face as u32, fragment: self.grid(face).locate(uv) }
    }

    /// Splits the cell of each marked leaf this many times; see [`Grid::refine`].
    pub fn refine(&mut self, marked: &[(PieceId, u8)], class: u8, urgency: impl Fn(PieceId) -> f64 + Sync) {
        let mut cells = vec![Vec::new(); self.grids.len()];
        for &(id, splits) in marked {
            cells[id.face as usize].push((self.piece(id).fragment.cell, splits));
        }
        self.grids.par_iter_mut().zip(cells).enumerate().for_each(|(face, (grid, cells))| {
            let Some(grid) = grid.as_mut().filter(|_| !cells.is_empty()) else { return };
            let of_cell = |cell: &grid::Cell| match cell.refined {
                true => 0.0,
                false => cell
                    .fragments
                    .clone()
                    .map(|fragment| urgency(PieceId { face: face as u32, fragment }))
                    .fold(0.0, f64::max),
            };
            let urgencies: Vec<f64> = grid.cells.iter().map(of_cell).collect();
            grid.refine(cells, class, |cell| urgencies.get(cell as usize).copied().unwrap_or(0.0));
        });
    }
}
