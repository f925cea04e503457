//! Loops that use Bevy's compute pool when there is one.
//!
//! Each item is computed on its own, so results never depend on the number of threads.

use std::sync::{Mutex, PoisonError};

use bevy::tasks::ComputeTaskPool;

/// Calls `work(first_index, chunk)` for each run of `chunk_size` items.
///
/// Waking a thread costs tens of microseconds, so a chunk should take at least that long.
pub(crate) fn for_chunks<T: Send>(items: &mut [T], chunk_size: usize, work: impl Fn(usize, &mut [T]) + Sync) {
    let spare_chunks: usize = items.len().div_ceil(chunk_size).saturating_sub(1);
    let queue = Mutex::new(items.chunks_mut(chunk_size).enumerate());
    let take = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || {
        while let Some((index, chunk)) = take() {
            work(index * chunk_size, chunk);
        }
    };
    match ComputeTaskPool::try_get() {
        Some(pool) if spare_chunks > 0 => {
            pool.scope(|scope| {
                for _ in 0..pool.thread_num().min(spare_chunks) {
                    scope.spawn(async { drain() });
                }
                drain();
            });
        }
        _ => drain(),
    }
}

/// Collects `item(0)` to `item(count - 1)`, computed in chunks of `chunk_size`.
pub(crate) fn map<T: Clone + Default + Send>(
    count: usize,
    chunk_size: usize,
    item: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let mut items: Vec<T> = vec![T::default(); count];
    for_chunks(&mut items, chunk_size, |first: usize, chunk: &mut [T]| {
        for (offset, slot) in chunk.iter_mut().enumerate() {
            *slot = item(first + offset);
        }
    });
    items
}
