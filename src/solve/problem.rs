//! A study resolved against its model: all that stays the same from one mesh to the next.

use super::cases::Cases;
use super::noise::Noise;
use super::sections::Sections;
use crate::brep::{Kind, Location, Model, place, rounded};
use crate::error::{Error, Origin, Result};
use crate::mesh::{Banks, Piece};
use crate::spline::Vec3;
use crate::study::{Analysis, LoadKind, Place, Study};
use rayon::prelude::*;
use std::sync::Arc;

/// A point further from the shell than this share of the model, and than the thickness, is a mistake.
const FAR: f64 = 0.02;
/// Snapping by more than this share, and than the thickness, is worth a warning.
const NOTICEABLE: f64 = 1e-3;
/// A point within this share of the model from an edge is on it.
const ON_EDGE: f64 = 1e-6;

/// What supports hold.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Hold {
    pub axes: [bool; 3],
    pub rotation: bool,
}

impl Hold {
    pub fn any(&self) -> bool {
        self.rotation || self.axes.contains(&true)
    }

    pub fn with(self, other: Self) -> Self {
        Self { axes: [0, 1, 2].map(|k| self.axes[k] || other.axes[k]), rotation: self.rotation || other.rotation }
    }

    /// The components of a vector along the held axes.
    pub fn held(&self, vector: Vec3) -> Vec3 {
        Vec3::from_fn(|axis, _| if self.axes[axis] { vector[axis] } else { 0.0 })
    }
}

/// A support at a point.
pub struct Pin {
    pub location: Location,
    pub hold: Hold,
}

/// Where a watch looks for its peak. Faces are ascending.
pub enum Watched {
    Faces(Vec<usize>),
    Stretches(Vec<usize>),
}

pub struct Problem<'a> {
    pub model: &'a Model,
    pub sections: Arc<Sections>,
    /// By stretch; `None` where no face on it is analysed.
    pub banks: Vec<Option<Banks<'a>>>,
    /// By stretch.
    pub holds: Vec<Hold>,
    pub noise: Noise,
    pub pins: Vec<Pin>,
    pub cases: Cases<'a>,
    pub probes: Vec<(&'a str, Location)>,
    pub watches: Vec<(&'a str, Watched)>,
    pub bodies: Vec<Vec<usize>>,
    pub warnings: Vec<String>,
}

impl<'a> Problem<'a> {
    pub fn new(model: &'a Model, study: &'a Study, analysis: Analysis) -> Result<Self> {
        let sections = Arc::new(Sections::new(model, study)?);
        model.check_faces(|face| sections.has(face))?;
        let faces: Vec<_> =
            model.faces.iter().enumerate().map(|(k, face)| sections.has(k).then(|| Arc::new(face.clone()))).collect();
        let banks: Vec<_> = model.stretches.par_iter().map(|stretch| Banks::new(stretch, &faces)).collect();
        let mut problem = Self {
            model,
            noise: Noise::new(model, &banks, &sections),
            banks,
            holds: vec![Hold::default(); model.stretches.len()],
            pins: Vec::new(),
            cases: Cases::default(),
            probes: Vec::new(),
            watches: Vec::new(),
            bodies: model.bodies(|face| sections.has(face)),
            warnings: Vec::new(),
            sections,
        };
        let sections = &problem.sections;
        let thickness =
            |face: usize| (sections.is_shell() && sections.has(face)).then(|| sections.sheet(face).thickness);
        problem.warnings.extend(model.thin_solid_warning(thickness));
        problem.add_supports(study)?;
        problem.cases = Cases::new(&mut problem, study, analysis)?;
        for probe in &study.probes {
            let location = problem.snap(probe.point, &format!("probe \"{}\"", probe.name), &probe.origin)?;
            problem.probes.push((&probe.name, location));
        }
        for watch in &study.watches {
            let watched = match watch.kind {
                Kind::Edges => Watched::Stretches(problem.stretches(&watch.indices, &watch.origin)?),
                Kind::Faces if watch.indices.iter().any(|&face| problem.sections.has(face)) => {
                    Watched::Faces(watch.indices.clone())
                }
                Kind::Faces => {
                    return Err(Error::new("all faces of this watch are excluded; select others").at(&watch.origin));
                }
            };
            problem.watches.push((&watch.name, watched));
        }
        Ok(problem)
    }

    fn add_supports(&mut self, study: &Study) -> Result<()> {
        let sections = self.sections.clone();
        let hold = |axes: [bool; 3], rotation: bool| Hold {
            axes: [0, 1, 2].map(|axis| axes[axis] && sections.components.contains(&axis)),
            rotation: rotation && sections.is_shell(),
        };
        for support in &study.supports {
            if let Place::Edges(edges) = &support.place {
                for stretch in self.stretches(edges, &support.origin)? {
                    self.holds[stretch] = self.holds[stretch].with(hold(support.axes, support.rotation));
                }
            }
        }
        for load in study.cases.iter().flat_map(|case| &case.loads) {
            if let LoadKind::Displace { edges, axis, .. } = &load.kind {
                sections.carried(Vec3::ith(*axis, 1.0)).map_err(|error| error.at(&load.origin))?;
                self.stretches(edges, &load.origin)?
                    .into_iter()
                    .for_each(|stretch| self.holds[stretch].axes[*axis] = true);
            }
        }
        for support in &study.supports {
            if let Place::Point(point) = support.place {
                let location = self.snap(point, "the support", &support.origin)?;
                // What is held here already would share the reaction by chance.
                let already = self.hold_at(&location);
                let hold = hold([0, 1, 2].map(|axis| support.axes[axis] && !already.axes[axis]), false);
                self.pins.extend(hold.any().then_some(Pin { location, hold }));
            }
        }
        Ok(())
    }

    /// The stretches of these edges that lie on an analysed face.
    pub fn stretches(&self, edges: &[usize], origin: &Option<Origin>) -> Result<Vec<usize>> {
        let all = edges.iter().flat_map(|&edge| &self.model.edges[edge].stretches).copied();
        let live: Vec<usize> = all.filter(|&stretch| self.banks[stretch].is_some()).collect();
        if live.is_empty() {
            return Err(Error::new("these edges lie only on faces that are excluded; select others").at(origin));
        }
        Ok(live)
    }

    pub fn live_banks(&self) -> impl Iterator<Item = (usize, &Banks<'a>)> {
        self.banks.iter().enumerate().filter_map(|(stretch, banks)| Some((stretch, banks.as_ref()?)))
    }

    /// What the supports hold at a point.
    pub fn hold_at(&self, location: &Location) -> Hold {
        let reach = ON_EDGE * self.model.bounds.diagonal();
        let held = self.live_banks().filter(|&(stretch, _)| self.holds[stretch].any());
        let edges = held.filter(|(_, banks)| banks.distance(location.face, location.point) <= reach);
        let pins = self
            .pins
            .iter()
            .filter(|pin| pin.location.face == location.face && (pin.location.point - location.point).norm() <= reach);
        edges.map(|(stretch, _)| self.holds[stretch]).chain(pins.map(|pin| pin.hold)).fold(Hold::default(), Hold::with)
    }

    /// The point of the shell that a script means.
    pub fn snap(&mut self, point: Vec3, what: &str, origin: &Option<Origin>) -> Result<Location> {
        let (size, unit) = (self.model.bounds.diagonal(), &self.model.unit.name);
        let nearest = self.model.closest(point, |face| self.sections.has(face));
        let location =
            nearest.ok_or_else(|| Error::new(format!("the point of {what} is not a finite place")).at(origin))?;
        let distance = (location.point - point).norm();
        let thickness = if self.sections.is_shell() { self.sections.sheet(location.face).thickness } else { 0.0 };
        let finding = || {
            let (asked, found) = (self.place(point), self.place(location.point));
            format!(
                "the point {asked} of {what} is {} {unit} from the shell, whose nearest point is {found}",
                rounded(distance, 3)
            )
        };
        if distance > thickness.max(FAR * size) {
            return Err(Error::new(format!("{}; that is too far to snap, so check the point and its unit", finding()))
                .at(origin));
        } else if distance > thickness.max(NOTICEABLE * size) {
            let warning = format!("{}; that point is used", finding());
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        Ok(location)
    }

    /// Whether a piece has come down to the noise of the geometry.
    pub fn is_noise(&self, piece: &Piece) -> bool {
        self.noise.swamps(&self.sections, piece)
    }

    /// A point as messages give it.
    pub fn place(&self, point: Vec3) -> String {
        place(point, self.model.bounds.diagonal())
    }
}
