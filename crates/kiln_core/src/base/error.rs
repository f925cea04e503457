//! The errors that nodes and files report.

use std::fmt;

/// Why a node produced no value.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum NodeError {
    /// A field holds a value that the node cannot use.
    #[error("`{field}` {reason}")]
    Parameter {
        /// The path of the field, such as `volumes[0].shape.radius`.
        field: String,
        /// The rest of a sentence that starts with the field.
        reason: String,
    },
    /// An input is missing, has the wrong type, or holds something that the node cannot use.
    #[error("{0}")]
    Input(String),
    /// A file that the node reads is missing or broken.
    #[error(transparent)]
    File(#[from] FileError),
    /// The work would pass one of the [`Limits`](crate::base::Limits).
    #[error("{wanted} {what} would pass the limit of {limit}")]
    #[non_exhaustive]
    TooLarge {
        /// What was counted, in the plural.
        what: &'static str,
        /// How many the work needs.
        wanted: u64,
        /// How many are allowed.
        limit: u64,
    },
    /// The node depends on itself, through the named nodes.
    #[error("these nodes form a cycle: {}", .0.join(" -> "))]
    Cycle(Vec<String>),
    /// The node's code panicked with this message.
    #[error("the node panicked: {0}")]
    Panicked(String),
    /// The result is no longer wanted.
    #[error("cancelled")]
    Cancelled,
}

impl NodeError {
    /// A bad field. `reason` continues a sentence that starts with the field's name.
    pub fn parameter(field: impl Into<String>, reason: impl Into<String>) -> Self {
        Self::Parameter { field: field.into(), reason: reason.into() }
    }

    /// A bad input, described by a whole sentence.
    pub fn input(reason: impl Into<String>) -> Self {
        Self::Input(reason.into())
    }
}

/// A line and a column of a text file, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// The line.
    pub line: usize,
    /// The column, in characters.
    pub column: usize,
}

/// A fault in a file, displayed as `path:line:column: cause`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct FileError {
    /// The file, as it was named to the reader.
    pub path: String,
    /// Where the fault is, if the file is text and one place is to blame.
    pub place: Option<Place>,
    /// What is wrong.
    pub cause: String,
}

impl FileError {
    #[doc(hidden)]
    pub fn new(path: impl Into<String>, cause: impl fmt::Display) -> Self {
        Self { path: path.into(), place: None, cause: cause.to_string() }
    }

    #[doc(hidden)]
    pub fn at(self, place: impl Into<Option<Place>>) -> Self {
        Self { place: place.into(), ..self }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Some(Place { line, column }) => write!(f, "{}:{line}:{column}: {}", self.path, self.cause),
            None => write!(f, "{}: {}", self.path, self.cause),
        }
    }
}
