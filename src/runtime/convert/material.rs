//! `Surface` to `StandardMaterial`.

use std::sync::{Arc, OnceLock};

use bevy::prelude::*;
use bevy::render::render_resource::Face;

use crate::graph::WeakMap;
use crate::runtime::assets::Deferred;
use crate::texture::{Bitmap, Surface, Transparency};

type SharedImage = Arc<OnceLock<Deferred<Image>>>;

/// The materials and images that instances show, by content.
#[derive(Default)]
pub(crate) struct Materials {
    materials: WeakMap<SharedMaterial>,
    images: WeakMap<OnceLock<Deferred<Image>>>,
}

/// A material whose images are ready, and which is added to the world when it is first shown.
#[derive(Default)]
pub(crate) struct SharedMaterial {
    /// The surface, and the image of each of its maps by fingerprint.
    source: OnceLock<(Arc<Surface>, Vec<(u128, SharedImage)>)>,
    handle: OnceLock<Handle<StandardMaterial>>,
}

impl Materials {
    pub fn share(&self, surface: &Arc<Surface>) -> Arc<SharedMaterial> {
        let image = |bitmap: &Bitmap| {
            let image: SharedImage = self.images.claim(bitmap.fingerprint());
            image.get_or_init(|| Deferred::new(bitmap.into()));
            (bitmap.fingerprint(), image)
        };
        let material: Arc<SharedMaterial> = self.materials.claim(surface.fingerprint());
        material.source.get_or_init(|| (surface.clone(), surface.maps().map(image).collect()));
        material
    }
}

impl SharedMaterial {
    pub fn handle(&self, world: &mut World) -> Handle<StandardMaterial> {
        let Some((surface, images)) = self.source.get() else { return Handle::default() };
        let add = || {
            let material: StandardMaterial = standard(surface, |bitmap: &Bitmap| {
                let (_, image) = images.iter().find(|(fingerprint, _)| *fingerprint == bitmap.fingerprint())?;
                Some(image.get()?.handle(world))
            });
            world.resource_mut::<Assets<StandardMaterial>>().add(material)
        };
        self.handle.get_or_init(add).clone()
    }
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
