//! A flat cloud as a mesh.

use bevy_math::{Vec2, Vec3, Vec4};
use kiln_core::base::{Limits, NodeError};
use kiln_core::mesh::{MeshBuilder, PolyMesh};

use super::FlatCloud;
use super::triangulate::triangulate;

/// How many corners to either side give the direction of the rim.
const RIM_REACH: usize = 4;

/// What [`FlatCloud::fill`] makes. The `FillCloud` node describes each field.
#[derive(Clone, Copy, Debug)]
pub struct FillOptions {
    pub rim: f32,
    pub layers: u32,
    pub depth: f32,
}

impl FlatCloud {
    /// The cloud at a time, as triangles that face +Z.
    ///
    /// UVs span the box around the grown cloud, so a texture stays still while the cloud uncovers it.
    pub fn fill(&self, seconds: f64, options: &FillOptions, limits: &Limits) -> Result<PolyMesh, NodeError> {
        let (mut builder, mut uvs, mut colors) = (MeshBuilder::default(), Vec::new(), Vec::new());
        let (now, (low, high)) = (self.clock.steps_at(seconds), self.bounds);
        let layers: usize = (options.layers as usize).min(self.billows.len()).max(1);
        for layer in 0..layers {
            // Each layer in front of the whole cloud is the cloud as it was when an earlier cluster ended.
            let earlier = self.billows.get(self.billows.len() * (layers - layer) / layers - usize::from(layer > 0));
            let outlines: Vec<Vec<Vec2>> = self.history.outlines(earlier.map_or(now, |billow| billow.ended.min(now)));
            let (first, z) = (builder.positions.len(), options.depth * layer as f32 / (layers - 1).max(1) as f32);
            let corners: Vec<Vec2> = outlines.concat();
            limits.check_mesh((first + 2 * corners.len()) as u64, 0)?;
            builder.positions.extend(corners.iter().map(|&corner: &Vec2| (corner * self.spacing).extend(z)));
            let places: Vec<Vec2> =
                corners.iter().map(|at| Vec2::new(at.x - low.x, high.y - at.y) / (high - low)).collect();
            for triangle in triangulate(&outlines) {
                builder.face(triangle.map(|corner: u32| first + corner as usize));
                uvs.extend(triangle.map(|corner: u32| places[corner as usize]));
            }
            if options.rim > 0.0 {
                colors.resize(uvs.len(), Vec4::ONE);
                let mut start: usize = 0;
                for count in outlines.iter().map(Vec::len) {
                    add_rim(&mut builder, first + start, count, options.rim);
                    let sides = (0..count).map(|side: usize| [side, side, (side + 1) % count, (side + 1) % count]);
                    uvs.extend(sides.flatten().map(|corner: usize| places[start + corner]));
                    colors.extend([1.0, 0.0, 0.0, 1.0].map(|alpha: f32| Vec4::ONE.with_w(alpha)).repeat(count));
                    start += count;
                }
            }
        }
        builder.normals = vec![Vec3::Z; uvs.len()];
        builder.uvs = vec![uvs];
        builder.colors.extend((options.rim > 0.0).then_some(colors));
        Ok(builder.build_unchecked())
    }
}

/// Adds a quad outside each side of the outline that is made of `count` vertices from `first` on.
fn add_rim(builder: &mut MeshBuilder, first: usize, count: usize, width: f32) {
    let outer: usize = builder.positions.len();
    let reach: usize = RIM_REACH.min((count - 1) / 2);
    for corner in 0..count {
        let [before, here, after] =
            [count - reach, 0, reach].map(|step| builder.positions[first + (corner + step) % count]);
        builder.vertex(here + (before - after).truncate().perp().normalize_or_zero().extend(0.0) * width);
    }
    for (from, to) in (0..count).map(|corner: usize| (corner, (corner + 1) % count)) {
        builder.face([first + from, outer + from, outer + to, first + to]);
    }
}
