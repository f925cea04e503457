//! Colours as people write them, and as light adds up.

use bevy_color::{Color, LinearRgba, Srgba};
use bevy_math::Vec4;

/// The colour written as `#rgb`, `#rrggbb` or `#rrggbbaa`, in sRGB.
pub fn parse(text: &str) -> Result<Color, String> {
    let is_hex = |digits: &&str| digits.bytes().all(|digit: u8| digit.is_ascii_hexdigit());
    let color: Option<Srgba> = text.strip_prefix('#').filter(is_hex).and_then(|digits| Srgba::hex(digits).ok());
    color.map(Color::from).ok_or_else(|| format!("{text:?} is not a colour such as \"#b5a642\""))
}

/// A colour as linear RGBA, converted in the same way on every platform.
pub fn linear(color: Color) -> Vec4 {
    if let Color::LinearRgba(LinearRgba { red, green, blue, alpha }) = color {
        return Vec4::new(red, green, blue, alpha);
    }
    let Srgba { red, green, blue, alpha } = color.into();
    Vec4::new(srgb_to_linear(red), srgb_to_linear(green), srgb_to_linear(blue), alpha)
}

pub fn srgb_to_linear(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { libm::powf((value + 0.055) / 1.055, 2.4) }
}

pub fn linear_to_srgb(value: f32) -> f32 {
    if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * libm::powf(value, 1.0 / 2.4) - 0.055 }
}
