//! The compression that VTK files and the report's arrays share.

pub use flate2::Compression;
use flate2::write::ZlibEncoder;
use std::io::Write;

pub fn deflated(bytes: &[u8], level: Compression) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::with_capacity(bytes.len() + 256), level);
    encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("memory takes every write")
}
