//! Finds the walls of a solid.
//!
//! Each wall has one face of the skin as its *carrier*, and is the material within its thickness under that face. Faces
//! that lie opposite each other make a group with two sides, of which the larger one carries. That is the side that no
//! rib splits, and the outside of a bend. A face whose material is within walls already, such as a rim, carries none.

use super::drafts::fitted_draft;
use super::solids::Solids;
use super::soundings::{Gauge, Sounding, soundings};
use crate::brep::Draft;
use crate::calibration::{LEAST_PAIRED, MOST_COVERED, MOST_THINNER, NARROW_WALL, SAME_THICKNESS, TIGHTEST_SIDE};
use crate::spline::Vec3;
use crate::util::{FaceId, UnionFind};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// Whether a wall is covered is judged from this many of its soundings.
const WITNESSES: usize = 16;

#[derive(Clone, Debug)]
pub struct FoundWall {
    pub solid: usize,
    pub carrier: FaceId,
    pub thickness: f64,
    /// The least and the greatest depth under the carrier.
    pub range: [f64; 2],
    pub draft: Option<Draft>,
    /// The faces on its other side.
    pub partners: Vec<FaceId>,
    /// Its faces up to this area are left out, since they could not be joined.
    pub least_area: f64,
}

/// A point in material that no wall accounts for.
pub struct Leftover {
    /// The face above it.
    pub face: FaceId,
    pub point: Vec3,
    /// Roughly the volume that it stands for.
    pub volume: f64,
}

/// What the soundings say of one face.
struct Side {
    face: FaceId,
    soundings: Vec<Sounding>,
    area: f64,
    gauge: Option<Gauge>,
}

impl Side {
    fn share_where(&self, holds: impl Fn(&Sounding) -> bool) -> f64 {
        self.soundings.iter().filter(|sounding| holds(sounding)).map(|sounding| sounding.share).sum()
    }

    fn paired(&self) -> impl Iterator<Item = (&Sounding, FaceId)> {
        self.soundings.iter().filter_map(|sounding| Some((sounding, self.gauge?.partner(sounding)?)))
    }
}

fn is_same(thickness: f64, other: f64) -> bool {
    (thickness / other - 1.0).abs() <= SAME_THICKNESS
}

/// The walls of one solid.
pub struct SolidWalls<'a> {
    solids: &'a Solids<'a>,
    pub solid: usize,
    /// In the order of the solid's faces.
    sides: Vec<Side>,
    /// In the order of their carriers.
    pub walls: Vec<FoundWall>,
    /// The thickness of each carrier's wall.
    carriers: FxHashMap<FaceId, f64>,
    thickest: f64,
}

impl<'a> SolidWalls<'a> {
    pub fn find(solids: &'a Solids<'a>, solid: usize) -> Self {
        let side = |&face: &FaceId| {
            let soundings = soundings(solids, solid, face);
            Side { face, area: solids.model.areas[face], gauge: Gauge::of(&soundings), soundings }
        };
        let sides = solids.all[solid].faces.par_iter().map(side).collect();
        let mut found = Self { solids, solid, sides, walls: Vec::new(), carriers: FxHashMap::default(), thickest: 0.0 };
        for index in found.by_precedence() {
            let side = &found.sides[index];
            let Some(gauge) = side.gauge else { continue };
            let middles: Vec<Vec3> =
                side.paired().take(WITNESSES).map(|(sounding, _)| sounding.at_depth(gauge.thickness / 2.0)).collect();
            // A narrow face carries only the continuation of a sheet. Otherwise its neighbours close in across it.
            let is_sheet = gauge.share > 0.9 && found.walls.iter().any(|wall| is_same(wall.thickness, gauge.thickness));
            if (is_sheet || found.walls.is_empty() || !found.is_narrow(side)) && !found.is_covered(&middles) {
                let draft = fitted_draft(&side.soundings, &gauge);
                found.add(side.face, gauge.thickness, gauge.range, draft);
            }
        }
        found.add_bends();
        found.walls.sort_by_key(|wall| wall.carrier);
        found.add_partners();
        found
    }

    fn index_of(&self, face: FaceId) -> usize {
        self.sides.partition_point(|side| side.face < face)
    }

    /// Adds a wall, with the thickness of an earlier one if that is nearly the same.
    fn add(&mut self, carrier: FaceId, thickness: f64, range: [f64; 2], draft: Option<Draft>) {
        let same = self.walls.iter().map(|wall| wall.thickness).find(|&other| is_same(other, thickness));
        let thickness = same.unwrap_or(thickness);
        self.carriers.insert(carrier, thickness);
        self.thickest = self.thickest.max(thickness);
        self.walls.push(FoundWall {
            solid: self.solid,
            carrier,
            thickness,
            range,
            draft,
            partners: Vec::new(),
            least_area: 0.0,
        });
    }

    /// Gives up the faces of a wall that have up to this area, so that their material becomes ballast.
    pub fn give_up(&mut self, carrier: FaceId, area: f64) {
        for wall in self.walls.iter_mut().filter(|wall| wall.carrier == carrier) {
            wall.least_area = wall.least_area.max(area.abs() * 1.001);
        }
        // A wall that is mostly lost is no longer there for others to be joined to.
        if self.walls.iter().any(|wall| wall.carrier == carrier && area.abs() > 0.5 * self.mid_area(wall)) {
            self.carriers.remove(&carrier);
            self.walls.retain(|wall| wall.carrier != carrier);
        }
    }

    pub fn soundings_off_carriers(&self) -> impl Iterator<Item = &Sounding> {
        self.sides.iter().filter(|side| !self.carriers.contains_key(&side.face)).flat_map(|side| &side.soundings)
    }

    pub fn soundings(&self) -> impl Iterator<Item = &Sounding> {
        self.sides.iter().flat_map(|side| &side.soundings)
    }

    /// The thickness of a wall that a point lies within, or within this `margin` of, as a share of that thickness.
    pub fn wall_around(&self, point: Vec3, margin: f64) -> Option<f64> {
        let index = self.solids.model.face_index();
        index.hulls.near_point(point, self.thickest).find_map(|face| {
            let thickness = *self.carriers.get(&face)?;
            let (uv, _) = index.faces[face].closest(point, (1.0 + margin) * thickness)?;
            let offset = index.faces[face].face.surface.point(uv) - point;
            let normal = self.solids.normal(face, uv);
            (offset.dot(&normal) >= 0.0 && offset.cross(&normal).norm() <= (margin + 1e-3) * thickness)
                .then_some(thickness)
        })
    }

    fn is_covered(&self, points: &[Vec3]) -> bool {
        let covered = points.iter().filter(|&&point| self.wall_around(point, 0.0).is_some()).count();
        covered as f64 > MOST_COVERED * points.len() as f64
    }

    /// The area of a wall's mid-face before its outline is moved.
    pub fn mid_area(&self, wall: &FoundWall) -> f64 {
        let side = &self.sides[self.index_of(wall.carrier)];
        let surface = &self.solids.model.faces[side.face].surface;
        let depth = self.solids.outward[side.face] * wall.thickness / 2.0;
        let shrunk = |sounding: &Sounding| {
            sounding.share
                * surface.curvatures(sounding.uv).map(|curvature| 1.0 - depth * curvature).iter().product::<f64>()
        };
        side.area * side.soundings.iter().map(shrunk).sum::<f64>()
    }

    /// The largest curvature of a face at its soundings, positive where the solid is convex.
    fn convexity(&self, side: &Side) -> f64 {
        let surface = &self.solids.model.faces[side.face].surface;
        let outward = self.solids.outward[side.face];
        let curvatures = side.soundings.iter().take(WITNESSES).flat_map(|sounding| surface.curvatures(sounding.uv));
        curvatures.map(|curvature| curvature * outward).fold(f64::MIN, f64::max)
    }

    /// Whether a face is hardly wider than its wall would be thick. It may be a tight bend, but more often it is a rim.
    fn is_narrow(&self, side: &Side) -> bool {
        side.gauge.is_some_and(|gauge| {
            2.0 * side.area < NARROW_WALL * gauge.thickness * self.solids.model.perimeter(side.face)
        })
    }

    fn can_carry(&self, side: &Side) -> bool {
        side.gauge.is_some_and(|gauge| {
            let thinner =
                side.share_where(|sounding| sounding.opposite().is_some_and(|exit| exit.distance < gauge.range[0]));
            gauge.share >= LEAST_PAIRED
                && thinner <= MOST_THINNER
                && side.paired().all(|(_, partner)| partner != side.face)
                && self.convexity(side) * gauge.thickness / 2.0 <= TIGHTEST_SIDE
        })
    }

    /// The area of wall that a face would carry rightly, less that which it would carry wrongly.
    fn merit(&self, side: &Side) -> f64 {
        let Some(gauge) = side.gauge else { return 0.0 };
        let index = self.solids.model.face_index();
        let mut partners: Vec<FaceId> = side.paired().map(|(_, partner)| partner).collect();
        partners.sort_unstable();
        partners.dedup();
        // A pad is a wall of its own, while the material over a rib is still this wall.
        let is_under_pad = |sounding: &Sounding| {
            sounding.opposite().is_some_and(|exit| {
                2.0 * self.solids.model.areas[exit.face] > exit.distance * index.faces[exit.face].perimeter()
            })
        };
        // A face that is flush with the rim of another wall runs on along that rim.
        let is_rim = |sounding: &Sounding| {
            index.faces[side.face].closest_on_outline(sounding.point, gauge.thickness).is_some()
                && index
                    .closest(sounding.at_depth(gauge.thickness), 2.0 * gauge.thickness, |face| {
                        partners.binary_search(&face).is_ok()
                    })
                    .is_none()
        };
        let wrong = side
            .share_where(|sounding| gauge.partner(sounding).is_none() && (is_under_pad(sounding) || is_rim(sounding)));
        side.area * (1.0 - 3.0 * wrong)
    }

    /// The sides that can carry a wall, in the order in which they may claim their material.
    fn by_precedence(&self) -> Vec<usize> {
        let merits: Vec<Option<f64>> =
            self.sides.par_iter().map(|side| self.can_carry(side).then(|| self.merit(side))).collect();
        let mut order: Vec<usize> = (0..self.sides.len()).filter(|&index| merits[index].is_some()).collect();
        // Copies of a face differ by rounding alone, so in single precision they keep the order of their ids.
        order.sort_by(|&a, &b| (self.sides[b].area as f32).total_cmp(&(self.sides[a].area as f32)));
        let mut groups = UnionFind::<usize>::new(self.sides.len());
        for &index in &order {
            for (sounding, partner) in self.sides[index].paired() {
                let other = self.index_of(partner);
                let depth = sounding.exit.map_or(0.0, |exit| exit.distance);
                // A rim that looks along its wall at a flange is not that flange's other side.
                let is_as_deep =
                    |its: &Sounding| its.opposite().is_some_and(|exit| (exit.distance / depth - 1.0).abs() < 0.25);
                if self.sides[other].share_where(is_as_deep) >= MOST_THINNER {
                    groups.join_flipped(index, other, true);
                }
            }
        }

        let is_narrow = |index: usize| self.is_narrow(&self.sides[index]);
        let mut totals = vec![[0.0; 2]; self.sides.len()];
        let mut first_side = vec![None; self.sides.len()];
        for &index in &order {
            let (group, side) = groups.locate(index);
            totals[group][usize::from(side)] +=
                merits[index].unwrap_or(0.0) * if is_narrow(index) { 0.01 } else { 1.0 };
            first_side[group].get_or_insert(side);
        }
        let rank = |index: usize| {
            let (group, side) = groups.locate(index);
            let [own, other] = [side, !side].map(|side| totals[group][usize::from(side)]);
            let carries =
                if (own - other).abs() > 1e-4 * own.abs() { own > other } else { first_side[group] == Some(side) };
            (is_narrow(index), !carries)
        };
        order.sort_by_key(|&index| rank(index));
        order
    }

    /// Adds the rounded outsides of bends whose insides are sharp, or rounded about another centre.
    fn add_bends(&mut self) {
        let bend = |side: &Side| {
            if self.carriers.contains_key(&side.face) || side.soundings.is_empty() {
                return None;
            }
            let curvature = self.convexity(side);
            let soundings = || side.soundings.iter().take(WITNESSES);
            let thickness = (curvature > 0.0).then(|| {
                soundings().find_map(|sounding| self.wall_around(sounding.at_depth(1e-3 / curvature), 1.0))
            })??;
            let clearance = |sounding: &Sounding, depth: f64| {
                self.solids.clearance(self.solid, sounding.at_depth(depth * thickness), thickness) / thickness
            };
            let is_wall_deep =
                |sounding: &Sounding| clearance(sounding, 0.5) >= 0.48 && clearance(sounding, 1.0) <= 0.3;
            let middles: Vec<Vec3> = soundings().map(|sounding| sounding.at_depth(thickness / 2.0)).collect();
            (curvature * thickness / 2.0 <= TIGHTEST_SIDE
                && soundings().all(is_wall_deep)
                && !self.is_covered(&middles))
            .then_some((side.face, thickness))
        };
        for (face, thickness) in self.sides.par_iter().filter_map(bend).collect::<Vec<_>>() {
            self.add(face, thickness, [thickness; 2], None);
        }
    }

    /// Gives each wall the faces that its soundings reach, and those whose soundings reach it.
    fn add_partners(&mut self) {
        for side in &self.sides {
            for (_, partner) in side.paired() {
                let depth = side.gauge.map_or(0.0, |gauge| gauge.thickness);
                for [carrier, other] in [[side.face, partner], [partner, side.face]] {
                    if let Ok(wall) = self.walls.binary_search_by_key(&carrier, |wall| wall.carrier)
                        && (self.walls[wall].thickness / depth - 1.0).abs() < 0.25
                    {
                        self.walls[wall].partners.push(other);
                    }
                }
            }
        }
        for wall in &mut self.walls {
            wall.partners.sort_unstable();
            wall.partners.dedup();
        }
    }

    /// The faces that are a side of no wall.
    fn other_sides(&self) -> Vec<&Side> {
        let mut in_walls: Vec<FaceId> =
            self.walls.iter().flat_map(|wall| wall.partners.iter().chain([&wall.carrier])).copied().collect();
        in_walls.sort_unstable();
        self.sides.iter().filter(|side| in_walls.binary_search(&side.face).is_err()).collect()
    }

    /// The faces that mostly have air again beyond their material and no wall in it, as the side of a rod has.
    pub fn free_standing_faces(&self) -> Vec<FaceId> {
        let is_free = |sounding: &Sounding| {
            sounding.exit.is_some_and(|exit| {
                [0.25, 0.5, 0.95]
                    .into_iter()
                    .all(|share| self.wall_around(sounding.at_depth(share * exit.distance), 0.0).is_none())
            })
        };
        self.other_sides()
            .into_par_iter()
            .filter(|side| side.share_where(is_free) > 0.5)
            .map(|side| side.face)
            .collect()
    }

    pub fn leftovers(&self) -> Vec<Leftover> {
        const LEVELS: usize = 3;
        let of_side = |side: &Side| {
            let mut found = Vec::new();
            for sounding in &side.soundings {
                let step = sounding.exit.map_or(2.0 * self.thickest, |exit| exit.distance) / (2 * LEVELS) as f64;
                let points = (0..LEVELS).map(|level| sounding.at_depth((level as f64 + 0.5) * step));
                let outside = points.take_while(|&point| self.wall_around(point, 0.0).is_none());
                found.extend(outside.map(|point| Leftover {
                    face: side.face,
                    point,
                    volume: side.area * sounding.share * step,
                }));
            }
            found
        };
        self.other_sides().into_par_iter().flat_map_iter(of_side).collect()
    }
}
