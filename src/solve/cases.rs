//! Load cases and combinations as columns of one right-hand side, with their loads sorted by where they act.

use super::problem::Problem;
use crate::brep::Location;
use crate::error::{Error, Origin, Result, refuse};
use crate::spline::Vec3;
use crate::study::{Analysis, Field, Load, LoadKind, Place, Study, Support};

/// A load's share in a column.
#[derive(Clone, Copy)]
pub struct Share<'a> {
    pub column: usize,
    pub factor: f64,
    pub load: &'a Load,
}

/// A force at a point or, with a radius, spread around it.
pub struct PointLoad {
    pub column: usize,
    pub location: Location,
    pub radius: Option<f64>,
    pub force: Vec3,
    /// The part of `force` that goes straight into a support.
    pub held: Vec3,
    pub origin: Option<Origin>,
}

#[derive(Default)]
pub struct Cases<'a> {
    pub names: Vec<&'a str>,
    /// By face.
    pub on_faces: Vec<Vec<Share<'a>>>,
    /// Each with its stretches.
    pub on_edges: Vec<(Share<'a>, Vec<usize>)>,
    /// By stretch: the share, its axis and its value.
    prescribed: Vec<Vec<(Share<'a>, usize, &'a Field<f64>)>>,
    pub at_points: Vec<PointLoad>,
}

impl<'a> Cases<'a> {
    pub fn new(problem: &mut Problem<'a>, study: &'a Study, analysis: Analysis) -> Result<Self> {
        let alone = study.cases.iter().enumerate().map(|(k, case)| (case.name.as_str(), vec![(k, 1.0)]));
        let combined =
            study.combinations.iter().map(|combination| (combination.name.as_str(), combination.factors.clone()));
        let columns: Vec<_> = match analysis {
            Analysis::Static if study.cases.is_empty() => {
                refuse!("there is no load case to solve; add one with `load_case`")
            }
            Analysis::Static => alone.chain(combined).collect(),
            Analysis::Modes { .. } => Vec::new(),
            Analysis::Buckling { case, .. } => alone.chain(combined).skip(case).take(1).collect(),
        };
        let mut cases = Self {
            names: columns.iter().map(|column| column.0).collect(),
            on_faces: vec![Vec::new(); problem.model.faces.len()],
            prescribed: vec![Vec::new(); problem.holds.len()],
            ..Self::default()
        };
        for (column, (_, factors)) in columns.iter().enumerate() {
            for &(case, factor) in factors {
                let case = &study.cases[case];
                if case.loads.is_empty() {
                    let message = format!("load case \"{}\" has no load; give it one or remove it", case.name);
                    return Err(Error::new(message).at(&case.origin));
                }
                for load in &case.loads {
                    cases.add(problem, Share { column, factor, load }).map_err(|error| error.at(&load.origin))?;
                }
            }
        }
        problem.warnings.extend(displacement_warnings(study));
        Ok(cases)
    }

    fn add(&mut self, problem: &mut Problem<'a>, share: Share<'a>) -> Result<()> {
        let (sections, origin) = (problem.sections.clone(), &share.load.origin);
        let mut at_point = |point: Vec3, radius: Option<f64>, force: Vec3| {
            let (location, force) = (problem.snap(point, "the load", origin)?, sections.carried(force)? * share.factor);
            let held = if radius.is_none() { problem.hold_at(&location).held(force) } else { Vec3::zeros() };
            self.at_points.push(PointLoad {
                column: share.column,
                location,
                radius,
                force,
                held,
                origin: origin.clone(),
            });
            Ok(())
        };
        match &share.load.kind {
            LoadKind::Pressure { .. } | LoadKind::LineMoment { .. } if !sections.is_shell() => {
                refuse!("pressures and line moments need a shell; in a plane, load the edges with `line_load`")
            }
            &LoadKind::Point { point, force } => at_point(point, None, force)?,
            &LoadKind::Spot { centre, radius, force } => at_point(centre, Some(radius), force)?,
            LoadKind::Area { faces, .. } | LoadKind::Pressure { faces, .. } => {
                if !faces.iter().any(|&face| sections.has(face)) {
                    refuse!("all faces of this load are excluded; select others");
                }
                faces.iter().for_each(|&face| self.on_faces[face].push(share));
            }
            LoadKind::Gravity { .. } => {
                sections.need_density("gravity needs").map_err(|error| Error::new(error.message()))?;
                self.on_faces.iter_mut().for_each(|shares| shares.push(share));
            }
            LoadKind::Line { edges, .. } | LoadKind::EdgeForce { edges, .. } | LoadKind::LineMoment { edges, .. } => {
                self.on_edges.push((share, problem.stretches(edges, origin)?));
            }
            LoadKind::Displace { edges, axis, value } => {
                for stretch in problem.stretches(edges, origin)? {
                    self.prescribed[stretch].push((share, *axis, value));
                }
            }
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Whether the same loads act on two faces.
    pub fn load_alike(&self, faces: [usize; 2]) -> bool {
        let [first, second] = faces.map(|face| self.on_faces[face].iter().map(|share| std::ptr::from_ref(share.load)));
        first.eq(second)
    }

    /// The faces on which a pressure acts.
    pub fn pressed_faces(&self) -> impl Iterator<Item = usize> {
        let is_pressure = |share: &Share| matches!(share.load.kind, LoadKind::Pressure { .. });
        (0..self.on_faces.len()).filter(move |&face| self.on_faces[face].iter().any(is_pressure))
    }

    pub fn prescribes(&self) -> bool {
        self.prescribed.iter().any(|shares| !shares.is_empty())
    }

    /// For each column, where a point of a stretch is moved to. Empty if no column moves it.
    pub fn displacements(&self, stretch: usize, point: Vec3) -> Result<Vec<Vec3>> {
        let mut moved = vec![Vec3::zeros(); if self.prescribed[stretch].is_empty() { 0 } else { self.len() }];
        for (share, axis, value) in &self.prescribed[stretch] {
            moved[share.column][*axis] +=
                share.factor * value.at(point).map_err(|error| error.at(&share.load.origin))?;
        }
        Ok(moved)
    }
}

/// Says where `displace` holds edges in other cases that nothing else holds.
fn displacement_warnings(study: &Study) -> Vec<String> {
    let moves = |load: &Load, edge: usize, along: usize| matches!(&load.kind, LoadKind::Displace { edges, axis, .. } if *axis == along && edges.contains(&edge));
    let fixed = |edge: usize, axis: usize| {
        let holds = |support: &Support| {
            support.axes[axis] && matches!(&support.place, Place::Edges(edges) if edges.contains(&edge))
        };
        study.supports.iter().any(holds)
    };
    let surprising = |load: &Load| match &load.kind {
        LoadKind::Displace { edges, axis, .. } => edges.iter().any(|&edge| {
            let in_all = study.cases.iter().all(|case| case.loads.iter().any(|load| moves(load, edge, *axis)));
            !fixed(edge, *axis) && !in_all
        }),
        _ => false,
    };
    let cases = study.cases.iter().filter(|case| case.loads.iter().any(surprising));
    cases.map(|case| format!("the edges that case \"{}\" displaces are held at zero in the other cases, since all share one matrix; `fix` them to say so, or solve the cases in separate runs", case.name)).collect()
}
