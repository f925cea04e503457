//! The `texture` module.

use std::fmt::Debug;
use std::hash::Hash;

use bevy::prelude::*;
use bevy_kiln::texture::{
    Bitmap, BlendMode, Encoding, NoiseKind, Outline, Pattern, Shading, Space, Surface, Texture, TexturePoint,
    Transparency,
};
use bevy_kiln::{Job, NodeError};

options!(BlendMode: Mix, Add, Subtract, Multiply, Screen, Darken, Lighten);
options!(NoiseKind: Perlin, Fbm, Ridged, Worley);
options!(Space: Solid, Flat, Globe);
options!(Transparency: Opaque, Cutout, Blend);
implements!(BlendMode, NoiseKind, Space, Transparency: Copy + Eq);
const _: fn(Space, TexturePoint) -> Vec3 = Space::locate;

implements!(Encoding: Copy + Debug + Eq + Hash);
const _: [Encoding; 2] = [Encoding::Srgb, Encoding::Linear];

implements!(Bitmap: Clone + Debug + PartialEq + Pattern + for<'a> TryFrom<&'a Image, Error = NodeError>);
implements!(Image: for<'a> From<&'a Bitmap>);
const _: fn(UVec2, Encoding, Vec<[u8; 4]>) -> Option<Bitmap> = Bitmap::new;
const _: fn(&Bitmap) -> UVec2 = Bitmap::size;
const _: fn(&Bitmap) -> Encoding = Bitmap::encoding;
const _: fn(&Bitmap) -> &[[u8; 4]] = Bitmap::pixels;
const _: fn(&Bitmap, Encoding) -> Bitmap = Bitmap::reinterpreted;
const _: fn(&Bitmap, i64, i64) -> Vec4 = Bitmap::texel;
const _: fn(&Bitmap, Vec2) -> Vec4 = Bitmap::sample;

fn bitmaps(size: UVec2, encoding: Encoding, pixel: impl Fn(u32, u32) -> Vec4 + Sync) {
    let bitmap: Bitmap = Bitmap::from_fn(size, encoding, pixel);
    let _: Option<Bitmap> = Bitmap::mipmaps(&bitmap).next();
}

implements!(TexturePoint: Copy + Debug + PartialEq + From<Vec2>);
fields!(TexturePoint { uv: Vec2, position: Vec3 });
const _: fn(Vec2, Vec3) -> TexturePoint = TexturePoint::new;

implements!(Box<dyn Pattern>: 'static);

fn any_pattern<T: Pattern>() {
    let _: fn(&T, TexturePoint) -> Vec4 = T::sample;
    let _: fn(&T) -> Option<&Bitmap> = T::bitmap;
    let _: fn(T) -> Texture = Texture::new;
}

fn closure_patterns<F: Fn(TexturePoint) -> Vec4 + Send + Sync + 'static>() {
    any_pattern::<F>();
}

implements!(Texture: Clone + Debug);
const _: fn(&Texture) -> Option<&Bitmap> = Texture::bitmap;
const _: fn(&Texture, UVec2, Encoding, &Job) -> Result<Bitmap, NodeError> = Texture::render;

fn sampling<At: Into<TexturePoint>>() {
    let _: fn(&Texture, At) -> Vec4 = Texture::sample;
    let _: fn(&Texture, At) -> f32 = Texture::value;
}

implements!(Shading: Copy + Debug + Default + PartialEq);
const _: Shading = Shading::Physical;

fn shadings(shading: Shading) {
    if let Shading::Toon { bands, shadow, .. } = shading {
        let _: (u32, f32) = (bands, shadow);
    }
    if let Shading::Cloud { wrap, rim, shade, .. } = shading {
        let _: (f32, f32, LinearRgba) = (wrap, rim, shade);
    }
}

implements!(Outline: Copy + Debug + PartialEq);
fields!(Outline { color: LinearRgba, width: f32 });

implements!(Surface: Clone + Debug + Default + PartialEq);
fields!(Surface {
    color: LinearRgba,
    metallic: f32,
    roughness: f32,
    emissive: LinearRgba,
    transparency: Transparency,
    double_sided: bool,
    unlit: bool,
    shading: Shading,
    outline: Option<Outline>,
    label: String,
    color_map: Option<Bitmap>,
    normal_map: Option<Bitmap>,
    metallic_roughness_map: Option<Bitmap>,
    emissive_map: Option<Bitmap>,
    occlusion_map: Option<Bitmap>,
});
