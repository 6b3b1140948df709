//! VTK's arrays, in its compressed base-64 form.

use crate::output::zlib::{Compression, deflated};
use base64::prelude::{BASE64_STANDARD, Engine};
use bytemuck::Pod;
use rayon::prelude::*;
use vtkio::model::{Attribute, IOBuffer};

const BLOCK_BYTES: usize = 1 << 18;
/// Deflating the digits of a field takes long and saves little, so a block is stored as it is unless a probe of this
/// size shrinks to this share.
const PROBE_BYTES: usize = 1 << 13;
const WORTHWHILE: f64 = 0.5;

pub struct Array {
    /// Its name, role and type, without data.
    pub heading: Attribute,
    pub text: String,
}

impl Array {
    fn new<T: Pod>(heading: Attribute, values: &[T]) -> Self
    where
        IOBuffer: From<Vec<T>>,
    {
        Self { heading: heading.with_data(Vec::<T>::new()), text: encoded(values) }
    }

    pub fn scalars<T: Pod>(name: &str, values: impl Iterator<Item = T>) -> Self
    where
        IOBuffer: From<Vec<T>>,
    {
        Self::new(Attribute::scalars(name, 1), &values.collect::<Vec<T>>())
    }

    pub fn vectors(name: &str, values: &[[f32; 3]]) -> Self {
        Self::new(Attribute::vectors(name), values.as_flattened())
    }

    pub fn normals(name: &str, values: &[[f32; 3]]) -> Self {
        Self::new(Attribute::normals(name), values.as_flattened())
    }

    pub fn tensors(name: &str, values: &[[f32; 6]]) -> Self {
        Self::new(Attribute::generic(name, 6), values.as_flattened())
    }
}

/// VTK's layout: the count of blocks, their size, the size of the last one, each one's compressed size; and
/// then, encoded apart, the blocks. All is in the machine's byte order.
pub fn encoded<T: Pod>(values: &[T]) -> String {
    let bytes: &[u8] = bytemuck::cast_slice(values);
    let compress = |block: &[u8]| {
        let probe = &block[block.len() / 2..][..PROBE_BYTES.min(block.len() / 2)];
        let shrinks = deflated(probe, Compression::fast()).len() as f64 <= WORTHWHILE * probe.len() as f64;
        deflated(block, if shrinks { Compression::fast() } else { Compression::none() })
    };
    let blocks: Vec<_> = bytes.par_chunks(BLOCK_BYTES).map(compress).collect();
    // A full last block may be given as 0, but not every reader knows that.
    let last = bytes.chunks(BLOCK_BYTES).last().map_or(0, <[u8]>::len);
    let sizes = [blocks.len(), BLOCK_BYTES, last].into_iter().chain(blocks.iter().map(Vec::len));
    let mut text = BASE64_STANDARD.encode(sizes.flat_map(|size| (size as u64).to_ne_bytes()).collect::<Vec<u8>>());
    BASE64_STANDARD.encode_string(blocks.concat(), &mut text);
    text
}
