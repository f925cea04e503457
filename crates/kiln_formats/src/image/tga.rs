//! Truevision TGA files: grey, true colour or with a palette, and plain or run-length encoded.

use std::borrow::Cow;

use bevy_math::UVec2;

const HEADER_BYTES: usize = 18;
const CUT_SHORT: &str = "the file ends too early";

type Pixel = [u8; 4];

struct Header {
    id_bytes: usize,
    /// The index of the first entry of the palette, their number, and the bits of each.
    palette: Option<(usize, usize, u8)>,
    /// 1 for a palette, 2 for true colour and 3 for grey; 8 more if it is run-length encoded.
    image_type: u8,
    size: UVec2,
    pixel_bits: u8,
    is_right_to_left: bool,
    is_top_down: bool,
}

impl Header {
    fn read(bytes: &[u8]) -> Result<Self, &'static str> {
        let header: &[u8; HEADER_BYTES] = bytes.first_chunk().ok_or(CUT_SHORT)?;
        let word = |at: usize| u16::from_le_bytes([header[at], header[at + 1]]);
        Ok(Self {
            id_bytes: header[0].into(),
            palette: (header[1] == 1).then(|| (word(3).into(), word(5).into(), header[7])),
            image_type: header[2],
            size: UVec2::new(word(12).into(), word(14).into()),
            pixel_bits: header[16],
            is_right_to_left: header[17] & 0x10 != 0,
            is_top_down: header[17] & 0x20 != 0,
        })
    }
}

pub(super) fn size(bytes: &[u8]) -> Result<UVec2, &'static str> {
    Some(Header::read(bytes)?.size).filter(|size: &UVec2| size.min_element() > 0).ok_or("it has no pixels")
}

/// The pixels as RGBA, top row first.
pub(super) fn decode(bytes: &[u8]) -> Result<Vec<Pixel>, &'static str> {
    let (header, size): (Header, UVec2) = (Header::read(bytes)?, size(bytes)?);
    let mut rest: &[u8] = bytes.get(HEADER_BYTES + header.id_bytes..).ok_or(CUT_SHORT)?;
    let (first_entry, entries, entry_bits) = header.palette.unwrap_or((0, 0, 24));
    let entry_bytes: usize = byte_count(entry_bits)?;
    let palette: &[u8] = rest.split_off(..entries * entry_bytes).ok_or(CUT_SHORT)?;

    let (width, pixel_bytes): (usize, usize) = (size.x as usize, byte_count(header.pixel_bits)?);
    let length: usize = (width * size.y as usize).checked_mul(pixel_bytes).ok_or("it is too large")?;
    let stored: Cow<[u8]> = match header.image_type {
        0..8 => rest.get(..length).ok_or(CUT_SHORT)?.into(),
        _ => expand_runs(rest, pixel_bytes, length).ok_or(CUT_SHORT)?.into(),
    };
    let entry = |index: u16| {
        let start: usize = usize::from(index).checked_sub(first_entry)? * entry_bytes;
        true_color(palette.get(start..start + entry_bytes)?)
    };
    let pixel = |stored: &[u8]| match (header.image_type % 8, stored) {
        (1, &[index]) => entry(index.into()),
        (1, &[low, high]) => entry(u16::from_le_bytes([low, high])),
        (2, _) => true_color(stored),
        (3, &[grey]) => Some([grey, grey, grey, 255]),
        (3, &[grey, alpha]) => Some([grey, grey, grey, alpha]),
        _ => None,
    };
    let pixels: Option<Vec<Pixel>> = stored.chunks_exact(pixel_bytes).map(pixel).collect();
    let mut pixels: Vec<Pixel> = pixels.ok_or("its pixels do not fit its type or its palette")?;

    // Reversing all pixels turns the image upside down, and mirrors it too.
    if !header.is_top_down {
        pixels.reverse();
    }
    if header.is_right_to_left == header.is_top_down {
        pixels.chunks_exact_mut(width).for_each(<[Pixel]>::reverse);
    }
    Ok(pixels)
}

fn byte_count(bits: u8) -> Result<usize, &'static str> {
    matches!(bits, 8 | 15 | 16 | 24 | 32).then(|| bits.div_ceil(8).into()).ok_or("its colours have an unknown depth")
}

fn true_color(stored: &[u8]) -> Option<Pixel> {
    match *stored {
        [blue, green, red, alpha] => Some([red, green, blue, alpha]),
        [blue, green, red] => Some([red, green, blue, 255]),
        [low, high] => {
            let channel = |shift: u16| (((u16::from_le_bytes([low, high]) >> shift & 31) * 255 + 15) / 31) as u8;
            Some([channel(10), channel(5), channel(0), 255])
        }
        _ => None,
    }
}

/// Each packet has up to 128 pixels. With its top bit set, they are one pixel repeated.
fn expand_runs(mut packets: &[u8], pixel_bytes: usize, length: usize) -> Option<Vec<u8>> {
    let mut expanded: Vec<u8> = Vec::new();
    while expanded.len() < length {
        let packet: u8 = *packets.split_off_first()?;
        let run: usize = (usize::from(packet % 128 + 1) * pixel_bytes).min(length - expanded.len());
        let stored: &[u8] = packets.split_off(..if packet < 128 { run } else { pixel_bytes })?;
        expanded.extend(stored.iter().cycle().take(run));
    }
    Some(expanded)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_file_gives_what_the_image_crate_reads() {
        let noise = |count: usize, below: usize| Vec::from_iter((0..count).map(|at| (at * 37 % below) as u8));
        // The type, the bits of a pixel, of an entry of the palette, and of alpha.
        let kinds = [(2, 15, 0, 0), (2, 16, 0, 1), (2, 24, 0, 0), (2, 32, 0, 8), (3, 8, 0, 0), (3, 16, 0, 8)];
        for (image_type, bits, entry_bits, alpha) in
            kinds.into_iter().chain([(1, 8, 16, 0), (1, 8, 24, 0), (1, 8, 32, 8)])
        {
            let pixel_bytes = byte_count(bits).unwrap();
            let stored = noise(6 * pixel_bytes, if entry_bits > 0 { 5 } else { 256 });
            let runs = [&[130], &stored[..pixel_bytes], &[2], &stored[3 * pixel_bytes..]].concat();
            let (has_palette, palette) = (u8::from(entry_bits > 0), noise(5 * usize::from(entry_bits / 8), 256));
            for (origin, (encoded, body)) in
                [0, 16, 32, 48].into_iter().flat_map(|at| [(at, (0, &stored)), (at, (8, &runs))])
            {
                let header = [2, has_palette, image_type + encoded, 0, 0, 5 * has_palette, 0, entry_bits, 0, 0, 0, 0];
                let file = [&header[..], &[3, 0, 2, 0, bits, alpha + origin], b"id", &palette, body].concat();
                let expected =
                    image::load_from_memory_with_format(&file, image::ImageFormat::Tga).unwrap().into_rgba8();
                assert_eq!(decode(&file).unwrap().as_flattened(), &*expected, "{file:?}");
                assert_eq!(decode(&file[..file.len() - 1]), Err(CUT_SHORT));
            }
        }
    }
}
