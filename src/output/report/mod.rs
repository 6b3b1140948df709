//! Pages and pictures for people: `report.html`, the PNG beside it, and the page of a bare model.
//!
//! The text and tables are written here, and the code in `web/` draws the part.

mod findings;
mod image;
mod inspect;
mod markup;
mod outline;
mod pack;
mod page;
mod plot;
mod raster;
mod scene;
mod sets;
mod snapshot;
mod spread;
mod still;
mod symbols;
mod tables;
mod verdict;
mod view;
mod words;

pub use inspect::inspect_page;

use super::Run;
use crate::error::Result;
use crate::results::{Picture, Summary};
use findings::Findings;
use outline::Outline;
use page::Page;
use view::View;

pub struct Report {
    pub html: Vec<u8>,
    pub png: Vec<u8>,
}

/// `pictures` has one for each of the run's current analyses.
pub fn report(run: &Run, summary: &Summary, pictures: &[Picture]) -> Result<Report> {
    let findings = Findings::new(run, summary, pictures);
    let (outline, view) =
        rayon::join(|| Outline::new(findings.model, &pictures[0].shape), || snapshot::view(&findings));
    // Drawing uses every thread, and encoding only one.
    let image = snapshot::still(&findings, &outline, view).image();
    let (png, html) = rayon::join(|| image.png(), || html(&findings, &outline, view));
    Ok(Report { html, png: png? })
}

fn html(findings: &Findings, outline: &Outline, view: View) -> Vec<u8> {
    let shapes: Vec<_> = findings.pictures.iter().map(|picture| &picture.shape).collect();
    Page {
        title: &findings.summary.model,
        lead: &verdict::verdict(findings),
        figure: include_str!("web/results.html"),
        details: &tables::details(findings),
        scripts: &[include_str!("web/legend.js"), include_str!("web/results.js")],
        scene: &scene::scene(&shapes, outline, view, &findings.words.length, sets::page(findings)),
    }
    .bytes()
}
