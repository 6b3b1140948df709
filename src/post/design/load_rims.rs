//! The places at which a load that is given as a function of the point jumps.
//!
//! The quadrature points of a coarse mesh can pass a small patch of load by, and no estimate then knows of it. So each
//! such load is sampled once on a far finer lattice.

use super::lattice::{SamplePair, Sampler, cell_on_rim, inside, pair, pairs_on_element};
use super::raisers::{RaiserKind, RaiserSite};
use crate::brep::Location;
use crate::calibration::{LOAD_JUMP, LOAD_SAMPLES_ACROSS, LOAD_SAMPLES_ALONG, UNSEEN_PATCH};
use crate::fem::Discretisation;
use crate::problem::{EdgeLoad, FaceLoad, FactoredLoad};

use crate::util::{ElementId, TopoEdgeId};
use rayon::prelude::*;

fn pairs_on_edge(
    discretisation: &Discretisation,
    sampler: &Sampler,
    topo_edge: TopoEdgeId,
    spacing: f64,
) -> Vec<SamplePair> {
    let Some(sides) = discretisation.problem.edges.get(topo_edge) else { return Vec::new() };
    let count = (sides.curve().length() / spacing).ceil().max(1.0) as usize;
    let sample = |k: usize| {
        let (fragment, on_edge) =
            sides.points_at(discretisation.mesh, sides.curve().at_fraction(inside(k, count))).next()?;
        let fragment = discretisation.mesh.fragment(fragment);
        let location =
            Location { face: fragment.face(), uv: on_edge.inside(fragment.grid), point: fragment.position(on_edge.uv) };
        Some(((location, sampler.value(location.point)), UNSEEN_PATCH * fragment.size()))
    };
    let samples: Vec<_> = (0..=count).into_par_iter().filter_map(sample).collect();
    samples.windows(2).filter_map(|two| pair([&two[0].0, &two[1].0], two[0].1)).collect()
}

fn sites_of<Action>(
    load: &FactoredLoad<Action>,
    raiser: usize,
    mut pairs: Vec<SamplePair>,
    spacing: f64,
) -> Vec<RaiserSite> {
    let largest = pairs.iter().map(|pair| pair.value).fold(0.0, f64::max);
    pairs.retain(|pair| pair.change > LOAD_JUMP * largest);
    let length = cell_on_rim(pairs.len(), spacing);
    let site = |pair: &SamplePair| {
        let force = load.factor.abs() * pair.change * pair.extent;
        let kind = RaiserKind::Force { column: load.column, across: force, in_plane: force };
        RaiserSite { raiser, location: pair.location, length, kind }
    };
    pairs.iter().map(site).collect()
}

/// The sites on the rims of each load that varies, with raisers numbered from `first`.
pub fn load_rims(discretisation: &Discretisation, first: usize) -> Vec<RaiserSite> {
    let problem = discretisation.problem;
    let mut rims: Vec<Vec<RaiserSite>> = Vec::new();
    // A load is listed once for each of its faces.
    let identity = |load: &FactoredLoad<FaceLoad>| (load.column, std::ptr::from_ref(load.source));
    let mut on_faces: Vec<_> = problem.cases.on_faces.iter().flatten().collect();
    on_faces.sort_by_key(|load| identity(load));
    on_faces.dedup_by_key(|load| identity(load));
    for load in on_faces {
        let sampler = match load.action {
            FaceLoad::Force(force) => Sampler::of_vectors(force),
            FaceLoad::Pressure(pressure) => Sampler::of_numbers(pressure),
            FaceLoad::OnMass(_) | FaceLoad::Heat(..) => None,
        };
        let Some(sampler) = sampler else { continue };
        let spacing = problem.sections.part_size() / LOAD_SAMPLES_ACROSS;
        let is_loaded = |&element: &ElementId| {
            problem.cases.on_faces[discretisation.fragment(element).face()]
                .iter()
                .any(|other| identity(other) == identity(load))
        };
        let elements = discretisation.space.par_elements().filter(is_loaded);
        let pairs =
            elements.flat_map_iter(|element| pairs_on_element(discretisation, &sampler, element, spacing)).collect();
        rims.push(sites_of(load, first + rims.len(), pairs, spacing));
    }
    for (load, runs) in &problem.cases.on_edges {
        let topo_edges: Vec<TopoEdgeId> = runs.iter().map(|run| run.topo_edge).collect();
        let sampler = match load.action {
            EdgeLoad::ForcePerLength(force) => Sampler::of_vectors(force),
            // The bound of a rim is that of a force, so the rims of moments are not sought.
            EdgeLoad::TotalForce(_) | EdgeLoad::MomentPerLength(_) => None,
        };
        let Some(sampler) = sampler else { continue };
        let length: f64 =
            topo_edges.iter().filter_map(|&id| problem.edges.get(id)).map(|sides| sides.curve().length()).sum();
        let spacing = length / LOAD_SAMPLES_ALONG;
        let pairs = topo_edges.iter().flat_map(|&id| pairs_on_edge(discretisation, &sampler, id, spacing)).collect();
        rims.push(sites_of(load, first + rims.len(), pairs, spacing));
    }
    rims.concat()
}
