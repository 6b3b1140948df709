//! The XML around the arrays.
//!
//! vtkio writes it with every array empty, and the data go in afterwards. Its own encoding calls zlib once for each
//! number, and would repeat the geometry's for every load case.

use super::array::{Array, encoded};
use crate::error::{Error, Result};
use vtkio::model::{
    Attributes, ByteOrder, CellType, Cells, DataSet, PolyDataPiece, UnstructuredGridPiece, Version, VertexNumbers, Vtk,
};
use vtkio::xml::{Compressor, VTKFile};

const BYTE_ORDER: ByteOrder = if cfg!(target_endian = "big") { ByteOrder::BigEndian } else { ByteOrder::LittleEndian };
const ARRAY_END: &str = "</DataArray>";

#[derive(Clone, Copy, PartialEq)]
enum Primitive {
    Line,
    Triangle,
}

pub struct Geometry {
    primitive: Primitive,
    points: usize,
    cells: usize,
    /// The points, the cells' corners, where each cell's corners end and, for triangles, the cells' types.
    arrays: Vec<String>,
}

impl Geometry {
    /// Of lines or triangles.
    pub fn new<const N: usize>(points: &[[f64; 3]], cells: &[[u32; N]]) -> Self {
        let primitive = if N == 2 { Primitive::Line } else { Primitive::Triangle };
        let ends: Vec<u32> = (1..=cells.len()).map(|count| (count * N) as u32).collect();
        let mut arrays = vec![encoded(points.as_flattened()), encoded(cells.as_flattened()), encoded(&ends)];
        if primitive == Primitive::Triangle {
            arrays.push(encoded(&vec![CellType::Triangle as u8; cells.len()]));
        }
        Self { primitive, points: points.len(), cells: cells.len(), arrays }
    }

    pub fn document(&self, on_points: &[&Array], on_cells: &[&Array]) -> Result<Vec<u8>> {
        let headings = |arrays: &[&Array]| arrays.iter().map(|array| array.heading.clone()).collect();
        let skeleton = self.skeleton(Attributes { point: headings(on_points), cell: headings(on_cells) })?;
        let texts: Vec<&String> =
            on_points.iter().chain(on_cells).map(|array| &array.text).chain(&self.arrays).collect();
        let pieces: Vec<&str> = skeleton.split(ARRAY_END).collect();
        assert_eq!(pieces.len(), texts.len() + 1, "vtkio writes every array, in this order");
        let mut parts = Vec::new();
        for (piece, text) in pieces.iter().zip(&texts) {
            parts.extend([&piece[..piece.rfind('>').map_or(0, |end| end + 1)], text, ARRAY_END]);
        }
        parts.push(pieces[texts.len()]);
        Ok(parts.concat().into())
    }

    fn skeleton(&self, data: Attributes) -> Result<String> {
        let (points, none) =
            (Vec::<f64>::new().into(), VertexNumbers::XML { connectivity: Vec::new(), offsets: Vec::new() });
        let (data, cells) = match self.primitive {
            Primitive::Line => (
                DataSet::inline(PolyDataPiece { points, lines: Some(none), data, ..PolyDataPiece::default() }),
                "Lines",
            ),
            Primitive::Triangle => {
                let cells = Cells { cell_verts: none, types: Vec::new() };
                (DataSet::inline(UnstructuredGridPiece { points, cells, data }), "Cells")
            }
        };
        let file = Vtk {
            version: Version::new_xml(1, 0),
            title: String::new(),
            byte_order: BYTE_ORDER,
            data,
            file_path: None,
        };
        let mut plain = Vec::new();
        let written = file
            .try_into_xml_format(Compressor::None, 0)
            .and_then(|xml| VTKFile { compressor: Compressor::ZLib, ..xml }.write(&mut plain));
        written.map_err(|error| Error::new(format!("cannot encode a VTK file: {error}")))?;
        // Names cannot hold these tags, since their "<" is escaped.
        let counts = format!(r#"<Piece NumberOfPoints="{}" NumberOf{cells}="{}">"#, self.points, self.cells);
        Ok(String::from_utf8_lossy(&plain)
            .replace("<Piece>", &counts)
            .replace(r#"<DataArray type="UInt64""#, r#"<DataArray type="UInt32""#))
    }
}
