//! Calling the decoders of other crates.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs another crate's decoder, for which a damaged file must not be the end of the loading task.
pub(super) fn guarded<T, E: Display>(decode: impl FnOnce() -> Result<T, E>) -> Result<T, String> {
    let outcome: Result<T, E> = catch_unwind(AssertUnwindSafe(decode)).map_err(|_| "the data is damaged")?;
    outcome.map_err(|error: E| error.to_string().trim_end().to_owned())
}
