//! The decoder for each format of image.

use std::error::Error;
use std::io::Cursor;

use bevy_math::UVec2;
use image::codecs::png::PngDecoder;
use image::{DynamicImage, ImageBuffer, ImageDecoder, ImageFormat};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::tga;

/// The widest pixel that a PNG stores: four channels of 16 bits.
const WIDEST_PIXEL_BYTES: u64 = 8;

/// What a decoder may allocate besides pixels, for tables and colour profiles.
const WORKING_BYTES: u64 = 64 << 20;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// The pixels as they are stored, and any EXIF data.
type Decoded = (DynamicImage, Option<Vec<u8>>);

pub(super) struct Decoder {
    pub format: ImageFormat,
    /// Reads only the header.
    pub size: fn(&[u8]) -> Outcome<UVec2>,
    /// Takes the size that was read before.
    pub decode: fn(&[u8], UVec2) -> Outcome<Decoded>,
}

impl Decoder {
    /// The content tells the format, because the endings of names are often wrong.
    pub fn of(bytes: &[u8]) -> Result<Self, String> {
        match (image::guess_format(bytes), bytes) {
            (Ok(ImageFormat::Png), _) => Ok(PNG),
            (Ok(ImageFormat::Jpeg), _) => Ok(JPEG),
            #[cfg(feature = "codecs")]
            (Ok(ImageFormat::WebP), _) => Ok(WEBP),
            #[cfg(not(feature = "codecs"))]
            (Ok(ImageFormat::WebP), _) => Err("a WebP image needs bevy_kiln's `codecs` feature".to_owned()),
            // TGA has no signature. These are the values that its palette's and its image's type can have.
            (_, [_, 0 | 1, 1..=3 | 9..=11, ..]) => Ok(TGA),
            _ => Err("the image is not a PNG, JPEG, WebP or TGA file".to_owned()),
        }
    }
}

/// An image of one to four bytes for each pixel: grey or RGB, with or without alpha.
fn interleaved(size: UVec2, bytes: Vec<u8>) -> Outcome<DynamicImage> {
    let image: Option<DynamicImage> = match (bytes.len() as u64).checked_div(size.as_u64vec2().element_product()) {
        Some(1) => ImageBuffer::from_raw(size.x, size.y, bytes).map(DynamicImage::ImageLuma8),
        Some(2) => ImageBuffer::from_raw(size.x, size.y, bytes).map(DynamicImage::ImageLumaA8),
        Some(3) => ImageBuffer::from_raw(size.x, size.y, bytes).map(DynamicImage::ImageRgb8),
        _ => ImageBuffer::from_raw(size.x, size.y, bytes).map(DynamicImage::ImageRgba8),
    };
    Ok(image.ok_or("it has too few pixels")?)
}

const PNG: Decoder = Decoder {
    format: ImageFormat::Png,
    size: |bytes| Ok(open_png(bytes, 0)?.dimensions().into()),
    decode: |bytes, size| {
        let mut decoder = open_png(bytes, size.as_u64vec2().element_product())?;
        let exif: Option<Vec<u8>> = decoder.exif_metadata().ok().flatten();
        Ok((DynamicImage::from_decoder(decoder)?, exif))
    },
};

fn open_png(bytes: &[u8], pixels: u64) -> Outcome<PngDecoder<Cursor<&[u8]>>> {
    let mut allowance = image::Limits::no_limits();
    allowance.max_alloc = Some(pixels.saturating_mul(WIDEST_PIXEL_BYTES).saturating_add(WORKING_BYTES));
    Ok(PngDecoder::with_limits(Cursor::new(bytes), allowance)?)
}

const JPEG: Decoder = Decoder {
    format: ImageFormat::Jpeg,
    size: |bytes| {
        let (width, height) = open_jpeg(bytes, ColorSpace::RGB)?.dimensions().ok_or("it has no size")?;
        Ok(UVec2::new(width as u32, height as u32))
    },
    decode: |bytes, size| {
        // The decoder converts the colour spaces of print and video to RGB, and no others.
        let is_plain = |space: &ColorSpace| matches!(space, ColorSpace::Luma | ColorSpace::LumaA | ColorSpace::RGBA);
        let stored: Option<ColorSpace> = open_jpeg(bytes, ColorSpace::RGB)?.input_colorspace();
        let mut decoder = open_jpeg(bytes, stored.filter(is_plain).unwrap_or(ColorSpace::RGB))?;
        Ok((interleaved(size, decoder.decode()?)?, decoder.exif().cloned()))
    },
};

fn open_jpeg(bytes: &[u8], output: ColorSpace) -> Outcome<JpegDecoder<ZCursor<&[u8]>>> {
    // The game's own limits apply to the size, and cameras write files that a strict reader refuses.
    let options = DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX).set_strict_mode(false);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options.jpeg_set_out_colorspace(output));
    decoder.decode_headers()?;
    Ok(decoder)
}

#[cfg(feature = "codecs")]
const WEBP: Decoder = Decoder {
    format: ImageFormat::WebP,
    size: |bytes| Ok(image_webp::WebPDecoder::new(Cursor::new(bytes))?.dimensions().into()),
    decode: |bytes, size| {
        let mut decoder = image_webp::WebPDecoder::new(Cursor::new(bytes))?;
        decoder.set_memory_limit(WORKING_BYTES as usize);
        let mut pixels: Vec<u8> = vec![0; decoder.output_buffer_size().ok_or("it is too large")?];
        decoder.read_image(&mut pixels)?;
        Ok((interleaved(size, pixels)?, decoder.exif_metadata().ok().flatten()))
    },
};

const TGA: Decoder = Decoder {
    format: ImageFormat::Tga,
    size: |bytes| Ok(tga::size(bytes)?),
    decode: |bytes, size| Ok((interleaved(size, tga::decode(bytes)?.into_flattened())?, None)),
};
