//! Rows of bricks or planks, which tile the unit square of UVs.

use bevy::math::{UVec2, Vec2, Vec3, Vec4};

use super::{Pattern, Space, Texture, TexturePoint};
use crate::base::math;

pub(crate) struct Courses {
    /// The pieces in each row, and the rows.
    pub counts: UVec2,
    /// How far each row is moved against the one above, in pieces. With `None`, it is random.
    pub shift: Option<f32>,
    /// The width of the joints, and of the slope on each side of them, in heights of a row.
    pub joint: f32,
    pub bevel: f32,
    /// Each piece is somewhere between the first two. The third is that of the joints.
    pub colors: [Vec4; 3],
    /// What multiplies each piece, read at a place of its own.
    pub grain: Option<Texture>,
    /// Whether it gives heights in place of colours.
    pub is_relief: bool,
    pub seed: u32,
}

impl Courses {
    /// Three random numbers from 0 to 1.
    fn chance(&self, column: u32, row: u32) -> Vec3 {
        let bits: u64 =
            xxhash_rust::xxh3::xxh3_64_with_seed(bytemuck::bytes_of(&[column, row].map(u32::to_le)), self.seed.into());
        Vec3::from_array([0, 20, 40].map(|shift: u32| (bits >> shift & 0xf_ffff) as f32 / 1_048_576.0))
    }
}

impl Pattern for Courses {
    fn sample(&self, at: TexturePoint) -> Vec4 {
        let counts: Vec2 = self.counts.as_vec2();
        let down: f32 = at.uv.y * counts.y;
        let row: u32 = down.floor().rem_euclid(counts.y) as u32;
        let across: f32 =
            at.uv.x * counts.x + self.shift.map_or_else(|| self.chance(u32::MAX, row).x, |own| own * row as f32);
        let chance: Vec3 = self.chance(across.floor().rem_euclid(counts.x) as u32, row);

        let within = Vec2::new(across - across.floor(), down - down.floor());
        let inside: f32 =
            (within.min(1.0 - within) * Vec2::new(counts.y / counts.x, 1.0)).min_element() - self.joint / 2.0;
        let rise: f32 = math::smoothstep(inside / self.bevel.max(1e-6));
        let grain: Vec4 =
            self.grain.as_ref().map_or(Vec4::ONE, |grain: &Texture| grain.sample(within / counts + chance.truncate()));
        if self.is_relief {
            return Vec3::splat(rise * (0.85 + 0.15 * chance.z) * super::brightness(grain)).extend(1.0);
        }
        let [first, second, joint] = self.colors;
        joint.lerp(first.lerp(second, chance.z) * grain, math::smoothstep(3.0 * rise))
    }
}

impl From<Courses> for Texture {
    fn from(courses: Courses) -> Self {
        Self::in_space(Space::Flat, courses)
    }
}
