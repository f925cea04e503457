//! `Bitmap` to and from `Image`.

use bevy_asset::RenderAssetUsages;
use bevy_image::{Image, ImageAddressMode, ImageFilterMode, ImageSampler, ImageSamplerDescriptor};
use bevy_math::{UVec2, Vec4};
use wgpu_types::{Extent3d, TextureDimension, TextureFormat};

use crate::base::NodeError;
use crate::texture::{Bitmap, Encoding, Filter, Sampling, Wrap};

/// An image with a full chain of mipmaps, and the bitmap's filter and wrap.
impl From<&Bitmap> for Image {
    fn from(bitmap: &Bitmap) -> Self {
        let size = Extent3d { width: bitmap.size().x, height: bitmap.size().y, depth_or_array_layers: 1 };
        let format: TextureFormat = match bitmap.encoding() {
            Encoding::Srgb => TextureFormat::Rgba8UnormSrgb,
            Encoding::Linear => TextureFormat::Rgba8Unorm,
        };
        let levels: Vec<Bitmap> =
            bitmap.mipmaps().take(if bitmap.sampling().mipmaps.is_some() { usize::MAX } else { 1 }).collect();
        let mut image = Self::new_uninit(size, TextureDimension::D2, format, RenderAssetUsages::default());
        image.data = Some(levels.iter().map(|level| level.pixels().as_flattened()).collect::<Vec<&[u8]>>().concat());
        image.texture_descriptor.mip_level_count = levels.len() as u32;
        image.sampler = ImageSampler::Descriptor(sampler(bitmap.sampling()));
        image
    }
}

fn sampler(&Sampling { filter, far_filter, mipmaps, wrap, .. }: &Sampling) -> ImageSamplerDescriptor {
    let [address_mode_u, address_mode_v] = wrap.map(|wrap: Wrap| match wrap {
        Wrap::Repeat => ImageAddressMode::Repeat,
        Wrap::Mirror => ImageAddressMode::MirrorRepeat,
        Wrap::Clamp => ImageAddressMode::ClampToEdge,
    });
    let filters: [Filter; 3] = [filter, far_filter, mipmaps.unwrap_or(Filter::Nearest)];
    let [mag_filter, min_filter, mipmap_filter] = filters.map(|filter: Filter| match filter {
        Filter::Linear => ImageFilterMode::Linear,
        Filter::Nearest => ImageFilterMode::Nearest,
    });
    // The GPU refuses anisotropy beside any filter that is not linear.
    let anisotropy_clamp: u16 = if filters == [Filter::Linear; 3] { 8 } else { 1 };
    ImageSamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter,
        min_filter,
        mipmap_filter,
        anisotropy_clamp,
        ..Default::default()
    }
}

/// The first layer and level of an uncompressed image.
impl TryFrom<&Image> for Bitmap {
    type Error = NodeError;

    fn try_from(image: &Image) -> Result<Self, NodeError> {
        if !image.asset_usage.contains(RenderAssetUsages::MAIN_WORLD) || image.data.is_none() {
            return Err(NodeError::input(
                "the image is only on the GPU; add `RenderAssetUsages::MAIN_WORLD` to its `asset_usage`",
            ));
        }
        let (size, format): (UVec2, TextureFormat) = (image.size(), image.texture_descriptor.format);
        let needed: u64 = u64::from(size.x) * u64::from(size.y) * u64::from(format.block_copy_size(None).unwrap_or(0));
        if image.data.as_ref().is_some_and(|data| (data.len() as u64) < needed) && !format.is_compressed() {
            return Err(NodeError::input("the image has fewer pixels than its size says"));
        }
        image.get_color_at(0, 0).map_err(|error| NodeError::input(format!("the image cannot be read: {error}")))?;
        let encoding: Encoding = if format.is_srgb() { Encoding::Srgb } else { Encoding::Linear };
        let color = |x: u32, y: u32| image.get_color_at(x, y).map_or(Vec4::ZERO, crate::texture::linear);
        // No format of more than 8 bits is sRGB.
        if format.block_copy_size(None).is_some_and(|bytes: u32| bytes >= 2 * u32::from(format.components())) {
            let deep =
                |x: u32, y: u32| color(x, y).to_array().map(|part: f32| (part * f32::from(u16::MAX) + 0.5) as u16);
            let pixels = (0..size.y).flat_map(|y: u32| (0..size.x).map(move |x: u32| deep(x, y)));
            return Self::precise(size, encoding, pixels.collect())
                .ok_or_else(|| NodeError::input("the image has no pixels"));
        }
        Ok(Self::from_fn(size, encoding, color))
    }
}
