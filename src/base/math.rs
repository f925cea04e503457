//! Maths that gives the same bits on every platform.
//!
//! `f32::sin` and its kin call the system's library, so algorithms use `libm` or these instead.

use std::f64::consts::TAU;

use bevy::math::{Mat3, Quat, Vec2, Vec3};

use super::NodeError;

/// The point `turns` of the way round the unit circle, exact at every quarter.
pub(crate) fn circle_point(turns: f64) -> Vec2 {
    let quarters: f64 = (turns * 4.0).round();
    let (sin, cos) = libm::sincos((turns - quarters / 4.0) * TAU);
    let (x, y) = (cos as f32, sin as f32);
    match quarters.rem_euclid(4.0) as u8 {
        0 => Vec2::new(x, y),
        1 => Vec2::new(0.0 - y, x),
        2 => Vec2::new(-x, 0.0 - y),
        _ => Vec2::new(y, -x),
    }
}

/// The rotation by `degrees` about a unit `axis`.
pub(crate) fn axis_rotation(axis: Vec3, degrees: f32) -> Quat {
    let half: Vec2 = circle_point(f64::from(degrees) / 720.0);
    Quat::from_vec4((axis * half.y).extend(half.x))
}

/// The rotation about X, then Y, then Z, by the components of `degrees`.
pub(crate) fn euler_rotation(degrees: Vec3) -> Mat3 {
    let [x, y, z] = degrees.to_array().map(|angle: f32| circle_point(f64::from(angle) / 360.0));
    let about_x = Mat3::from_cols(Vec3::X, Vec3::new(0.0, x.x, x.y), Vec3::new(0.0, -x.y, x.x));
    let about_y = Mat3::from_cols(Vec3::new(y.x, 0.0, -y.y), Vec3::Y, Vec3::new(y.y, 0.0, y.x));
    let about_z = Mat3::from_cols(Vec3::new(z.x, z.y, 0.0), Vec3::new(-z.y, z.x, 0.0), Vec3::Z);
    about_z * about_y * about_x
}

/// The radians between two directions.
pub(crate) fn angle_between(a: Vec3, b: Vec3) -> f32 {
    libm::atan2f(a.cross(b).length(), a.dot(b) + 0.0)
}

/// Rises smoothly from 0 to 1 as `t` does, and is flat outside that range.
pub(crate) fn smoothstep(t: f32) -> f32 {
    let t: f32 = t.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The least and greatest corner of the box around `points`, if there are any.
pub(crate) fn bounds(points: impl IntoIterator<Item = Vec3>) -> Option<(Vec3, Vec3)> {
    let mut points = points.into_iter();
    let first: Vec3 = points.next()?;
    Some(points.fold((first, first), |(low, high), point| (low.min(point), high.max(point))))
}

/// The distance from `point` to the segment between `from` and `to`.
pub(crate) fn distance_to_segment(point: Vec3, from: Vec3, to: Vec3) -> f32 {
    let along: f32 = (point - from).dot(to - from) / from.distance_squared(to).max(f32::MIN_POSITIVE);
    point.distance(from + (to - from) * along.clamp(0.0, 1.0))
}

/// The curve through `points` at `x`, with the slopes of Fritsch and Butland (1984).
pub(crate) fn monotone_cubic(points: &[Vec2], x: f32) -> f32 {
    let (after, last) = (points.partition_point(|point| point.x <= x), points.len() - 1);
    if after == 0 || after > last {
        return points[after.min(last)].y;
    }
    let secant = |end: usize| (points[end].y - points[end - 1].y) / (points[end].x - points[end - 1].x);
    let slope = |index: usize| {
        let (left, right) = (secant(index.max(1)), secant((index + 1).min(last)));
        if left * right > 0.0 { 2.0 * left * right / (left + right) } else { 0.0 }
    };
    let (from, span) = (points[after - 1], points[after] - points[after - 1]);
    let t: f32 = (x - from.x) / span.x;
    from.y + span.y * smoothstep(t) + span.x * t * (1.0 - t) * (slope(after - 1) * (1.0 - t) - slope(after) * t)
}

/// Refuses `points` that [`monotone_cubic`] cannot pass through. `field` is their name in the error.
pub(crate) fn check_curve(field: &str, points: &[Vec2]) -> Result<(), NodeError> {
    if points.is_empty() || !points.is_sorted_by(|a, b| a.x < b.x) {
        return Err(NodeError::parameter(field, "needs at least one point, and their first numbers must rise"));
    }
    Ok(())
}

/// Points with their vanishing coordinates at 0. The trees of `parry3d` panic on a box whose width has no finite inverse.
pub(crate) fn without_underflow(points: &[Vec3]) -> Vec<Vec3> {
    points.iter().map(|&point: &Vec3| Vec3::select(point.abs().cmplt(Vec3::splat(1e-25)), Vec3::ZERO, point)).collect()
}
