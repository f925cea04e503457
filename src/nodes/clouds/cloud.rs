use bevy::ecs::component::Component;

use crate::cloud::{BulgeProfile, CloudGrowth, CloudOptions, Interval, LengthLimit};
use crate::{Animated, Bounds, Context, Geometry, KilnNode, NodeError, parameters};

parameters! {
    /// A flat cloud in the XY plane that grows as the entity's `Playback` runs.
    ///
    /// Its outline is made of curves that swell into bulges and split when they get long. They grow in clusters,
    /// one after another.
    #[derive(Component)]
    pub struct Cloud {
        /// Picks the cloud.
        seed: u32 = CloudOptions::default().seed,
        /// How many billows grow.
        clusters: u32 = CloudOptions::default().clusters => Bounds::between(1.0, 1000.0),
        /// The least distance between points of the tessellation, which is the finest detail.
        spacing: f32 = CloudOptions::default().spacing => Bounds::POSITIVE,
        /// The speeds that bulges draw from, in units a second. A wider range is more ragged.
        speed: Interval = CloudOptions::default().speed,
        /// How speed falls from the middle of a bulge to its ends.
        profile: BulgeProfile = CloudOptions::default().profile,
        /// How long a bulge may be at each stage of a cluster's growth.
        length_limits: Vec<LengthLimit> = CloudOptions::default().length_limits,
        /// A bulge shorter than this joins its neighbour.
        shortest_curve: f32 = CloudOptions::default().shortest_curve => Bounds::NOT_NEGATIVE,
        /// The distance at which a cluster stops.
        reach: Interval = CloudOptions::default().reach,
        /// The distance that a cluster counts as grown at its birth, which makes it smaller.
        head_start: Interval = CloudOptions::default().head_start,
        /// The stretch of outline that a cluster grows from. A narrow one gives a neck.
        root_width: f32 = CloudOptions::default().root_width => Bounds::POSITIVE,
        /// The share of growth that is even swelling, and not bulging, at first.
        base_weight: f32 = CloudOptions::default().base_weight => Bounds::UNIT,
        /// How fast that share dies away with distance.
        base_fade: f32 = CloudOptions::default().base_fade => Bounds::NOT_NEGATIVE,
        /// The width over the height of the heap that clusters try to fill.
        aspect: f32 = CloudOptions::default().aspect => Bounds::POSITIVE,
        /// Where clusters start: 0 is where the heap is emptiest, and 1 is anywhere.
        scatter: f32 = CloudOptions::default().scatter => Bounds::UNIT,
        /// How freely it grows downwards.
        sag: f32 = CloudOptions::default().sag => Bounds::UNIT,
    }
}

impl KilnNode for Cloud {
    type Output = Animated<Geometry>;
    const NAME: &'static str = "Cloud";
    const CATEGORY: &'static str = "Clouds";

    fn evaluate(&self, cx: &Context) -> Result<Animated<Geometry>, NodeError> {
        let Self {
            seed,
            clusters,
            spacing,
            speed,
            profile,
            length_limits,
            shortest_curve,
            reach,
            head_start,
            root_width,
            base_weight,
            base_fade,
            aspect,
            scatter,
            sag,
        } = self.clone();
        let options = CloudOptions {
            seed,
            clusters,
            spacing,
            speed,
            profile,
            length_limits,
            shortest_curve,
            reach,
            head_start,
            root_width,
            base_weight,
            base_fade,
            aspect,
            scatter,
            sag,
        };
        let growth = CloudGrowth::new(&options, cx.job())?;
        Ok(Animated::new(growth.duration().into(), move |seconds: f64, _| Ok(growth.mesh_at(seconds as f32).into())))
    }
}
