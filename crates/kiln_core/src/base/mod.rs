//! What every algorithm needs: errors, limits, cancellation, seeds and threads.

pub mod color;
mod error;
mod job;
mod lanes;
mod limits;
pub mod math;
pub mod parallel;
pub mod random;
pub mod shared;
pub mod words;

pub use error::{FileError, NodeError, Place};
pub use job::Job;
pub use lanes::Vec3x4;
pub use limits::Limits;
