//! A surface of quads through rings of points, which is what sweeps, lathes and lofts come down to.

use bevy_math::{Vec2, Vec3};
use kiln_core::base::parallel;
use kiln_core::mesh::{MeshBuilder, PolyMesh, polygon_normal};

/// Shading breaks where the direction changes by more than the angle of this cosine, 30 degrees.
const SHARP: f32 = 0.867;

/// One of the two directions of a [`Skin`].
#[derive(Clone, Default)]
pub(super) struct Run {
    /// The texture coordinate at each step, and if it wraps once more for the first.
    pub coordinates: Vec<f32>,
    /// Whether shading breaks at each step.
    pub creases: Vec<bool>,
}

impl Run {
    pub fn is_crease(before: Vec3, after: Vec3) -> bool {
        before.dot(after) < SHARP
    }

    pub fn len(&self) -> usize {
        self.creases.len()
    }

    pub fn wraps(&self) -> bool {
        self.coordinates.len() > self.len()
    }

    /// The quads in this direction.
    pub fn gaps(&self) -> usize {
        self.coordinates.len().saturating_sub(1)
    }

    /// For each gap, a number that changes at every crease; and one more than the greatest.
    fn sectors(&self) -> (Vec<u32>, u32) {
        let count = |sector: &mut u32, gap: usize| {
            *sector += u32::from(gap > 0 && self.creases[gap]);
            Some(*sector)
        };
        let mut sectors: Vec<u32> = (0..self.gaps()).scan(0, count).collect();
        let last: u32 = sectors.last().copied().unwrap_or(0);
        if self.wraps() && !self.creases[0] {
            sectors.iter_mut().for_each(|own: &mut u32| *own %= last.max(1));
        }
        (sectors, last + 1)
    }
}

pub(super) struct Skin {
    /// Ring by ring. Seen from the last ring, each runs anticlockwise.
    pub positions: Vec<Vec3>,
    pub around: Run,
    pub along: Run,
}

impl Skin {
    /// The quads come first, ring by ring. With `has_caps`, a tube's first and last ring are then closed.
    pub fn into_mesh(self, has_caps: bool) -> PolyMesh {
        let Self { positions, around, along } = self;
        let (columns, rings, width) = (around.len(), along.len(), around.gaps());
        let ((across, stride), (down, bands)) = (around.sectors(), along.sectors());
        let mut builder = MeshBuilder::default();
        let quads = || {
            filled_by_row(along.gaps(), width, |ring: usize, column: usize| {
                let (next_ring, next) =
                    (if ring + 1 == rings { 0 } else { ring + 1 }, if column + 1 == columns { 0 } else { column + 1 });
                let vertex = |ring: usize, at: usize| (ring * columns + at) as u32;
                [vertex(ring, column), vertex(ring, next), vertex(next_ring, next), vertex(next_ring, column)]
            })
        };
        let uvs = || {
            filled_by_row(along.gaps(), width, |ring: usize, column: usize| {
                let uv = |u: usize, v: usize| Vec2::new(around.coordinates[column + u], -along.coordinates[ring + v]);
                [uv(0, 0), uv(1, 0), uv(1, 1), uv(0, 1)]
            })
        };
        let group = |ring: usize, column: usize| down[ring].wrapping_mul(stride).wrapping_add(across[column] + 1);
        builder.start_with_quads(quads(), filled_by_row(along.gaps(), width, group));
        builder.uvs = vec![uvs().into_flattened()];

        if has_caps && around.wraps() && !along.wraps() && columns > 2 {
            let ends: [Vec<usize>; 2] =
                [(0..columns).rev().collect(), ((rings - 1) * columns..rings * columns).collect()];
            for (end, ring) in (1..).zip(ends) {
                let normal: Vec3 = polygon_normal(0..columns, |at: usize| positions[ring[at]]);
                let axes: [Vec3; 2] = upright_axes(normal.normalize_or(Vec3::Y));
                let uv = |vertex: usize| Vec2::from(axes.map(|own| own.dot(positions[vertex] - positions[ring[0]])));
                builder.smooth_group = stride.wrapping_mul(bands).wrapping_add(end);
                builder.textured_face(ring.iter().map(|&vertex: &usize| (vertex, uv(vertex))));
            }
        }
        builder.positions = positions;
        builder.build_unchecked()
    }
}

/// The directions of U and V on a flat face, for a texture that is upright as seen from its front.
pub(super) fn upright_axes(normal: Vec3) -> [Vec3; 2] {
    let right: Vec3 = if normal.y.abs() > 0.9 { Vec3::X.reject_from_normalized(normal) } else { Vec3::Y.cross(normal) };
    [right.normalize(), right.normalize().cross(normal)]
}

/// `value(row, column)` for each cell of a table, row by row. There is room for two more rows, so that caps cost no copy.
pub(super) fn filled_by_row<T: bytemuck::Zeroable + Send>(
    rows: usize,
    columns: usize,
    value: impl Fn(usize, usize) -> T + Sync,
) -> Vec<T> {
    let mut cells: Vec<T> = bytemuck::zeroed_vec((rows + 2) * columns);
    cells.truncate(rows * columns);
    parallel::for_chunks(
        &mut cells,
        columns.max(1) * (16_384 / columns.max(1)).max(1),
        |first: usize, cells: &mut [T]| {
            for (row, own) in (first / columns..).zip(cells.chunks_mut(columns)) {
                own.iter_mut().enumerate().for_each(|(column, cell)| *cell = value(row, column));
            }
        },
    );
    cells
}
