use bevy_color::Color;
use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::texture::{Encoding, Texture};
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::atlas;
use kiln_model::atlas::BakeOptions;

parameters! {
    /// An image for a mesh's UVs, of an expression on the mesh at `detailed` or else on itself. It needs `Unwrap` first.
    ///
    /// This is how a `Solid` texture or an attribute gets into a `Material`.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::textures::bake_texture"]
    pub struct BakeTexture {
        /// The pixels along a side.
        resolution: u32 = 512 => Bounds::between(1.0, 4096.0),
        /// How far apart the two meshes may be. With 0, it is a twentieth of the mesh's diagonal.
        reach: f32 = 0.0 => Bounds::NOT_NEGATIVE,
        /// The value at each pixel. A texture at the input multiplies it.
        color: Color = Color::WHITE => Bounds::VARYING,
        /// Whether it is data, such as roughness or occlusion, and not a colour.
        linear: bool = false,
    }
}

impl KilnNode for BakeTexture {
    type Output = Texture;
    const NAME: &'static str = "BakeTexture";
    const CATEGORY: &'static str = "Textures";
    const INPUTS: &'static [Port] =
        &[Port::MESH, Port::optional::<Geometry>("detailed"), Port::optional::<Texture>("texture")];

    fn evaluate(&self, cx: &Context) -> Result<Texture, NodeError> {
        let coarse: &Geometry = cx.input("mesh")?;
        let detailed: Geometry = cx.optional("detailed").unwrap_or(coarse).realized(cx.job().limits())?;
        let options = BakeOptions {
            resolution: self.resolution,
            reach: self.reach,
            color: cx.driven("color", texture::linear(self.color)),
        };
        let encoding: Encoding = if self.linear { Encoding::Linear } else { Encoding::Srgb };
        atlas::bake_texture(&coarse.mesh, &detailed.mesh, cx.optional("texture"), encoding, &options, cx.job())
            .map(Texture::new)
    }
}
