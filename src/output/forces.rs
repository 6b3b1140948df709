//! What the terminal and the report share in showing the forces of supports, connectors and fasteners.

use crate::results::{CaseSummary, SupportForce};
use crate::spline::Vec3;

/// The sizes in one load case beside which a small number is rounding noise.
#[derive(Clone, Copy)]
pub struct Scales {
    pub force: f64,
    /// Of a moment about a point of the part.
    pub moment: f64,
    pub moment_about_origin: f64,
    pub displacement: f64,
    pub rotation: f64,
}

impl Scales {
    /// `size` is that of the part.
    pub fn of(case: &CaseSummary, size: f64) -> Self {
        let norm = |vector: [f64; 3]| Vec3::from(vector).norm();
        let displacement = case.max_displacement.value.abs();
        // Loads that balance one another have no sum to compare with, but their work shows how large they are at least.
        // The energy of heat is no such work.
        let working = Some(2.0 * case.strain_energy / displacement)
            .filter(|working| working.is_finite() && case.force_floor == 0.0);
        let force = norm(case.applied).max(norm(case.reaction)).max(working.unwrap_or(0.0)).max(case.force_floor);
        let sums = norm(case.applied_moment).max(norm(case.reaction_moment));
        Self {
            force,
            moment: force * size,
            moment_about_origin: sums.max(force * (size + norm(case.max_displacement.at))),
            displacement,
            rotation: displacement / size,
        }
    }
}

/// Such as "2: clamp, line 7". The `index` counts from 0.
pub fn support_name(index: usize, support: &SupportForce) -> String {
    let line = support.line.map(|line| format!(", line {line}")).unwrap_or_default();
    format!("{}: {}{line}", index + 1, support.call)
}

/// The items with the most loaded first. A moment counts as the force that would give it across the part's `size`.
pub fn most_loaded_first<T>(
    items: impl IntoIterator<Item = T>,
    size: f64,
    force_and_moment: impl Fn(&T) -> [[f64; 3]; 2],
) -> Vec<T> {
    let load = |item: &T| {
        let [force, moment] = force_and_moment(item).map(|vector| Vec3::from(vector).norm());
        force + moment / size
    };
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_by(|a, b| load(b).total_cmp(&load(a)));
    items
}

/// A beam along x that is clamped at x = 0 and pushed down with 100 at x = 50, with so many spot welds. Weld `k`, from
/// 1, carries a shear of 3 k and a tension of 4 k.
#[cfg(test)]
pub fn welded_beam(welds: usize) -> CaseSummary {
    let weld = |k: usize| {
        let (shear, axial) = (3.0 * k as f64, 4.0 * k as f64);
        let (kind, force) = ("spot_weld", [shear, 0.0, axial]);
        let (shear, axial) = (Some(shear), Some(axial));
        (format!("w{k}"), crate::results::FastenerForce { kind, force, shear, axial, ..Default::default() })
    };
    let (force, moment) = ([1e-9, 0.0, 100.0], [1e-8, -5000.0, 0.0]);
    CaseSummary {
        applied: [0.0, 0.0, -100.0],
        applied_moment: [0.0, 5000.0, 0.0],
        reaction: force,
        reaction_moment: moment,
        supports: vec![SupportForce { call: "clamp", line: Some(3), at: [0.0; 3], force, moment }],
        fasteners: (1..=welds).map(weld).collect(),
        ..CaseSummary::default()
    }
}
