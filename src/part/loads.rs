use super::{Connector, ELASTIC, Edges, Faces, POISSON, Part, SHELL};
use crate::error::{Result, refuse};
use crate::spline::Vec3;
use crate::study::{self, Combination, Field, Load, LoadKind, Physics, check};
use crate::util::FaceId;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// A value that may vary over the part, such as a load or a thickness. A number or vector converts into one that is
/// the same everywhere.
#[derive(Clone, Debug)]
pub struct Spread<T>(pub(crate) Field<T>);

impl<T> Spread<T> {
    /// A value that depends on the point. The function is called from many threads.
    pub fn varying(function: impl Fn([f64; 3]) -> T + Send + Sync + 'static) -> Self {
        Self(Field::Function(Arc::new(move |point| Ok(function(point.into())))))
    }
}

impl From<f64> for Spread<f64> {
    fn from(value: f64) -> Self {
        Self(Field::Constant(value))
    }
}

impl From<[f64; 3]> for Spread<[f64; 3]> {
    fn from(value: [f64; 3]) -> Self {
        Self(Field::Constant(value))
    }
}

fn scalars(name: &'static str, value: impl Into<Spread<f64>>) -> Result<Field<f64>> {
    value.into().0.try_map(move |value| check::finite(name, value))
}

fn vectors(name: &'static str, value: impl Into<Spread<[f64; 3]>>) -> Result<Field<Vec3>> {
    value.into().0.try_map(move |value| check::vector(name, value))
}

/// Poisson's data stands in the x component.
fn along_x(name: &'static str, value: impl Into<Spread<f64>>) -> Result<Field<Vec3>> {
    value.into().0.try_map(move |value| Ok(Vec3::x() * check::finite(name, value)?))
}

impl Part {
    /// Starts a load case. All cases share one mesh and one factorisation.
    pub fn load_case(&mut self, name: &str) -> Result<LoadCase<'_>> {
        self.study.check_new_case(name)?;
        self.study.cases.push(study::LoadCase { name: name.into(), loads: Vec::new(), origin: self.origin.clone() });
        Ok(LoadCase { index: self.study.cases.len() - 1, part: self })
    }

    /// Adds a sum of load cases or earlier combinations, each with its factor.
    pub fn combination(&mut self, name: &str, factors: &[(&str, f64)]) -> Result<()> {
        self.study.check_new_case(name)?;
        let mut totals = vec![0.0; self.study.cases.len()];
        for &(case, factor) in factors {
            check::finite("a factor", factor)?;
            let index = self.study.case_index(case)?;
            match index.checked_sub(totals.len()) {
                None => totals[index] += factor,
                Some(earlier) => {
                    for &(index, share) in &self.study.combinations[earlier].factors {
                        totals[index] += factor * share;
                    }
                }
            }
        }
        let factors: Vec<_> = totals.into_iter().enumerate().filter(|&(_, factor)| factor != 0.0).collect();
        if factors.is_empty() {
            refuse!("the combination {name:?} needs a load case with a factor other than zero");
        }
        self.study.combinations.push(Combination { name: name.into(), factors });
        Ok(())
    }
}

/// Loads that act together. Vectors are in the global axes.
#[derive(Debug)]
pub struct LoadCase<'a> {
    pub(crate) part: &'a mut Part,
    pub(crate) index: usize,
}

impl LoadCase<'_> {
    /// A force per area.
    pub fn area_load(&mut self, faces: &Faces, force: impl Into<Spread<[f64; 3]>>) -> Result<()> {
        let kind = LoadKind::Area { faces: self.part.take_loaded_faces(faces)?, force: vectors("the force", force)? };
        self.add("area_load", ELASTIC, kind)
    }

    /// A pressure, positive against the normal. If the faces were selected by one side of a solid, it pushes on that side.
    pub fn pressure(&mut self, faces: &Faces, pressure: impl Into<Spread<f64>>) -> Result<()> {
        let [on_top, on_bottom] = self.part.take_sides(
            faces,
            "this pressure does not say which side of the solid it is on, so a positive one pushes",
        )?;
        let area = faces.0.portion();
        let pressure = scalars("the pressure", pressure)?;
        for (faces, pressure) in [(on_top, pressure.clone()), (on_bottom, pressure.negated())] {
            if !faces.is_empty() {
                let faces = area.clone().on(faces.into_iter().map(FaceId::index).collect());
                self.add("pressure", SHELL, LoadKind::Pressure { faces, pressure })?;
            }
        }
        Ok(())
    }

    /// The part's own weight under this acceleration.
    pub fn gravity(&mut self, acceleration: [f64; 3]) -> Result<()> {
        let acceleration = check::vector("the acceleration", acceleration)?;
        self.add("gravity", ELASTIC, LoadKind::Gravity { acceleration })
    }

    /// The centrifugal force of a steady spin about an axis through `point`. `omega` is along it, in radians a second.
    pub fn spin(&mut self, point: [f64; 3], omega: [f64; 3]) -> Result<()> {
        let (point, omega) = (check::vector("the point", point)?, check::vector("omega", omega)?);
        self.add("spin", ELASTIC, LoadKind::Spin { point, omega })
    }

    /// A rise in temperature that is the same through the wall. Several on one place add up.
    pub fn temperature(&mut self, faces: &Faces, rise: impl Into<Spread<f64>>) -> Result<()> {
        let (area, top) = (self.part.take_loaded_faces(faces)?, scalars("the temperature", rise)?);
        if area.is_whole() && self.warms_again_from_one_side(faces, &area.faces()) {
            self.part.warn("this temperature warms the whole wall, not only the side that was selected, and adds to an earlier one there; for a rise on each side, use one call, as in temperature(faces, 100, 20)".to_string());
        }
        let faces = area;
        self.add("temperature", ELASTIC, LoadKind::Temperature { faces, top, bottom: None })
    }

    /// Whether one of these `walls` was selected by one side of a solid, and is already warmed all over in this case.
    fn warms_again_from_one_side(&self, faces: &Faces, walls: &[FaceId]) -> bool {
        let Some(found) = &self.part.model.walls else { return false };
        let is_one_sided = |wall: &FaceId| found.are_on_top(*wall, &faces.0.selection.skins).is_some();
        let one_sided: FxHashSet<FaceId> = walls.iter().copied().filter(is_one_sided).collect();
        self.part.study.cases[self.index].loads.iter().any(|load| match &load.kind {
            LoadKind::Temperature { faces: earlier, .. } => {
                earlier.is_whole() && earlier.faces().iter().any(|wall| one_sided.contains(wall))
            }
            _ => false,
        })
    }

    /// A rise in temperature that is linear through the wall. The top is the side of the normal or, if the faces were
    /// selected by one side of a solid, that side.
    pub fn temperature_through(
        &mut self,
        faces: &Faces,
        top: impl Into<Spread<f64>>,
        bottom: impl Into<Spread<f64>>,
    ) -> Result<()> {
        let sides = self.part.take_sides(
            faces,
            "this temperature does not say which side of the solid is its top, so from top to bottom it crosses",
        )?;
        let rises = [scalars("the top's temperature", top)?, scalars("the bottom's temperature", bottom)?];
        for (side, chosen) in sides.into_iter().enumerate().filter(|(_, chosen)| !chosen.is_empty()) {
            let faces = faces.0.portion().on(chosen.into_iter().map(FaceId::index).collect());
            let kind = LoadKind::Temperature { faces, top: rises[side].clone(), bottom: Some(rises[1 - side].clone()) };
            self.add("a temperature for the top and the bottom", SHELL, kind)?;
        }
        Ok(())
    }

    /// A force per length.
    pub fn line_load(&mut self, edges: &Edges, force: impl Into<Spread<[f64; 3]>>) -> Result<()> {
        let kind = LoadKind::Line { edges: self.part.take_portion(&edges.0)?, force: vectors("the force", force)? };
        self.add("line_load", ELASTIC, kind)
    }

    /// A total force, spread evenly along edges.
    pub fn edge_force(&mut self, edges: &Edges, force: [f64; 3]) -> Result<()> {
        let (edges, force) = (self.part.take_portion(&edges.0)?, check::vector("the force", force)?);
        self.add("edge_force", ELASTIC, LoadKind::EdgeForce { edges, force })
    }

    /// A moment per length.
    pub fn line_moment(&mut self, edges: &Edges, moment: impl Into<Spread<[f64; 3]>>) -> Result<()> {
        let (edges, moment) = (self.part.take_portion(&edges.0)?, vectors("the moment", moment)?);
        self.add("line_moment", SHELL, LoadKind::LineMoment { edges, moment })
    }

    /// A force at one point. The stress there is infinite; [`LoadCase::spot_load`] gives a finite one.
    pub fn point_load(&mut self, point: [f64; 3], force: [f64; 3]) -> Result<()> {
        let (point, force) = (check::vector("the point", point)?, check::vector("the force", force)?);
        self.add("point_load", ELASTIC, LoadKind::Point { point, force })
    }

    /// A total force, spread evenly over the part within `radius` of `centre`.
    pub fn spot_load(&mut self, centre: [f64; 3], radius: f64, force: [f64; 3]) -> Result<()> {
        let (centre, force) = (check::vector("the centre", centre)?, check::vector("the force", force)?);
        self.add("spot_load", ELASTIC, LoadKind::Spot { centre, radius: check::positive("radius", radius)?, force })
    }

    /// A force on the reference point of a connector.
    pub fn force(&mut self, connector: &Connector, force: [f64; 3]) -> Result<()> {
        let (connector, force) = (self.part.take_connector(connector)?, check::vector("the force", force)?);
        self.add("force", SHELL, LoadKind::OnConnector { connector, force, moment: Vec3::zeros() })
    }

    /// A moment on a connector.
    pub fn moment(&mut self, connector: &Connector, moment: [f64; 3]) -> Result<()> {
        let (connector, moment) = (self.part.take_connector(connector)?, check::vector("the moment", moment)?);
        self.add("moment", SHELL, LoadKind::OnConnector { connector, force: Vec3::zeros(), moment })
    }

    /// Moves edges along "x", "y" or "z". The other load cases hold them there at zero.
    pub fn displace(&mut self, edges: &Edges, axis: &str, value: impl Into<Spread<f64>>) -> Result<()> {
        let (edges, value) = (self.part.take_portion(&edges.0)?, scalars("the displacement", value)?);
        self.add("displace", ELASTIC, LoadKind::Displace { edges, axis: check::axis(axis)?, value })
    }

    /// In Poisson's equation, a source per area.
    pub fn source(&mut self, faces: &Faces, source: impl Into<Spread<f64>>) -> Result<()> {
        let kind = LoadKind::Area { faces: self.part.take_portion(&faces.0)?, force: along_x("the source", source)? };
        self.add("source", POISSON, kind)
    }

    /// In Poisson's equation, a flux into the part per length of edge.
    pub fn flux(&mut self, edges: &Edges, flux: impl Into<Spread<f64>>) -> Result<()> {
        let kind = LoadKind::Line { edges: self.part.take_portion(&edges.0)?, force: along_x("the flux", flux)? };
        self.add("flux", POISSON, kind)
    }

    /// In Poisson's equation, the value along edges. The other load cases hold it there at zero.
    pub fn prescribe(&mut self, edges: &Edges, value: impl Into<Spread<f64>>) -> Result<()> {
        let (edges, value) = (self.part.take_portion(&edges.0)?, scalars("the value", value)?);
        self.add("prescribe", POISSON, LoadKind::Displace { edges, axis: 0, value })
    }

    fn add(&mut self, call: &'static str, one_of: &'static [Physics], kind: LoadKind) -> Result<()> {
        self.part.need(call, one_of);
        self.part.study.cases[self.index].loads.push(Load { kind, origin: self.part.origin.clone() });
        Ok(())
    }
}
