//! Which elements to refine, and which no refinement can help.

use super::point_forces::point_forces;
use super::step::State;
use super::ties::Stage;
use crate::spline::Vec3;
use crate::study::Options;

/// The smallest cell as a share of the part, for second and fourth order. Below it round-off grows into the result.
const SMALLEST: [f64; 2] = [1e-7, 1e-6];
/// Around a force in the shell's plane, refinement ends at this share of the part.
const SMALLEST_AT_FORCE: f64 = 2e-3;

/// No split is trusted to shrink the squared error by more, whatever the degree.
const FASTEST_DECAY: f64 = 0.03;
/// That under a point load on a plate.
const SLOWEST_DECAY: f64 = 0.25;
/// Errors are forecast this much above what the order gives, and aimed at this share of the goal: falling just short
/// costs a whole step more.
const CAUTION: f64 = 1.5;
const AIM: f64 = 0.85;
/// In one step: the factor on the number of cells, and the splits of one cell.
const MOST_GROWTH: f64 = 3.0;
const MOST_SPLITS: usize = 3;

/// The elements that refinement cannot improve, with the in-plane point forces that are to blame for some.
pub struct Frozen {
    pub elements: Vec<bool>,
    pub forces: Vec<Vec3>,
}

impl Frozen {
    pub fn new(stage: &Stage, state: &State, tolerance: f64) -> Self {
        let sections = &stage.problem.sections;
        let mut forces = point_forces(stage, &state.estimate.pin_reactions);
        forces.retain(|force| force.stretching_error(stage) > 0.1 * tolerance * tolerance * state.norms[force.column]);
        let forces: Vec<Vec3> = forces.iter().map(|force| force.location.point).collect();
        let is_frozen = |element: usize| {
            let piece = stage.piece(element);
            let (size, centre) = (piece.size() / sections.size(), piece.centre());
            let at_force = |force: &Vec3| (force - centre).norm() < 4.0 * SMALLEST_AT_FORCE * sections.size();
            piece.cell.level >= piece.grid.deepest_level()
                || state.noisy[element]
                || size < SMALLEST[sections.order() - 1]
                || (size < SMALLEST_AT_FORCE && forces.iter().any(at_force))
        };
        Self { elements: (0..stage.space.elements.len()).map(is_frozen).collect(), forces }
    }
}

/// How often to split each element, and how urgent that is from 0 to 1.
pub struct Marks {
    pub splits: Vec<u8>,
    pub urgencies: Vec<f64>,
}

/// What splitting would do to an element.
struct Prospect {
    element: usize,
    error: f64,
    /// By how much one split shrinks the squared error of the worst child, and of all four together.
    worst: f64,
    all: f64,
}

impl Prospect {
    /// The splits that bring every part below `threshold`.
    fn splits(&self, threshold: f64) -> u8 {
        let errors = std::iter::successors(Some(self.error), |error| Some(error * self.worst));
        errors.take(MOST_SPLITS).take_while(|&error| error > threshold).count() as u8
    }
}

/// The number of elements and their squared error after splitting down to `threshold`.
fn forecast(prospects: &[Prospect], threshold: f64) -> (f64, f64) {
    prospects.iter().fold((0.0, 0.0), |(count, error), prospect| {
        let splits = prospect.splits(threshold);
        (count + f64::from(1 << (2 * splits)), error + prospect.error * prospect.all.powi(splits.into()))
    })
}

/// The largest threshold up to `largest` for which `low_enough` holds.
fn bisect(largest: f64, low_enough: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (largest * 1e-20, largest);
    for _ in 0..16 {
        let middle = low.sqrt() * high.sqrt();
        *(if low_enough(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}

/// The error to split down to: that which is forecast to meet the goal, or a stage on the way there. Few large steps
/// cost less than many small ones, but the errors of a coarse mesh do not tell where a far finer one needs its cells.
fn threshold(prospects: &[Prospect], largest: f64, goal: f64) -> f64 {
    let last = bisect(largest, |threshold| forecast(prospects, threshold).1 <= AIM * goal);
    let growth = forecast(prospects, last).0 / prospects.len() as f64;
    let steps = growth.log(MOST_GROWTH).ceil();
    if steps <= 1.0 {
        return last;
    }
    let count = prospects.len() as f64 * growth.powf(1.0 / steps);
    bisect(largest, |threshold| forecast(prospects, threshold).0 >= count)
}

/// Marks from the last of the `states`. Nothing is marked once all the error that refinement can reach is within the
/// tolerance.
pub fn mark(stage: &Stage, states: &[State], frozen: &[bool], tolerance: f64, options: &Options) -> Marks {
    let (state, before) = (&states[states.len() - 1], states.iter().nth_back(1));
    let order = (options.degree + 1 - stage.problem.sections.order()) as i32;
    let smooth = (CAUTION * 0.25f64.powi(order)).max(FASTEST_DECAY);
    let mut marks = Marks::none(frozen.len());
    for (column, (errors, norm)) in state.estimate.errors.iter().zip(&state.norms).enumerate() {
        let prospect = |element: usize| {
            // Near a singularity the error falls more slowly than the order says, as the last step shows.
            let seen = before.and_then(|before| {
                let (piece, old) =
                    (stage.piece(element), before.space.number(stage.mesh, state.space.elements[element].piece));
                let splits = piece.cell.level - stage.mesh.piece(before.space.elements[old].piece).cell.level;
                let ratio = errors[element] / before.estimate.errors.get(column)?[old];
                (splits > 0 && ratio.is_finite()).then(|| ratio.powf(1.0 / f64::from(splits)))
            });
            let worst = seen.unwrap_or(0.0).clamp(smooth / 4.0, SLOWEST_DECAY.max(smooth));
            Prospect { element, error: errors[element], worst, all: worst.max(smooth) }
        };
        let prospects: Vec<_> = (0..errors.len()).filter(|&element| !frozen[element]).map(prospect).collect();
        let (allowed, open) =
            (tolerance * tolerance * norm, prospects.iter().map(|prospect| prospect.error).sum::<f64>());
        let stuck = errors.iter().sum::<f64>() - open;
        let goal = if stuck < 0.75 * allowed { allowed - stuck } else { allowed };
        if open <= goal {
            continue;
        }
        let largest = prospects.iter().map(|prospect| prospect.error).fold(0.0, f64::max);
        let least =
            options.marking.map_or_else(|| threshold(&prospects, largest, goal), |gamma| gamma * gamma * largest);
        for prospect in prospects {
            // The margin treats mirror images alike, whatever round-off says.
            let splits = prospect.splits(least * 0.99).min(if options.marking.is_some() { 1 } else { u8::MAX });
            marks.raise(prospect.element, splits, prospect.error / largest);
        }
    }
    marks
}

/// The cells that so many splits of one cell add.
fn added(splits: u8) -> usize {
    (1 << (2 * splits)) - 1
}

impl Marks {
    pub fn none(elements: usize) -> Self {
        Self { splits: vec![0; elements], urgencies: vec![0.0; elements] }
    }

    /// Marks an element for at least so many splits, with at least this urgency.
    pub fn raise(&mut self, element: usize, splits: u8, urgency: f64) {
        self.splits[element] = self.splits[element].max(splits);
        self.urgencies[element] = self.urgencies[element].max(urgency);
    }

    pub fn is_empty(&self) -> bool {
        self.splits.iter().all(|&splits| splits == 0)
    }

    fn added_cells(&self) -> usize {
        self.splits.iter().map(|&splits| added(splits)).sum()
    }

    /// Lowers the highest numbers of splits, down to one, until the marks add no more than `room` cells. Dropping marks
    /// instead would leave a patchy mesh, whose steps in size have errors of their own.
    pub fn moderate(&mut self, room: usize) {
        for most in (1..MOST_SPLITS as u8).rev() {
            if self.added_cells() > room {
                self.splits.iter_mut().for_each(|splits| *splits = most.min(*splits));
            }
        }
    }

    /// Keeps the most urgent marks that add no more than `room` cells, and says whether that is all of them.
    pub fn limit(&mut self, mut room: usize) -> bool {
        if self.added_cells() <= room {
            return true;
        }
        let mut order: Vec<usize> = (0..self.splits.len()).collect();
        order.sort_by(|&a, &b| self.urgencies[b].total_cmp(&self.urgencies[a]));
        for element in order {
            self.splits[element] = (0..=self.splits[element]).rfind(|&splits| added(splits) <= room).unwrap_or(0);
            room -= added(self.splits[element]);
        }
        false
    }
}
