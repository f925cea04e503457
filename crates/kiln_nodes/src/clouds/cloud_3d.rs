use std::sync::Arc;

use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_clouds::{Interval, LengthLimit, Meeting, SolidCloud, Steering, Stroke};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Animated, Context, KilnNode};

parameters! {
    /// A closed cloud that grows as the entity's `Playback` runs.
    ///
    /// Its surface is made of patches that swell into bulges and split when they get large. It has vertex colours, and
    /// no UVs.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::clouds::cloud_3d"]
    pub struct Cloud3d {
        /// Picks the cloud.
        seed: u32 = 0,
        /// How many billows grow, one after another.
        clusters: u32 = 8 => Bounds::between(1.0, 1000.0),
        /// The distance between points of the tessellation, which is the finest detail.
        spacing: f32 = 0.045 => Bounds::POSITIVE,
        /// The speeds that bulges draw from, in units a second. A wider range is more ragged.
        speed: Interval = Interval::new(0.65, 1.3),
        /// How large a bulge may be at each stage of a cluster's growth.
        length_limits: Vec<LengthLimit> = [(0.0, 9.0), (0.55, 1.6), (0.8, 0.85), (0.96, 0.36)]
            .map(|(after, length)| LengthLimit::new(after, length))
            .into(),
        /// The distance at which a cluster stops.
        reach: Interval = Interval::new(1.0, 1.05),
        /// The distance that a cluster counts as grown at its birth, which makes it smaller.
        head_start: Interval = Interval::new(0.0, 0.45),
        /// The width of the stretch that a cluster grows from. A narrow one gives a neck.
        root_width: f32 = 0.8 => Bounds::POSITIVE,
        /// Where the cloud goes.
        steering: Steering = Steering::default(),
        /// A sketch, which the cloud fills before it grows on from there.
        strokes: Vec<Stroke> = Vec::new(),
        /// How much the vertex colours darken in the creases.
        occlusion: f32 = 1.0 => Bounds::UNIT,
        /// Where each cloud of the field starts, unless there is a sketch.
        starts: Vec<Vec3> = vec![Vec3::ZERO],
        /// What those clouds do where they touch.
        meeting: Meeting = Meeting::Merge,
    }
}

impl KilnNode for Cloud3d {
    type Output = Animated<Geometry>;
    const NAME: &'static str = "Cloud3d";
    const CATEGORY: &'static str = "Clouds";

    fn evaluate(&self, cx: &Context) -> Result<Animated<Geometry>, NodeError> {
        let cloud = Arc::new(SolidCloud::new(&growth_options!(self), &self.starts, self.meeting, cx.job())?);
        let (duration, bytes, occlusion, same) = (cloud.duration(), cloud.heap_bytes(), self.occlusion, cloud.clone());
        Ok(Animated::new(duration, move |seconds: f64, job| Ok(cloud.mesh_at(seconds, occlusion, job)?.into()))
            .growing(move |job| same.growth(occlusion, job))
            .holding(bytes))
    }
}
