//! Loads on edges, at points and on spots, as linear forms at points of elements.

use super::cases::{PointLoad, Share};
use super::spot::Spot;
use super::ties::{Roles, Side, Stage};
use crate::error::{Error, Result, refuse};
use crate::mesh::Segment;
use crate::physics::{Row, along};
use crate::spline::{Bounds, Vec2, Vec3};
use crate::study::LoadKind;
use rayon::prelude::*;

/// The share of a line moment that may turn about the shell's normal, as the noise of a rounded direction.
const MOST_DRILLING: f64 = 0.01;

/// A row on splines.
pub struct Applied {
    pub column: usize,
    pub uv: Vec2,
    pub row: Row<3>,
}

/// The sums of one column's loads.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub applied: Vec3,
    /// The part of `applied` that acts on supports, and so never enters the shell.
    pub on_supports: Vec3,
    /// The sum of the forces' sizes.
    pub size: f64,
}

pub struct Loads {
    pub by_element: Vec<Vec<Applied>>,
    pub totals: Vec<Totals>,
}

impl Totals {
    fn add(&mut self, force: Vec3, held: Vec3) {
        *self = Self {
            applied: self.applied + force,
            on_supports: self.on_supports + held,
            size: self.size + force.norm(),
        };
    }
}

impl Loads {
    pub fn new(stage: &Stage, segments: &[Vec<Segment>]) -> Result<Self> {
        let cases = &stage.problem.cases;
        let by_element = stage.space.elements.iter().map(|_| Vec::new()).collect();
        let mut loads = Self { by_element, totals: vec![Totals::default(); cases.len()] };
        for (share, stretches) in &cases.on_edges {
            loads.add_along(stage, share, stretches, segments).map_err(|error| error.at(&share.load.origin))?;
        }
        for load in &cases.at_points {
            loads.totals[load.column].add(load.force, load.held);
            let shares = match load.radius {
                Some(radius) => spread(stage, load, radius)?,
                None => vec![(stage.element_at(load.location.face, load.location.uv), load.location.uv, 1.0)],
            };
            for (element, uv, share) in shares {
                let spot = Spot::<3>::new(&stage.piece(element), uv);
                let row = spot.form(&spot.surface.value((load.force - load.held) * share));
                loads.by_element[element].push(Applied { column: load.column, uv, row });
            }
        }
        Ok(loads)
    }

    fn add_along(
        &mut self,
        stage: &Stage,
        share: &Share,
        stretches: &[usize],
        segments: &[Vec<Segment>],
    ) -> Result<()> {
        let all =
            || stretches.iter().flat_map(|&stretch| segments[stretch].iter().map(move |segment| (stretch, segment)));
        let length: f64 = all().flat_map(|(_, segment)| &segment.stations).map(|station| station.length).sum();
        let (mut turning, mut drilling) = (0.0, 0.0);
        for (stretch, segment) in all() {
            // On a joint the leader takes the load, since the other banks' fluxes are accounted for.
            let Roles { elements, leader: bank, .. } = stage.roles(segment);
            let hold = stage.problem.holds[stretch];
            for station in &segment.stations {
                let (trace, scale) = (station.traces[bank], share.factor * station.length);
                let side = Side::new(stage, elements[bank], trace);
                let mut of_force = |force: Vec3| {
                    let force = stage.problem.sections.carried(force * scale)?;
                    self.totals[share.column].add(force, hold.held(force));
                    Ok::<_, Error>(side.value(force - hold.held(force)))
                };
                let row = match &share.load.kind {
                    LoadKind::Line { force, .. } => of_force(force.at(side.point)?)?,
                    LoadKind::EdgeForce { force, .. } => of_force(force / length)?,
                    LoadKind::LineMoment { moment, .. } => {
                        let (at, moment) = (&side.spot.surface, moment.at(side.point)? * scale);
                        let tangent = at.edge(trace.velocity, trace.acceleration).tangent;
                        (turning, drilling) = (turning + moment.norm(), drilling + moment.dot(&at.normal).abs());
                        self.totals[share.column].size += moment.norm() / stage.problem.sections.size();
                        // Across the edge a moment is a couple of forces along it, which supports take their part of.
                        let couple = moment.cross(&tangent);
                        let bending = if hold.rotation { 0.0 } else { moment.dot(&tangent) };
                        side.rotation(tangent * bending)
                            + side.spot.form(&along(couple - hold.held(couple), at.d(tangent)))
                    }
                    _ => continue,
                };
                self.by_element[elements[bank]].push(Applied { column: share.column, uv: side.uv, row });
            }
        }
        if drilling > MOST_DRILLING * turning {
            let percent = 100.0 * drilling / turning;
            refuse!(
                "{percent:.0}% of this moment turns about the shell's normal, which a shell cannot carry; apply that part as forces"
            );
        }
        Ok(())
    }
}

/// Points of the shell within `radius` of a load's centre, with shares that sum to one.
fn spread(stage: &Stage, load: &PointLoad, radius: f64) -> Result<Vec<(usize, Vec2, f64)>> {
    let centre = load.location.point;
    let of_element = |element: usize| {
        let piece = stage.piece(element);
        let hull = Bounds::around(piece.cell.net.iter().map(|point| point.xyz() / point.w));
        let rule = if hull.distance(centre - piece.grid.origin()) < radius {
            piece.ball_rule(centre, radius)
        } else {
            Vec::new()
        };
        rule.into_iter().map(move |sample| {
            let [_, u, v] = piece.tangents(sample.uv);
            (element, sample.uv, sample.weight * u.cross(&v).norm())
        })
    };
    let mut points: Vec<_> = (0..stage.space.elements.len()).into_par_iter().flat_map_iter(of_element).collect();
    let area: f64 = points.iter().map(|point| point.2).sum();
    if area <= 0.0 {
        return Err(Error::new("this spot is too small to cover any of the shell; widen it, or use `point_load`")
            .at(&load.origin));
    }
    points.iter_mut().for_each(|point| point.2 /= area);
    Ok(points)
}
