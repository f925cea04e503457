//! The animations of a glTF file's joints. A fault in one leaves it out, with a warning.

use bevy_math::Vec4;
use kiln_core::base::math;
use kiln_core::geometry::{Clip, Interpolation, Property, Track};
use serde::Deserialize;
use serde_json::Value;

use super::accessor::Array;
use super::buffers::Buffers;
use super::schema::{Animation, Channel, Whole};
use crate::import::Import;

/// `joints` has the joint that each node is, if it is one.
pub(super) fn read(joints: &[Option<u32>], buffers: &Buffers<'_>, import: &mut Import<'_>) -> Vec<Clip> {
    let (mut clips, mut room) = (Vec::new(), import.limits.vertices);
    for (index, value) in buffers.root.animations.as_array().into_iter().flatten().enumerate() {
        match clip(value, joints, buffers, &mut room) {
            Ok((tracks, _)) if tracks.is_empty() => {}
            Ok((tracks, name)) => {
                clips.push(Clip { name: name.unwrap_or_else(|| format!("Animation{index}")), tracks })
            }
            Err(cause) => import.warn(format_args!("animation {index} is left out: {cause}")),
        }
    }
    clips
}

/// `room` is the number of keyframes that may still be read.
fn clip(
    value: &Value,
    joints: &[Option<u32>],
    buffers: &Buffers<'_>,
    room: &mut u64,
) -> Result<(Vec<Track>, Option<String>), String> {
    let animation = Animation::deserialize(value).map_err(|error: serde_json::Error| error.to_string())?;
    let mut tracks: Vec<Track> = Vec::new();
    for Channel { sampler, target } in &animation.channels {
        let (property, width): (Property, usize) = match target.path.as_str() {
            "translation" => (Property::Translation, 3),
            "rotation" => (Property::Rotation, 4),
            "scale" => (Property::Scale, 3),
            _ => continue,
        };
        let Some(joint) = target.node.and_then(|node: Whole| *joints.get(node.index())?) else { continue };
        let sampler = sampler.of(&animation.samplers, "sampler")?;
        let (interpolation, each): (Interpolation, usize) = match sampler.interpolation.as_str() {
            "STEP" => (Interpolation::Step, 1),
            "CUBICSPLINE" => (Interpolation::Cubic, 3),
            _ => (Interpolation::Linear, 1),
        };
        let (times, values) =
            (Array::open(buffers, sampler.input, 1..=1)?, Array::open(buffers, sampler.output, width..=width)?);
        if times.count == 0 || times.count.checked_mul(each) != Some(values.count) {
            return Err(format!("it has {} values for {} times", values.count, times.count));
        }
        *room =
            room.checked_sub(values.count as u64).ok_or("the file has more keyframes than the limit on vertices")?;

        // Exporters write a time twice to make a jump.
        let mut track = Track { joint, property, interpolation, times: Vec::new(), values: Vec::new() };
        for key in 0..times.count {
            let earliest: f32 = track.times.last().map_or(0.0, |last: &f32| last.next_up());
            track.times.push(times.vector(key).x.max(earliest));
            track.values.extend((each * key..each * (key + 1)).map(|at: usize| values.vector(at)));
        }
        if !track.times.iter().all(|own: &f32| own.is_finite())
            || !track.values.iter().all(|own: &Vec4| own.is_finite())
        {
            return Err("a keyframe is not a finite number".to_owned());
        }
        let rotations = track.values.iter_mut().skip(each / 2).step_by(each).filter(|_| property == Property::Rotation);
        rotations.for_each(|own: &mut Vec4| *own = math::unit_quaternion(*own));
        tracks.push(track);
    }
    Ok((tracks, animation.name))
}
