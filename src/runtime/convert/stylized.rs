//! The material for `Toon` and `CloudMaterial`, which light a `StandardMaterial` in ways of their own.

use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{MaterialExtension, MaterialExtensionKey, MaterialExtensionPipeline};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError};
use kiln_core::texture::Shading;

use super::shaders::{add_material, add_module, handle_of};

const TOON: &str = include_str!("toon.wesl");
const CLOUD_SURFACE: &str = include_str!("cloud_surface.wesl");

pub(super) fn plugin(app: &mut App) {
    for (name, source) in [
        ("finish", include_str!("finish.wesl")),
        ("clouds/light", include_str!("clouds/light.wesl")),
        ("toon", TOON),
        ("cloud_surface", CLOUD_SURFACE),
    ] {
        add_module(app.world_mut(), name, source);
    }
    add_material::<Stylized>(app);
}

/// Which fragment shader lights a surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Style {
    Toon,
    Cloud,
}

impl Style {
    /// Puts its shader into a pipeline. The passes that write only depth and normals keep Bevy's.
    pub(super) fn specialize(self, pipeline: &mut RenderPipelineDescriptor) {
        let is_prepass: bool = pipeline.vertex.shader_defs.contains(&"PREPASS_PIPELINE".into());
        if let Some(fragment) = pipeline.fragment.as_mut().filter(|_| !is_prepass) {
            fragment.shader = handle_of(match self {
                Self::Toon => TOON,
                Self::Cloud => CLOUD_SURFACE,
            });
        }
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone, Debug)]
#[bind_group_data(Style)]
pub(crate) struct Stylized {
    /// What the shader reads.
    #[uniform(100)]
    pub(super) settings: [Vec4; 2],
    pub(super) style: Style,
}

impl Stylized {
    /// `None` for a shading that Bevy's own shader does.
    pub(super) fn new(shading: Shading) -> Option<Self> {
        let (style, settings): (Style, [Vec4; 2]) = match shading.on_any_mesh() {
            Shading::Physical | Shading::Vapour { .. } | Shading::Sunlit { .. } => return None,
            Shading::Toon { bands, shadow } => (Style::Toon, [Vec4::new(bands as f32, shadow, 0.0, 0.0), Vec4::ZERO]),
            Shading::Cloud { wrap, rim, shade } => (Style::Cloud, [shade.to_vec4(), Vec4::new(wrap, rim, 0.0, 0.0)]),
        };
        Some(Self { settings, style })
    }
}

impl From<&Stylized> for Style {
    fn from(material: &Stylized) -> Self {
        material.style
    }
}

impl MaterialExtension for Stylized {
    fn specialize(
        _: &MaterialExtensionPipeline,
        pipeline: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: MaterialExtensionKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        key.bind_group_data.specialize(pipeline);
        Ok(())
    }
}
