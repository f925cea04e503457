//! A failure, with the node and the place that it came from.

use std::fmt;

use kiln_core::base::{FileError, NodeError, Place};

/// Why a graph gave no result, displayed as `file:line:column: node: cause`.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub struct GraphError {
    /// The graph's file, unless it was built in code.
    pub file: Option<String>,
    /// Where the node is written in that file.
    pub place: Option<Place>,
    /// The name of the node at fault, if one is.
    pub node: Option<String>,
    /// What went wrong.
    pub cause: NodeError,
}

impl fmt::Display for GraphError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.place) {
            (Some(file), Some(Place { line, column })) => write!(f, "{file}:{line}:{column}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, _) => {}
        }
        if let Some(node) = &self.node {
            write!(f, "{node}: ")?;
        }
        self.cause.fmt(f)
    }
}

impl GraphError {
    /// The same as a fault of the graph's file.
    #[doc(hidden)]
    pub fn into_file_error(self) -> FileError {
        let (file, place) = (self.file.clone().unwrap_or_default(), self.place);
        FileError::new(file, Self { file: None, ..self }).at(place)
    }
}

impl From<NodeError> for GraphError {
    fn from(cause: NodeError) -> Self {
        Self { file: None, place: None, node: None, cause }
    }
}

impl From<FileError> for GraphError {
    fn from(FileError { path, place, cause }: FileError) -> Self {
        Self { file: Some(path), place, node: None, cause: NodeError::Input(cause) }
    }
}
