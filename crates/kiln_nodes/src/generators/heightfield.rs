use bevy_ecs::component::Component;
use bevy_math::{BVec2, UVec2, Vec2, Vec3};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_core::texture::{Texture, TexturePoint};
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::shapes;

parameters! {
    /// A grid whose height is the brightness of a texture.
    ///
    /// An image covers it once, as a material's would, so the outer half of its outermost pixels is level. Give a height
    /// map `Image(linear: true)`.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::generators::heightfield"]
    pub struct Heightfield {
        /// Its width and depth.
        size: Vec2 = Vec2::ONE => Bounds::POSITIVE,
        /// The height of white. Black is at 0.
        height: f32 = 0.25,
        /// The segments along X and Z.
        segments: UVec2 = UVec2::splat(64) => Bounds::resolution(1),
    }
}

impl KilnNode for Heightfield {
    type Output = Geometry;
    const NAME: &'static str = "Heightfield";
    const CATEGORY: &'static str = "Generators";
    const INPUTS: &'static [Port] = &[Port::required::<Texture>("texture")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let texture: &Texture = cx.input("texture")?;
        texture.check_as_heights(cx.job());
        let height = |uv: Vec2, position: Vec3| {
            texture.value(TexturePoint::new(uv, position).clamped(BVec2::TRUE)) * self.height
        };
        Ok(shapes::grid(self.size, self.segments, cx.job().limits(), height)?.into())
    }
}
