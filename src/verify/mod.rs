//! The convergence studies of Coradello, Antolin, Vázquez and Buffa, and benchmarks of stress, with their criteria.

mod convergence;
mod manufactured;
mod plot;
mod raisers;
mod report;
pub mod setup;
mod sheets;
mod shells;
mod stress;
#[cfg(test)]
mod tests;

pub use report::Report;
#[cfg(test)]
pub use shells::{roof, weighed_roof};

use crate::error::{Result, refuse};

pub const NAMES: [&str; 12] = [
    "poisson",
    "plate",
    "roof_hole",
    "four_holes",
    "b_pillar",
    "disc",
    "annulus",
    "roof_split",
    "angle",
    "manufactured",
    "stress",
    "raisers",
];

pub fn verify(name: &str) -> Result<Report> {
    match name {
        "poisson" => sheets::singular_poisson()?.run(),
        "plate" => sheets::plate_with_hole()?.run(),
        "roof_hole" => shells::roof_with_hole()?.run(),
        "four_holes" => shells::roof_with_four_holes()?.run(),
        "b_pillar" => shells::b_pillar()?.run(),
        "disc" => shells::clamped_disc()?.run(),
        "annulus" => shells::annulus()?.run(),
        "roof_split" => shells::split_roof()?.run(),
        "angle" => shells::angle()?.run(),
        "manufactured" => manufactured::study(vec![(3, 1e-3), (4, 5e-5)], 60_000),
        "raisers" => raisers::study(200, raisers::SLENDERNESS),
        "stress" => stress::benchmarks(),
        _ => refuse!("there is no study called {name}"),
    }
}
