//! Maths that gives the same bits on every platform.
//!
//! `f32::sin` and its kin call the system's library, so algorithms use `libm` or these instead.

use std::f64::consts::TAU;

use bevy_math::{Affine3A, Mat3, Quat, Vec2, Vec3, Vec3A, Vec4};

use super::NodeError;

/// The greatest whole number that is not above `x`. `f32::floor` is a call into the system's library without SSE4.
#[inline(always)]
pub fn floor(x: f32) -> f32 {
    // From 2^23 up, an `f32` has no fraction. Adding that much therefore rounds.
    const WHOLE: f32 = 8_388_608.0;
    let rounded: f32 = (x + WHOLE.copysign(x)) - WHOLE.copysign(x);
    if x.abs() < WHOLE { rounded - f32::from(rounded > x) } else { x }
}

/// The point `turns` of the way round the unit circle, exact at every quarter.
#[inline]
pub fn circle_point(turns: f64) -> Vec2 {
    // Adding this rounds to a whole number, which is then in the last bits.
    const WHOLE: f64 = 6_755_399_441_055_744.0;
    let turns: f64 = if turns.abs() < 1e14 { turns } else { turns % 1.0 };
    let quarters: f64 = turns * 4.0 + WHOLE;
    let angle: f64 = (turns - (quarters - WHOLE) / 4.0) * TAU;
    // Taylor's series, which within an eighth of a turn are as exact as an `f64`.
    let (mut sin, mut cos): (f64, f64) = (0.0, 0.0);
    for term in (0..9).rev() {
        sin = INVERSE_FACTORIALS[2 * term + 1] - sin * (angle * angle);
        cos = INVERSE_FACTORIALS[2 * term] - cos * (angle * angle);
    }
    let (x, y) = (cos as f32, (sin * angle) as f32);
    [Vec2::new(x, y), Vec2::new(0.0 - y, x), Vec2::new(-x, 0.0 - y), Vec2::new(y, -x)][quarters.to_bits() as usize & 3]
}

const INVERSE_FACTORIALS: [f64; 18] = {
    let (mut all, mut index) = ([1.0; 18], 2);
    while index < 18 {
        all[index] = all[index - 1] / index as f64;
        index += 1;
    }
    all
};

/// The inverse by cofactors. `glam` has changed the order of its sums between releases, and saved graphs depend on it.
#[inline]
pub fn inverse(Mat3 { x_axis: x, y_axis: y, z_axis: z }: Mat3) -> Mat3 {
    let cofactors: Mat3 = Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    (cofactors * z.dot(cofactors.z_axis).recip()).transpose()
}

/// The map that undoes another, by [`inverse`].
pub fn inverse_affine(map: &Affine3A) -> Affine3A {
    let linear: Mat3 = inverse(map.matrix3.into());
    Affine3A::from_mat3_translation(linear, -(linear * Vec3::from(map.translation)))
}

/// The rotation by `degrees` about a unit `axis`.
pub fn axis_rotation(axis: Vec3, degrees: f32) -> Quat {
    let half: Vec2 = circle_point(f64::from(degrees) / 720.0);
    Quat::from_vec4((axis * half.y).extend(half.x))
}

/// What `rotation * vector` gives on plain x86-64. On ARM, and wherever else it can, `glam` fuses a product with a sum.
#[inline]
pub fn rotate(rotation: Quat, vector: Vec3) -> Vec3 {
    let (axis, w): (Vec3, f32) = (rotation.xyz(), rotation.w);
    vector * (w * w - axis.dot(axis)) + axis * (vector.dot(axis) * 2.0) + axis.cross(vector) * (w * 2.0)
}

/// The rotation about X, then Y, then Z, by the components of `degrees`.
pub fn euler_rotation(degrees: Vec3) -> Mat3 {
    let turn = |angle: f32| if angle == 0.0 { Vec2::new(1.0, angle) } else { circle_point(f64::from(angle) / 360.0) };
    let (x, y, z) = (turn(degrees.x), turn(degrees.y), turn(degrees.z));
    let about_x = Mat3::from_cols(Vec3::X, Vec3::new(0.0, x.x, x.y), Vec3::new(0.0, -x.y, x.x));
    let about_y = Mat3::from_cols(Vec3::new(y.x, 0.0, -y.y), Vec3::Y, Vec3::new(y.y, 0.0, y.x));
    let about_z = Mat3::from_cols(Vec3::new(z.x, z.y, 0.0), Vec3::new(-z.y, z.x, 0.0), Vec3::Z);
    about_z * about_y * about_x
}

/// The radians between two directions.
pub fn angle_between(a: Vec3, b: Vec3) -> f32 {
    libm::atan2f(a.cross(b).length(), a.dot(b) + 0.0)
}

/// The dot product, summed in one order. That of `Vec4` depends on whether the target has vector instructions.
#[inline]
fn dot4(a: Vec4, b: Vec4) -> f32 {
    let [x, y, z, w] = (a * b).to_array();
    (x + z) + (y + w)
}

#[inline]
pub fn distance_squared4(a: Vec4, b: Vec4) -> f32 {
    dot4(a - b, a - b)
}

#[inline]
pub fn distance4(a: Vec4, b: Vec4) -> f32 {
    distance_squared4(a, b).sqrt()
}

/// With a length of 1, or no rotation if it has none.
pub fn unit_quaternion(parts: Vec4) -> Vec4 {
    let factor: f32 = dot4(parts, parts).sqrt().recip();
    if factor.is_finite() && factor > 0.0 { parts * factor } else { Vec4::W }
}

#[inline]
pub fn sum4(parts: Vec4) -> f32 {
    let [x, y, z, w] = parts.to_array();
    (x + y) + (z + w)
}

/// The least rotation from one unit vector to another.
pub fn rotation_arc(from: Vec3, to: Vec3) -> Quat {
    let (cosine, nearly_one): (f32, f32) = (from.dot(to), 1.0 - 2.0 * f32::EPSILON);
    if cosine > nearly_one {
        return Quat::IDENTITY;
    } else if cosine < -nearly_one {
        return axis_rotation(from.any_orthonormal_vector(), 180.0);
    }
    let halfway: Vec4 = from.cross(to).extend(1.0 + cosine);
    Quat::from_vec4(halfway / dot4(halfway, halfway).sqrt())
}

/// A linear map that leaves `center` in place.
pub fn about(center: Vec3, linear: Mat3) -> Affine3A {
    Affine3A::from_mat3_translation(linear, center - linear * center)
}

/// Some places, each after a map.
pub(crate) fn all_moved<C: FromIterator<Affine3A>>(places: &[Affine3A], map: &Affine3A) -> C {
    places.iter().map(|own: &Affine3A| *map * *own).collect()
}

/// The one transform that takes each of some points to its counterpart, if there is one.
pub fn affine_between(before: &[Vec3], after: &[Vec3]) -> Option<Affine3A> {
    let origins: [Vec3; 2] = [*before.first()?, *after.first().filter(|_| before.len() == after.len())?];
    let farthest = |distance: &dyn Fn(Vec3) -> f32| {
        let far = (0..before.len())
            .max_by(|&a, &b| distance(before[a] - origins[0]).total_cmp(&distance(before[b] - origins[0])))?;
        Some([before[far] - origins[0], after[far] - origins[1]])
    };
    let x: [Vec3; 2] = farthest(&Vec3::length_squared)?;
    let y: [Vec3; 2] = farthest(&|own: Vec3| own.cross(x[0]).length_squared())?;
    // Points in a plane leave the third direction open.
    let upright: [Vec3; 2] = [0, 1].map(|at: usize| x[at].cross(y[at]) / x[at].cross(y[at]).length().sqrt());
    let height = |own: Vec3| own.dot(upright[0]).abs() / upright[0].length_squared();
    let z: [Vec3; 2] = farthest(&height).filter(|own: &[Vec3; 2]| height(own[0]) > 1e-2).unwrap_or(upright);
    let [from, to] =
        [0, 1].map(|at: usize| Affine3A::from_mat3_translation(Mat3::from_cols(x[at], y[at], z[at]), origins[at]));
    let (transform, slack) = (to * inverse_affine(&from), 1e-3 * x[1].length() + 1e-5 * origins[1].length());
    before
        .iter()
        .zip(after)
        .all(|(&own, &moved)| transform.transform_point3(own).distance(moved) <= slack)
        .then_some(transform)
}

/// Rises smoothly from 0 to 1 as `t` does, and is flat outside that range.
#[inline]
pub fn smoothstep(t: f32) -> f32 {
    let t: f32 = t.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The least and greatest corner of the box around `points`, if there are any.
pub fn bounds(points: impl IntoIterator<Item = Vec3>) -> Option<(Vec3, Vec3)> {
    let mut points = points.into_iter().map(Vec3A::from);
    let first: Vec3A = points.next()?;
    let (low, high) = points.fold((first, first), |(low, high), point| (low.min(point), high.max(point)));
    Some((low.into(), high.into()))
}

/// The distance from `point` to the segment between `from` and `to`.
pub fn distance_to_segment(point: Vec3, from: Vec3, to: Vec3) -> f32 {
    let along: f32 = (point - from).dot(to - from) / from.distance_squared(to).max(f32::MIN_POSITIVE);
    point.distance(from + (to - from) * along.clamp(0.0, 1.0))
}

/// The curve through `points` at `x`, with the slopes of Fritsch and Butland (1984).
pub fn monotone_cubic(points: &[Vec2], x: f32) -> f32 {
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
pub fn check_curve(field: &str, points: &[Vec2]) -> Result<(), NodeError> {
    if points.is_empty() || !points.is_sorted_by(|a, b| a.x < b.x) {
        return Err(NodeError::parameter(field, "needs at least one point, and their first numbers must rise"));
    }
    Ok(())
}

/// The rotation that stands something on a surface with a unit normal.
pub(crate) fn standing_on(normal: Vec3) -> Quat {
    rotation_arc(Vec3::Y, normal.normalize_or(Vec3::Y))
}

/// Points with their vanishing coordinates at 0. A tree of boxes divides by their widths, whose inverses must be finite.
pub(crate) fn without_underflow(points: &[Vec3]) -> Vec<Vec3> {
    points.iter().map(|&point: &Vec3| Vec3::select(point.abs().cmplt(Vec3::splat(1e-25)), Vec3::ZERO, point)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_of_the_circle_has_the_bits_of_its_sine_and_cosine() {
        for turns in (-20_000..20_000).map(|step| f64::from(step) * 0.000_371_3 + 1e-5) {
            let (sin, cos) = libm::sincos(turns * TAU);
            assert_eq!(circle_point(turns), Vec2::new(cos as f32, sin as f32), "{turns}");
        }
        assert_eq!([-0.25, 0.5, 1e20].map(circle_point), [Vec2::NEG_Y, Vec2::NEG_X, Vec2::X]);
    }
}
