//! The forces that a face needs on its edge.

use super::point::JetForm;
use super::point_values::PointValues;
use super::strain::Linear;
use crate::spline::Vec3;

/// Forces and moments per length of edge, each a number or a linear form on the displacement.
pub struct Flux<T> {
    /// The force along x, y and z. For a shell it holds Kirchhoff's effective shear.
    pub force: [T; 3],
    /// The moment about the edge's tangent.
    pub moment: T,
    /// The twisting moment, whose jump at a corner is a force along the normal.
    pub twist: T,
}

/// One scalar of a [`Flux`].
#[derive(Clone, Copy)]
pub enum FluxPart {
    ForceAlong(Vec3),
    Moment,
    Twist,
}

impl<T: Linear> Flux<T> {
    fn part(&self, part: FluxPart) -> T {
        match part {
            FluxPart::ForceAlong(way) => self.force[0] * way.x + self.force[1] * way.y + self.force[2] * way.z,
            FluxPart::Moment => self.moment,
            FluxPart::Twist => self.twist,
        }
    }
}

/// The flux of a displacement u in a load case is `of_displacement` applied to u, less `of_initial_strain` in that
/// case.
pub struct EdgeFlux {
    pub of_displacement: Flux<JetForm<10>>,
    /// One entry for each load case that has an initial strain.
    pub of_initial_strain: Vec<Flux<f64>>,
}

/// One scalar of an [`EdgeFlux`], with its form on splines.
#[derive(Clone, Default)]
pub struct ScalarFlux {
    pub form: JetForm<10>,
    of_initial_strain: Vec<f64>,
}

impl EdgeFlux {
    /// `values` must be those at which the flux was taken.
    pub fn scalar(&self, part: FluxPart, values: &PointValues<10>) -> ScalarFlux {
        ScalarFlux {
            form: values.on_splines(&self.of_displacement.part(part)),
            of_initial_strain: self.of_initial_strain.iter().map(|flux| flux.part(part)).collect(),
        }
    }
}

impl ScalarFlux {
    /// A flux that is minus a given load in each column, whatever the displacement.
    pub fn against(loads: Vec<f64>) -> Self {
        Self { form: JetForm::zeros(), of_initial_strain: loads }
    }

    /// The flux in one column of the solution where nothing moves. It is zero unless heat or a load is held there.
    pub fn at_rest(&self, column: usize) -> f64 {
        self.of_initial_strain.get(column).map_or(0.0, |flux| -flux)
    }

    pub fn scale(&mut self, factor: f64) {
        self.form *= factor;
        for flux in &mut self.of_initial_strain {
            *flux *= factor;
        }
    }

    /// Adds another flux on the same element.
    pub fn add(&mut self, other: &Self) {
        self.form += other.form;
        self.of_initial_strain.resize(self.of_initial_strain.len().max(other.of_initial_strain.len()), 0.0);
        for (sum, flux) in self.of_initial_strain.iter_mut().zip(&other.of_initial_strain) {
            *sum += flux;
        }
    }
}

/// The x, y and z components of a sum of forces, each given as a direction and a magnitude.
pub fn by_global_axis<T: Linear, const K: usize>(forces: [(Vec3, T); K]) -> [T; 3] {
    [0, 1, 2].map(|axis| {
        let parts = forces.map(|(direction, magnitude)| magnitude * direction[axis]);
        parts[1..].iter().fold(parts[0], |sum, &part| sum + part)
    })
}
