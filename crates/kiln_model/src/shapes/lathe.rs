//! Sweeping a profile around the Y axis.

use std::mem::discriminant;

use bevy_math::{Vec2, Vec3};
use kiln_core::mesh::{MeshBuilder, PolyMesh};

/// One point of a profile, which becomes a ring of vertices, or one vertex if it is a pole.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ring {
    pub radius: f32,
    pub height: f32,
    pub is_pole: bool,
}

/// How the faces between two rings are shaded and mapped.
#[derive(Clone, Copy, Debug)]
pub(super) enum Band {
    /// U runs around the axis, and V between these two values.
    Side(f32, f32),
    /// The texture lies flat over a disc of this radius, which is negative for one that faces down.
    Cap(f32),
}

/// Sweeps `rings`, listed from the top down, along the horizontal directions of `section`.
///
/// Band `i` joins ring `i` to the next, so as many bands as rings close the profile into a loop.
/// The edge between a side and a cap is hard.
pub(super) fn lathe(section: &[Vec3], rings: &[Ring], bands: &[Band]) -> PolyMesh {
    let mut builder = MeshBuilder::default();
    let mut starts: Vec<usize> = Vec::with_capacity(rings.len());
    for ring in rings {
        starts.push(builder.positions.len());
        let directions: &[Vec3] = if ring.is_pole { &[Vec3::ZERO] } else { section };
        builder.positions.extend(directions.iter().map(|&direction| direction * ring.radius + Vec3::Y * ring.height));
    }

    let count: usize = section.len();
    for (upper, &band) in bands.iter().enumerate() {
        let lower: usize = (upper + 1) % rings.len();
        if upper > 0 && discriminant(&band) != discriminant(&bands[upper - 1]) {
            builder.smooth_group += 1;
        }
        for segment in 0..count {
            let corner = |ring: usize, step: usize| {
                let Ring { radius, is_pole, .. } = rings[ring];
                let vertex: usize = starts[ring] + if is_pole { 0 } else { (segment + step) % count };
                let u: f32 = (segment as f32 + if is_pole { 0.5 } else { step as f32 }) / count as f32;
                let offset: Vec3 = section[(segment + step) % count] * radius;
                match band {
                    Band::Side(top, bottom) => (vertex, Vec2::new(u, if ring == upper { top } else { bottom })),
                    Band::Cap(reach) => (vertex, 0.5 + Vec2::new(offset.x / reach.abs(), offset.z / reach) / 2.0),
                }
            };
            let quad: [(usize, usize); 4] = [(upper, 0), (lower, 0), (lower, 1), (upper, 1)];
            let distinct = quad.into_iter().filter(|&(ring, step)| step == 0 || !rings[ring].is_pole);
            builder.textured_face(distinct.map(|(ring, step)| corner(ring, step)));
        }
    }
    builder.build_unchecked()
}

/// `count` bands that share the range of V evenly.
pub(super) fn sides(count: u32) -> impl Iterator<Item = Band> {
    (0..count).map(move |band: u32| Band::Side(band as f32 / count as f32, (band + 1) as f32 / count as f32))
}
