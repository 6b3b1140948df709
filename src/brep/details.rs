//! Holes and notches that are no wider than the sewing distance. Sewing would close them, but they are drawn on purpose
//! and triple the stress like any other.

use super::track::Track;
use crate::spline::Vec3;

/// A hole is small up to this mean width and this perimeter, in sewing distances. A longer one is a crack in the file.
const WIDEST: f64 = 1.6;
const LONGEST: f64 = 30.0;
/// The perimeter is at most this many mean widths, or the loop is a slit that encloses nothing.
const MOST_SLENDER: f64 = 50.0;
/// Short tracks make a notch if they curve around it by this angle, about 140 degrees.
const NOTCH_TURN: f64 = 2.5;
/// Nothing shorter than this many sewing distances is drawn on purpose.
const SHORTEST: f64 = 0.05;

/// For each track of one loop, whether it belongs to a small hole or notch.
pub fn find(ring: &[&Track], is_hole: bool, distance: f64) -> Vec<bool> {
    if is_hole && is_small_hole(ring, distance) {
        return vec![true; ring.len()];
    }
    let is_short = |track: &Track| track.length() <= distance;
    let is_notch = |tracks: &[&Track]| {
        is_short(tracks[0])
            && tracks.iter().map(|track| track.length()).sum::<f64>() > SHORTEST * distance
            && tracks.iter().map(|track| hollow_turn(track)).sum::<f64>() > NOTCH_TURN
    };
    ring.chunk_by(|a, b| is_short(a) && is_short(b)).flat_map(|tracks| vec![is_notch(tracks); tracks.len()]).collect()
}

fn is_small_hole(ring: &[&Track], distance: f64) -> bool {
    let perimeter: f64 = ring.iter().map(|track| track.length()).sum();
    if !(SHORTEST * distance..=LONGEST * distance).contains(&perimeter) {
        return false;
    }
    let origin = ring[0].ends()[0].point;
    let chords = ring.iter().flat_map(|track| track.marks().windows(2));
    let twice_area = chords.map(|ends| (ends[0].point - origin).cross(&(ends[1].point - origin))).sum::<Vec3>().norm();
    (perimeter / MOST_SLENDER..=WIDEST * distance).contains(&(2.0 * twice_area / perimeter))
}

/// The angle by which a track turns away from its face.
fn hollow_turn(track: &Track) -> f64 {
    let turn = |[start, end]: [f64; 2]| {
        (track.direction(start) - track.direction(end)).dot(&track.inwards(start.midpoint(end), 1.0))
    };
    track.marks().windows(2).map(|ends| turn([ends[0].t, ends[1].t])).sum()
}
