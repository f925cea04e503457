//! A path beside another.

use bevy_math::{Vec3, Vec3Swizzles};
use kiln_core::base::{Job, NodeError};
use kiln_core::mesh::planar;
use kiln_core::path::{Knot, Path, Station, Tolerance};

use super::crossings::{Crossing, crossings};
use super::frames;
use super::frames::Facing;

/// The path at the same heights and `distance` to the right, or outside if it is closed; `None` if nothing is left.
///
/// On the inner side of a bend that is tighter than that, the plain offset runs backwards and makes a loop, which is cut off.
pub fn offset(path: &Path, distance: f32, tolerance: Tolerance, job: &Job) -> Result<Option<Path>, NodeError> {
    let mut stations: Vec<Station> = path.stations(tolerance, job.limits())?;
    Facing::Upright.steer(&mut stations);
    let mut stations: Vec<Station> = frames::blunted(stations);
    let outline = Vec::from_iter(stations.iter().map(|own: &Station| own.position.xz().as_dvec2()));
    let distance: f32 =
        if path.is_closed && !outline.is_empty() && planar::signed_area(&outline) > 0.0 { -distance } else { distance };
    let beside = |own: &Station| own.position + frames::mitre(own) * own.forward().cross(Vec3::Y) * distance;
    let is_backward = |from: &Station, to: &Station| (beside(to) - beside(from)).dot(from.after + to.before) < 0.0;

    if path.is_closed {
        // Starting in the middle of the longest stretch that runs forwards, no loop spans the start.
        let count: usize = stations.len();
        let ends = |at: usize| (&stations[at], &stations[(at + 1) % count]);
        let length = |at: usize| beside(ends(at).0).distance(beside(ends(at).1));
        let forward = (0..count).filter(|&at| !is_backward(ends(at).0, ends(at).1));
        let Some(start) = forward.max_by(|&a, &b| length(a).total_cmp(&length(b))) else { return Ok(None) };
        if (0..count).any(|at: usize| is_backward(ends(at).0, ends(at).1)) {
            stations.rotate_left(start);
            stations.extend_from_within(..1);
        }
        stations.extend_from_within(stations.len() - count..stations.len() - count + 1);
    }
    let segments: Vec<[Vec3; 2]> = stations.windows(2).map(|pair| [beside(&pair[0]), beside(&pair[1])]).collect();
    let backward: Vec<bool> = stations.windows(2).map(|pair| is_backward(&pair[0], &pair[1])).collect();
    let loops: Vec<Crossing> =
        if backward.contains(&true) { crossings(&segments, distance.abs(), job)? } else { Vec::new() };

    // Each point, its distance along the path, and the segment that it starts or lies on.
    let mut points: Vec<(Vec3, f64, usize)> = Vec::new();
    let mut at: usize = 0;
    while at < stations.len() {
        if backward.get(at) != Some(&true) {
            points.extend((at == 0 || !backward[at - 1]).then(|| (beside(&stations[at]), stations[at].distance, at)));
            at += 1;
            continue;
        }
        let around = loops.iter().filter(|[(first, _), (second, _)]| {
            *first < at && at < *second && second - first > 1 && second - first < segments.len() - 1
        });
        at = match around.min_by_key(|[(first, _), (second, _)]| second - first) {
            Some(&[(first, share), (second, _)]) => {
                points.retain(|&(.., segment)| segment <= first);
                points.push((segments[first][0].lerp(segments[first][1], share as f32), stations[at].distance, second));
                second + usize::from(!backward[second])
            }
            None => at + 1,
        };
    }
    if path.is_closed && backward.contains(&true) && points.len() > 2 {
        // The start came twice.
        points.remove(0);
        points.pop_if(|last| last.2 + 1 == stations.len());
    }
    let distances: Vec<f64> = points.iter().map(|&(_, distance, _)| distance).collect();
    let knots = points.iter().map(|&(point, ..)| Knot::from(point));
    Ok(Some(Path::new(knots.collect(), path.is_closed, &path.stored_at(&distances)))
        .filter(|own| own.span_count() > 2 * usize::from(path.is_closed)))
}
