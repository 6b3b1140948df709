//! Stress raisers, found from the geometry before anything is solved.
//!
//! An error estimate cannot see what is smaller than its cell. So each raiser has a length that cells must reach
//! before the estimate is believed there, and a bound on what it can make of the stress that a coarser cell shows.

use super::outline::{EdgeChord, EdgeOutline, EdgePoint, edge_chains};
use super::singular::clearance;
use crate::brep::Location;
use crate::calibration::{BOUND_MARGIN, KINK_TURN, LAYER_SPACING, NOTCH_SPACING, SLIGHT_TURN, TIGHTEST_INSERT};
use crate::fem::Discretisation;
use crate::mesh::Fragment;
use crate::physics::PointValues;
use crate::spline::Vec3;
use crate::util::TopoEdgeId;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::f64::consts::FRAC_2_PI;

const MOST_SITES_ON_A_CHORD: usize = 1024;

/// What raises the stress at a site.
#[derive(Clone, Copy)]
pub enum RaiserKind {
    /// A free edge that curves around a hole or a notch, which is at most `depth` deep and turns by `turn` here.
    /// `crowding` is the further factor of a thin ligament, and `wall` the length sqrt(R t) of the shell.
    Notch { depth: f64, turn: f64, crowding: f64, wall: f64 },
    /// A tightly curved edge that is held, loaded or joined, so that a force may pass through it.
    Insert,
    /// The bending that dies away from an edge of a curved wall in the direction `inward`. It is up to `mismatch`
    /// times the membrane stress, and up to `ring_load` times more where forces cross the wall along the edge.
    /// On a foundation it comes from the load and not from the membrane stress, so that it has no bound.
    EdgeLayer { inward: Vec3, mismatch: f64, ring_load: f64, is_bedded: bool },
    /// A corner at which the stress may grow as the distance to the power of minus `exponent`.
    Corner { exponent: f64 },
    /// A force of one load case at a point or on a spot, with its parts across the shell and in its plane.
    Force { column: usize, across: f64, in_plane: f64 },
    /// A sharp change in a thickness or a temperature that is given as a function. The stress there has no known bound.
    WallChange,
}

/// One point of a raiser.
#[derive(Clone, Copy)]
pub struct RaiserSite {
    /// Sites with the same number are counted as one raiser.
    pub raiser: usize,
    pub location: Location,
    /// The size of the cells that resolve it.
    pub length: f64,
    pub kind: RaiserKind,
}

/// The stresses that a cell shows at a site, with their errors added.
#[derive(Clone, Copy)]
pub struct NominalStress {
    pub highest: f64,
    pub membrane: f64,
    /// The factor from the stress that a force would cause in a plain wall to the quantity whose peak is sought.
    pub by_stress: f64,
}

impl RaiserSite {
    /// The size of a cell in the direction that matters here.
    pub fn cell_size(&self, fragment: &Fragment) -> f64 {
        match self.kind {
            RaiserKind::EdgeLayer { inward, .. } => {
                fragment.extent_vectors().map(|side| side.dot(&inward).abs()).into_iter().fold(0.0, f64::max)
            }
            RaiserKind::Notch { .. }
            | RaiserKind::Insert
            | RaiserKind::Corner { .. }
            | RaiserKind::Force { .. }
            | RaiserKind::WallChange => fragment.size(),
        }
    }

    pub fn acts_in(&self, column: usize) -> bool {
        !matches!(self.kind, RaiserKind::Force { column: own, .. } if own != column)
    }

    /// The most that the true stress can be where cells of this size show the `nominal` one.
    pub fn bound(&self, cell: f64, thickness: f64, nominal: NominalStress) -> f64 {
        let coarseness = (cell / self.length).max(1.0);
        let bound = match self.kind {
            RaiserKind::Notch { depth, turn, crowding, wall } => {
                // Inglis's 1 + 2 sqrt(depth / radius). The mesh already feels what lies deeper than a cell, and a
                // shallow turn has the weaker exponent of its wedge.
                let depth = depth.min(cell).max(self.length);
                let flat = 1.0 + 2.0 * turn.min(1.0) * (depth / self.length).powf((FRAC_2_PI * turn).min(0.5));
                // In a curved wall the factor rises with the square of the hole's size (Lurie).
                nominal.highest * flat * crowding * (1.0 + turn.min(1.0) * (depth / wall).powi(2))
            }
            RaiserKind::Insert => nominal.highest * (1.0 + coarseness),
            RaiserKind::EdgeLayer { is_bedded: true, .. } | RaiserKind::WallChange => f64::INFINITY,
            // A coarse cell spreads a ring load over its own width, and not over that of the layer.
            RaiserKind::EdgeLayer { mismatch, ring_load, .. } => {
                nominal.highest + nominal.membrane * (mismatch + ring_load.min(coarseness))
            }
            RaiserKind::Corner { exponent } => nominal.highest * coarseness.powf(exponent),
            // The plate's moment P (1 + ν) ln(R / r) / 4π and the half plane's force 2 P / π r, each rounded up.
            RaiserKind::Force { across, in_plane, .. } => {
                let bending = across / thickness.powi(2) * (1.0 + coarseness.ln());
                nominal.highest + nominal.by_stress * (bending + in_plane / (thickness * self.length))
            }
        };
        BOUND_MARGIN * bound
    }

    /// The area whose strain energy a cell of this size may miss. A round hole of radius a takes that of 2 π a².
    pub fn hidden_area(&self, cell: f64) -> f64 {
        match self.kind {
            RaiserKind::Notch { depth, turn, .. } => {
                2.0 * turn.min(1.0) * depth.min(cell) * NOTCH_SPACING * self.length
            }
            RaiserKind::Insert => NOTCH_SPACING * self.length * cell,
            RaiserKind::EdgeLayer { .. } | RaiserKind::WallChange => LAYER_SPACING * self.length * self.length,
            RaiserKind::Corner { .. } | RaiserKind::Force { .. } => 0.0,
        }
    }

    /// What a user would call it.
    pub fn name(&self) -> &'static str {
        match self.kind {
            RaiserKind::Notch { .. } => "hole or notch",
            RaiserKind::Insert => "tightly curved support or joint",
            RaiserKind::EdgeLayer { .. } => "edge bending",
            RaiserKind::Corner { .. } => "corner",
            RaiserKind::Force { .. } => "concentrated load",
            RaiserKind::WallChange => "sharp change of thickness or temperature",
        }
    }
}

/// The sites of the raisers that lie along edges. Their numbers are below twice the number of topological edges.
pub fn sites_along_edges(discretisation: &Discretisation, outline: &EdgeOutline) -> Vec<RaiserSite> {
    let problem = discretisation.problem;
    let scan = |topo_edge| EdgeScan { discretisation, outline, topo_edge };
    let edges: Vec<EdgeScan> = problem.model.topo_edges.keys().map(scan).collect();
    let bends = edges.iter().flat_map(EdgeScan::bends).collect();
    let bends = RTree::bulk_load(bends);
    let curves: Vec<Vec<RaiserSite>> = edges.par_iter().map(|edge| edge.curve_sites(&bends)).collect();
    let layers: Vec<Vec<RaiserSite>> = edges.par_iter().map(EdgeScan::layer_sites).collect();
    let mut all = Vec::new();
    for (kind, sites) in [curves, layers].into_iter().enumerate() {
        let numbers = edge_chains(&problem.model, |topo_edge| (!sites[topo_edge.index()].is_empty()).then_some(()));
        let numbered =
            |site: RaiserSite| RaiserSite { raiser: kind * edges.len() + numbers.raw[site.raiser].index(), ..site };
        all.extend(sites.into_iter().flatten().map(numbered));
    }
    all
}

/// A point of an edge with the angle by which the edge turns there.
type Bend = GeomWithData<[f64; 3], f64>;

/// One topological edge while its sites are sought.
struct EdgeScan<'a> {
    discretisation: &'a Discretisation<'a>,
    outline: &'a EdgeOutline,
    topo_edge: TopoEdgeId,
}

impl EdgeScan<'_> {
    fn chords(&self) -> &[EdgeChord] {
        &self.outline.chords[self.topo_edge]
    }

    fn is_bare(&self) -> bool {
        self.discretisation.problem.is_bare(self.topo_edge)
    }

    /// Whether the material goes on across the edge as if there were none.
    fn is_seamless(&self, sides: &[EdgePoint]) -> bool {
        let [first, second] = sides else { return false };
        self.is_bare()
            && first.fold(second) < SLIGHT_TURN
            && self.discretisation.sections().are_alike([first.location.face, second.location.face])
    }

    /// The angle by which a chord turns in the way that raises the stress. A free edge does that only around a notch.
    fn raising_turn(&self, chord: &EdgeChord) -> f64 {
        match chord.turns[..] {
            _ if self.is_seamless(&chord.sides) => 0.0,
            [turn] if self.is_bare() => turn.max(0.0),
            _ => chord.turns.iter().fold(0.0, |most, turn| turn.abs().max(most)),
        }
    }

    fn bends(&self) -> impl Iterator<Item = Bend> {
        let bends =
            self.chords().iter().map(|chord| Bend::new(chord.sides[0].location.point.into(), self.raising_turn(chord)));
        bends.filter(|bend| bend.data > 0.0)
    }

    /// The sites where the edge curves within the surface.
    fn curve_sites(&self, bends: &RTree<Bend>) -> Vec<RaiserSite> {
        let sections = self.discretisation.sections();
        let mut sites = Vec::new();
        let mut last = None::<(Vec3, f64)>;
        for chord in self.chords() {
            let point = chord.sides[0].location.point;
            let radius = chord.length() / self.raising_turn(chord);
            let is_covered =
                |(at, other): (Vec3, f64)| (point - at).norm() < NOTCH_SPACING * radius && other < 1.3 * radius;
            if radius > sections.part_size() / 2.0 || last.is_some_and(is_covered) {
                continue;
            }
            // The turn is summed over all edges nearby, since an exporter may split a curve anywhere.
            let reach = (2.0 * radius).min(8.0 * chord.length());
            let turn: f64 = bends.locate_within_distance(point.into(), reach * reach).map(|bend| bend.data).sum();
            let turn = turn * (2.0 * radius / reach).min(2.0);
            if turn < SLIGHT_TURN {
                continue;
            }
            last = Some((point, radius));
            for side in &chord.sides {
                let is_free = chord.sides.len() == 1 && self.is_bare();
                let wall = clearance(self.discretisation.sections(), side.location.face, side.location.point);
                let length = match is_free {
                    _ if turn < KINK_TURN => radius.max(wall),
                    true => radius,
                    false => radius.max(TIGHTEST_INSERT * wall),
                };
                let kind = match is_free {
                    true => self.notch(side, length, turn),
                    false if turn < KINK_TURN => RaiserKind::Corner { exponent: FRAC_2_PI * turn },
                    false => RaiserKind::Insert,
                };
                sites.push(RaiserSite { raiser: self.topo_edge.index(), location: side.location, length, kind });
            }
        }
        sites
    }

    fn notch(&self, at: &EdgePoint, radius: f64, turn: f64) -> RaiserKind {
        let Location { face, uv, point } = at.location;
        let width = self.outline.ligament(point, 4.0 * radius, |way| way.dot(&at.inward) > 0.5);
        // For a hole beside a free edge (Mindlin) or another hole (Ling), the factor grows as sqrt(radius / width).
        let crowding = 1.0 + 0.5 * ((4.0 * radius / width).sqrt() - 1.0);
        let fragment = self.discretisation.mesh.fragment(self.discretisation.mesh.locate(face, uv));
        let curvature = PointValues::<6>::new(&fragment, fragment.regular_point(uv)).surface.curvature();
        RaiserKind::Notch {
            depth: self.outline.depths[self.topo_edge],
            turn,
            crowding,
            wall: self.layer_width(at.location, curvature),
        }
    }

    /// The length sqrt(R t) over which edge bending dies away (Timoshenko and Woinowsky-Krieger, section 114).
    fn layer_width(&self, at: Location, curvature: f64) -> f64 {
        let sections = self.discretisation.sections();
        if sections.is_shell() {
            (sections[at.face].near(at.point).bending_thickness / curvature).sqrt()
        } else {
            f64::INFINITY
        }
    }

    /// The sites where a curved wall bends at the edge.
    fn layer_sites(&self) -> Vec<RaiserSite> {
        let width = |side: &EdgePoint| self.layer_width(side.location, side.curvature_along.hypot(side.bedding));
        let widest = self.discretisation.sections().part_size() / 2.0;
        let mut sites = Vec::new();
        for chord in self.chords() {
            let narrowest = chord.sides.iter().map(width).fold(f64::INFINITY, f64::min);
            if narrowest > widest || chord.sides.iter().all(|side| self.layer(&chord.sides, side, narrowest).is_none())
            {
                continue;
            }
            let count =
                ((chord.length() / (LAYER_SPACING * narrowest)).ceil() as usize).clamp(1, MOST_SITES_ON_A_CHORD);
            for k in 0..count {
                let t = chord.range[0] + (chord.range[1] - chord.range[0]) * (k as f64 + 0.5) / count as f64;
                let sides = EdgePoint::across(self.discretisation, self.topo_edge, t);
                for side in sides.iter().filter(|side| width(side) <= widest) {
                    // No layer is narrower than the wall is thick.
                    let length = width(side).max(
                        self.discretisation.problem.sections[side.location.face].near(side.location.point).thickness,
                    );
                    let site =
                        |kind| RaiserSite { raiser: self.topo_edge.index(), location: side.location, length, kind };
                    sites.extend(self.layer(&sides, side, length).map(site));
                }
            }
        }
        sites
    }

    /// The edge layer on one of the sides, unless nothing changes across the edge.
    fn layer(&self, sides: &[EdgePoint], own: &EdgePoint, width: f64) -> Option<RaiserKind> {
        let problem = self.discretisation.problem;
        let inward = own.inward;
        let fixed = problem.supports.on_edges[self.topo_edge];
        // A clamp on a cylinder bends it by sqrt(3 / (1 - ν²)) times the hoop stress that it prevents.
        let is_even = |faces| self.is_seamless(sides) && problem.cases.load_alike(faces);
        let is_bedded = own.bedding > 0.0
            && match sides {
                [_] => !self.is_bare(),
                [first, second] => {
                    !is_even([first.location.face, second.location.face]) || first.bedding != second.bedding
                }
                _ => true,
            };
        if own.curvature_along < 0.01 * own.bedding && !is_bedded {
            return None;
        }
        let restrained = |ring_load: f64| Some(RaiserKind::EdgeLayer { inward, mismatch: 1.8, ring_load, is_bedded });
        match sides {
            _ if fixed.count() == 3 => restrained(0.0),
            _ if !self.is_bare() => restrained(f64::INFINITY),
            [_] => Some(RaiserKind::EdgeLayer { inward, mismatch: 1.0, ring_load: 0.0, is_bedded }),
            [first, second] => {
                let faces = [first.location.face, second.location.face];
                // A fold turns the membrane force N into a ring load N θ, whose moment is N θ sqrt(R t) / 5.
                let ring_load = 1.2 * first.fold(second) * width
                    / problem.sections[own.location.face].near(own.location.point).bending_thickness;
                let step = (first.curvature_across - second.curvature_across).norm() / own.curvature_along;
                if !problem.sections.are_alike(faces) || first.fold(second) > KINK_TURN {
                    restrained(ring_load)
                } else {
                    // A step in the free radial motion bends the wall by 0.29 times the step in the hoop stress.
                    let changes = ring_load > 0.02 || step > 0.05 || !problem.cases.load_alike(faces);
                    (changes || is_bedded).then_some(RaiserKind::EdgeLayer {
                        inward,
                        mismatch: 0.6,
                        ring_load,
                        is_bedded,
                    })
                }
            }
            _ => restrained(f64::INFINITY),
        }
    }
}

/// The site of a force that acts within `radius` of a point.
pub fn site_of_force(
    discretisation: &Discretisation,
    raiser: usize,
    location: Location,
    radius: f64,
    column: usize,
    force: Vec3,
) -> RaiserSite {
    let fragment = discretisation.mesh.fragment(discretisation.mesh.locate(location.face, location.uv));
    let normal = PointValues::<3>::new(&fragment, fragment.regular_point(location.uv)).surface.normal;
    let across = if discretisation.sections().is_shell() { force.dot(&normal) } else { 0.0 };
    let kind = RaiserKind::Force { column, across: across.abs(), in_plane: (force - normal * across).norm() };
    RaiserSite { raiser, location, length: radius, kind }
}
