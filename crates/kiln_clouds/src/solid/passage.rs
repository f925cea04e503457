//! The order in which points are passed, made such that the cloud has no loose part, cavity or stray handle.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use kiln_core::base::{Job, NodeError};

use super::lattice::Lattice;
use super::patch::Patch;
use super::tunnels;
use crate::Meeting;

/// A point that is passed. It has snaxels from then until it is buried.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    pub point: u32,
    pub time: f32,
    pub buried: f32,
}

/// Corrects the points' times, and lists those that are ever passed, in order.
pub(super) fn settle(
    lattice: &mut Lattice,
    patches: &[Patch],
    starts: &[u32],
    meeting: Meeting,
    job: &Job,
) -> Result<Vec<Passage>, NodeError> {
    job.checkpoint(0.8)?;
    wait_for_snaxels(lattice, starts, meeting);
    job.checkpoint(0.85)?;
    tunnels::plug(lattice, patches, meeting);
    job.checkpoint(0.9)?;
    fill_cavities(lattice);
    let time = |point: u32| lattice.points[point as usize].time;
    let passage = |point: u32| Passage {
        point,
        time: time(point),
        buried: lattice.neighbours(point).map(time).fold(0.0, f32::max),
    };
    let mut passages: Vec<Passage> =
        (0..lattice.points.len() as u32).filter(|&point| time(point).is_finite()).map(passage).collect();
    passages.sort_unstable_by_key(|passage: &Passage| (passage.time.to_bits(), passage.point));
    Ok(passages)
}

/// A point is passed only when a snaxel reaches it, and so never before all its neighbours.
///
/// Clouds that stop at each other pass only their own points, and none next to one that another has passed.
fn wait_for_snaxels(lattice: &mut Lattice, starts: &[u32], meeting: Meeting) {
    let (mut times, mut is_passed) = (vec![f32::INFINITY; lattice.points.len()], vec![false; lattice.points.len()]);
    starts.iter().for_each(|&start: &u32| times[start as usize] = 0.0);
    // Times are not negative, so their bits sort as they do.
    let mut queue: BinaryHeap<Reverse<(u32, u32)>> = starts.iter().map(|&start: &u32| Reverse((0, start))).collect();
    while let Some(Reverse((_, point))) = queue.pop() {
        let cloud: u16 = lattice.points[point as usize].cloud;
        let is_foreign = |other: u32| meeting == Meeting::Stop && lattice.points[other as usize].cloud != cloud;
        if meeting == Meeting::Stop
            && lattice.neighbours(point).any(|other: u32| is_passed[other as usize] && is_foreign(other))
        {
            continue;
        }
        is_passed[point as usize] = true;
        for other in lattice.neighbours(point).filter(|&other: &u32| !is_foreign(other)) {
            let time: f32 = lattice.points[other as usize].time.max(times[point as usize]);
            if time < times[other as usize] {
                times[other as usize] = time;
                queue.push(Reverse((time.to_bits(), other)));
            }
        }
    }
    for ((point, time), is_passed) in lattice.points.iter_mut().zip(times).zip(is_passed) {
        point.time = if is_passed { time } else { f32::INFINITY };
    }
}

/// A point is passed at the latest when its last way out closes.
fn fill_cavities(lattice: &mut Lattice) {
    let mut reached: Vec<bool> = vec![false; lattice.points.len()];
    // Points that close with the one being visited need no ranking.
    let (mut queue, mut level): (BinaryHeap<(u32, u32)>, Vec<u32>) = (BinaryHeap::new(), Vec::new());
    for outside in lattice.far_points() {
        level.extend((!std::mem::replace(&mut reached[outside as usize], true)).then_some(outside));
        while let Some(point) = level.pop().or_else(|| queue.pop().map(|(_, point)| point)) {
            let closes: f32 = lattice.points[point as usize].time;
            for step in 0..super::lattice::STEPS.len() {
                let other: u32 = lattice.neighbour(point, step);
                if reached.get_mut(other as usize).is_some_and(|reached| !std::mem::replace(reached, true)) {
                    let time: &mut f32 = &mut lattice.points[other as usize].time;
                    *time = time.min(closes);
                    if *time == closes { level.push(other) } else { queue.push((time.to_bits(), other)) }
                }
            }
        }
    }
}
