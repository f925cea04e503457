//! `Surface` to Bevy's materials.

use std::sync::{Arc, OnceLock};

use bevy::material::OpaqueRendererMethod;
use bevy::pbr::MaterialExtension;
use bevy::prelude::*;
use bevy::render::render_resource::Face;
use bevy::sprite_render::AlphaMode2d;

use super::shaders::{Extended, Toon, Vapour};
use super::shared::SharedImage;
use crate::runtime::components::AnyMaterial;
use crate::texture::{Bitmap, Shading, Surface, Transparency};

/// A material whose images are ready, and which is added to the world when it is first shown.
#[derive(Default)]
pub(crate) struct SharedMaterial {
    /// The surface, and the image of each of its maps by fingerprint.
    source: OnceLock<(Arc<Surface>, Vec<(u128, SharedImage)>)>,
    /// The material for 3D, and the one for 2D.
    added: [OnceLock<AnyMaterial>; 2],
}

impl SharedMaterial {
    pub(super) fn prepare(&self, surface: &Arc<Surface>, image: impl Fn(&Bitmap) -> SharedImage) {
        self.source
            .get_or_init(|| (surface.clone(), surface.maps().map(|map| (map.fingerprint(), image(map))).collect()));
    }

    /// Those of its images that are in the world.
    pub fn added_images(&self) -> impl Iterator<Item = AssetId<Image>> + '_ {
        self.source.get().into_iter().flat_map(|(_, images)| images).filter_map(|(_, image)| image.get()?.id())
    }

    /// The material, once it has been prepared.
    pub fn any(&self, world: &mut World, is_2d: bool) -> Option<AnyMaterial> {
        let (surface, images) = self.source.get()?;
        let add = || {
            let base: StandardMaterial = standard(surface, |bitmap: &Bitmap| {
                let (_, image) = images.iter().find(|(fingerprint, _)| *fingerprint == bitmap.fingerprint())?;
                Some(image.get()?.handle(world))
            });
            match surface.shading {
                _ if is_2d => AnyMaterial::flat(world.resource_mut::<Assets<ColorMaterial>>().add(flat(base))),
                Shading::Physical => world.resource_mut::<Assets<StandardMaterial>>().add(base).into(),
                Shading::Toon { bands, shadow } => {
                    extend(world, base, Toon { settings: Vec4::new(bands as f32, shadow, 0.0, 0.0) })
                }
                Shading::Cloud { wrap, rim, shade } => extend(world, base, Vapour { shade, wrap, rim }),
            }
        };
        Some(self.added[usize::from(is_2d)].get_or_init(add).clone())
    }
}

fn extend<E: MaterialExtension>(world: &mut World, base: StandardMaterial, extension: E) -> AnyMaterial {
    let base = StandardMaterial { opaque_render_method: OpaqueRendererMethod::Forward, ..base };
    world.resource_mut::<Assets<Extended<E>>>().add(Extended { base, extension }).into()
}

fn flat(material: StandardMaterial) -> ColorMaterial {
    let alpha_mode: AlphaMode2d = match material.alpha_mode {
        AlphaMode::Opaque => AlphaMode2d::Opaque,
        AlphaMode::Mask(cutoff) => AlphaMode2d::Mask(cutoff),
        _ => AlphaMode2d::Blend,
    };
    ColorMaterial { color: material.base_color, texture: material.base_color_texture, alpha_mode, ..default() }
}

fn standard(surface: &Surface, mut image: impl FnMut(&Bitmap) -> Option<Handle<Image>>) -> StandardMaterial {
    let mut map = |bitmap: &Option<Bitmap>| bitmap.as_ref().and_then(&mut image);
    StandardMaterial {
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
            Transparency::Cutout => AlphaMode::Mask(0.5),
            Transparency::Blend => AlphaMode::Blend,
        },
        double_sided: surface.double_sided,
        cull_mode: (!surface.double_sided).then_some(Face::Back),
        unlit: surface.unlit,
        ..default()
    }
}
