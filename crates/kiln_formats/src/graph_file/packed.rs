//! The `.kiln` format: a signature, a version byte, and a zlib stream of the graph's text.
//!
//! That text has no comments, spaces or defaults. It still names every node and field that it has,
//! so nodes and fields that are added later cannot change what it means.

use kiln_core::base::Limits;
use miniz_oxide::inflate;
use miniz_oxide::inflate::TINFLStatus;

/// The first byte keeps any text from starting like this.
const SIGNATURE: &[u8] = b"\x89KILN";
/// The newest version of the container. The text inside has its own.
const VERSION: u8 = 1;

pub fn pack(graph: &kiln_graph::Graph, registry: &kiln_graph::Registry) -> Vec<u8> {
    let text: String = super::Writer::compact(registry).graph(graph);
    [SIGNATURE, &[VERSION], &miniz_oxide::deflate::compress_to_vec_zlib(text.as_bytes(), 10)].concat()
}

/// The text of a packed graph; `None` if the bytes are not one.
pub(super) fn unpack(bytes: &[u8], limits: &Limits) -> Result<Option<Vec<u8>>, String> {
    let stream: &[u8] = match bytes.strip_prefix(SIGNATURE) {
        None => return Ok(None),
        Some([VERSION, stream @ ..]) => stream,
        Some([newer @ 2..=u8::MAX, ..]) => {
            return Err(format!(
                "the file has packed version {newer}, and this bevy_kiln reads up to {VERSION}; update it"
            ));
        }
        Some(_) => &[],
    };
    let limit: usize = limits.graph_bytes.try_into().unwrap_or(usize::MAX);
    inflate::decompress_to_vec_zlib_with_limit(stream, limit).map(Some).map_err(|error| match error.status {
        TINFLStatus::HasMoreOutput => format!("the unpacked graph is larger than the limit of {limit} bytes"),
        _ => "the packed graph is damaged or cut short".to_owned(),
    })
}
