//! Results by key, kept for as long as some graph uses them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::animated::Computed;
use crate::base::NodeError;

/// Shared items by key. The map keeps none alive, so an item goes when its last user does.
pub(crate) struct WeakMap<T> {
    /// The items, and the number of entries at which the dead ones are next swept out.
    state: Mutex<(HashMap<u128, Weak<T>>, usize)>,
}

impl<T> Default for WeakMap<T> {
    fn default() -> Self {
        Self { state: Mutex::default() }
    }
}

impl<T: Default> WeakMap<T> {
    /// The item under `key`, or a new empty one.
    pub fn claim(&self, key: u128) -> Arc<T> {
        let (items, sweep_at) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        if items.len() >= *sweep_at {
            items.retain(|_, item| item.strong_count() > 0);
            *sweep_at = 2 * items.len() + 64;
        }
        let entry: &mut Weak<T> = items.entry(key).or_default();
        entry.upgrade().unwrap_or_else(|| {
            let item: Arc<T> = Arc::default();
            *entry = Arc::downgrade(&item);
            item
        })
    }
}

/// The results of nodes.
pub(crate) type Cache = WeakMap<Slot>;

/// What one run of a node came to. Failures are kept too, so that they are not repeated.
pub(super) type Outcome = Result<Computed, NodeError>;

/// The place for one key's outcome.
#[derive(Default)]
pub(crate) struct Slot {
    outcome: Mutex<Option<Outcome>>,
}

impl Slot {
    pub(super) fn get(&self) -> Option<Outcome> {
        self.outcome.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The outcome, from `run` if there is none yet. Others who want it meanwhile wait and share it.
    pub(super) fn get_or_run(&self, run: impl FnOnce() -> Outcome) -> Outcome {
        let mut stored = self.outcome.lock().unwrap_or_else(PoisonError::into_inner);
        let outcome: Outcome = stored.clone().unwrap_or_else(run);
        if !matches!(outcome, Err(NodeError::Cancelled)) {
            *stored = Some(outcome.clone());
        }
        outcome
    }
}
