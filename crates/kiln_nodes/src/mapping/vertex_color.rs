use bevy_color::Color;
use bevy_ecs::component::Component;
use bevy_math::Vec4;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::texture::{SurfaceSampler, Texture, TexturePoint};
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;

parameters! {
    /// Paints the selection. The first channel multiplies the material's colour.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::mapping::vertex_color"]
    pub struct VertexColor {
        /// The colour: of each corner, or with `per_face` of each face. A texture at the input multiplies it.
        color: Color = Color::WHITE => Bounds::VARYING,
        /// Whether just the selected faces are painted, with a sharp edge, and not each vertex by its weight.
        per_face: bool = false,
        /// The colour channel to write.
        channel: u32 = 0 => Bounds::between(0.0, 15.0),
    }
}

impl KilnNode for VertexColor {
    type Output = Geometry;
    const NAME: &'static str = "VertexColor";
    const CATEGORY: &'static str = "Mapping";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::optional::<Texture>("texture")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let pattern: Option<&Texture> = cx.optional("texture");
        cx.modify(|mesh| {
            let domain: Domain = if self.per_face { Domain::Face } else { Domain::Corner };
            let tint = cx.varying("color", texture::linear(self.color), mesh, domain)?;
            let sampler = pattern.map(|pattern: &Texture| SurfaceSampler::on_selection(mesh, pattern, 0, cx.job()));
            let color = |at: TexturePoint| sampler.as_ref().map_or(Vec4::ONE, |own| own.sample(at.uv, at.position));
            Ok(modify::paint(mesh, self.channel as usize, self.per_face, &tint, color))
        })
    }
}
