//! The scale below which the geometry is an accident of the file: a gap, a crease, or a corner with no tangent plane.
//!
//! Smaller cells would resolve the accident and not the part. They show spikes of stress, their error grows as they
//! shrink, and at last they break the factorisation.

use super::sections::Sections;
use super::spot::Spot;
use crate::brep::Model;
use crate::mesh::{Banks, Piece};
use crate::spline::{Bounds, Vec3};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxHashMap;

/// A bend with a radius below this share of the thickness is a sharp fold that the file has rounded.
const CREASE: f64 = 0.1;
/// A gap at a vertex is felt up to this many of its widths away.
const REACH: f64 = 3.0;
/// The narrowest and the widest gap that counts as noise, as shares of the part's size.
const GAPS: [f64; 2] = [1e-7, 1e-3];

pub struct Noise {
    /// The vertices at which faces miss each other, each with the width of its gap.
    gaps: RTree<GeomWithData<[f64; 3], f64>>,
    widest: f64,
}

impl Noise {
    /// `banks` are by stretch.
    pub fn new(model: &Model, banks: &[Option<Banks>], sections: &Sections) -> Self {
        let mut vertices = FxHashMap::<usize, (Bounds<3>, f64)>::default();
        for (stretch, banks) in
            model.stretches.iter().zip(banks).filter_map(|(stretch, banks)| Some((stretch, banks.as_ref()?)))
        {
            for (vertex, end) in stretch.vertices.into_iter().zip(banks.track().ends()) {
                let (ends, gap) = vertices.entry(vertex).or_insert((Bounds::empty(), 0.0));
                *ends = ends.union(&Bounds::around([end.point]));
                *gap = gap.max(ends.diagonal()).max(stretch.gap);
            }
        }
        let [narrowest, widest] = GAPS.map(|share| share * sections.size());
        let gaps = vertices.into_values().filter(|&(_, gap)| gap > narrowest);
        let gaps: Vec<_> = gaps.map(|(ends, gap)| GeomWithData::new(ends.centre().into(), gap.min(widest))).collect();
        Self { widest: gaps.iter().map(|gap| gap.data).fold(0.0, f64::max), gaps: RTree::bulk_load(gaps) }
    }

    /// The widest gap that is felt at a point.
    pub fn gap_at(&self, point: Vec3) -> f64 {
        let near = self.gaps.locate_within_distance(point.into(), (REACH * self.widest).powi(2));
        let felt = near.filter(|gap| (Vec3::from(*gap.geom()) - point).norm() < REACH * gap.data);
        felt.map(|gap| gap.data).fold(0.0, f64::max)
    }

    /// Whether a piece has come down to the noise, so that it must not be split.
    pub fn swamps(&self, sections: &Sections, piece: &Piece) -> bool {
        if sections.is_shell() && piece.size() > sections.sheet(piece.face()).thickness {
            return false;
        }
        (piece.size() <= self.widest && piece.size() <= self.gap_at(piece.centre()))
            || (sections.is_shell() && (piece.refuge().is_some() || is_crease(sections, piece)))
    }
}

/// Whether a piece lies on a sharp fold that the file has rounded. The walls on either side carry its forces.
pub fn is_crease(sections: &Sections, piece: &Piece) -> bool {
    let curvature = || Spot::<6>::new(piece, piece.fragment.bounds.centre()).surface.curvature();
    sections.is_shell() && CREASE * sections.sheet(piece.face()).thickness * curvature() > 1.0
}
