//! The text of a file that is being written.

use std::fmt;
use std::fmt::{Display, Write};

/// Text that grows without the `Result` of `write!`, which a `String` never fails.
#[derive(Default)]
pub(super) struct Lines(pub String);

impl Lines {
    pub fn push(&mut self, text: impl Display) {
        let _ = write!(self.0, "{text}");
    }

    pub fn line(&mut self, text: impl Display) {
        self.push(text);
        self.0.push('\n');
    }
}

/// Numbers, each after a space and in the fewest digits that read back the same.
pub(super) struct Numbers<const N: usize>(pub [f32; N]);

impl<const N: usize> Display for Numbers<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|number: &f32| write!(f, " {number}"))
    }
}
