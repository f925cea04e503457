use std::sync::Arc;

use bevy::color::{Color, LinearRgba};
use bevy::ecs::component::Component;
use bevy::math::UVec2;

use crate::texture::{self, Maps};
use crate::texture::{Surface, Texture, Transparency};
use crate::{Bounds, Context, KilnNode, NodeError, Port, parameters};

parameters! {
    /// A `StandardMaterial`. A texture at an input multiplies the field of the same name.
    #[derive(Component)]
    pub struct Material {
        /// The base colour and alpha.
        color: Color = Color::WHITE,
        /// 0 for a dielectric and 1 for a metal.
        metallic: f32 = 0.0 => Bounds::UNIT,
        /// 0 for a mirror and 1 for a matt surface.
        roughness: f32 = 0.5 => Bounds::UNIT,
        /// The colour of the light that it gives off.
        emissive: Color = Color::BLACK,
        /// A factor on that light.
        glow: f32 = 1.0 => Bounds::NOT_NEGATIVE,
        /// What alpha means.
        transparency: Transparency = Transparency::Opaque,
        /// Whether the backs of faces are drawn.
        double_sided: bool = false,
        /// Whether lights are ignored.
        unlit: bool = false,
        /// The size at which textures are rendered. Images keep their own.
        resolution: UVec2 = UVec2::splat(512) => Bounds::at_least(1.0),
        /// A name under which a game can supply a material of its own instead, with `Procedural::with_material`.
        label: String = String::new(),
    }
}

impl KilnNode for Material {
    type Output = Arc<Surface>;
    const NAME: &'static str = "Material";
    const CATEGORY: &'static str = "Materials";
    const INPUTS: &'static [Port] = &[
        Port::optional::<Texture>("color"),
        Port::optional::<Texture>("alpha"),
        Port::optional::<Texture>("normal"),
        Port::optional::<Texture>("metallic"),
        Port::optional::<Texture>("roughness"),
        Port::optional::<Texture>("emissive"),
        Port::optional::<Texture>("occlusion"),
    ];

    fn evaluate(&self, cx: &Context) -> Result<Arc<Surface>, NodeError> {
        for Port { name, .. } in Self::INPUTS {
            if cx.optional::<Texture>(name).is_some_and(|texture| texture.reads().position) {
                cx.job().warn(format!(
                    "input `{name}` has `space: Solid`, but a material's maps are read by UV and show only a slice of it; \
                     use `space: Flat` or `Globe`, or paint it with `VertexColor`"
                ));
            }
        }
        let maps = Maps { size: self.resolution, job: cx.job() };
        Ok(Arc::new(Surface {
            color: texture::linear_rgba(self.color),
            metallic: self.metallic,
            roughness: self.roughness,
            emissive: LinearRgba { alpha: 1.0, ..texture::linear_rgba(self.emissive) * self.glow },
            transparency: self.transparency,
            double_sided: self.double_sided,
            unlit: self.unlit,
            label: self.label.clone(),
            color_map: maps.color(cx.optional("color"), cx.optional("alpha"))?,
            normal_map: maps.data(cx.optional("normal"))?,
            metallic_roughness_map: maps.metallic_roughness(cx.optional("metallic"), cx.optional("roughness"))?,
            emissive_map: maps.color(cx.optional("emissive"), None)?,
            occlusion_map: maps.data(cx.optional("occlusion"))?,
            ..Surface::default()
        }))
    }
}
