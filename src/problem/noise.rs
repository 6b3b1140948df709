//! The scale below which the geometry is an accident of the file: a gap, a crease, or a corner with no tangent plane.
//!
//! Smaller cells would resolve the accident and not the part. They show spikes of stress, their error grows as they
//! shrink, and at last they break the factorisation.

use super::connections::Connections;
use super::edges::AnalysedEdges;
use super::sections::Sections;
use crate::brep::Model;
use crate::calibration::{GAP_REACH, NOISE_GAPS, ROUNDED_FOLD_RADIUS};
use crate::mesh::Fragment;
use crate::physics::PointValues;
use crate::spline::{Bounds, Vec3};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxHashMap;

pub struct GeometricNoise {
    /// The vertices at which faces miss each other, each with the width of its gap.
    gaps: RTree<GeomWithData<[f64; 3], f64>>,
    widest: f64,
}

impl GeometricNoise {
    pub fn new(model: &Model, edges: &AnalysedEdges, sections: &Sections, connections: &Connections) -> Self {
        // Each vertex has the box around the edge ends that meet there, and its widest gap.
        let mut vertices = FxHashMap::<usize, (Bounds<3>, f64)>::default();
        for (id, sides) in edges.iter() {
            let topo_edge = &model.topo_edges[id];
            for (vertex, end) in topo_edge.vertices.into_iter().zip(sides.curve().ends()) {
                let (ends, gap) = vertices.entry(vertex).or_insert((Bounds::empty(), 0.0));
                *ends = ends.union(&Bounds::around([end.point]));
                *gap = gap.max(ends.diagonal()).max(topo_edge.gap);
            }
        }
        // The gap of a weld is meant, and does no harm where a face can carry its arms.
        for (id, topo_edge) in model.topo_edges.iter_enumerated() {
            if connections.carriers(id).next().is_some() {
                for vertex in topo_edge.vertices {
                    vertices.remove(&vertex);
                }
            }
        }
        let [narrowest, widest] = NOISE_GAPS.map(|fraction| fraction * sections.part_size());
        let gaps = vertices.into_values().filter(|&(_, gap)| gap > narrowest);
        let gaps: Vec<_> = gaps.map(|(ends, gap)| GeomWithData::new(ends.centre().into(), gap.min(widest))).collect();
        Self { widest: gaps.iter().map(|gap| gap.data).fold(0.0, f64::max), gaps: RTree::bulk_load(gaps) }
    }

    /// The width of the widest gap that is felt at a point.
    pub fn gap_at(&self, point: Vec3) -> f64 {
        let near = self.gaps.locate_within_distance(point.into(), (GAP_REACH * self.widest).powi(2));
        let felt = near.filter(|gap| (Vec3::from(*gap.geom()) - point).norm() < GAP_REACH * gap.data);
        felt.map(|gap| gap.data).fold(0.0, f64::max)
    }

    /// Whether a fragment has come down to the noise, so that it must not be split.
    pub fn swamps(&self, sections: &Sections, fragment: &Fragment) -> bool {
        if sections.is_shell() && fragment.size() > sections.on(fragment).thickness {
            return false;
        }
        let is_at_gap = fragment.size() <= self.widest && fragment.size() <= self.gap_at(fragment.centre());
        is_at_gap
            || (sections.is_shell() && (fragment.best_regular_point().is_some() || is_rounded_fold(sections, fragment)))
    }
}

/// Whether a fragment lies on a sharp fold that the file has rounded. The walls on either side carry its forces.
pub fn is_rounded_fold(sections: &Sections, fragment: &Fragment) -> bool {
    let curvature = || PointValues::<6>::new(fragment, fragment.bounds().centre()).surface.curvature();
    sections.is_shell() && ROUNDED_FOLD_RADIUS * sections.on(fragment).thickness * curvature() > 1.0
}
