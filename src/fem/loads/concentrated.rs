//! Loads on edges, at points and on spots. Each becomes linear forms at points of elements, so that the assembly and
//! the error estimate can test them with their own functions.

use crate::error::{Error, Result, refuse};
use crate::fem::contribution::LoadTotals;
use crate::fem::discretisation::Discretisation;
use crate::fem::nitsche::{SideRoles, SideValues, fixed_at};
use crate::fem::sharing::Reaction;
use crate::mesh::{EdgeSegment, QuadraturePoint};
use crate::physics::{JetForm, PointValues, along};
use crate::problem::{EdgeLoad, FactoredLoad, FixedDofs, Hold, PointLoad, Problem, Run, Six, halves, six, wrench_of};
use crate::spline::{Vec2, Vec3};
use crate::util::{ByElement, ByTopoEdge, ElementId, FaceId};
use nalgebra::Matrix3;
use rayon::prelude::*;

/// This fraction of a line moment may turn about the shell's normal, as the noise of a rounded direction does.
const MOST_DRILLING: f64 = 0.01;

/// A load at one point of an element.
pub struct LoadAtPoint {
    pub column: usize,
    pub uv: Vec2,
    /// The work of the load on a displacement, as a form on splines.
    pub work: JetForm<3>,
}

/// The loads on a reference point. Each list has an entry for each column.
#[derive(Clone)]
pub struct LoadsOnReference {
    /// The wrench about the point of the loads that act on it.
    pub own: Vec<Six>,
    /// That of the loads on the edges that it holds rigidly.
    pub on_edges: Vec<Six>,
    /// Those loads one by one, each with its point and its wrench about the problem's centre.
    pub at_edge_points: Vec<Vec<(Vec3, Six)>>,
    /// The sum over those in the first column of the force times the transposed arm.
    pub dipole: Matrix3<f64>,
}

pub struct ConcentratedLoads {
    pub on_elements: ByElement<Vec<LoadAtPoint>>,
    /// The sums of these loads in each column.
    pub totals: Vec<LoadTotals>,
    pub on_references: Vec<LoadsOnReference>,
    /// For each column and support, its reaction to the loads that act on it and so never enter the shell.
    pub on_supports: Vec<Vec<Six>>,
    /// For each column and fastener, what the loads on its own edges pass across it into its first sheet.
    pub across_welds: Vec<Vec<Six>>,
}

impl ConcentratedLoads {
    pub fn new(discretisation: &Discretisation, segments: &ByTopoEdge<Vec<EdgeSegment>>) -> Result<Self> {
        let cases = &discretisation.problem.cases;
        let on_elements = discretisation.space.elements.iter().map(|_| Vec::new()).collect();
        let problem = discretisation.problem;
        let zeros = vec![Six::zeros(); cases.len()];
        let unloaded = LoadsOnReference {
            own: zeros.clone(),
            on_edges: zeros,
            at_edge_points: vec![Vec::new(); cases.len()],
            dipole: Matrix3::zeros(),
        };
        let mut loads = Self {
            on_elements,
            totals: vec![LoadTotals::default(); cases.len()],
            across_welds: vec![vec![Six::zeros(); problem.connections.joints.len()]; cases.len()],
            on_references: vec![unloaded; problem.connections.references.len()],
            on_supports: vec![vec![Six::zeros(); problem.supports.calls.len()]; cases.len()],
        };
        let references = &problem.connections.references;
        let weights = cases.body_forces.iter().enumerate().flat_map(|(column, body_force)| {
            references.iter().enumerate().map(move |(k, own)| {
                (
                    column,
                    k,
                    body_force.on_body(
                        own.inertia[0],
                        own.point,
                        &nalgebra::Matrix3::from_diagonal(&halves(&own.inertia)[1]),
                    ),
                )
            })
        });
        for (column, reference, wrench) in cases.on_connectors.iter().copied().chain(weights) {
            loads.on_references[reference].own[column] += wrench;
            loads.add_to_totals(problem, column, references[reference].point, halves(&wrench));
        }
        for (load, runs) in &cases.on_edges {
            let loaded: Vec<_> =
                runs.iter().flat_map(|run| segments[run.topo_edge].iter().map(move |segment| (run, segment))).collect();
            loads.add_along_edges(discretisation, load, &loaded).map_err(|error| load.blame(error))?;
        }
        for load in &cases.at_points {
            loads.add_at_point(discretisation, load)?;
        }
        Ok(loads)
    }

    /// Counts a force at a point and a moment.
    pub fn add_to_totals(&mut self, problem: &Problem, column: usize, at: Vec3, [force, moment]: [Vec3; 2]) {
        self.totals[column] += LoadTotals::of_load(force, moment, at - problem.centre(), problem.sections.part_size());
    }

    /// Passes a force and a moment at a point of the shell straight into some holds.
    fn add_on_supports(
        &mut self,
        problem: &Problem,
        column: usize,
        at: &PointValues<3>,
        [force, moment]: [Vec3; 2],
        holds: &[Hold],
    ) {
        let reaction = Reaction {
            force: -force,
            moment: -moment,
            arm: at.position() - problem.centre(),
            normal: at.surface.normal,
        };
        reaction.share(holds, &mut self.on_supports[column]);
    }

    /// Passes a force and a moment on a rigidly held edge to its reference point.
    fn add_on_holder(&mut self, problem: &Problem, column: usize, holder: usize, at: Vec3, [force, moment]: [Vec3; 2]) {
        let arm = at - problem.connections.references[holder].point;
        let loads = &mut self.on_references[holder];
        let about = |arm: Vec3| wrench_of(force, arm) + six(Vec3::zeros(), moment);
        loads.on_edges[column] += about(arm);
        loads.at_edge_points[column].push((at, about(at - problem.centre())));
        if column == 0 {
            loads.dipole += force * arm.transpose();
        }
    }

    /// Notes the parts of a load on a welded edge that go to its support and to its primary side, on whichever sheet.
    fn add_across_welds(
        &mut self,
        problem: &Problem,
        column: usize,
        run: &Run,
        primary: FaceId,
        [on_support, on_primary]: [Six; 2],
    ) {
        let Some(loaded) = run.sheet else { return };
        for weld in &problem.connections.welds[run.topo_edge] {
            let held = weld.held_through(loaded, &problem.connections.held_faces[run.topo_edge]);
            self.across_welds[column][weld.fastener] +=
                on_support * weld.crossing(loaded, held) + on_primary * weld.crossing(loaded, primary);
        }
    }

    fn add_at_point(&mut self, discretisation: &Discretisation, load: &PointLoad) -> Result<()> {
        let points = match load.radius {
            Some(radius) => points_of_spot(discretisation, load, radius)?,
            None => vec![SpotPoint {
                element: discretisation.element_at(&load.location),
                uv: load.location.uv,
                position: load.location.point,
                weight: 1.0,
            }],
        };
        for SpotPoint { element, uv, weight, .. } in points {
            let values = PointValues::<3>::new(&discretisation.fragment(element), uv);
            self.add_to_totals(
                discretisation.problem,
                load.column,
                values.position(),
                [load.force * weight, Vec3::zeros()],
            );
            let direct = [load.on_support, Vec3::zeros()];
            match load.holder {
                Some(holder) => {
                    self.add_on_holder(discretisation.problem, load.column, holder, values.position(), direct)
                }
                None => self.add_on_supports(discretisation.problem, load.column, &values, direct, &load.holds),
            }
            let work = values.on_splines(&values.surface.value(load.on_shell() * weight));
            self.on_elements[element].push(LoadAtPoint { column: load.column, uv, work });
        }
        Ok(())
    }

    fn add_along_edges(
        &mut self,
        discretisation: &Discretisation,
        load: &FactoredLoad<EdgeLoad>,
        segments: &[(&Run, &EdgeSegment)],
    ) -> Result<()> {
        let problem = discretisation.problem;
        let length: f64 = segments.iter().flat_map(|(_, segment)| &segment.points).map(|point| point.length).sum();
        let mut all_moment = 0.0;
        let mut drilling_moment = 0.0;
        for &(run, segment) in segments {
            let roles = SideRoles::new(discretisation, run.topo_edge, segment);
            for point in &segment.points {
                let on_side = |side: usize| SideValues::new(discretisation, roles.elements[side], point.on_sides[side]);
                // At a joint the primary side takes the load, since Nitsche's terms use the edge forces of the others.
                let side = on_side(roles.primary);
                // Across the gap of a weld, the load and the support each act on a sheet of their own.
                let sheets = [run.sheet, problem.supports.held_sheets[run.topo_edge]]
                    .map(|face| roles.side_on(discretisation, face).map(on_side));
                let [loaded, held] = sheets.each_ref().map(|sheet| sheet.as_ref().unwrap_or(&side));
                let weight = load.factor * point.length;
                let [force, moment] = match load.action {
                    EdgeLoad::ForcePerLength(force) => [force.at(loaded.point)? * weight, Vec3::zeros()],
                    EdgeLoad::TotalForce(force) => [force / length * weight, Vec3::zeros()],
                    EdgeLoad::MomentPerLength(moment) => [Vec3::zeros(), moment.at(loaded.point)? * weight],
                };
                let force = problem.sections.check_direction(force)?;
                self.add_to_totals(problem, load.column, loaded.point, [force, moment]);
                let about_centre = |at: Vec3, force: Vec3, moment: Vec3| {
                    wrench_of(force, at - problem.centre()) + six(Vec3::zeros(), moment)
                };
                let whole = about_centre(loaded.point, force, moment);
                let primary_face = discretisation.fragment(roles.elements[roles.primary]).face();
                if let Some(holder) = problem.connections.holders[run.topo_edge] {
                    self.add_across_welds(problem, load.column, run, primary_face, [whole, Six::zeros()]);
                    self.add_on_holder(problem, load.column, holder, loaded.point, [force, moment]);
                    continue;
                }
                all_moment += moment.norm();
                drilling_moment += moment.dot(&side.values.surface.normal).abs();
                let fixed = fixed_at(discretisation, run.topo_edge, &roles, point);
                // A support that keeps the edge from turning holds each sheet where it is.
                let held = if fixed.rotation { loaded } else { held };
                let (of_moment, held_moment) = work_of_moment(&side, fixed, moment);
                let holds = &problem.supports.holds[run.topo_edge];
                self.add_on_supports(problem, load.column, &held.values, [fixed.fixed_part(force), held_moment], holds);
                let on_support = about_centre(held.point, fixed.fixed_part(force), held_moment);
                self.add_across_welds(problem, load.column, run, primary_face, [on_support, whole - on_support]);
                let work = of_moment + side.carried_to(loaded, force) - side.carried_to(held, fixed.fixed_part(force));
                self.on_elements[roles.elements[roles.primary]].push(LoadAtPoint {
                    column: load.column,
                    uv: side.uv,
                    work,
                });
            }
        }
        if drilling_moment > MOST_DRILLING * all_moment {
            let percent = 100.0 * drilling_moment / all_moment;
            refuse!(
                "{percent:.0}% of this moment turns about the shell's normal, which a shell cannot carry; apply that part as forces"
            );
        }
        Ok(())
    }
}

/// The work of a moment on an edge, less what the supports there take of it, and the moment that they take.
fn work_of_moment(side: &SideValues, fixed: FixedDofs, moment: Vec3) -> (JetForm<3>, Vec3) {
    let bending = if fixed.rotation { 0.0 } else { moment.dot(&side.tangent) };
    // A moment across the edge is a couple of forces along it.
    let couple = moment.cross(&side.tangent);
    let of_couple = along(couple - fixed.fixed_part(couple), side.values.surface.d(side.tangent));
    let on_shell = side.tangent * bending + side.tangent.cross(&(couple - fixed.fixed_part(couple)));
    (side.rotation(side.tangent * bending) + side.values.on_splines(&of_couple), moment - on_shell)
}

/// A point that carries the fraction `weight` of a spot load.
pub struct SpotPoint {
    pub element: ElementId,
    pub uv: Vec2,
    pub position: Vec3,
    pub weight: f64,
}

/// Quadrature points on the part of an element that lies in a ball. Their weights are areas.
pub fn spot_points(discretisation: &Discretisation, element: ElementId, centre: Vec3, radius: f64) -> Vec<SpotPoint> {
    if discretisation.hull(element).distance(centre) >= radius {
        return Vec::new();
    }
    let fragment = discretisation.fragment(element);
    let point = |point: QuadraturePoint| {
        let [position, u, v] = fragment.tangents(point.uv);
        SpotPoint { element, uv: point.uv, position, weight: point.weight * u.cross(&v).norm() }
    };
    fragment.ball_rule(centre, radius).into_iter().map(point).collect()
}

/// Quadrature points on the shell within `radius` of a load's centre, with weights that sum to one.
fn points_of_spot(discretisation: &Discretisation, load: &PointLoad, radius: f64) -> Result<Vec<SpotPoint>> {
    let of_element = |element: ElementId| spot_points(discretisation, element, load.location.point, radius);
    let mut points: Vec<_> = discretisation.space.par_elements().flat_map_iter(of_element).collect();
    let area: f64 = points.iter().map(|point| point.weight).sum();
    if area <= 0.0 {
        let message = "this spot is too small to cover any of the shell; widen it, or use `point_load`";
        return Err(Error::new(message).at(&load.origin));
    }
    for point in &mut points {
        point.weight /= area;
    }
    Ok(points)
}
