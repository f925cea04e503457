//! Cutting a matching set of patches from a texture.
//!
//! Near its edges every patch shows the same piece of the texture, mirrored about the middle of
//! each edge, so any edge continues into any other. Further in, each shows a piece of its own.

use bevy::math::{UVec2, Vec2, Vec4};
use rand::RngExt;

use super::PatchSet;
use crate::base::random::{self, Rng};
use crate::base::{Job, NodeError, math};
use crate::texture::{Bitmap, Encoding, Texture};

/// The height of an equilateral triangle of side 1.
const HEIGHT: f32 = 0.866_025_4;

/// A patch of side 1 in its cell, with Y down.
const CORNERS: [Vec2; 3] = [Vec2::new(0.0, 0.933_012_7), Vec2::new(1.0, 0.933_012_7), Vec2::new(0.5, 0.066_987_3)];

/// The room around a patch, in sides, that keeps filtering from reading its neighbour.
const GUTTER: f32 = 0.125;

/// How far from an edge, in sides, a patch has turned wholly into its own piece.
const BLEND: f32 = 0.12;

/// What [`generate`] makes.
pub(crate) struct GenerateOptions {
    pub count: u32,
    /// The pixels along one side of a patch's cell.
    pub resolution: u32,
    /// How much of the texture one side of a patch spans.
    pub scale: f32,
    pub seed: u32,
}

/// A row of patches that match in every pairing and rotation.
pub(crate) fn generate(texture: &Texture, options: &GenerateOptions, job: &Job) -> Result<PatchSet, NodeError> {
    let &GenerateOptions { count, resolution, scale, seed } = options;
    let size = UVec2::new(resolution.saturating_mul(count), resolution);
    job.limits().check_texture(size.x, size.y)?;
    let mut rng: Rng = random::seeded(seed.into(), "patch pieces");
    let mut anywhere = || Vec2::new(rng.random(), rng.random()) * 8.0 * scale;
    let mean: Vec4 = (0..1024).map(|_| texture.sample(anywhere())).sum::<Vec4>() / 1024.0;
    let shared: Vec2 = anywhere();
    let pieces: Vec<Vec2> = (0..count).map(|_| anywhere()).collect();

    let cell: f32 = 1.0 + 2.0 * GUTTER;
    let image = Bitmap::from_fn(size, Encoding::Srgb, |x: u32, y: u32| {
        let point: Vec2 = (UVec2::new(x % resolution, y).as_vec2() + 0.5) / resolution as f32 * cell - GUTTER;
        let (along, depth) = nearest_edge(point);
        let edge: Vec4 = texture.sample(shared + Vec2::new(along.abs(), depth.abs()) * scale);
        let own: Vec4 = texture.sample(pieces[(x / resolution) as usize] + point * scale);
        // Shares whose squares add up to 1 keep the texture's contrast through the blend.
        let inner: f32 = math::smoothstep(depth / BLEND);
        let shares: Vec2 = Vec2::new(1.0 - inner, inner).normalize();
        mean + (edge - mean) * shares.x + (own - mean) * shares.y
    });
    let uv =
        |patch: u32, corner: Vec2| ((corner + GUTTER) / cell + Vec2::X * patch as f32) / Vec2::new(count as f32, 1.0);
    Ok(PatchSet { image, patches: (0..count).map(|patch| CORNERS.map(|corner| uv(patch, corner))).collect() })
}

/// How far a point is along the nearest edge from its middle, and how far inside that edge.
fn nearest_edge(point: Vec2) -> (f32, f32) {
    let measure = |edge: usize| {
        let (from, to, apex) = (CORNERS[edge], CORNERS[(edge + 1) % 3], CORNERS[(edge + 2) % 3]);
        let middle: Vec2 = from.midpoint(to);
        ((point - middle).dot(to - from), (point - middle).dot(apex - middle) / HEIGHT)
    };
    (1..3).map(measure).fold(measure(0), |best, other| if other.1 < best.1 { other } else { best })
}
