//! The line along which supports hold, closed where the file leaves gaps.
//!
//! Two hinged edges that miss each other by a thousandth of the thickness would clamp the shell there, with a stress
//! that grows as the cells approach the gap. So every face reaches to one unbroken line with a rigid arm.

use super::ties::Stage;
use crate::spline::Vec3;
use rustc_hash::FxHashMap;

pub struct Anchors {
    /// The one point that stands for each vertex at which a support ends.
    vertices: FxHashMap<usize, Vec3>,
    /// By stretch, the way from each end of its first bank to that point.
    offsets: Vec<[Vec3; 2]>,
}

impl Anchors {
    pub fn new(stage: &Stage) -> Self {
        let problem = stage.problem;
        let mut anchors =
            Self { vertices: FxHashMap::default(), offsets: vec![[Vec3::zeros(); 2]; problem.holds.len()] };
        for (stretch, banks) in problem.live_banks().filter(|&(stretch, _)| problem.holds[stretch].any()) {
            for (end, &vertex) in problem.model.stretches[stretch].vertices.iter().enumerate() {
                if let Some((piece, trace, _)) = banks.ends(stage.mesh, end).next() {
                    let own = stage.mesh.piece(piece).position(trace.uv);
                    anchors.offsets[stretch][end] = *anchors.vertices.entry(vertex).or_insert(own) - own;
                }
            }
        }
        anchors
    }

    pub fn at_vertex(&self, vertex: usize) -> Option<Vec3> {
        self.vertices.get(&vertex).copied()
    }

    /// The way from the first bank of a stretch to the line, at this share of the way along it.
    pub fn offset(&self, stretch: usize, share: f64) -> Vec3 {
        let [first, last] = self.offsets[stretch];
        first.lerp(&last, share)
    }
}
