//! `Surface` to Bevy's materials.

use std::sync::OnceLock;

use bevy::material::OpaqueRendererMethod;
use bevy::math::Affine2;
use bevy::mesh::UvChannel;
use bevy::prelude::*;
use bevy::render::render_resource::Face;
use bevy::sprite_render::AlphaMode2d;
use kiln_core::assets::Layout;
use kiln_core::texture::{Bitmap, Placement, Shading, Surface, Transparency};

use super::clouds::{CloudMaterial2d, CloudMaterials, CloudShader, Growing};
use super::glass::GlassShown;
use super::motion::{Motion, MotionMaterial};
use super::shaded::Shaded;
use super::shaders::Extended;
use super::shared::SharedImage;
use super::stylized::Stylized;
use crate::runtime::components::AnyMaterial;

/// A surface, and the image of each of its maps by fingerprint.
type Source = (Surface, Vec<(u128, SharedImage)>);

/// A material whose images are ready, and which is added to the world when it is first shown.
#[derive(Default)]
pub(crate) struct SharedMaterial {
    source: OnceLock<Source>,
    /// The material for 3D, and the one for 2D.
    added: [OnceLock<AnyMaterial>; 2],
    /// The light on a sunlit cloud from each side.
    sides: OnceLock<Handle<Image>>,
}

impl SharedMaterial {
    pub(super) fn prepare(&self, surface: &Surface, image: impl Fn(&Bitmap) -> SharedImage) {
        self.source.get_or_init(|| {
            // A `StandardMaterial` has no strengths.
            let (normal_map, occlusion_map) = (surface.scaled_normal_map(), surface.scaled_occlusion_map());
            let surface = Surface { normal_map, occlusion_map, ..surface.clone() };
            let images = surface.maps().map(|map: &Bitmap| (map.fingerprint(), image(map))).collect();
            (surface, images)
        });
    }

    /// Those of its images that are in the world.
    pub fn added_images(&self) -> impl Iterator<Item = AssetId<Image>> + '_ {
        self.source.get().into_iter().flat_map(|(_, images)| images).filter_map(|(_, image)| image.get()?.id())
    }

    /// The material, once it has been prepared.
    pub fn any(&self, world: &mut World, is_2d: bool) -> Option<AnyMaterial> {
        let source: &Source = self.source.get()?;
        let add = || {
            let (surface, base): (&Surface, StandardMaterial) = (&source.0, base(world, source));
            match surface.shading.on_any_mesh() {
                _ if is_2d => AnyMaterial::flat(world.resource_mut::<Assets<ColorMaterial>>().add(flat(base))),
                Shading::Sunlit { .. } => {
                    let sides: Option<Handle<Image>> = self.sides(world, surface);
                    CloudShader::material(world, base, surface, None, sides).into()
                }
                shading => match Stylized::new(shading) {
                    Some(extension) => {
                        let base = StandardMaterial { opaque_render_method: OpaqueRendererMethod::Forward, ..base };
                        world.add_asset::<Extended<Stylized>>(Extended { base, extension }).into()
                    }
                    None => world.add_asset::<StandardMaterial>(base).into(),
                },
            }
        };
        Some(self.added[usize::from(is_2d)].get_or_init(add).clone())
    }

    /// A new material of the same look, for a cloud that a shader grows.
    pub(in crate::runtime) fn growing(
        &self,
        world: &mut World,
        growing: &Growing,
        is_2d: bool,
    ) -> Option<CloudMaterials> {
        let source @ (surface, _) = self.source.get()?;
        let (base, sides): (StandardMaterial, Option<Handle<Image>>) =
            (base(world, source), self.sides(world, surface));
        Some(match is_2d {
            true => CloudMaterials::In2d(CloudMaterial2d::material(world, base, growing)),
            false => CloudMaterials::In3d(CloudShader::material(world, base, surface, Some(growing), sides)),
        })
    }

    fn sides(&self, world: &mut World, surface: &Surface) -> Option<Handle<Image>> {
        let map: &Bitmap = CloudShader::sides_map(surface)?;
        Some(self.sides.get_or_init(|| world.add_asset(CloudShader::sides(world, map))).clone())
    }

    /// A new material of the same look, for a part that a shader moves or copies.
    pub(in crate::runtime) fn moving(
        &self,
        world: &mut World,
        shaded: &Shaded,
        range: Vec3,
    ) -> Option<Handle<MotionMaterial>> {
        let source: &Source = self.source.get()?;
        let (mut base, extension) = (base(world, source), Motion::new(world, shaded, source.0.shading, range));
        if source.0.shading != Shading::Physical {
            base.opaque_render_method = OpaqueRendererMethod::Forward;
        }
        Some(world.resource_mut::<Assets<MotionMaterial>>().add(Extended { base, extension }))
    }
}

fn base(world: &mut World, (surface, images): &Source) -> StandardMaterial {
    if surface.optics.transmission > 0.0 {
        world.init_resource::<GlassShown>();
    }
    standard(surface, |bitmap: &Bitmap| {
        let (_, image) = images.iter().find(|(fingerprint, _)| *fingerprint == bitmap.fingerprint())?;
        Some(image.get()?.handle(world))
    })
}

fn flat(material: StandardMaterial) -> ColorMaterial {
    let alpha_mode: AlphaMode2d = match material.alpha_mode {
        AlphaMode::Opaque => AlphaMode2d::Opaque,
        AlphaMode::Mask(cutoff) => AlphaMode2d::Mask(cutoff),
        _ => AlphaMode2d::Blend,
    };
    let StandardMaterial { base_color: color, base_color_texture: texture, uv_transform, .. } = material;
    ColorMaterial { color, texture, alpha_mode, uv_transform }
}

fn standard(surface: &Surface, mut image: impl FnMut(&Bitmap) -> Option<Handle<Image>>) -> StandardMaterial {
    let mut map = |bitmap: &Option<Bitmap>| bitmap.as_ref().and_then(&mut image);
    let (moved, optics) = (Layout::of(surface).moved, surface.optics);
    let channel = |bitmap: &Option<Bitmap>| {
        let own: Placement = bitmap.as_ref().map(|map: &Bitmap| map.sampling().placement).unwrap_or_default();
        let is_second: bool = bitmap.is_some() && moved.map_or(own.channel == 1, |[_, second]| own == second);
        if is_second { UvChannel::Uv1 } else { UvChannel::Uv0 }
    };
    let shared: Option<&Bitmap> = surface.maps().next().filter(|_| moved.is_none());
    StandardMaterial {
        uv_transform: shared.map_or(Affine2::IDENTITY, |map: &Bitmap| map.sampling().placement.transform()),
        base_color_channel: channel(&surface.color_map),
        metallic_roughness_channel: channel(&surface.metallic_roughness_map),
        emissive_channel: channel(&surface.emissive_map),
        normal_map_channel: channel(&surface.normal_map),
        occlusion_channel: channel(&surface.occlusion_map),
        specular_transmission: optics.transmission,
        diffuse_transmission: optics.diffuse_transmission,
        ior: if optics.ior < 1.0 { 1000.0 } else { optics.ior },
        thickness: optics.thickness,
        attenuation_distance: optics.attenuation_distance,
        attenuation_color: LinearRgba::from_vec3(optics.attenuation_color).into(),
        clearcoat: optics.clearcoat,
        clearcoat_perceptual_roughness: optics.clearcoat_roughness,
        reflectance: 0.5 * optics.specular,
        specular_tint: LinearRgba::from_vec3(optics.specular_tint).into(),
        anisotropy_strength: optics.anisotropy,
        anisotropy_rotation: optics.anisotropy_rotation,
        base_color: surface.color.into(),
        base_color_texture: map(&surface.color_map),
        metallic: surface.metallic,
        perceptual_roughness: surface.roughness,
        metallic_roughness_texture: map(&surface.metallic_roughness_map),
        emissive: surface.emissive,
        emissive_texture: map(&surface.emissive_map),
        normal_map_texture: map(&surface.normal_map),
        occlusion_texture: map(&surface.occlusion_map),
        alpha_mode: match surface.transparency {
            Transparency::Opaque => AlphaMode::Opaque,
            Transparency::Cutout => AlphaMode::Mask(surface.cutoff),
            Transparency::Blend => AlphaMode::Blend,
        },
        double_sided: surface.double_sided,
        cull_mode: (!surface.double_sided).then_some(Face::Back),
        unlit: surface.unlit,
        ..default()
    }
}
