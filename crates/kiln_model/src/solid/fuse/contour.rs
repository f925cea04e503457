//! The surface where a grid's values are 0, as a surface net (Gibson 1998).
//!
//! Each cell that the surface passes gets a vertex, and each edge of the grid that it crosses a quad.

use bevy_math::{UVec3, Vec3};
use kiln_core::base::{Job, NodeError, parallel};
use kiln_core::mesh::{MeshBuilder, PolyMesh, Topology};

use super::grid::{Grid, Window};

/// The rounds in which the lids of holes are drawn smooth.
const SMOOTHING: u32 = 24;

/// Corner `i` of a cell has bit `axis` of `i` set if it is further along that axis.
fn corner(index: usize) -> UVec3 {
    UVec3::new(index as u32 & 1, index as u32 >> 1 & 1, index as u32 >> 2)
}

pub(super) fn contour(mut grid: Grid, job: &Job) -> Result<PolyMesh, NodeError> {
    let (whole, most): (Window, f32) = (grid.everything(), 4.0 * grid.cell);
    for (point, value) in whole.points().zip(&mut grid.values) {
        let is_outermost: bool = point.min_element() == 0 || (point + 1).cmpeq(whole.counts).any();
        *value = if value.is_nan() { most } else { value.clamp(if is_outermost { grid.cell } else { -most }, most) };
    }
    let cells: Vec<UVec3> = crossed_cells(&mut grid, job)?;
    job.limits().check_mesh(cells.len() as u64, 4 * cells.len() as u64)?;

    let (mut builder, mut numbers): (MeshBuilder, Vec<u32>) = (MeshBuilder::default(), vec![0; whole.len()]);
    (0..).zip(&cells).for_each(|(number, &cell)| numbers[whole.index(cell)] = number);
    let places: Vec<(Vec3, bool)> =
        parallel::map(cells.len(), 2048, |index: usize| place(values(&grid, cells[index]), grid.cell));
    builder.positions = cells.iter().zip(&places).map(|(&cell, own)| grid.position(cell) + own.0 * grid.cell).collect();
    for (&cell, axis) in cells.iter().flat_map(|cell: &UVec3| (0..3).map(move |axis: usize| (cell, axis))) {
        let [here, there] = [cell, cell + UVec3::AXES[axis]].map(|point: UVec3| grid.values[whole.index(point)] < 0.0);
        if here != there {
            let [u, v] = [1, 2].map(|turn: usize| UVec3::AXES[(axis + if here { turn } else { 3 - turn }) % 3]);
            builder.face([cell, cell - u, cell - u - v, cell - v].map(|own: UVec3| numbers[whole.index(own)] as usize));
        }
    }
    let mut mesh: PolyMesh = builder.build_unchecked();
    smooth_lids(&mut mesh, &Vec::from_iter((0..places.len()).filter(|&vertex| places[vertex].1)));
    Ok(mesh)
}

fn values(grid: &Grid, cell: UVec3) -> [f32; 8] {
    std::array::from_fn(|index: usize| grid.values[grid.everything().index(cell + corner(index))])
}

/// The corners of a cell that are inside, one to a bit.
fn pattern(grid: &Grid, cell: UVec3) -> u8 {
    (0..).zip(values(grid, cell)).map(|(bit, value)| u8::from(value < 0.0) << bit).sum()
}

/// The cells that the surface passes. Where it would pass one twice, the solid first takes in another corner, which
/// makes the grid well-composed (Latecki 1997) and so the surface a manifold.
fn crossed_cells(grid: &mut Grid, job: &Job) -> Result<Vec<UVec3>, NodeError> {
    let whole: Window = grid.everything();
    let crossed = |grid: &Grid| {
        let slice = |z: usize| {
            let cells = Window { first: UVec3::Z * z as u32, counts: (whole.counts - 1).with_z(1) }.points();
            cells.filter(|&cell| !matches!(pattern(grid, cell), 0 | 255)).collect()
        };
        Ok::<Vec<UVec3>, NodeError>(
            parallel::map_for::<Vec<UVec3>>(job, whole.counts.z as usize - 1, 1, slice)?.concat(),
        )
    };
    let cells: Vec<UVec3> = crossed(grid)?;
    let (mut pending, mut has_changed): (Vec<UVec3>, bool) = (cells.clone(), false);
    while let Some(cell) = pending.pop() {
        let (own, culprits) = (values(grid, cell), ambiguous_corners(pattern(grid, cell)));
        if let Some(nearest) = (0..8).filter(|&at| culprits >> at & 1 == 1).min_by(|&a, &b| own[a].total_cmp(&own[b])) {
            let point: UVec3 = cell + corner(nearest);
            grid.values[whole.index(point)] = -0.05 * grid.cell;
            pending.extend((0..8).map(|at: usize| point - corner(at)));
            has_changed = true;
        }
    }
    if has_changed { crossed(grid) } else { Ok(cells) }
}

/// The outer corners that keep two inner ones apart across a face, or that do so or are kept apart across the whole cell.
fn ambiguous_corners(inside: u8) -> u8 {
    const FACES: [u8; 6] = [0x55, 0xaa, 0x33, 0xcc, 0x0f, 0xf0];
    // The corners of a cell are two tetrahedra, and each diagonal of a face is an edge of one of them.
    const EVEN: u8 = 0x69;
    let is_opposite = |pair: u8| matches!(pair, 0x81 | 0x42 | 0x24 | 0x18);
    let chequered = FACES.into_iter().find(|&face| inside & face == EVEN & face || inside & face == !EVEN & face);
    chequered.map_or(if is_opposite(inside) || is_opposite(!inside) { !inside } else { 0 }, |face: u8| face & !inside)
}

/// Where in its cell a vertex lies, and whether it is on the lid of a hole, where the sign jumps with no face near.
fn place(values: [f32; 8], cell: f32) -> (Vec3, bool) {
    let edges = (0..8).flat_map(|from: usize| [1, 2, 4].map(|bit: usize| (from, from | bit)));
    let (mut sum, mut count, mut is_lid): (Vec3, f32, bool) = (Vec3::ZERO, 0.0, false);
    for (from, to) in edges.filter(|&(from, to)| (values[from] < 0.0) != (values[to] < 0.0)) {
        sum += corner(from).as_vec3().lerp(corner(to).as_vec3(), values[from] / (values[from] - values[to]));
        (count, is_lid) = (count + 1.0, is_lid || (values[from] - values[to]).abs() > 1.2 * cell);
    }
    (sum / count, is_lid)
}

fn smooth_lids(mesh: &mut PolyMesh, vertices: &[usize]) {
    let mut positions: Vec<Vec3> = mesh.positions().to_vec();
    let topology: &Topology = mesh.topology();
    for &vertex in (0..SMOOTHING).flat_map(|_| vertices) {
        let around = topology.corners_at(vertex).map(|edge: usize| positions[topology.target(edge)]);
        positions[vertex] = positions[vertex].midpoint(around.clone().sum::<Vec3>() / around.len() as f32);
    }
    *mesh = mesh.with_positions(positions);
}
