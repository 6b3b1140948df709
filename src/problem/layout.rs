//! Imprints on a model all that a study needs: the rims of its places, the nuggets of its spot welds, and its welds.

use super::sections::Sections;
use super::sheets::{Stack, facing_pairs, nugget, widest_gap};
use crate::brep::{Imprint, Model, Portion, Strand, Weld};
use crate::error::{Error, Result, refuse};
use crate::study::{FastenerKind, Place, Study};
use crate::util::{FaceId, TopoEdgeId, point_text, rounded};

/// A seam weld is worth a warning if more than this fraction of its edges finds nothing to be welded to.
const NOTICEABLY_UNWELDED: f64 = 0.01;

/// Where a fastener has come to lie.
pub enum Fastened {
    /// The area or the edges that a spot weld or bolt makes rigid, and the sheets that they are in.
    Rigid(Place, Stack),
    /// The faces that a seam weld's edges were welded to. The imprint has the weld's edges under the fastener's number.
    Seam(Vec<FaceId>),
    /// The pairs of faces that face each other in a bond.
    Bond(Vec<[FaceId; 2]>),
}

pub struct Layout<'a> {
    pub imprint: Imprint<'a>,
    /// One for each fastener of the study.
    pub fastened: Vec<Fastened>,
    pub warnings: Vec<String>,
}

impl<'a> Layout<'a> {
    pub fn new(model: &'a Model, sections: &Sections, study: &Study) -> Result<Self> {
        let mut layout = Self { imprint: Imprint::new(model), fastened: Vec::new(), warnings: Vec::new() };
        for (place, origin) in study.places() {
            place.imprint(&mut layout.imprint, &|face| sections.has(face)).map_err(|error| error.at(origin))?;
        }
        for (number, fastener) in study.connections.fasteners.iter().enumerate() {
            let title = fastener.title();
            let mut warnings = Vec::new();
            let fastened = layout.fasten(sections, number, &fastener.kind, &mut warnings);
            layout.fastened.push(fastened.map_err(|error| error.about(&title).at(&fastener.origin))?);
            let with_line = |warning: String| Error::new(warning).about(&title).at(&fastener.origin).to_string();
            layout.warnings.extend(warnings.into_iter().map(with_line));
        }
        layout.imprint.finish();
        Ok(layout)
    }

    fn fasten(
        &mut self,
        sections: &Sections,
        number: usize,
        kind: &FastenerKind,
        warnings: &mut Vec<String>,
    ) -> Result<Fastened> {
        match kind {
            &FastenerKind::SpotWeld { point, diameter } => {
                let (area, stack) = nugget(&self.imprint, sections, point, diameter, warnings)?;
                self.imprint.add_area(&area, &|face| sections.has(face))?;
                Ok(Fastened::Rigid(Place::Faces(area), stack))
            }
            FastenerKind::Bolt { holes } => {
                let model = &self.imprint.model;
                let is_analysed = |edge: &usize| model.edges[*edge].faces.iter().any(|&face| sections.has(face));
                if let Some(hole) = holes.iter().find(|hole| !hole.edges.iter().any(is_analysed)) {
                    refuse!(
                        "its hole at {} is on an excluded face; leave that hole out",
                        point_text(hole.centre, model.bounds.diagonal())
                    );
                }
                let mut edges: Vec<usize> = holes.iter().flat_map(|hole| hole.edges.iter().copied()).collect();
                edges.sort_unstable();
                let stack = Stack::new(holes[0].axis, holes.iter().map(|hole| hole.centre).collect());
                Ok(Fastened::Rigid(Place::Edges(edges.into()), stack))
            }
            FastenerKind::SeamWeld { edges, faces } => self.seam(sections, number, edges, faces, warnings),
            FastenerKind::Bond { faces } => self.bond(sections, number, faces),
        }
    }

    fn seam(
        &mut self,
        sections: &Sections,
        number: usize,
        lines: &Portion,
        area: &Portion,
        warnings: &mut Vec<String>,
    ) -> Result<Fastened> {
        let mut edges = self.imprint.lines(lines);
        edges.retain(|(_, strand)| strand.faces.iter().any(|&face| sections.has(face)));
        let Some((first, own)) = edges.first().cloned() else {
            refuse!("its edges lie on no face that is analysed; select others")
        };
        let analysed = |strand: &Strand| strand.faces.iter().copied().find(|&face| sections.has(face));
        let ids: Vec<(TopoEdgeId, FaceId)> =
            edges.iter().filter_map(|(id, strand)| Some((*id, analysed(strand)?))).collect();
        let whole = self.length_of(&Vec::from_iter(ids.iter().map(|&(id, _)| id)));
        let reach = |a: FaceId, b: FaceId| widest_gap(sections, [a, b]);
        let left = self.imprint.weld(&ids, &Weld { number, area, reach: &reach, butts: true });
        let model = &self.imprint.model;
        let middle = |id: TopoEdgeId| model.curves()[id].point(model.curves()[id].at_fraction(0.5));
        let length = |value: f64| format!("{} {}", rounded(value, 3), model.unit.name);
        if !self.has_welded(number) {
            let point = middle(first);
            let Some(nearest) = model.closest(point, |face| sections.has(face) && !own.faces.contains(&face)) else {
                refuse!("the part has no other face for its edges to be welded to");
            };
            refuse!(
                "its edges run along none of its faces, or are welded already. The nearest other face to {} is face {}, {} away; a weld to that face bridges up to {}",
                point_text(point, model.bounds.diagonal()),
                nearest.face.number(),
                length((nearest.point - point).norm()),
                length(own.faces.iter().map(|&face| reach(face, nearest.face)).fold(0.0, f64::max))
            );
        }
        if self.length_of(&left) > NOTICEABLY_UNWELDED * whole {
            warnings.push(format!(
                "{} of the {} of its edges run along none of its faces and are not welded, as at {}",
                length(self.length_of(&left)),
                length(whole),
                point_text(middle(left[0]), model.bounds.diagonal())
            ));
        }
        Ok(Fastened::Seam(area.faces()))
    }

    fn has_welded(&self, number: usize) -> bool {
        self.imprint.model.topo_edges.keys().flat_map(|id| self.imprint.links(id)).any(|link| link.weld == number)
    }

    fn length_of(&self, topo_edges: &[TopoEdgeId]) -> f64 {
        topo_edges.iter().map(|&id| self.imprint.model.curves()[id].length()).sum()
    }

    /// Welds the rim of each area to the other. The ties in between could not carry the line forces that act there.
    fn bond(&mut self, sections: &Sections, number: usize, areas: &[Portion; 2]) -> Result<Fastened> {
        let pairs = facing_pairs(&self.imprint.model, sections, areas.each_ref().map(Portion::faces))?;
        for (own, other) in [(0, 1), (1, 0)] {
            let reach = |a: FaceId, b: FaceId| {
                let pair = if own == 0 { [a, b] } else { [b, a] };
                if pairs.contains(&pair) { widest_gap(sections, pair) } else { 0.0 }
            };
            let mut rim = self.imprint.edges_of(&areas[own]);
            rim.retain(|&(id, face)| {
                let bonded = |face: FaceId| pairs.iter().any(|pair| pair[own] == face);
                let strands = self.imprint.strands(id).iter().filter(|strand| strand.faces.contains(&face));
                let faces: Vec<FaceId> =
                    strands.flat_map(|strand| strand.faces.iter().copied()).filter(|&face| bonded(face)).collect();
                let sides: usize = faces.iter().map(|&face| self.imprint.covered_sides(id, face, &areas[own])[0]).sum();
                bonded(face) && sides == 1
            });

            self.imprint.weld(&rim, &Weld { number, area: &areas[other], reach: &reach, butts: false });
        }
        if !areas.iter().all(Portion::is_whole) && !self.has_welded(number) {
            refuse!(
                "faces {} and {} face each other, but the clipped parts of them do not; check the box or ball",
                pairs[0][0].number(),
                pairs[0][1].number()
            );
        }
        Ok(Fastened::Bond(pairs))
    }
}
