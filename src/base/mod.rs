//! What every algorithm needs: errors, limits, cancellation, seeds and threads.

pub(crate) mod color;
mod error;
mod job;
mod lanes;
mod limits;
pub(crate) mod math;
pub(crate) mod parallel;
pub(crate) mod random;
pub(crate) mod shared;
pub(crate) mod words;

pub use error::{FileError, NodeError, Place};
pub use job::Job;
pub(crate) use lanes::Vec3x4;
pub use limits::Limits;
