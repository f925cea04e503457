//! Plugging the tunnels that are left where bulges meet, so that the cloud has no stray handles.
//!
//! The growth is undone point by point, from a thin coat around the whole cloud down to its start. A point whose going
//! would open a tunnel has to wait, which means that it is passed earlier (Bertrand's simple points). It waits only
//! while the cloud is near it, so a wide arch stays open.

use std::collections::BinaryHeap;
use std::sync::LazyLock;

use super::lattice::{AHEAD, Lattice, Point, STEPS};
use super::patch::Patch;
use crate::Meeting;

/// For each of the [`STEPS`], a bit for each other step that ends at a neighbour of its end.
static ADJACENT: LazyLock<[u16; 14]> = LazyLock::new(|| {
    STEPS.map(|from| (0..STEPS.len()).filter(|&to| STEPS.contains(&(STEPS[to] - from))).map(|to: usize| 1 << to).sum())
});

#[derive(Clone, Copy, PartialEq)]
enum State {
    Outside,
    Inside,
    Waiting,
}

pub(super) fn plug(lattice: &mut Lattice, patches: &[Patch], meeting: Meeting) {
    // The cloud that a point is in, or in the coat of.
    let cloud = |point: u32| match lattice.points[point as usize] {
        Point { time, cloud, .. } if time.is_finite() => Some(cloud),
        Point { gap, clearance, .. } => lattice
            .claimants(point)
            .next()
            .filter(|_| gap <= AHEAD && clearance > 0.0)
            .map(|own| patches[own as usize].cloud),
    };
    let is_between = |point: u32| {
        let is_foreign = |other: u32| cloud(other).is_some_and(|own: u16| Some(own) != cloud(point));
        meeting == Meeting::Stop
            && lattice.points[point as usize].time.is_infinite()
            && lattice.neighbours(point).any(is_foreign)
    };
    let (mut states, mut order) = (vec![State::Outside; lattice.points.len()], Vec::<(u32, u32, u32)>::new());
    for (own, point) in
        lattice.points.iter().zip(0..).filter(|&(_, point)| cloud(point).is_some() && !is_between(point))
    {
        states[point as usize] = State::Inside;
        order.push((own.time.to_bits(), own.gap.max(0.0).to_bits(), point));
    }
    order.sort_unstable();

    // Times are not negative, so their bits sort as they do.
    let (mut deadlines, mut pending): (BinaryHeap<(u32, u32)>, Vec<u32>) = Default::default();
    loop {
        let is_overdue: bool = deadlines.peek().is_some_and(|own| order.last().is_none_or(|next| own.0 > next.0));
        let next: Option<(u32, u32)> =
            if is_overdue { deadlines.pop() } else { order.pop().map(|(time, _, point)| (time, point)) };
        let Some((now, point)) = next else { return };
        if states[point as usize] == State::Outside {
            continue;
        }
        if !is_overdue && opens_tunnel(lattice, &states, point) {
            states[point as usize] = State::Waiting;
            deadlines.push((approach(lattice, patches, point).to_bits().min(now), point));
            continue;
        }
        pending.push(point);
        while let Some(own) = pending.pop() {
            if own == point || (states[own as usize] == State::Waiting && !opens_tunnel(lattice, &states, own)) {
                (states[own as usize], lattice.points[own as usize].time) = (State::Outside, f32::from_bits(now));
                pending.extend(lattice.neighbours(own).filter(|&other: &u32| states[other as usize] == State::Waiting));
            }
        }
    }
}

/// Whether the neighbours of a point that are outside are not all in one piece.
fn opens_tunnel(lattice: &Lattice, states: &[State], point: u32) -> bool {
    let is_outside =
        |&step: &usize| states.get(lattice.neighbour(point, step) as usize).is_none_or(|&own| own == State::Outside);
    let outside: u16 = (0..STEPS.len()).filter(is_outside).map(|step: usize| 1 << step).sum();
    let (mut reached, mut front): (u16, u16) = (0, outside & outside.wrapping_neg());
    while front != 0 {
        let step: u32 = front.trailing_zeros();
        reached |= 1 << step;
        front = (front | ADJACENT[step as usize]) & outside & !reached;
    }
    outside == 0 || reached != outside
}

/// The time at which the first patch came near a point.
fn approach(lattice: &Lattice, patches: &[Patch], point: u32) -> f32 {
    let position = lattice.points[point as usize].position;
    let time = |patch: &Patch| {
        let halve = |[early, late]: [f32; 2], _| match early.midpoint(late) {
            middle if patch.at(middle).distance(position) <= AHEAD => [early, middle],
            middle => [middle, late],
        };
        (0..12).fold([patch.born, patch.ended], halve)[1]
    };
    lattice.claimants(point).map(|own: u32| time(&patches[own as usize])).fold(f32::INFINITY, f32::min)
}
