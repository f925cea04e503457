//! Insetting a face that cannot shrink towards its centre without folding.
//!
//! Its sides move inwards at one speed, as the wavefront of a straight skeleton does (Aichholzer et al.
//! 1995). A side that shrinks to nothing drops out. An inset of 1 is where opposite sides would meet.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bevy_math::{DVec2, Vec3};
use kiln_core::mesh::planar::PlaneFrame;
use kiln_core::mesh::{PolyMesh, planar};

/// The share of each side's length that stays when it drops out, so that the face keeps distinct corners.
const KEPT: f64 = 1e-3;

/// The halvings in the search for where sides meet.
const SEARCH_STEPS: u32 = 14;

/// How far each corner of a face moves; `None` if every side can see the face's centre, and so move towards it.
pub(super) fn concave_inset(mesh: &PolyMesh, face: usize, share: f32) -> Option<Vec<Vec3>> {
    let corners = mesh.topology().corners(face);
    if share == 0.0 || corners.len() == 3 {
        return None;
    }
    let (center, normal) = (mesh.face_center(face), mesh.face_normal(face));
    let spoke = |corner: usize| mesh.corner_position(corner) - center;
    let sees =
        |from: Vec3, to: Vec3| from.cross(to).dot(normal) >= -1e-5 * (from.length_squared() + to.length_squared());
    if corners.clone().all(|corner: usize| sees(spoke(corner), spoke(mesh.topology().next(corner)))) {
        return None;
    }

    let frame = PlaneFrame::new(center, normal)?;
    let all: Vec<DVec2> = corners.map(|corner: usize| frame.flatten(mesh.corner_position(corner))).collect();
    // Corners at one place move as one.
    let mut outline: Vec<DVec2> = all.clone();
    outline.dedup();
    outline.truncate(outline.len() - usize::from(outline.first() == outline.last()));
    let moved: Vec<DVec2> = inset(&outline, share.into());
    let mut index: usize = 0;
    let step = |(at, &point): (usize, &DVec2)| {
        index += usize::from(at > 0 && all[at - 1] != point);
        frame.lift(moved[index % moved.len()] - point)
    };
    Some(all.iter().enumerate().map(step).collect())
}

/// An anticlockwise outline moved inwards by a share of the most that it can, or outwards if that is negative.
fn inset(outline: &[DVec2], share: f64) -> Vec<DVec2> {
    let perimeter: f64 = sides(outline).map(|(from, to)| from.distance(to)).sum();
    // No circle inside a polygon has a greater radius than this.
    let deepest: f64 = farthest(outline, 2.0 * planar::signed_area(outline) / perimeter);
    match farthest(outline, deepest * share) {
        0.0 => outline.to_vec(),
        distance => offset(outline, distance),
    }
}

/// `distance`, or as much of it as the outline can move without folding.
fn farthest(outline: &[DVec2], distance: f64) -> f64 {
    let fits = |distance: f64| is_unfolded(outline, &offset(outline, distance), distance.signum());
    if fits(distance) {
        return distance;
    }
    let halve = |(good, bad): (f64, f64), _| {
        if fits(good.midpoint(bad)) { (good.midpoint(bad), bad) } else { (good, good.midpoint(bad)) }
    };
    (0..SEARCH_STEPS).fold((0.0, distance), halve).0
}

/// Whether the moved outline is a simple polygon, and each quad between the two turns the way of `sign`.
fn is_unfolded(outline: &[DVec2], moved: &[DVec2], sign: f64) -> bool {
    let turns = |a: DVec2, b: DVec2, c: DVec2| (b - a).perp_dot(c - a) * sign > 0.0;
    let is_whole = |((a, b), (d, c))| (turns(a, b, c) && turns(a, c, d)) || (turns(b, c, d) && turns(b, d, a));
    sides(outline).zip(sides(moved)).all(is_whole) && planar::divide_simple(moved).is_some()
}

fn sides(outline: &[DVec2]) -> impl Iterator<Item = (DVec2, DVec2)> + '_ {
    outline.iter().copied().zip(outline.iter().copied().cycle().skip(1))
}

/// A corner of the wavefront, which is the start of the side with its number.
#[derive(Clone, Copy)]
struct Front {
    /// Where it would have been at distance 0, and how it moves from there.
    origin: DVec2,
    velocity: DVec2,
    before: usize,
    after: usize,
    is_gone: bool,
}

/// Each corner of an outline whose sides have moved left by `distance`.
fn offset(outline: &[DVec2], distance: f64) -> Vec<DVec2> {
    let (count, end) = (outline.len(), distance.abs());
    let along: Vec<DVec2> = sides(outline).map(|(from, to)| (to - from).normalize_or_zero()).collect();
    let velocity = |arriving: usize, leaving: usize| {
        let (a, b) = (along[arriving], along[leaving]);
        (a + b).perp() / (1.0 + a.dot(b)).max(1e-9) * distance.signum()
    };
    let start = |side: usize| {
        let (before, after) = ((side + count - 1) % count, (side + 1) % count);
        Front { origin: outline[side], velocity: velocity(before, side), before, after, is_gone: false }
    };
    let mut fronts: Vec<Front> = (0..count).map(start).collect();
    // When a side shrinks to nothing, as bits, which sort as the number does.
    let collapse = |fronts: &[Front], side: usize| {
        let (from, to) = (fronts[side], fronts[fronts[side].after]);
        let shrinking: f64 = (from.velocity - to.velocity).dot(along[side]);
        let time: f64 = ((to.origin - from.origin).dot(along[side]) / shrinking).max(0.0);
        (!from.is_gone && shrinking > 0.0 && time < end).then_some(Reverse((time.abs().to_bits(), side)))
    };
    let mut events: BinaryHeap<Reverse<(u64, usize)>> = (0..count).filter_map(|side| collapse(&fronts, side)).collect();
    let mut remaining: usize = count;
    while let Some(event @ Reverse((time, side))) = events.pop().filter(|_| remaining > 3) {
        if collapse(&fronts, side) == Some(event) {
            let (Front { origin, velocity: old, before, after, .. }, time) = (fronts[side], f64::from_bits(time));
            let new: DVec2 = velocity(before, after);
            fronts[after] = Front { origin: origin + (old - new) * time, velocity: new, before, ..fronts[after] };
            (fronts[before].after, fronts[side].is_gone, remaining) = (after, true, remaining - 1);
            events.extend([before, after].into_iter().filter_map(|side: usize| collapse(&fronts, side)));
        }
    }

    // The start of a side that is gone has joined the start of the next.
    let mut heir: usize = fronts.iter().position(|front| !front.is_gone).unwrap_or(0);
    let mut moved: Vec<DVec2> = outline.to_vec();
    for side in (0..count).rev() {
        heir = if fronts[side].is_gone { heir } else { side };
        moved[side] = (fronts[heir].origin + fronts[heir].velocity * end).lerp(outline[side], KEPT);
    }
    moved
}
