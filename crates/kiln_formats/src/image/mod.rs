//! Image files.
//!
//! Only PNG goes through the `image` crate. Bevy uses that crate too, so turning on another of its formats would
//! rebuild the game's renderer.

mod decoders;
mod tga;

#[cfg(feature = "models")]
use std::borrow::Cow;

use bevy_math::UVec2;
use image::codecs::png::PngEncoder;
use image::metadata::Orientation;
use image::{ExtendedColorType, ImageEncoder, ImageError, ImageFormat};
use kiln_core::base::{Limits, NodeError};
use kiln_core::texture::{Bitmap, Encoding};

use self::decoders::Decoder;
use super::guard::guarded;

/// The width and height that an image's header states, if they are within the limits.
pub(super) fn size(bytes: &[u8], limits: &Limits) -> Result<UVec2, String> {
    let decoder: Decoder = Decoder::of(bytes)?;
    let size: UVec2 = guarded(|| (decoder.size)(bytes)).map_err(broken)?;
    limits.check_texture(size.x, size.y).map_err(|error: NodeError| error.to_string())?;
    Ok(size)
}

/// Decodes a model's texture as sRGB. Its UVs refer to the pixels as they are stored, whichever way the camera was held.
pub(super) fn read(bytes: &[u8], limits: &Limits) -> Result<Bitmap, String> {
    decode(bytes, limits, false)
}

/// Decodes a picture as sRGB, and turns it as its EXIF data says.
pub(super) fn read_upright(bytes: &[u8], limits: &Limits) -> Result<Bitmap, String> {
    decode(bytes, limits, true)
}

fn decode(bytes: &[u8], limits: &Limits, turns: bool) -> Result<Bitmap, String> {
    let (size, decoder): (UVec2, Decoder) = (size(bytes, limits)?, Decoder::of(bytes)?);
    let is_portable: bool = matches!(decoder.format, ImageFormat::Png | ImageFormat::Jpeg);
    let (mut decoded, exif) = guarded(|| (decoder.decode)(bytes, size)).map_err(broken)?;
    let orientation: Option<Orientation> = (exif.as_deref().and_then(Orientation::from_exif_chunk))
        .filter(|&orientation: &Orientation| turns && orientation != Orientation::NoTransforms);
    orientation.into_iter().for_each(|orientation: Orientation| decoded.apply_orientation(orientation));
    let size = UVec2::new(decoded.width(), decoded.height());
    let bitmap: Option<Bitmap> = if decoded.color().bytes_per_pixel() > decoded.color().channel_count() {
        Bitmap::precise(size, Encoding::Srgb, decoded.into_rgba16().as_chunks().0.to_vec())
    } else {
        Bitmap::new(size, Encoding::Srgb, decoded.into_rgba8().as_chunks().0.to_vec())
    };
    let bitmap: Bitmap = bitmap.ok_or("the image has no pixels")?;
    Ok(if is_portable && orientation.is_none() { bitmap.with_file(bytes) } else { bitmap })
}

/// The format of what [`write`] gives.
#[cfg(feature = "models")]
pub(super) fn written_format(bitmap: &Bitmap) -> ImageFormat {
    bitmap.file().and_then(|bytes: &[u8]| image::guess_format(bytes).ok()).unwrap_or(ImageFormat::Png)
}

/// The PNG or JPEG file that a bitmap was read from, or else a new PNG.
#[cfg(feature = "models")]
pub(super) fn write(bitmap: &Bitmap) -> Result<(Cow<'_, [u8]>, ImageFormat), String> {
    let bytes: Cow<[u8]> = bitmap.file().map_or_else(|| write_png(bitmap).map(Cow::Owned), |own| Ok(own.into()))?;
    Ok((bytes, written_format(bitmap)))
}

/// The bitmap's bytes as an 8-bit RGBA PNG.
pub(crate) fn write_png(bitmap: &Bitmap) -> Result<Vec<u8>, String> {
    let mut bytes: Vec<u8> = Vec::new();
    PngEncoder::new(&mut bytes)
        .write_image(bitmap.pixels().as_flattened(), bitmap.size().x, bitmap.size().y, ExtendedColorType::Rgba8)
        .map_err(|error: ImageError| error.to_string())?;
    Ok(bytes)
}

fn broken(cause: String) -> String {
    format!("the image cannot be decoded: {cause}")
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use image::codecs::jpeg::JpegEncoder;

    use super::*;
    use crate::source::testing::{mutations, swatch};

    fn orange_jpeg() -> Vec<u8> {
        let mut bytes = Vec::new();
        let pixels = [240, 120, 20].repeat(16 * 8);
        JpegEncoder::new_with_quality(&mut bytes, 95).write_image(&pixels, 16, 8, ExtendedColorType::Rgb8).unwrap();
        bytes
    }

    #[test]
    fn png_keeps_every_byte() {
        assert_eq!(read(&write_png(&swatch()).unwrap(), &Limits::default()), Ok(swatch()));
    }

    #[test]
    fn jpeg_keeps_its_size_and_colour() {
        let bitmap = read(&orange_jpeg(), &Limits::default()).unwrap();
        assert_eq!(bitmap.size(), UVec2::new(16, 8));
        assert!(bitmap.pixels()[77].iter().zip([240, 120, 20, 255]).all(|(a, b)| a.abs_diff(b) <= 3));
    }

    /// The swatch in each format that keeps every byte.
    fn lossless() -> Vec<Vec<u8>> {
        let image = image::RgbaImage::from_raw(3, 2, swatch().pixels().concat()).unwrap();
        let encode = |format: ImageFormat| {
            let mut bytes = Cursor::new(Vec::new());
            image.write_to(&mut bytes, format).ok().map(|()| bytes.into_inner())
        };
        let webp = cfg!(feature = "codecs").then_some(ImageFormat::WebP);
        [ImageFormat::Png, ImageFormat::Tga].into_iter().chain(webp).filter_map(encode).collect()
    }

    #[test]
    fn each_format_is_known_by_its_content_and_only_the_portable_ones_pass_through() {
        assert_eq!(lossless().len(), 2 + usize::from(cfg!(feature = "codecs")));
        for bytes in lossless() {
            let bitmap = read(&bytes, &Limits::default()).unwrap();
            assert_eq!((&bitmap, write(&bitmap).unwrap().1), (&swatch(), ImageFormat::Png));
        }
        let photo = read(&orange_jpeg(), &Limits::default()).unwrap();
        assert_eq!(write(&photo), Ok((orange_jpeg().into(), ImageFormat::Jpeg)));
    }

    #[test]
    fn a_photograph_stands_upright_unless_a_model_maps_it() {
        let exif = b"\xff\xe1\0\x22Exif\0\0MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
        let bytes = [&orange_jpeg()[..2], exif, &orange_jpeg()[2..]].concat();
        let upright = read_upright(&bytes, &Limits::default()).unwrap();
        assert_eq!((upright.size(), upright.file()), (UVec2::new(8, 16), None));
        assert_eq!(read(&bytes, &Limits::default()).unwrap().size(), UVec2::new(16, 8));
    }

    #[test]
    fn large_and_foreign_images_are_refused() {
        let limits = Limits { texture_size: 15, ..Limits::default() };
        assert_eq!(read(&orange_jpeg(), &limits).unwrap_err(), "16 pixels along a side would pass the limit of 15");
        assert!(read(b"GIF89a", &limits).unwrap_err().contains("not a PNG, JPEG"));
    }

    #[test]
    fn damaged_images_stay_within_the_limits() {
        let limits = Limits { texture_size: 64, ..Limits::default() };
        for bytes in [lossless(), vec![orange_jpeg()]].concat().iter().flat_map(|bytes| mutations(bytes, 500)) {
            assert!(read(&bytes, &limits).map_or(true, |bitmap| bitmap.size().max_element() <= 64));
        }
    }
}
