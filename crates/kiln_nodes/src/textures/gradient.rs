use bevy_ecs::component::Component;
use bevy_math::{Vec3, Vec4};
use kiln_core::base::NodeError;
use kiln_core::parameters;
use kiln_core::texture::{Space, Texture, TexturePoint};
use kiln_graph::{Context, KilnNode};

parameters! {
    /// Greys that rise from black at one point to white at another. `Colorize` gives them colours.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::textures::gradient"]
    pub struct Gradient {
        /// Where it is black.
        from: Vec3 = Vec3::ZERO,
        /// Where it is white.
        to: Vec3 = Vec3::X,
        /// Whether it rises in every direction from `from`.
        radial: bool = false,
        /// What the points are measured in.
        space: Space = Space::Flat,
    }
}

impl KilnNode for Gradient {
    type Output = Texture;
    const NAME: &'static str = "Gradient";
    const CATEGORY: &'static str = "Textures";

    fn evaluate(&self, _: &Context) -> Result<Texture, NodeError> {
        let Self { from, to, radial, space } = *self;
        let along: Vec3 =
            (to - from).try_normalize().ok_or_else(|| NodeError::parameter("to", "must differ from `from`"))?;
        Ok(Texture::in_space(space, move |at: TexturePoint| {
            let offset: Vec3 = space.locate(at) - from;
            let distance: f32 = if radial { offset.length() } else { offset.dot(along) };
            Vec4::splat((distance / from.distance(to)).clamp(0.0, 1.0)).with_w(1.0)
        }))
    }
}
