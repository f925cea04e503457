//! One square of Poisson-disk points, triangulated so that copies of it join without a seam.

use std::ops::Range;
use std::sync::LazyLock;

use bevy_math::{IVec2, Vec2};
use delaunator::Point;
use kiln_core::base::random;
use kiln_core::base::random::Rng;
use rand::RngExt;

/// The side of the tile. Here and throughout the simulation, the unit is the least distance between points.
pub(super) const SIDE: f32 = 32.0;

/// The tile that every cloud shares. Seeds differ in where on it they start.
pub(super) static TILE: LazyLock<Tile> = LazyLock::new(|| Tile::triangulate(throw_darts()));

/// A Delaunay triangulation of a torus, as the ring of edges around each point.
pub(super) struct Tile {
    pub points: Vec<Vec2>,
    /// Grouped by the point that they leave, and anticlockwise within each group.
    pub spokes: Vec<Spoke>,
    /// One spoke of each point.
    pub first_spokes: Vec<u16>,
}

/// A directed edge that leaves a point of the tile.
pub(super) struct Spoke {
    pub source: u16,
    pub target: u16,
    /// The target's spoke that leads back.
    pub reverse: u16,
    /// The source's next spoke, anticlockwise.
    pub next: u16,
    /// Which copy of the tile holds the target, as an index into [`AROUND`].
    pub copy: u8,
    pub direction: Vec2,
    pub length: f32,
}

/// A tile and its eight neighbours. Index `8 - i` is opposite to index `i`.
pub(super) const AROUND: [IVec2; 9] = [
    IVec2::new(-1, -1),
    IVec2::new(0, -1),
    IVec2::new(1, -1),
    IVec2::new(-1, 0),
    IVec2::new(0, 0),
    IVec2::new(1, 0),
    IVec2::new(-1, 1),
    IVec2::new(0, 1),
    IVec2::new(1, 1),
];

/// The index in [`AROUND`] of the tile itself.
const MIDDLE: usize = 4;

impl Tile {
    /// Triangulates nine copies of the points, and keeps the edges that leave the middle one.
    fn triangulate(points: Vec<Vec2>) -> Self {
        let count: usize = points.len();
        let place = |index: usize| points[index % count] + AROUND[index / count].as_vec2() * SIDE;
        let copies: Vec<Point> =
            (0..9 * count).map(place).map(|point: Vec2| Point { x: point.x.into(), y: point.y.into() }).collect();

        let mut rings: Vec<Vec<usize>> = vec![Vec::new(); count];
        for triangle in delaunator::triangulate(&copies).triangles.chunks_exact(3) {
            for corner in (0..3).filter(|&corner: &usize| triangle[corner] / count == MIDDLE) {
                rings[triangle[corner] % count].push(triangle[(corner + 1) % 3]);
            }
        }

        let mut spans: Vec<Range<usize>> = Vec::with_capacity(count);
        for (ring, &point) in rings.iter_mut().zip(&points) {
            let angle = |target: usize| libm::atan2f(place(target).y - point.y, place(target).x - point.x);
            ring.sort_by(|&a: &usize, &b: &usize| angle(a).total_cmp(&angle(b)));
            let start: usize = spans.last().map_or(0, |span: &Range<usize>| span.end);
            spans.push(start..start + ring.len());
        }

        let mut spokes: Vec<Spoke> = Vec::new();
        for (source, ring) in rings.iter().enumerate() {
            for (turn, &index) in ring.iter().enumerate() {
                let (copy, target): (usize, usize) = (index / count, index % count);
                let back: usize =
                    (rings[target].iter().position(|&other: &usize| other == (8 - copy) * count + source))
                        .expect("the tile is fixed, and its copies are triangulated alike");
                let offset: Vec2 = place(index) - points[source];
                spokes.push(Spoke {
                    source: source as u16,
                    target: target as u16,
                    reverse: (spans[target].start + back) as u16,
                    next: (spans[source].start + (turn + 1) % ring.len()) as u16,
                    copy: copy as u8,
                    direction: offset / offset.length(),
                    length: offset.length(),
                });
            }
        }
        Self { points, spokes, first_spokes: spans.iter().map(|span: &Range<usize>| span.start as u16).collect() }
    }
}

/// Keeps each random point that is at least 1 from all earlier ones, measured around the torus.
fn throw_darts() -> Vec<Vec2> {
    /// Cells along a side. A cell is too small to hold two points.
    const CELLS: i32 = 2 * SIDE as i32;
    /// Coordinates are whole multiples of one over this, so that moving a point by whole tiles is exact.
    const GRAIN: u32 = 1024;
    const DARTS: usize = 60_000;

    let mut rng: Rng = random::seeded(0, "cloud tile");
    let mut cells: Vec<Option<Vec2>> = vec![None; (CELLS * CELLS) as usize];
    let slot = |cell: IVec2| (cell.y.rem_euclid(CELLS) * CELLS + cell.x.rem_euclid(CELLS)) as usize;
    for _ in 0..DARTS {
        let mut coordinate = || rng.random_range(0..GRAIN * SIDE as u32) as f32 / GRAIN as f32;
        let dart = Vec2::new(coordinate(), coordinate());
        let cell: IVec2 = (dart * 2.0).as_ivec2();
        let crowded: bool = (0..25)
            .filter_map(|near: i32| cells[slot(cell + IVec2::new(near % 5 - 2, near / 5 - 2))])
            .map(|point: Vec2| (point - dart).abs())
            .any(|gap: Vec2| gap.min(SIDE - gap).length_squared() < 1.0);
        if !crowded {
            cells[slot(cell)] = Some(dart);
        }
    }
    cells.into_iter().flatten().collect()
}
