//! Point supports. A point has no edge force to pass on, so its term is the penalty alone: a stiff spring.

use super::term::{Condition, NitschePoint, NitscheTerm, TermSite};
use crate::calibration::POINT_SUPPORT_STIFFNESS;
use crate::fem::discretisation::Discretisation;
use crate::physics::PointValues;
use crate::spline::Vec3;

pub fn point_support_terms<'a>(discretisation: &'a Discretisation) -> impl Iterator<Item = NitscheTerm> + 'a {
    let supports = discretisation.problem.supports.at_points.iter().enumerate();
    supports.map(|(index, support)| {
        let element = discretisation.element_at(&support.location);
        let fragment = discretisation.fragment(element);
        let uv = support.location.uv;
        let values = PointValues::<3>::new(&fragment, uv);
        let penalty = POINT_SUPPORT_STIFFNESS * discretisation.local_section(element).cell_stiffness(fragment.size());
        let condition = |&direction: &Vec3| Condition {
            penalty,
            ..Condition::new(values.on_splines(&values.surface.value(direction)), values.position(), direction)
        };
        let point = NitschePoint::new(1.0, uv, support.directions.iter().map(condition).collect());
        NitscheTerm::without_flux(TermSite::Point(index), element, vec![point])
    })
}
