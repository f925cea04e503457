//! Colours along a scale.

use std::sync::LazyLock;

use bevy_color::{Color, ColorToComponents, LinearRgba};
use bevy_math::Vec4;

use crate::base::color::{linear, linear_to_srgb, srgb_to_linear};

/// The sRGB curve in so many straight pieces is as exact as an `f32`, and needs no powers.
const STEPS: usize = 4096;

static LINEAR_OF_STEP: LazyLock<Vec<f32>> =
    LazyLock::new(|| (0..=STEPS).map(|step: usize| srgb_to_linear(step as f32 / STEPS as f32)).collect());

/// Like [`linear`], for a material.
pub fn linear_rgba(color: Color) -> LinearRgba {
    LinearRgba::from_vec4(linear(color))
}

/// Colours at positions on a scale, blended in between and constant beyond the ends.
pub struct Ramp {
    /// Sorted, and in sRGB, where a blend looks even.
    stops: Vec<(f32, Vec4)>,
}

impl Ramp {
    /// `None` if there are no stops.
    pub fn new(stops: &[(f32, Color)]) -> Option<Self> {
        let mut stops: Vec<(f32, Vec4)> =
            stops.iter().map(|&(at, color)| (at, curve(linear(color), linear_to_srgb))).collect();
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        (!stops.is_empty()).then_some(Self { stops })
    }

    /// The linear RGBA colour at a position.
    #[inline]
    pub fn at(&self, position: f32) -> Vec4 {
        let after: usize = self.stops.partition_point(|&(at, _)| at <= position);
        let ((start, from), (end, to)) =
            (self.stops[after.saturating_sub(1)], self.stops[after.min(self.stops.len() - 1)]);
        let color: Vec4 = if end > start { from.lerp(to, (position - start) / (end - start)) } else { from };
        let table: &[f32] = &LINEAR_OF_STEP;
        let linear = |value: f32| match value * STEPS as f32 {
            scaled if value > 0.0406 && value < 1.0 => {
                let (step, pair) = (scaled as i32, &table[scaled as i32 as usize..][..2]);
                pair[0] + (pair[1] - pair[0]) * (scaled - step as f32)
            }
            _ if value == 1.0 => table[STEPS],
            _ => srgb_to_linear(value),
        };
        Vec4::new(linear(color.x), linear(color.y), linear(color.z), color.w)
    }
}

fn curve(color: Vec4, transfer: fn(f32) -> f32) -> Vec4 {
    color.truncate().map(transfer).extend(color.w)
}
