//! The `cloud` module.

use std::fmt::Debug;

use bevy::prelude::*;
use bevy_kiln::cloud::{
    BulgeProfile, CloudView, ClusterLayout, ClusterSizes, FlatCloud, Interval, LengthLimit, Meeting, Steering, Stroke,
};
use bevy_kiln::select::Shape;

use super::pins::Reflected;

implements!(FlatCloud: Clone);
const _: fn(&FlatCloud) -> f64 = FlatCloud::duration;
const _: fn(&FlatCloud, f64) -> Vec<Vec<Vec2>> = FlatCloud::outlines;

implements!(Interval, LengthLimit: Copy + Debug + Default + PartialEq + Reflected);
fields!(Interval { min: f32, max: f32 });
fields!(LengthLimit { after: f32, length: f32 });
const _: fn(f32, f32) -> Interval = Interval::new;
const _: fn(f32, f32) -> LengthLimit = LengthLimit::new;
const _: (Interval, LengthLimit) = (Interval::new(0.0, 1.0), LengthLimit::new(0.0, 1.0));

options!(BulgeProfile: HalfEllipse, Linear);
const _: fn(f32) -> BulgeProfile = |chord| BulgeProfile::Circular { chord };
const _: fn(Vec<Vec2>) -> BulgeProfile = BulgeProfile::Curve;

options!(CloudView: Tessellation, Snaxels, Curves, Contours);
options!(ClusterLayout: Heap, Trail, Branches);
options!(ClusterSizes: Shrinking, Swelling, Random);
options!(Meeting: Merge, Stop);
implements!(CloudView, ClusterLayout, ClusterSizes, Meeting: Copy + Eq);

#[test]
fn steering_and_strokes_keep_their_defaults() {
    declared!(Steering {
        layout: ClusterLayout = ClusterLayout::Heap,
        sizes: ClusterSizes = ClusterSizes::Shrinking,
        aspect: f32 = 3.2,
        scatter: f32 = 0.25,
        bias: Vec3 = Vec3::ZERO,
        sag: f32 = 0.5,
        floor: Option<f32> = None,
        bounds: Option<Shape> = None,
        obstacles: Vec<Shape> = Vec::new(),
    });
    declared!(Stroke { points: Vec<Vec3> = Vec::new(), thickness: f32 = 0.2, closed: bool = false });
}
