//! The `.kiln.ron` format, which `docs/file-format.md` describes.
//!
//! The set of nodes is open, so the reader is a tree of `serde` seeds that look names up in the
//! [`Registry`] and fill in fields through reflection.

mod arguments;
mod document;
mod entries;
mod fields;
mod inline;
pub mod merge;
mod packed;
mod params;
mod reader;
mod scanner;
mod write;

use std::borrow::Cow;

use kiln_core::base::{FileError, Limits, Place};
use kiln_graph::{Graph, GraphError, Places, Plan, Registry};
use ron::extensions::Extensions;
use serde::de::DeserializeSeed;

use self::document::GraphSeed;
pub use self::packed::pack;
use self::reader::Reader;
pub use self::write::Writer;

/// Whether a file's name is that of a graph, as text or packed.
pub fn is_graph(path: &str) -> bool {
    [".ron", ".kiln"].iter().any(|ending| path.to_ascii_lowercase().ends_with(ending))
}

/// Reads a graph, as text or packed, and checks its names, links and bindings.
pub fn read(path: &str, bytes: &[u8], registry: &Registry, limits: &Limits) -> Result<Graph, GraphError> {
    let graph: Graph = parse(path, bytes, registry, limits)?;
    Plan::checked(&graph).map(|_| graph)
}

/// Reads a graph whose links and bindings may still be at fault.
pub fn parse(path: &str, bytes: &[u8], registry: &Registry, limits: &Limits) -> Result<Graph, GraphError> {
    Limits::check("bytes", bytes.len() as u64, limits.graph_bytes).map_err(|error| FileError::new(path, error))?;
    let unpacked: Option<Vec<u8>> = packed::unpack(bytes, limits).map_err(|cause| FileError::new(path, cause))?;
    let text: Cow<str> = super::text::read(path, unpacked.as_deref().unwrap_or(bytes))?;
    if text.trim().is_empty() {
        return Err(FileError {
            place: Some(Place { line: 1, column: 1 }),
            ..FileError::new(path, "the file is empty")
        }
        .into());
    }
    // The parser ends a comment only at a line feed.
    let text: Cow<str> = if text.contains('\n') { text } else { text.replace('\r', "\n").into() };
    let reader = Reader::new(path, &text, registry, limits);
    let options = ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .with_recursion_limit(limits.nesting as usize);
    let parse = || {
        let mut parser = ron::Deserializer::from_str_with_options(&text, &options)?;
        let graph = GraphSeed(&reader).deserialize(&mut parser).and_then(|graph: Graph| parser.end().map(|()| graph));
        graph.map_err(|error: ron::Error| parser.span_error(error))
    };
    // A place in the unpacked text would mean nothing to the user.
    let shown = |place: Option<Place>| place.filter(|_| unpacked.is_none());
    let mut graph: Graph = parse()
        .map_err(|error| reader.explain(error))
        .map_err(|error| FileError { place: shown(error.place), ..error })?;
    if unpacked.is_some() {
        graph.chains.iter_mut().flat_map(|chain| &mut chain.steps).for_each(|step| step.places = Places::default());
    }
    Ok(graph)
}
