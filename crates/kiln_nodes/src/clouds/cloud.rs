use bevy_ecs::component::Component;
use bevy_math::Vec2;
use kiln_clouds::{BulgeProfile, FlatCloud, FlatOptions, Interval, LengthLimit, Mask, Meeting, Steering, Stroke};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::parameters;
use kiln_core::texture::Texture;
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// Grows a flat cloud in the XY plane. `FillCloud` shows it, and `ShadeCloud` paints it.
    ///
    /// Its outline is made of curves that swell into bulges and split when they get long. The bright, opaque parts of
    /// a texture at `mask` are a sketch, as the `strokes` are.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::clouds::cloud"]
    pub struct Cloud {
        /// Picks the cloud.
        seed: u32 = 0,
        /// How many billows grow, one after another.
        clusters: u32 = 9 => Bounds::between(1.0, 1000.0),
        /// The distance between points of the tessellation, which is the finest detail.
        spacing: f32 = 0.012 => Bounds::POSITIVE,
        /// The speeds that bulges draw from, in units a second. A wider range is more ragged.
        speed: Interval = Interval::new(0.8, 1.3),
        /// How large a bulge may be at each stage of a cluster's growth.
        length_limits: Vec<LengthLimit> = [(0.0, 3.0), (0.5, 1.3), (0.82, 0.6), (0.97, 0.26)]
            .map(|(after, length)| LengthLimit::new(after, length))
            .into(),
        /// The distance at which a cluster stops.
        reach: Interval = Interval::new(1.0, 1.05),
        /// The distance that a cluster counts as grown at its birth, which makes it smaller.
        head_start: Interval = Interval::new(0.1, 0.62),
        /// The width of the stretch that a cluster grows from. A narrow one gives a neck.
        root_width: f32 = 0.56 => Bounds::POSITIVE,
        /// Where the cloud goes.
        steering: Steering = Steering::default(),
        /// A sketch, which the cloud fills before it grows on from there.
        strokes: Vec<Stroke> = Vec::new(),
        /// How speed falls from the middle of a bulge to its ends.
        profile: BulgeProfile = BulgeProfile::HalfEllipse,
        /// A bulge shorter than this joins its neighbour.
        shortest_curve: f32 = 0.04 => Bounds::NOT_NEGATIVE,
        /// The share of growth that is even swelling, and not bulging, at first.
        base_weight: f32 = 1.0 => Bounds::UNIT,
        /// How fast that share dies away: by a factor of e in each `1 / base_fade` of distance.
        base_fade: f32 = 4.0 => Bounds::between(0.0, 1e6),
        /// Where each cloud of the field starts, unless there is a sketch.
        starts: Vec<Vec2> = vec![Vec2::ZERO],
        /// What those clouds, or the separate pieces of a sketch, do where they touch.
        meeting: Meeting = Meeting::Merge,
        /// The size of the rectangle that the mask covers, around the origin.
        mask_size: Vec2 = Vec2::splat(4.0) => Bounds::POSITIVE,
    }
}

impl KilnNode for Cloud {
    type Output = FlatCloud;
    const NAME: &'static str = "Cloud";
    const CATEGORY: &'static str = "Clouds";
    const INPUTS: &'static [Port] = &[Port::optional::<Texture>("mask")];

    fn evaluate(&self, cx: &Context) -> Result<FlatCloud, NodeError> {
        let options = FlatOptions {
            growth: growth_options!(self),
            profile: self.profile.clone(),
            shortest_curve: self.shortest_curve,
            base_weight: self.base_weight,
            base_fade: self.base_fade,
            starts: self.starts.clone(),
            meeting: self.meeting,
            mask: cx.optional::<Texture>("mask").map(|texture| Mask { texture: texture.clone(), size: self.mask_size }),
        };
        FlatCloud::new(&options, cx.job())
    }
}
