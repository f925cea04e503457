use std::sync::Arc;

use bevy_color::{Color, LinearRgba};
use bevy_ecs::component::Component;
use bevy_math::{UVec2, Vec2};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::texture::{Filter, Maps, Optics, Placement, Sampling, Surface, Texture, Transparency, Wrap};
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// A `StandardMaterial`. A texture at an input multiplies the field of the same name.
    ///
    /// Where `filter`, `wrap`, `channel` or the `uv_` fields are set, they replace those of its images.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::materials::material"]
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
        /// The alpha under which a `Cutout` has a hole.
        cutoff: f32 = 0.5 => Bounds::UNIT,
        /// A factor on the slopes of the normal map.
        normal_strength: f32 = 1.0,
        /// How much of the occlusion map shows.
        occlusion_strength: f32 = 1.0 => Bounds::UNIT,
        /// How much light passes through, as through glass.
        transmission: f32 = 0.0 => Bounds::UNIT,
        /// How far that light travels inside, and so how far it is bent.
        thickness: f32 = 0.0 => Bounds::NOT_NEGATIVE,
        /// The index of refraction.
        ior: f32 = 1.5 => Bounds::at_least(1.0),
        /// The strength of a clear varnish on top.
        clearcoat: f32 = 0.0 => Bounds::UNIT,
        /// How its maps are read between pixels. Pixel art wants `Nearest`.
        filter: Filter = Filter::Linear,
        /// What lies beyond the edges.
        wrap: Wrap = Wrap::Repeat,
        /// The UV channel by which they are read.
        channel: u32 = 0 => Bounds::between(0.0, 1.0),
        /// A factor on the UVs: 4 repeats them four times.
        uv_scale: Vec2 = Vec2::ONE,
        /// How far the UVs are then turned, in degrees.
        uv_rotation: f32 = 0.0,
        /// What is then added to them.
        uv_offset: Vec2 = Vec2::ZERO,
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
                     use `space: Flat` or `Globe`, paint it with `VertexColor`, or put `BakeTexture` between"
                ));
            }
        }
        let Self { filter, wrap, channel, uv_scale: scale, uv_rotation, uv_offset: offset, .. } = *self;
        let sampling =
            Sampling::new(filter, wrap, Placement { channel, scale, rotation: uv_rotation.to_radians(), offset });
        let Self { transmission, thickness, ior, clearcoat, .. } = *self;
        let maps = Maps { size: self.resolution, sampling, job: cx.job() };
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
            cutoff: self.cutoff,
            normal_strength: self.normal_strength,
            occlusion_strength: self.occlusion_strength,
            optics: Optics { transmission, thickness, ior, clearcoat, ..Optics::default() },
            ..Surface::default()
        }))
    }
}
