//! PNG and JPEG files.

use std::io::Cursor;

use bevy::math::UVec2;
use image::codecs::png::PngEncoder;
use image::{DynamicImage, ExtendedColorType, ImageEncoder, ImageError, ImageFormat, ImageReader};

use crate::base::{Limits, NodeError};
use crate::texture::{Bitmap, Encoding};

/// The widest pixel that either format stores: four channels of 16 bits.
const WIDEST_PIXEL_BYTES: u64 = 8;

/// What a decoder may allocate besides pixels, for tables and colour profiles.
const WORKING_BYTES: u64 = 64 << 20;

/// The width and height that an image's header states, if they are within the limits.
pub(super) fn size(bytes: &[u8], limits: &Limits) -> Result<UVec2, String> {
    let (width, height) = reader(bytes, WORKING_BYTES)?.into_dimensions().map_err(broken)?;
    limits.check_texture(width, height).map_err(|error: NodeError| error.to_string())?;
    Ok(UVec2::new(width, height))
}

/// Decodes a PNG or a JPEG as sRGB. The content tells which, because extensions are often wrong.
pub(super) fn read(bytes: &[u8], limits: &Limits) -> Result<Bitmap, String> {
    let pixels: u64 = size(bytes, limits)?.as_u64vec2().element_product();
    let memory: u64 = pixels.saturating_mul(WIDEST_PIXEL_BYTES).saturating_add(WORKING_BYTES);
    let decoded: DynamicImage = reader(bytes, memory)?.decode().map_err(broken)?;
    let size = UVec2::new(decoded.width(), decoded.height());
    let bitmap: Option<Bitmap> = if decoded.color().bytes_per_pixel() > decoded.color().channel_count() {
        Bitmap::precise(size, Encoding::Srgb, decoded.into_rgba16().as_chunks().0.to_vec())
    } else {
        Bitmap::new(size, Encoding::Srgb, decoded.into_rgba8().as_chunks().0.to_vec())
    };
    bitmap.ok_or_else(|| "the image has no pixels".to_owned())
}

/// The bitmap's bytes as an 8-bit RGBA PNG.
pub(crate) fn write_png(bitmap: &Bitmap) -> Result<Vec<u8>, String> {
    let mut bytes: Vec<u8> = Vec::new();
    PngEncoder::new(&mut bytes)
        .write_image(bitmap.pixels().as_flattened(), bitmap.size().x, bitmap.size().y, ExtendedColorType::Rgba8)
        .map_err(|error: ImageError| error.to_string())?;
    Ok(bytes)
}

fn reader(bytes: &[u8], memory: u64) -> Result<ImageReader<Cursor<&[u8]>>, String> {
    let Ok(format @ (ImageFormat::Png | ImageFormat::Jpeg)) = image::guess_format(bytes) else {
        return Err("the image is neither a PNG nor a JPEG".to_owned());
    };
    let mut allowance = image::Limits::no_limits();
    allowance.max_alloc = Some(memory);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.limits(allowance);
    Ok(reader)
}

fn broken(error: ImageError) -> String {
    format!("the image cannot be decoded: {}", error.to_string().trim_end())
}

#[cfg(test)]
mod tests {
    use image::codecs::jpeg::JpegEncoder;

    use super::*;
    use crate::format::source::testing::{mutations, swatch};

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

    #[test]
    fn large_and_foreign_images_are_refused() {
        let limits = Limits { texture_size: 15, ..Limits::default() };
        assert_eq!(read(&orange_jpeg(), &limits).unwrap_err(), "16 pixels along a side would pass the limit of 15");
        assert!(read(b"GIF89a", &limits).unwrap_err().contains("neither a PNG nor a JPEG"));
    }

    #[test]
    fn damaged_images_stay_within_the_limits() {
        let limits = Limits { texture_size: 64, ..Limits::default() };
        for bytes in [write_png(&swatch()).unwrap(), orange_jpeg()].iter().flat_map(|bytes| mutations(bytes, 500)) {
            assert!(read(&bytes, &limits).map_or(true, |bitmap| bitmap.size().max_element() <= 64));
        }
    }
}
