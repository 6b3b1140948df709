//! Trimmed faces, loops, edges, sewing and selection.

mod area;
mod bodies;
mod boxes;
mod creases;
mod details;
mod face;
mod fate;
mod findings;
mod fit;
mod inner;
mod inside;
mod intersect;
mod links;
mod model;
mod network;
mod orient;
mod rank;
mod runs;
mod select;
mod sets;
mod sew;
mod shape;
mod stations;
mod stretches;
mod tolerances;
mod track;
mod unit;
mod words;

pub use face::{Face, Loop, Trim};
pub use findings::NearMiss;
pub use model::{Edge, Location, Material, Model, Side, Skipped, Soup, Stretch};
pub use select::{Kind, Selection};
pub use sets::Sets;
pub use stations::Station;
pub use track::{Track, ascending};
pub use unit::Unit;
pub use words::{face_list, place, rounded};

#[cfg(test)]
pub mod tests;
