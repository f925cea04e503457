//! Results by key, kept for as long as some graph uses them and they fit the budget.

use std::collections::HashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use kiln_core::base::NodeError;

use super::animated::Computed;

/// Shared items by key. The map keeps none alive, so an item goes when its last user does.
pub struct WeakMap<T> {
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

    fn alive(&self) -> Vec<Arc<T>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner).0.values().filter_map(Weak::upgrade).collect()
    }
}

/// The results of nodes.
#[derive(Default)]
pub struct Cache {
    slots: WeakMap<Slot>,
    /// Counts the claims, to tell which slot was wanted last.
    clock: AtomicU64,
    /// The bytes at the last count, and the most that can have been added since.
    estimate: AtomicUsize,
}

impl Cache {
    pub(super) fn claim(&self, key: u128) -> Arc<Slot> {
        let slot: Arc<Slot> = self.slots.claim(key);
        slot.wanted.store(self.clock.fetch_add(1, Relaxed), Relaxed);
        slot
    }

    /// A slot's outcome, from `run` if there is none yet. Others who want it meanwhile wait and share it.
    pub(super) fn fill(&self, slot: &Slot, run: impl FnOnce() -> Outcome) -> Outcome {
        let mut stored = slot.outcome.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(outcome) = &*stored {
            return outcome.clone();
        }
        let outcome: Outcome = run();
        if !matches!(outcome, Err(NodeError::Cancelled)) {
            let bytes: usize = outcome.as_ref().map_or(0, Computed::heap_bytes);
            slot.bytes.store(bytes, Relaxed);
            // A node that renders a texture also leaves the image with that texture, where it counts again.
            self.estimate.fetch_add(2 * bytes, Relaxed);
            *stored = Some(outcome.clone());
        }
        outcome
    }

    /// The memory that the results take. A channel that several share is counted for each.
    pub fn bytes(&self) -> usize {
        self.slots.alive().iter().map(|slot| slot.count_bytes()).sum()
    }

    /// Forgets the results that were wanted longest ago, if all of them come near `budget`.
    pub fn trim(&self, budget: usize) {
        if self.estimate.load(Relaxed) <= budget {
            return;
        }
        self.estimate.store(0, Relaxed);
        let mut slots: Vec<Arc<Slot>> = self.slots.alive();
        let total: usize = slots.iter().map(|slot| slot.count_bytes()).sum();
        if total <= budget / 8 * 7 {
            self.estimate.fetch_add(total, Relaxed);
            return;
        }
        slots.sort_by_cached_key(|slot| std::cmp::Reverse(slot.wanted.load(Relaxed)));
        // A quarter is left free, so that the next count is some way off.
        let mut kept: usize = 0;
        for slot in slots {
            let bytes: usize = slot.bytes.load(Relaxed);
            if kept + bytes <= budget / 4 * 3 {
                kept += bytes;
            } else {
                slot.forget();
            }
        }
        self.estimate.fetch_add(kept, Relaxed);
    }
}

/// What one run of a node came to. Failures are kept too, so that they are not repeated.
pub(super) type Outcome = Result<Computed, NodeError>;

/// The place for one key's outcome.
#[derive(Default)]
pub struct Slot {
    outcome: Mutex<Option<Outcome>>,
    bytes: AtomicUsize,
    wanted: AtomicU64,
}

impl Slot {
    /// The memory that the outcome takes now. A texture takes more once it has been rendered.
    fn count_bytes(&self) -> usize {
        // The lock is held while the node runs, and nobody should wait for that.
        if let Ok(Some(Ok(computed))) = self.outcome.try_lock().as_deref() {
            self.bytes.store(computed.heap_bytes(), Relaxed);
        }
        self.bytes.load(Relaxed)
    }

    /// Replaces the outcome by one that is too small to count.
    pub(super) fn set(&self, computed: Computed) {
        *self.outcome.lock().unwrap_or_else(PoisonError::into_inner) = Some(Ok(computed));
    }

    pub(super) fn forget(&self) {
        let mut stored = self.outcome.lock().unwrap_or_else(PoisonError::into_inner);
        self.bytes.store(0, Relaxed);
        *stored = None;
    }

    pub(super) fn get(&self) -> Option<Outcome> {
        self.outcome.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
