//! Shapes made of rectangular grids.

use std::collections::HashMap;

use bevy_math::{IVec3, UVec2, UVec3, Vec2, Vec3};
use kiln_core::base::{Limits, NodeError, parallel};
use kiln_core::mesh::{MeshBuilder, PolyMesh};

/// For each side, the directions in which its picture runs right and down, seen from outside.
const SIDES: [(IVec3, IVec3); 6] = [
    (IVec3::X, IVec3::NEG_Y),
    (IVec3::NEG_Z, IVec3::NEG_Y),
    (IVec3::NEG_X, IVec3::NEG_Y),
    (IVec3::Z, IVec3::NEG_Y),
    (IVec3::X, IVec3::Z),
    (IVec3::X, IVec3::NEG_Z),
];

/// A rectangle in the XZ plane that faces up, with each vertex at `height(uv, position)`.
pub fn grid(
    size: Vec2,
    segments: UVec2,
    limits: &Limits,
    height: impl Fn(Vec2, Vec3) -> f32 + Sync,
) -> Result<PolyMesh, NodeError> {
    let [columns, rows] = segments.as_dvec2().to_array();
    limits.check_mesh(((columns + 1.0) * (rows + 1.0)) as u64, (columns * rows * 4.0) as u64)?;
    let (columns, rows) = (columns as usize, rows as usize);
    let mut builder = MeshBuilder::default();
    builder.positions = parallel::map((columns + 1) * (rows + 1), 2048, |index: usize| {
        let node = Vec2::new((index % (columns + 1)) as f32, (index / (columns + 1)) as f32);
        let flat: Vec2 = (2.0 * node - segments.as_vec2()) / (2.0 * segments.as_vec2()) * size;
        let position = Vec3::new(flat.x, 0.0, flat.y);
        position.with_y(height(node / segments.as_vec2(), position))
    });
    add_grid(&mut builder, columns, rows, |index: usize| index);
    Ok(builder.build_unchecked())
}

/// A box. Its sides share their edge vertices, and each has its own smooth group and unit UVs.
pub fn cuboid(size: Vec3, segments: UVec3, limits: &Limits) -> Result<PolyMesh, NodeError> {
    let [x, y, z] = segments.as_dvec3().to_array();
    let quads: f64 = 2.0 * (x * y + y * z + z * x);
    limits.check_mesh((quads + 2.0) as u64, (quads * 4.0) as u64)?;

    let counts: IVec3 = segments.as_ivec3();
    let mut builder = MeshBuilder::default();
    let mut on_edges: HashMap<IVec3, usize> = HashMap::new();
    for (group, (right, down)) in (1..).zip(SIDES) {
        let (columns, rows) = (right.abs().dot(counts), down.abs().dot(counts));
        let top_left: IVec3 = (down.cross(right) - right - down).max(IVec3::ZERO) * counts;
        let mut vertices: Vec<usize> = Vec::new();
        for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
            let node: IVec3 = top_left + right * column + down * row;
            let mut add = || builder.vertex((2 * node - counts).as_vec3() / (2 * counts).as_vec3() * size);
            let is_shared: bool = row % rows == 0 || column % columns == 0;
            vertices.push(if is_shared { *on_edges.entry(node).or_insert_with(add) } else { add() });
        }
        builder.smooth_group = group;
        add_grid(&mut builder, columns as usize, rows as usize, |index: usize| vertices[index]);
    }
    Ok(builder.build_unchecked())
}

/// Adds the quads of a grid with unit UVs, whose vertices are numbered row by row from the top left.
fn add_grid(builder: &mut MeshBuilder, columns: usize, rows: usize, vertex: impl Fn(usize) -> usize) {
    let corner = |(row, column): (usize, usize)| {
        (vertex(row * (columns + 1) + column), Vec2::new(column as f32 / columns as f32, row as f32 / rows as f32))
    };
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        builder.textured_face([(row, column), (row + 1, column), (row + 1, column + 1), (row, column + 1)].map(corner));
    }
}
