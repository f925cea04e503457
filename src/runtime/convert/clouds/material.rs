//! The materials of clouds that a shader grows, or that the scene's sun paints.

use bevy::color::ColorToComponents;
use bevy::core_pipeline::core_3d::DEPTH_PREPASS_TEXTURE_SUPPORTED;
use bevy::core_pipeline::prepass::DepthPrepass;
use bevy::image::ImageSampler;
use bevy::material::OpaqueRendererMethod;
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{MaterialExtension, MaterialExtensionKey, MaterialExtensionPipeline, PbrPlugin};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, Face, RenderPipelineDescriptor, SpecializedMeshPipelineError};
use bevy::shader::ShaderRef;
use bevy::sprite_render::{AlphaMode2d, Material2d, Material2dPlugin, SpriteRenderPlugin};
use kiln_core::growth::{Arrivals, GrowthShape};
use kiln_core::texture::{Bitmap, Shading, Surface, Transparency};
use wgpu_types::TextureFormat;

use super::{Growing, image_3d, noise};
use crate::runtime::components::{AnyMaterial, Drawing, KilnSystems, ProceduralPart};
use crate::runtime::convert::device::{Device, shrunk};
use crate::runtime::convert::shaders::{Extended, add_material, add_module, handle_of};

const SOLID: &str = include_str!("solid.wesl");
const SHEET: &str = include_str!("sheet.wesl");
const SHEET_2D: &str = include_str!("sheet_2d.wesl");

pub(in crate::runtime) type CloudMaterial = Extended<CloudShader>;

pub(in crate::runtime::convert) fn plugin(app: &mut App) {
    if !cfg!(feature = "clouds") {
        // No node can ask for these, so their shaders and pipelines are left out of the game.
        app.init_asset::<CloudMaterial>().init_asset::<CloudMaterial2d>();
        return;
    }
    for (name, source) in [
        ("clouds/growth", include_str!("growth.wesl")),
        ("clouds/surface", include_str!("surface.wesl")),
        ("clouds/vapour", include_str!("vapour.wesl")),
        ("clouds/solid", SOLID),
        ("clouds/sheet", SHEET),
        ("clouds/sheet_2d", SHEET_2D),
    ] {
        add_module(app.world_mut(), name, source);
    }
    add_material::<CloudShader>(app);
    if app.is_plugin_added::<PbrPlugin>() {
        app.add_systems(PostUpdate, add_depth_prepasses.after(KilnSystems::Evaluate));
    }
    match app.is_plugin_added::<SpriteRenderPlugin>() {
        true => app.add_plugins(Material2dPlugin::<CloudMaterial2d>::default()),
        false => app.init_asset::<CloudMaterial2d>(),
    };
}

/// The noise of all vapour. It is there once any has been shown.
#[derive(Resource)]
struct Wisps(Handle<Image>);

/// Vapour ends where the scene's depth says.
fn add_depth_prepasses(
    _: If<Res<Wisps>>,
    cameras: Query<Entity, (With<Camera3d>, Without<DepthPrepass>)>,
    parts: Query<&ProceduralPart>,
    mut commands: Commands,
) {
    if !DEPTH_PREPASS_TEXTURE_SUPPORTED {
        warn_once!("WebGL2 cannot read the scene's depth, so `Vapour` also covers whatever is inside a cloud");
    } else if !cameras.is_empty() && parts.iter().any(|own: &ProceduralPart| own.drawing == Drawing::Volume) {
        cameras.iter().for_each(|camera: Entity| _ = commands.entity(camera).try_insert(DepthPrepass));
    }
}

/// What `growth.wesl` reads.
#[derive(Clone, Copy, Debug, Default)]
struct Settings {
    /// The playback time is the first number, plus the second times Bevy's own.
    clock: Vec4,
    /// Three rows for each grid.
    grids: [Vec4; 6],
    /// The rim, the size of a puff, and the occlusion.
    shape: Vec4,
    shade: Vec4,
    look: Vec4,
}

impl Settings {
    fn new(growing: Option<&Growing>, shading: Shading) -> Self {
        let mut own = Self::default();
        if let Some(Growing { growth, .. }) = growing {
            let mut first: u32 = 0;
            for (rows, &Arrivals { low, cell, size, end, pace, .. }) in own.grids.chunks_mut(3).zip(growth.grids()) {
                rows.copy_from_slice(&[low.extend(cell), size.extend(first).as_vec4(), Vec4::new(end, pace, 0.0, 0.0)]);
                first += size.z;
            }
            own.shape = match growth.shape {
                GrowthShape::Flat { rim } => Vec4::X * rim,
                GrowthShape::Solid { puff, occlusion, .. } => Vec4::new(0.0, puff, occlusion, 0.0),
            };
        }
        (own.shade, own.look) = match shading {
            Shading::Cloud { wrap, rim, shade } => (shade.to_vec4(), Vec4::new(wrap, rim, 0.0, 0.0)),
            Shading::Vapour { density, wisps, lining, shade } => {
                (shade.to_vec4(), Vec4::new(density, wisps, lining, 0.0))
            }
            Shading::Sunlit { shade } => (shade.to_vec4(), Vec4::ZERO),
            Shading::Physical | Shading::Toon { .. } => default(),
        };
        own
    }

    fn rows(&self) -> [Vec4; 10] {
        let [a, b, c, d, e, f] = self.grids;
        [self.clock, a, b, c, d, e, f, self.shape, self.shade, self.look]
    }
}

/// Which shader draws a cloud.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    is_solid: bool,
    grows: bool,
    /// What the shader knows its shading by.
    definition: &'static str,
}

impl From<&CloudShader> for Variant {
    fn from(shader: &CloudShader) -> Self {
        shader.variant
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone, Debug)]
#[bind_group_data(Variant)]
pub(crate) struct CloudShader {
    #[uniform(100)]
    settings: [Vec4; 10],
    #[texture(101, sample_type = "u_int", dimension = "3d")]
    grids: Handle<Image>,
    /// The noise of vapour, or the light on a flat cloud from each side.
    #[texture(102, dimension = "3d")]
    #[sampler(103)]
    detail: Option<Handle<Image>>,
    variant: Variant,
}

impl CloudShader {
    /// `sides` is the image of a sunlit surface's [`data_map`](Surface::data_map).
    pub(in crate::runtime::convert) fn material(
        world: &mut World,
        mut base: StandardMaterial,
        surface: &Surface,
        growing: Option<&Growing>,
        sides: Option<Handle<Image>>,
    ) -> Handle<CloudMaterial> {
        let is_solid: bool = growing.is_some_and(Growing::is_solid);
        let (definition, detail): (&str, Option<Handle<Image>>) = match surface.shading {
            Shading::Vapour { .. } => ("VAPOUR", Some(wisps(world))),
            Shading::Sunlit { .. } => ("SUNLIT", sides),
            Shading::Cloud { .. } => ("WRAPPED", None),
            Shading::Physical | Shading::Toon { .. } => ("PHYSICAL", None),
        };
        if definition == "SUNLIT" {
            // That picture is for where there is no sun.
            base.base_color_texture = None;
        }
        base.opaque_render_method = OpaqueRendererMethod::Forward;
        base.alpha_mode = match (surface.shading, surface.transparency) {
            (Shading::Vapour { .. }, _) => AlphaMode::Blend,
            (_, Transparency::Opaque) => AlphaMode::Mask(0.0),
            _ => base.alpha_mode,
        };
        if is_solid {
            // The far sides of the box are there to be drawn even when the camera is inside.
            (base.cull_mode, base.double_sided) = (Some(Face::Front), false);
        }
        let blank = |world: &mut World| world.add_asset(image_3d(UVec3::ONE, vec![0; 8], TextureFormat::Rg32Uint));
        let extension = Self {
            settings: Settings::new(growing, surface.shading).rows(),
            grids: match growing {
                Some(own) => own.image.handle(world),
                None => blank(world),
            },
            detail,
            variant: Variant { is_solid, grows: growing.is_some(), definition },
        };
        world.add_asset(Extended { base, extension })
    }

    pub(in crate::runtime::convert) fn sides_map(surface: &Surface) -> Option<&Bitmap> {
        surface.data_map.as_ref().filter(|_| matches!(surface.shading, Shading::Sunlit { .. }))
    }

    pub(in crate::runtime::convert) fn sides(world: &World, map: &Bitmap) -> Image {
        let map: Bitmap = shrunk(map, Device::of(world).side_3d);
        let image: Image =
            image_3d(map.size().extend(1), map.pixels().as_flattened().to_vec(), TextureFormat::Rgba8Unorm);
        Image { sampler: ImageSampler::linear(), ..image }
    }
}

fn wisps(world: &mut World) -> Handle<Image> {
    if !world.contains_resource::<Wisps>() {
        let image: Handle<Image> = world.add_asset(noise::image());
        world.insert_resource(Wisps(image));
    }
    world.resource::<Wisps>().0.clone()
}

impl MaterialExtension for CloudShader {
    /// It is replaced below. Without one of its own, a material is not bound in the passes that write only depth.
    fn prepass_fragment_shader() -> ShaderRef {
        handle_of(SHEET).into()
    }

    fn specialize(
        _: &MaterialExtensionPipeline,
        pipeline: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: MaterialExtensionKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let Variant { is_solid, grows, definition } = key.bind_group_data;
        if let Some(fragment) = &mut pipeline.fragment {
            fragment.shader = handle_of(if is_solid { SOLID } else { SHEET });
            fragment.shader_defs.extend([definition].into_iter().chain(grows.then_some("GROWS")).map(Into::into));
        }
        Ok(())
    }
}

#[derive(Asset, AsBindGroup, TypePath, Clone, Debug)]
pub(crate) struct CloudMaterial2d {
    /// Its `shade` is the colour.
    #[uniform(100)]
    settings: [Vec4; 10],
    #[texture(101, sample_type = "u_int", dimension = "3d")]
    grids: Handle<Image>,
    #[texture(102)]
    #[sampler(103)]
    picture: Option<Handle<Image>>,
}

impl CloudMaterial2d {
    pub(in crate::runtime::convert) fn material(
        world: &mut World,
        base: StandardMaterial,
        growing: &Growing,
    ) -> Handle<Self> {
        let is_opaque: bool = base.alpha_mode == AlphaMode::Opaque;
        let (shade, look) = (base.base_color.to_linear().to_vec4(), Vec4::X * f32::from(is_opaque));
        let settings: [Vec4; 10] = Settings { shade, look, ..Settings::new(Some(growing), Shading::Physical) }.rows();
        let grids: Handle<Image> = growing.image.handle(world);
        world.add_asset(Self { settings, grids, picture: base.base_color_texture })
    }
}

impl Material2d for CloudMaterial2d {
    fn vertex_shader() -> ShaderRef {
        handle_of(SHEET_2D).into()
    }

    fn fragment_shader() -> ShaderRef {
        handle_of(SHEET_2D).into()
    }

    fn alpha_mode(&self) -> AlphaMode2d {
        AlphaMode2d::Blend
    }
}

/// The material of one instance's cloud.
#[derive(Clone, PartialEq)]
pub(in crate::runtime) enum CloudMaterials {
    In3d(Handle<CloudMaterial>),
    In2d(Handle<CloudMaterial2d>),
}

impl CloudMaterials {
    pub fn any(&self) -> AnyMaterial {
        match self {
            Self::In3d(handle) => handle.clone().into(),
            Self::In2d(handle) => AnyMaterial::flat(handle.clone()),
        }
    }

    /// Gives it the clock that `correct` makes of its present one, if any.
    pub fn set_clock(
        &self,
        (in_3d, in_2d): &mut (ResMut<Assets<CloudMaterial>>, ResMut<Assets<CloudMaterial2d>>),
        correct: impl Fn(Vec4) -> Option<Vec4>,
    ) -> Option<()> {
        match self {
            Self::In3d(own) => {
                let clock: Vec4 = correct(in_3d.get(own)?.extension.settings[0])?;
                in_3d.get_mut(own).map(|mut own| own.extension.settings[0] = clock)
            }
            Self::In2d(own) => {
                let clock: Vec4 = correct(in_2d.get(own)?.settings[0])?;
                in_2d.get_mut(own).map(|mut own| own.settings[0] = clock)
            }
        }
    }
}
