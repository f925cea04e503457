//! The link between running work and whoever waits for it.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};

use super::{Limits, NodeError};

/// The limits, cancel flag, progress and warnings of one evaluation.
#[derive(Debug, Default)]
pub struct Job {
    limits: Limits,
    cancelled: AtomicBool,
    progress: AtomicU32,
    warnings: Mutex<Vec<String>>,
    relay: Relay,
}

/// What passes a cancellation on to a library that has a flag of its own.
#[derive(Default)]
struct Relay(Mutex<Option<Box<dyn Fn() + Send>>>);

impl std::fmt::Debug for Relay {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Relay")
    }
}

impl Job {
    /// A job bound by `limits`.
    #[doc(hidden)]
    pub fn new(limits: Limits) -> Self {
        Self { limits, ..Self::default() }
    }

    /// The bounds to check before allocating.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Asks the work to stop at its next [`checkpoint`](Self::checkpoint).
    #[doc(hidden)]
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
        self.relay.0.lock().unwrap_or_else(PoisonError::into_inner).iter().for_each(|relay| relay());
    }

    /// Has `relay` called if the job is cancelled, in place of any earlier one.
    #[doc(hidden)]
    pub fn on_cancel(&self, relay: impl Fn() + Send + 'static) {
        *self.relay.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(relay));
        if self.is_cancelled() {
            self.cancel();
        }
    }

    /// Whether the result is no longer wanted.
    #[doc(hidden)]
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Records how far the running node is, from 0 to 1, and fails if the job was cancelled.
    ///
    /// A long loop should call this every few milliseconds.
    pub fn checkpoint(&self, progress: f32) -> Result<(), NodeError> {
        self.progress.store(progress.to_bits(), Ordering::Relaxed);
        if self.is_cancelled() {
            return Err(NodeError::Cancelled);
        }
        Ok(())
    }

    /// The progress at the last [`checkpoint`](Self::checkpoint).
    #[doc(hidden)]
    pub fn progress(&self) -> f32 {
        f32::from_bits(self.progress.load(Ordering::Relaxed))
    }

    /// Tells the user that the result is valid but not quite what was asked for.
    pub fn warn(&self, message: impl Into<String>) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(message.into());
    }

    #[doc(hidden)]
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
