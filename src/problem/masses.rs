//! The rigid masses that stand on the shell: those of a mid-surface, and those that a study puts at points.

use super::resolver::Resolver;
use crate::brep::{Foot, RigidMass};
use crate::error::Result;
use crate::study::{Place, Study};
use nalgebra::Matrix3;
use std::borrow::Cow;

pub struct CarriedMass<'a> {
    pub body: Cow<'a, RigidMass>,
    /// Whether the study put it at a point. Otherwise it is a part of a solid.
    pub is_point: bool,
    pub density: f64,
    /// Those of the body's feet that are on analysed faces.
    pub feet: Vec<Foot>,
}

impl CarriedMass<'_> {
    pub fn mass(&self) -> f64 {
        self.density * self.body.volume
    }
}

pub fn carried_masses<'a>(resolver: &mut Resolver, bodies: &'a [RigidMass]) -> Vec<CarriedMass<'a>> {
    let sections = resolver.sections;
    let mut masses = Vec::new();
    let mut left_out = Vec::new();
    for body in bodies {
        let is_carried = |foot: &Foot| sections.is_shell() && sections.has(foot.location.face);
        let feet: Vec<Foot> = body.feet.iter().copied().filter(is_carried).collect();
        let density = |foot: &Foot| {
            let section = &sections[foot.location.face];
            Some(section.mass.own / section.nominal.thickness).filter(|&density| density > 0.0)
        };
        match feet.first().map(density) {
            Some(Some(density)) => {
                masses.push(CarriedMass { body: Cow::Borrowed(body), is_point: false, density, feet })
            }
            Some(None) => {}
            None => left_out.push(&body.name),
        }
    }
    if let [first, rest @ ..] = &left_out[..] {
        let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
        resolver.warnings.push(format!("rigid masses that stand on no analysed shell are left out: {first:?}{more}"));
    }
    masses
}

/// Each stands on a spot whose radius is the thickness, since a true point could carry no force in the shell's plane.
pub fn point_masses(resolver: &mut Resolver, study: &Study) -> Result<Vec<CarriedMass<'static>>> {
    let mut masses = Vec::new();
    for given in study.connections.masses.iter().filter(|given| given.mass > 0.0) {
        let Place::Point(point) = given.place else { continue };
        let location = resolver.snap(point, "the mass", &given.origin)?;
        let feet = vec![Foot { location, radius: resolver.sections[location.face].near(location.point).thickness }];
        let inertia = Matrix3::from_diagonal(&given.inertia);
        let body =
            RigidMass { name: "mass".into(), volume: given.mass, centre: location.point, inertia, feet: feet.clone() };
        masses.push(CarriedMass { body: Cow::Owned(body), is_point: true, density: 1.0, feet });
    }
    Ok(masses)
}
