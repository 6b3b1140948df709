//! The failure indices of the plies, at one point and at their peaks.

use super::goal::PeakGoal;
use super::stresses::CaseStresses;
use crate::physics::{Criteria, Laminate, LaminateState};
use crate::post::evaluator::ElementEvaluator;
use crate::post::peaks::LocalMax;
use crate::results::{Failure, LaminatePeaks, PlyPeak};
use crate::spline::Vec2;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Both indices of the first ply to fail.
pub fn failure_at(laminate: &Laminate, state: &LaminateState) -> Failure {
    let (tsai_wu, ply) = laminate.first_failure(state, Criteria::tsai_wu);
    Failure { tsai_wu, max_stress: laminate.first_failure(state, Criteria::max_stress).0, ply: ply + 1 }
}

/// For each laminate, the highest indices of each ply outside the balls. The mesh was refined only for the highest of all,
/// which is the peak of the `goal`.
pub fn ply_peaks(stresses: &CaseStresses, goal: &PeakGoal) -> Vec<LaminatePeaks> {
    type BySection = BTreeMap<usize, LaminatePeaks>;
    let with_element = |mut peaks: BySection, candidate: &LocalMax| {
        let evaluator = ElementEvaluator::new(&stresses.displacements, candidate.element, stresses.column);
        let (section, fragment) = (evaluator.section, evaluator.fragment);
        let own = peaks.entry(section.index).or_insert_with(|| LaminatePeaks {
            section: section.index,
            line: section.given.origin.as_ref().map(|origin| origin.line),
            plies: vec![None; section.given.makeup.plies().len()],
        });
        let corners = fragment
            .tiles()
            .iter()
            .flat_map(|tile| (0..4).map(|k| Vec2::new(tile.u[k / 2], tile.ends_v[k / 2][k % 2])));
        let counts = |uv: &Vec2| stresses.singularity(candidate.element, fragment.position(*uv)).is_none();
        for uv in corners.filter(counts).chain([candidate.uv]) {
            let Some((laminate, state)) = evaluator.laminate(uv) else { continue };
            let (at, face) = (fragment.position(uv).into(), fragment.face().number());
            for (index, (ply, peak)) in laminate.plies.iter().zip(&mut own.plies).enumerate() {
                let Some(criteria) = &ply.criteria else { continue };
                let [bottom, top] = [0, 1].map(|side| laminate.stress(&state, index, side).stress);
                // A mirror image of the peak may come out a hair higher.
                let tsai_wu = criteria.tsai_wu(bottom).max(criteria.tsai_wu(top)).min(goal.peak.value);
                raise(
                    peak,
                    PlyPeak {
                        tsai_wu,
                        max_stress: criteria.max_stress(bottom).max(criteria.max_stress(top)),
                        at,
                        face,
                    },
                );
            }
        }
        peaks
    };
    let chunks: Vec<BySection> =
        goal.candidates.par_chunks(256).map(|chunk| chunk.iter().fold(BySection::new(), with_element)).collect();
    let mut all = BySection::new();
    for (section, peaks) in chunks.into_iter().flatten() {
        let known = all.entry(section).or_insert_with(|| peaks.clone());
        for (known, found) in known.plies.iter_mut().zip(peaks.plies) {
            found.into_iter().for_each(|found| raise(known, found));
        }
    }
    all.into_values().collect()
}

fn raise(peak: &mut Option<PlyPeak>, found: PlyPeak) {
    let known = peak.unwrap_or(found);
    let higher = if found.tsai_wu > known.tsai_wu { found } else { known };
    *peak = Some(PlyPeak { max_stress: known.max_stress.max(found.max_stress), ..higher });
}
