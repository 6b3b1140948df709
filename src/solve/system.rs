//! From a mesh to its matrices and loads, in the order in which they are factored.

use super::kernel::{Local, Spread, extracted, local};
use super::linear::{Assembled, Matrix, Pattern, Site, Structure, assemble, dissect};
use super::loads::Loads;
use super::penalty::Penalties;
use super::problem::Problem;
use super::spot::accumulate;
use super::ties::{Stage, Tie, ties};
use super::timed;
use crate::error::Result;
use crate::mesh::{Element, Mesh, Piece, PieceId, Segment, Space};
use crate::results::Seconds;
use faer::Mat;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::sync::Arc;

/// The most bytes of cut cells' matrices that are kept from step to step.
const CACHE_BYTES: usize = 400 << 20;

/// What unchanged elements keep. An uncut cell's matrix is made in less time than keeping it costs.
#[derive(Default)]
pub struct Cache {
    cut: FxHashMap<PieceId, Local>,
    /// By stretch.
    segments: Vec<Vec<Segment>>,
    penalties: Penalties,
}

/// A space with its ties and loads, ordered for factorisation.
pub struct System {
    pub space: Space,
    pub ties: Vec<Tie>,
    pub loads: Loads,
    pub pattern: Arc<Pattern>,
    pub structure: Structure,
}

impl System {
    pub fn new(
        problem: &Problem,
        mesh: &Mesh,
        mut space: Space,
        cache: &mut Cache,
        seconds: &mut Seconds,
    ) -> Result<Self> {
        let stage = Stage { problem, mesh, space: &space };
        let (mut ties, loads) = timed(&mut seconds.quadrature, || {
            let mut loaded = vec![false; problem.holds.len()];
            problem.cases.on_edges.iter().flat_map(|load| &load.1).for_each(|&stretch| loaded[stretch] = true);
            let of_stretch = |(stretch, earlier): (usize, Vec<Segment>)| match &problem.banks[stretch] {
                Some(banks) if banks.count() > 1 || problem.holds[stretch].any() || loaded[stretch] => {
                    banks.segments(mesh, earlier)
                }
                _ => Vec::new(),
            };
            cache.segments.resize_with(loaded.len(), Vec::new);
            cache.segments = cache.segments.par_drain(..).enumerate().map(of_stretch).collect();
            Ok((ties(&stage, &cache.segments)?, Loads::new(&stage, &cache.segments)?))
        })?;
        timed(&mut seconds.assemble, || cache.penalties.set(&stage, &mut ties));
        let (pattern, structure) = timed(&mut seconds.order, || {
            let mut of_ties: Vec<_> = ties.par_iter().map(|tie| tie.nodes(&space)).collect();
            let faces: Vec<u32> = space.nodes.iter().map(|node| node.face).collect();
            let (ranks, tree) = dissect(&faces, &cliques(&space, &of_ties), &sites(mesh, &space, &ties));
            space.renumber(&ranks);
            of_ties.iter_mut().flatten().for_each(|node| *node = ranks[*node as usize]);
            let pattern = Pattern::new(space.nodes.len(), &cliques(&space, &of_ties));
            let structure = Structure::new(&tree, &pattern, problem.sections.width());
            (Arc::new(pattern), structure)
        });
        Ok(Self { space, ties, loads, pattern, structure })
    }

    /// The stiffness matrix and the load columns. Also completes the totals of the loads.
    pub fn assemble(&mut self, problem: &Problem, mesh: &Mesh, cache: &mut Cache) -> Result<(Matrix, Mat<f64>)> {
        let (stage, components) = (Stage { problem, mesh, space: &self.space }, &problem.sections.components);
        let (width, elements) = (components.len(), &self.space.elements);
        cache.update(&stage)?;
        let (cache, columns) = (&*cache, problem.cases.len());
        let item = |number: usize| {
            let Some(element) = elements.get(number) else {
                return Ok(Some((self.ties[number - elements.len()].block(&stage), Default::default())));
            };
            let piece = mesh.piece(element.piece);
            let (stiffness, spread) = match cache.cut.get(&piece.id) {
                Some(known) => (Cow::Borrowed(&known.stiffness), known.spread.clone()),
                None => local(problem, &piece).map(|made| (Cow::Owned(made.stiffness), made.spread))?,
            };
            let applied = &self.loads.by_element[number];
            let Spread { mut loads, totals } = spread.unwrap_or_else(|| Spread {
                loads: Mat::zeros(stiffness.nrows(), if applied.is_empty() { 0 } else { columns }),
                totals: Default::default(),
            });
            for applied in applied {
                accumulate(&piece.basis(applied.uv), &applied.row, components, loads.col_as_slice_mut(applied.column));
            }
            Ok(Some((extracted(element, stiffness, loads, width), totals)))
        };
        let Assembled { matrix, loads, extras } = assemble(&self.pattern, (width, columns), item)?;
        for totals in extras {
            for (sum, (force, size)) in self.loads.totals.iter_mut().zip(totals) {
                (sum.applied, sum.size) = (sum.applied + force, sum.size + size);
            }
        }
        Ok((matrix, loads))
    }

    /// Another matrix on the same pattern, from each element's number and piece.
    pub fn companion(
        &self,
        mesh: &Mesh,
        width: usize,
        local: impl Fn(usize, &Piece) -> Result<Mat<f64>> + Sync,
    ) -> Result<Matrix> {
        let item = |number: usize| {
            let Some(element) = self.space.elements.get(number) else { return Ok(None) };
            let matrix = local(number, &mesh.piece(element.piece))?;
            Ok(Some((extracted(element, Cow::Owned(matrix), Mat::new(), width), ())))
        };
        Ok(assemble(&self.pattern, (width, 0), item)?.matrix)
    }
}

/// Of the elements, then of the ties. A tie lies with its smaller element, so that a cut between the two takes only
/// the larger one's nodes.
fn sites(mesh: &Mesh, space: &Space, ties: &[Tie]) -> Vec<Site> {
    let site = |element: &Element| {
        let piece = mesh.piece(element.piece);
        (Site { face: element.piece.face, uv: piece.cell.rectangle().centre(), position: piece.centre() }, piece.size())
    };
    let (mut sites, sizes): (Vec<_>, Vec<_>) = space.elements.par_iter().map(site).unzip();
    for tie in ties {
        let smaller = tie.leader.filter(|&leader| sizes[leader] < sizes[tie.own]).unwrap_or(tie.own);
        sites.push(Site { position: sites[smaller].position, ..sites[tie.own] });
    }
    sites
}

fn cliques<'a>(space: &'a Space, of_ties: &'a [Vec<u32>]) -> Vec<&'a [u32]> {
    space.elements.iter().map(|element| &element.nodes).chain(of_ties).map(Vec::as_slice).collect()
}

impl Cache {
    fn update(&mut self, stage: &Stage) -> Result<()> {
        self.cut.retain(|&piece, _| stage.space.find(piece).is_some());
        let size = stage.problem.sections.width() * (stage.piece(0).grid.degree + 1).pow(2);
        let room = (CACHE_BYTES / (8 * size * size)).saturating_sub(self.cut.len());
        let pieces = (0..stage.space.elements.len()).map(|element| stage.piece(element));
        let missing: Vec<_> = pieces
            .filter(|piece| piece.fragment.cut_rule.is_some() && !self.cut.contains_key(&piece.id))
            .take(room)
            .collect();
        let made: Vec<_> = missing.par_iter().map(|piece| local(stage.problem, piece)).collect();
        for (piece, made) in missing.iter().zip(made) {
            self.cut.insert(piece.id, made?);
        }
        Ok(())
    }
}
