//! One chunk of an endless ground.

use bevy_math::{DVec2, Vec2, Vec3, Vec3Swizzles};
use kiln_core::base::{Limits, NodeError};
use kiln_core::mesh::{MeshBuilder, PolyMesh};

/// A square of the XZ plane, and how it is divided.
pub struct Chunk {
    /// Its centre, in sizes.
    pub place: Vec2,
    pub size: f32,
    pub segments: u32,
    /// The segments of each side of its border, which do not change with the detail.
    pub border: u32,
}

/// The chunk, with the heights that `heights` gives for points at a height of 0.
///
/// Neighbours meet exactly, since a vertex and its normal depend on nothing but its place. The normal comes from the
/// heights on each side, which lie beyond the chunk too.
pub fn terrain(
    chunk: &Chunk,
    heights: impl Fn(&[Vec3]) -> Result<Vec<f32>, NodeError>,
    limits: &Limits,
) -> Result<PolyMesh, NodeError> {
    let (inner, border) = (u64::from(chunk.segments - 1), u64::from(chunk.border));
    limits.check_mesh(
        inner.saturating_mul(inner).saturating_add(4 * border),
        inner.saturating_mul(inner).saturating_mul(4),
    )?;
    let mut mesh: PolyMesh = flat_chunk(chunk);
    let (points, reach): (Vec<Vec3>, f32) = (mesh.positions().to_vec(), chunk.size / chunk.border as f32 / 2.0);
    if points.iter().any(|own: &Vec3| (own + reach / 4.0).xz().cmpeq(own.xz()).any()) {
        return Err(NodeError::parameter("chunk", "is too far from the origin for its vertices to be told apart"));
    }
    let slopes = |axis: Vec3| {
        let [behind, ahead] =
            [-reach, reach].map(|step: f32| Vec::from_iter(points.iter().map(|&own: &Vec3| own + axis * step)));
        let rises = heights(&ahead)?.into_iter().zip(heights(&behind)?).map(|(high, low)| high - low);
        Ok(rises.zip(ahead.iter().zip(&behind)).map(|(rise, (to, from))| rise / (to - from).dot(axis)).collect())
    };
    let (east, south): (Result<Vec<f32>, NodeError>, Result<Vec<f32>, NodeError>) = (slopes(Vec3::X), slopes(Vec3::Z));
    let normals: Vec<Vec3> =
        east?.into_iter().zip(south?).map(|(x, z)| Vec3::new(-x, 1.0, -z).normalize_or(Vec3::Y)).collect();
    mesh.positions_mut().iter_mut().zip(heights(&points)?).for_each(|(own, height)| own.y = height);
    mesh.set_normals(
        (0..mesh.topology().corner_count()).map(|corner: usize| normals[mesh.topology().vertex(corner)]).collect(),
    );
    Ok(mesh)
}

/// A grid of quads inside a ring of triangles, with UVs in world units.
fn flat_chunk(&Chunk { place, size, segments, border }: &Chunk) -> PolyMesh {
    let (segments, border, mut builder) = (segments as usize, border as usize, MeshBuilder::default());
    let mut add = |[x, z]: [usize; 2], count: usize| {
        let at: DVec2 = (place.as_dvec2() + (DVec2::new(x as f64, z as f64) / count as f64 - 0.5)) * f64::from(size);
        builder.vertex(Vec3::new(at.x as f32, 0.0, at.y as f32))
    };
    // The point that is `step` along one side of a square, going round anticlockwise from above.
    let on_side =
        |side: usize, step: usize, last: usize| [[0, step], [step, last], [last, last - step], [last - step, 0]][side];
    (1..segments).flat_map(|z: usize| (1..segments).map(move |x: usize| [x, z])).for_each(|at| _ = add(at, segments));
    let outer: Vec<usize> =
        (0..4 * border).map(|step: usize| add(on_side(step / border, step % border, border), border)).collect();

    let (last, positions) = (segments - 2, builder.positions.clone());
    let inner = |[x, z]: [usize; 2]| z * (last + 1) + x;
    let mut face =
        |vertices: &[usize]| builder.textured_face(vertices.iter().map(|&own: &usize| (own, positions[own].xz())));
    for [x, z] in (0..last).flat_map(|z: usize| (0..last).map(move |x: usize| [x, z])) {
        face(&[[x, z], [x, z + 1], [x + 1, z + 1], [x + 1, z]].map(inner));
    }
    for side in 0..4 {
        let (rim, within) =
            (|step: usize| outer[(side * border + step) % outer.len()], |step: usize| inner(on_side(side, step, last)));
        let (mut out, mut inside): (usize, usize) = (0, 0);
        while out < border || inside < last {
            // Whichever row's next edge has its middle further back goes on.
            if inside == last || (out < border && (2 * out + 1) * segments <= (2 * inside + 3) * border) {
                face(&[rim(out), rim(out + 1), within(inside)]);
                out += 1;
            } else {
                face(&[rim(out), within(inside + 1), within(inside)]);
                inside += 1;
            }
        }
    }
    builder.build_unchecked()
}
