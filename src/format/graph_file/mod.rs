//! The `.kiln.ron` format, which `docs/file-format.md` describes.
//!
//! The set of nodes is open, so the reader is a tree of `serde` seeds that look names up in the
//! [`Registry`] and fill in fields through reflection.

mod document;
mod fields;
mod reader;
#[cfg(feature = "cli")]
mod write;

use std::borrow::Cow;

use ron::extensions::Extensions;
use serde::de::DeserializeSeed;

use self::document::GraphSeed;
use self::reader::Reader;
#[cfg(feature = "cli")]
pub(crate) use self::write::write_value;
use crate::base::{FileError, Limits};
use crate::graph::{Graph, GraphError, Plan, Registry};

/// The newest version of the format.
const VERSION: u32 = 1;

/// Reads a graph, and checks its names, links and bindings.
pub(crate) fn read(path: &str, bytes: &[u8], registry: &Registry, limits: &Limits) -> Result<Graph, GraphError> {
    Limits::check("bytes", bytes.len() as u64, limits.graph_bytes).map_err(|error| FileError::new(path, error))?;
    let text: Cow<str> = super::text::decode(bytes);
    let reader = Reader::new(path, &text, registry, limits);
    let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    let parse = || {
        let mut parser = ron::Deserializer::from_str_with_options(&text, &options)?;
        let graph = GraphSeed(&reader).deserialize(&mut parser).and_then(|graph: Graph| parser.end().map(|()| graph));
        graph.map_err(|error: ron::Error| parser.span_error(error))
    };
    let graph: Graph = parse().map_err(|error| reader.explain(error))?;
    Plan::checked(&graph)?;
    Ok(graph)
}
