//! Where evaluations wait and run.
//!
//! A node cannot be interrupted, so fairness comes from keeping work apart. Each [`Lane`] has threads
//! of its own, some for slow work and some for quick. None is one of Bevy's, whose pools also run the
//! game's tasks and compile its shaders.

use std::cell::Cell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;
use bevy::tasks::{TaskPool, TaskPoolBuilder, available_parallelism};

use super::work::Work;
use crate::Job;
use crate::runtime::components::{Allowance, KilnSettings};

/// Work that takes longer than this is slow.
pub(super) const SLOW: Duration = Duration::from_millis(50);

/// The threads that a lane has for work that was taken to be quick, and has turned out slow.
const SPARE_THREADS: usize = 2;

/// Why an instance is evaluated, the most urgent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::runtime) enum Lane {
    Edit,
    Animation,
    Bulk,
}

impl Lane {
    const ALL: [Self; 3] = [Self::Edit, Self::Animation, Self::Bulk];
}

/// Where finished work is left.
pub(super) type Outbox = Arc<Mutex<Option<Work>>>;

/// Work that waits for its turn.
pub(super) struct Ticket {
    pub lane: Lane,
    /// Whether it is expected to be slow.
    pub is_slow: bool,
    /// The least goes first in its lane.
    pub rank: u64,
    pub work: Work,
    pub outbox: Outbox,
}

impl Ticket {
    fn deliver(self) {
        *lock(&self.outbox) = Some(self.work);
    }
}

/// Work that a thread has taken.
struct Taken {
    lane: Lane,
    /// From when it counts as slow.
    slow_from: Instant,
    job: Arc<Job>,
}

#[derive(Default)]
struct Queue {
    waiting: Vec<Ticket>,
    taken: Vec<Taken>,
}

impl Queue {
    /// The most urgent ticket for which there is a thread.
    fn take(&mut self) -> Option<Ticket> {
        let (now, width) = (Instant::now(), width());
        let has_room = |lane: Lane, is_slow: bool| {
            let own = self.taken.iter().filter(|taken| taken.lane == lane);
            own.clone().count() < 2 * width + SPARE_THREADS
                && own.filter(|taken| (taken.slow_from <= now) == is_slow).count() < width
        };
        let room: [[bool; 2]; 3] = Lane::ALL.map(|lane: Lane| [has_room(lane, false), has_room(lane, true)]);
        // Work that was cancelled ends at once.
        let is_slow = |ticket: &Ticket| ticket.is_slow && !ticket.work.inputs.job.is_cancelled();
        let fitting =
            self.waiting.iter().enumerate().filter(|(_, own)| room[own.lane as usize][usize::from(is_slow(own))]);
        let (index, _) = fitting.min_by_key(|(_, ticket)| (ticket.lane, ticket.rank))?;
        let ticket: Ticket = self.waiting.remove(index);
        let slow_from: Instant = if is_slow(&ticket) { now } else { now + SLOW };
        self.taken.push(Taken { lane: ticket.lane, slow_from, job: ticket.work.inputs.job.clone() });
        Some(ticket)
    }
}

/// How many evaluations of one lane and speed run at once: as many as Bevy gives its own background work.
fn width() -> usize {
    static WIDTH: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| (available_parallelism() / 4).clamp(1, 4));
    *WIDTH
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Resource, Default)]
pub(in crate::runtime) struct Workers {
    queue: Arc<Mutex<Queue>>,
    /// Made when it is first needed.
    pool: Option<TaskPool>,
    /// The work that the main thread has begun, the oldest first.
    begun: Vec<Ticket>,
}

impl Workers {
    pub(super) fn submit(&self, ticket: Ticket) {
        lock(&self.queue).waiting.push(ticket);
    }

    /// Starts a thread on each ticket that has room. It goes on to others for as long as it finds any.
    pub(super) fn wake(&mut self) {
        let mut unfinished: Vec<Ticket> = std::mem::take(&mut self.begun);
        lock(&self.queue).waiting.append(&mut unfinished);
        while let Some(first) = { lock(&self.queue).take() } {
            let queue: Arc<Mutex<Queue>> = self.queue.clone();
            self.spawn(move || {
                let mut next: Option<Ticket> = Some(first);
                while let Some(mut ticket) = next {
                    let job: Arc<Job> = ticket.work.inputs.job.clone();
                    ticket.work.advance(&|| true);
                    ticket.work.trim_cache();
                    ticket.deliver();
                    let mut queue: MutexGuard<Queue> = lock(&queue);
                    queue.taken.retain(|taken: &Taken| !Arc::ptr_eq(&taken.job, &job));
                    next = queue.take();
                }
            });
        }
    }

    /// Frees something away from the main thread, where a large mesh would take milliseconds.
    pub fn discard(world: &mut World, leftover: impl Send + Sync + 'static) {
        let settings: &KilnSettings = world.resource();
        if settings.has_threads() && !settings.blocking {
            world.resource_mut::<Self>().spawn(move || drop(leftover));
        }
    }

    fn spawn(&mut self, work: impl FnOnce() + Send + Sync + 'static) {
        // One thread more than the lanes can take is left for freeing.
        let threads: usize = Lane::ALL.len() * (2 * width() + SPARE_THREADS) + 1;
        let build = || TaskPoolBuilder::new().num_threads(threads).thread_name("Kiln evaluation".to_owned()).build();
        self.pool.get_or_insert_with(build).spawn(async move { work() }).detach();
    }

    /// The work that the main thread goes on with in a lane, as its place in `begun`.
    fn resume(&mut self, lane: Lane) -> Option<usize> {
        self.begun.iter().position(|ticket: &Ticket| ticket.lane == lane).or_else(|| {
            let waiting: &mut Vec<Ticket> = &mut lock(&self.queue).waiting;
            let own = waiting.iter().enumerate().filter(|(_, ticket)| ticket.lane == lane);
            let (index, _) = own.min_by_key(|(_, ticket)| ticket.rank)?;
            self.begun.push(waiting.remove(index));
            Some(self.begun.len() - 1)
        })
    }
}

/// The pool waits for its threads, so they must have nothing left to do.
impl Drop for Workers {
    fn drop(&mut self) {
        let mut queue: MutexGuard<Queue> = lock(&self.queue);
        queue.waiting.clear();
        queue.taken.iter().for_each(|taken: &Taken| taken.job.cancel());
    }
}

/// Evaluates on the main thread for as long as the frame allows, but at least one node in each lane.
pub(super) fn work_here(world: &mut World) {
    let allowance = Allowance::up_to(0.75, world);
    let mut workers: Mut<Workers> = world.resource_mut();
    for lane in Lane::ALL {
        let has_run = Cell::new(false);
        let may_run = || !has_run.replace(true) || !allowance.is_over();
        while let Some(index) = workers.resume(lane).filter(|_| !has_run.get() || !allowance.is_over()) {
            if !workers.begun[index].work.advance(&may_run) {
                break;
            }
            has_run.set(true);
            let ticket: Ticket = workers.begun.remove(index);
            // Older work is paused with its progress in the cache, and must not lose that for ever.
            if index == 0 {
                ticket.work.trim_cache();
            }
            ticket.deliver();
        }
    }
    allowance.charge(world);
}
