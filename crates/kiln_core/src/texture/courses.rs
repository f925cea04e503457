//! Rows of bricks or planks, which tile the unit square of UVs.

use bevy_math::{UVec2, Vec2, Vec3, Vec4};

use super::{InRuns, Run, Space, Texture, TexturePoint};
use crate::base::math;

pub struct Courses {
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
        let part = |shift: u32| (bits >> shift & 0xf_ffff) as i32 as f32 / 1_048_576.0;
        Vec3::new(part(0), part(20), part(40))
    }

    /// Writes a run of points. Neighbours mostly lie on one piece, and so share its random numbers.
    fn paint(&self, points: &[TexturePoint], values: &mut [Vec4]) {
        let counts: Vec2 = self.counts.as_vec2();
        let (mut line, mut piece): ((f32, u32, f32), (f32, Vec3)) = ((f32::NAN, 0, 0.0), (f32::NAN, Vec3::ZERO));
        let mut grain_points: Run<TexturePoint> = Run::new();
        for (at, value) in points.iter().zip(&mut *values) {
            let down: f32 = at.uv.y * counts.y;
            if math::floor(down) != line.0 {
                let row: u32 = math::floor(down).rem_euclid(counts.y) as u32;
                let shift: f32 = self.shift.map_or_else(|| self.chance(u32::MAX, row).x, |own| own * row as f32);
                (line, piece.0) = ((math::floor(down), row, shift), f32::NAN);
            }
            let across: f32 = at.uv.x * counts.x + line.2;
            if math::floor(across) != piece.0 {
                piece = (math::floor(across), self.chance(math::floor(across).rem_euclid(counts.x) as u32, line.1));
            }
            let within = Vec2::new(across - piece.0, down - line.0);
            let inside: f32 =
                (within.min(1.0 - within) * Vec2::new(counts.y / counts.x, 1.0)).min_element() - self.joint / 2.0;
            // The rise from the joint and the piece's shade wait here for the grain.
            *value = Vec4::new(math::smoothstep(inside / self.bevel.max(1e-6)), piece.1.z, 0.0, 0.0);
            grain_points.extend(self.grain.is_some().then(|| (within / counts + piece.1.truncate()).into()));
        }
        let grains: Option<Run<Vec4>> = self.grain.as_ref().map(|grain: &Texture| grain.samples(&grain_points));
        for (index, value) in values.iter_mut().enumerate() {
            let (rise, shade, grain) = (value.x, value.y, grains.as_ref().map_or(Vec4::ONE, |own| own[index]));
            let [first, second, joint] = self.colors;
            *value = match self.is_relief {
                true => Vec3::splat(rise * (0.85 + 0.15 * shade) * super::brightness(grain)).extend(1.0),
                false => joint.lerp(first.lerp(second, shade) * grain, math::smoothstep(3.0 * rise)),
            };
        }
    }
}

impl From<Courses> for Texture {
    fn from(courses: Courses) -> Self {
        Self::in_space(
            Space::Flat,
            InRuns(move |points: &[TexturePoint], values: &mut [Vec4]| courses.paint(points, values)),
        )
    }
}
