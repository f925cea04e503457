//! The material whose vertex shader is written from a graph.

use bevy::mesh::{MeshVertexAttribute, MeshVertexBufferLayoutRef, VertexFormat};
use bevy::pbr::{MaterialExtension, MaterialExtensionKey, MaterialExtensionPipeline};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError};
use bevy::shader::ShaderRef;
use kiln_core::texture;
use kiln_core::texture::Shading;
use kiln_graph::motion::{Layer, TABLE_WIDTH};

use super::shaded::Shaded;
use super::shaders::{Extended, add_generated, handle};
use super::stylized::{Style, Stylized};

/// A vertex's row in the table, the start and the length of its ring, and which copy of its batch it is of.
pub(super) const PLACE: MeshVertexAttribute =
    MeshVertexAttribute::new("Kiln_Place", 0x6b69_6c6e_0001, VertexFormat::Uint32x4);

pub(in crate::runtime) type MotionMaterial = Extended<Motion>;

#[derive(Asset, AsBindGroup, TypePath, Clone, Debug)]
#[bind_group_data(Shaders)]
pub(crate) struct Motion {
    /// What the fragment shader of a toon or a cloud reads.
    #[uniform(100)]
    shading: [Vec4; 2],
    /// The playback time is the first number, plus the second times Bevy's own.
    #[uniform(101)]
    pub clock: Vec4,
    /// The distances between which copies are drawn, and the one by which all have faded.
    #[uniform(101)]
    range: Vec4,
    /// See [`Drawing::copies`](kiln_graph::motion::Drawing::copies).
    #[uniform(101)]
    copies: UVec4,
    #[texture(102, sample_type = "u_int", visibility(vertex))]
    table: Handle<Image>,
    shaders: Shaders,
}

/// The shaders of one material.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shaders {
    /// The hash of its text.
    vertex: u128,
    /// With none, the fragment shader is Bevy's.
    style: Option<Style>,
}

impl From<&Motion> for Shaders {
    fn from(motion: &Motion) -> Self {
        motion.shaders
    }
}

impl Motion {
    pub(super) fn new(world: &mut World, shaded: &Shaded, shading: Shading, range: Vec3) -> Self {
        let stylized: Option<Stylized> = Stylized::new(shading);
        let style: Option<Style> = stylized.as_ref().map(Style::from);
        let shaders = Shaders { vertex: add_generated(world, &shaded.source), style };
        Self {
            shading: stylized.map_or_else(default, |stylized: Stylized| stylized.settings),
            clock: Vec4::ZERO,
            range: range.extend(0.0),
            copies: shaded.copies,
            table: shaded.table.handle(world),
            shaders,
        }
    }
}

impl MaterialExtension for Motion {
    /// It is replaced below. Without one of its own, a material is not bound in the passes that write only depth.
    fn prepass_vertex_shader() -> ShaderRef {
        handle(0).into()
    }

    fn specialize(
        _: &MaterialExtensionPipeline,
        pipeline: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        key: MaterialExtensionKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let Shaders { vertex, style } = key.bind_group_data;
        pipeline.vertex.shader = handle(vertex);
        pipeline.vertex.buffers[0].attributes.extend(layout.0.get_layout(&[PLACE.at_shader_location(8)])?.attributes);
        if let Some(style) = style {
            style.specialize(pipeline);
        }
        Ok(())
    }
}

/// The whole vertex shader around a layer's own functions.
pub(super) fn source(functions: &str, layer: &Layer) -> String {
    let flags: [(&str, bool); 3] = [
        ("IS_DEFORMED", layer.is_deformed),
        ("HAS_COPIES", layer.copies.is_some()),
        ("HAS_COLORS", layer.has_colors()),
    ];
    let constants: String = flags.map(|(name, is_set)| format!("const {name} = {is_set};\n")).concat();
    format!(
        "{}{constants}const TABLE_WIDTH = {TABLE_WIDTH}u;\n{}{functions}",
        include_str!("motion.wesl"),
        texture::WESL
    )
}
