//! Loops that run on several threads.
//!
//! Each item is computed on its own, so results never depend on the number of threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use bevy_tasks::{ComputeTaskPool, TaskPool, TaskPoolBuilder};
use bytemuck::Zeroable;

use super::{Job, NodeError};

/// The threads that help with loops: as many as Bevy's compute pool has, or none without that.
///
/// They cannot be that pool's own, because a thread that waits for a pool runs its other tasks. A
/// frame would pick up a long loop, and a loop a render system that waits for the loop's thread.
fn helpers() -> Option<&'static TaskPool> {
    static POOL: OnceLock<TaskPool> = OnceLock::new();
    let count: usize = ComputeTaskPool::try_get().filter(|_| bevy_tasks::cfg::multi_threaded!())?.thread_num();
    Some(POOL.get_or_init(|| TaskPoolBuilder::new().num_threads(count).thread_name("Kiln".to_owned()).build()))
}

/// The right to one of those threads, for as long as it is held.
///
/// Work is handed only to a thread that is free. A short loop would otherwise wait behind another evaluation's long one.
struct Helper;

static BUSY_HELPERS: AtomicUsize = AtomicUsize::new(0);

impl Helper {
    fn hire(pool: &TaskPool) -> Option<Self> {
        let one_more = |busy: usize| (busy < pool.thread_num()).then_some(busy + 1);
        BUSY_HELPERS.fetch_update(Ordering::Relaxed, Ordering::Relaxed, one_more).ok().map(|_| Self)
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        BUSY_HELPERS.fetch_sub(1, Ordering::Relaxed);
    }
}

/// Calls `work(first_index, chunk)` for each run of `chunk_size` items.
///
/// Waking a thread costs tens of microseconds, so a chunk should take at least that long.
pub fn for_chunks<T: Send>(items: &mut [T], chunk_size: usize, work: impl Fn(usize, &mut [T]) + Sync) {
    let spare_chunks: usize = items.len().div_ceil(chunk_size).saturating_sub(1);
    let queue = Mutex::new(items.chunks_mut(chunk_size).enumerate());
    share_out(spare_chunks, &|| {
        let next: Option<(usize, &mut [T])> = queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        next.map(|(index, chunk)| work(index * chunk_size, chunk)).is_some()
    });
}

/// Calls `step` until it says that nothing is left, on this thread and on up to `most` others as they come free.
///
/// It is not generic, so that the pool's code is compiled once and not for every loop.
fn share_out(most: usize, step: &(dyn Fn() -> bool + Sync)) {
    let drain = || while step() {};
    let Some(pool) = helpers().filter(|_| most > 0) else { return drain() };
    pool.scope_with_executor(false, None, |scope| {
        let mut wanted: usize = pool.thread_num().min(most);
        loop {
            while let Some(helper) = (wanted > 0).then(|| Helper::hire(pool)).flatten() {
                wanted -= 1;
                scope.spawn(async move {
                    let _helper: Helper = helper;
                    drain();
                });
            }
            if !step() {
                break;
            }
        }
    });
}

/// Calls `work(run, items)` for runs of unequal length, which end at `ends`, and collects what it returns.
pub fn for_runs<T: Send, R: Send>(
    mut items: &mut [T],
    ends: impl Iterator<Item = usize>,
    work: impl Fn(usize, &mut [T]) -> R + Sync,
) -> Vec<R> {
    let (mut runs, mut start): (Vec<(&mut [T], Option<R>)>, usize) = (Vec::new(), 0);
    for end in ends {
        runs.extend(items.split_off_mut(..end - std::mem::replace(&mut start, end)).map(|own| (own, None)));
    }
    for_chunks(&mut runs, 1, |run: usize, one: &mut [(&mut [T], Option<R>)]| one[0].1 = Some(work(run, one[0].0)));
    runs.into_iter().filter_map(|(_, result)| result).collect()
}

/// Collects `item(0)` to `item(count - 1)`, computed in chunks of `chunk_size`.
pub fn map<T: Clone + Default + Send>(count: usize, chunk_size: usize, item: impl Fn(usize) -> T + Sync) -> Vec<T> {
    filled(vec![T::default(); count], chunk_size, item)
}

/// The same for plain numbers, whose memory is first touched by the threads that fill it.
pub fn map_plain<T: Zeroable + Send>(count: usize, chunk_size: usize, item: impl Fn(usize) -> T + Sync) -> Vec<T> {
    filled(bytemuck::zeroed_vec(count), chunk_size, item)
}

/// Zeros that sums are added to. They are written at once, since fresh memory that is read first is mapped twice.
pub fn zeros<T: Zeroable + Clone>(count: usize) -> Vec<T> {
    let mut items: Vec<T> = Vec::with_capacity(count);
    items.resize(count, std::hint::black_box(T::zeroed()));
    items
}

/// Like [`map`], for slow items. It reports its progress, and stops when the job is cancelled.
pub fn map_for<T: Clone + Default + Send>(
    job: &Job,
    count: usize,
    chunk_size: usize,
    item: impl Fn(usize) -> T + Sync,
) -> Result<Vec<T>, NodeError> {
    let mut items: Vec<T> = vec![T::default(); count];
    for_chunks(&mut items, chunk_size, |first: usize, chunk: &mut [T]| {
        if job.checkpoint(first as f32 / count as f32).is_ok() {
            (first..).zip(chunk).for_each(|(index, slot)| *slot = item(index));
        }
    });
    job.checkpoint(1.0).map(|()| items)
}

fn filled<T: Send>(mut items: Vec<T>, chunk_size: usize, item: impl Fn(usize) -> T + Sync) -> Vec<T> {
    for_chunks(&mut items, chunk_size, |first: usize, chunk: &mut [T]| {
        for (offset, slot) in chunk.iter_mut().enumerate() {
            *slot = item(first + offset);
        }
    });
    items
}

/// Runs two pieces of work, side by side if `is_worthwhile`.
pub fn join<A, B: Send>(is_worthwhile: bool, first: impl FnOnce() -> A, second: impl FnOnce() -> B + Send) -> (A, B) {
    let (mut first, mut second, mut own, mut other) = (Some(first), Some(second), None, None);
    side_by_side(is_worthwhile, &mut || own = first.take().map(|work| work()), &mut || {
        other = second.take().map(|work| work());
    });
    own.zip(other).expect("both pieces have run")
}

fn side_by_side(is_worthwhile: bool, first: &mut dyn FnMut(), second: &mut (dyn FnMut() + Send)) {
    let hired = helpers().filter(|_| is_worthwhile).and_then(|pool: &TaskPool| Some((pool, Helper::hire(pool)?)));
    let Some((pool, helper)) = hired else {
        first();
        return second();
    };
    pool.scope_with_executor(false, None, |scope| {
        scope.spawn(async move {
            let _helper: Helper = helper;
            second();
        });
        first();
    });
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, RwLock};
    use std::thread;

    use super::*;

    #[test]
    fn a_loop_neither_needs_nor_runs_the_tasks_of_a_busy_compute_pool() {
        let (pool, caller) = (ComputeTaskPool::get_or_init(TaskPool::new), thread::current().id());
        let gate = Arc::new(RwLock::new(()));
        let closed = gate.write().unwrap();
        let system = |gate: Arc<RwLock<()>>| {
            pool.spawn(async move {
                let is_stolen = thread::current().id() == caller;
                (!is_stolen).then(|| drop(gate.read()));
                is_stolen
            })
        };
        let systems: Vec<_> = (0..pool.thread_num() + 2).map(|_| system(gate.clone())).collect();
        let (squares, sum) = join(true, || map(100, 1, |index| index * index), || map(9, 1, |_| 1).iter().sum::<i32>());
        drop(closed);
        assert_eq!((squares[99], sum), (9801, 9));
        assert!(!systems.into_iter().any(bevy_tasks::block_on));
    }
}
