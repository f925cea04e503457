//! Measuring how far a tiling and its source are from each other.

use std::cell::LazyCell;

use bevy_math::Vec3;
use bevy_platform::collections::HashMap;
use kiln_core::base::{math, parallel};
use kiln_core::mesh::{MeshBuilder, SurfaceSearch};
use smallvec::SmallVec;

use super::source::{Anchor, Source};
use super::tiling::Snapshot;

/// Distances under this are not measured exactly, which spares nearly every search.
const CLOSE: f32 = 0.9;

/// The distance between the points at which a large triangle is measured.
const STEP: f32 = 0.7;

/// How well a tiling stands for the selected faces of its source, in edge lengths.
pub(super) struct Fidelity {
    /// The greatest distance from the tiling to the source, or [`CLOSE`].
    pub strays: f32,
    /// The greatest distance from the source to the tiling, or [`CLOSE`].
    pub misses: f32,
    /// The vertices of the source that are further from the tiling than that, the furthest first.
    pub missed: Vec<u32>,
    /// The tiling's area as a share of the source's. Chords only lose area, so more than 1 means folds or false sheets.
    pub area: f64,
}

impl Fidelity {
    pub fn of(source: &Source, tiling: &Snapshot) -> Self {
        let selected: Vec<[Vec3; 3]> = source.mesh.selected_faces().map(|face| source.corners(face as u32)).collect();
        let anchors = |triangle: &[u32; 3]| triangle.map(|vertex: u32| tiling.vertices[vertex as usize].0);
        let tiles: Vec<[Vec3; 3]> = tiling.triangles.iter().map(|own| anchors(own).map(|at| at.position)).collect();

        // No point of a triangle is further from its corners than its longest side over the root of 3.
        let on_source =
            |&Anchor { position, triangle }: &Anchor| source.nearest_on_triangle(triangle, position).distance(position);
        let gaps: Vec<f32> = tiling.vertices.iter().map(|(anchor, _)| on_source(anchor)).collect();
        let is_doubtful = |&(tile, vertices): &(&[Vec3; 3], &[u32; 3])| {
            vertices.iter().any(|&vertex| gaps[vertex as usize] + longest_side(tile) / 3.0_f32.sqrt() > CLOSE)
        };
        let (to_source, to_tiling) = (LazyCell::new(|| search_of(&selected)), LazyCell::new(|| search_of(&tiles)));
        let doubtful = tiles.iter().zip(&tiling.triangles).filter(is_doubtful).flat_map(|(tile, _)| samples(*tile));
        let strays: f32 = doubtful.map(|point: Vec3| distance(&to_source, point)).fold(CLOSE, f32::max);

        let corners = Corners::new(tiling);
        let uncovered: Vec<Vec<Vec3>> = parallel::map(selected.len(), 1024, |index: usize| {
            let is_large: bool = longest_side(&selected[index]) > STEP;
            let points = is_large.then(|| samples(selected[index])).into_iter().flatten();
            points.filter(|&point: &Vec3| !corners.has_one_near(point)).collect()
        });
        let mut is_used: Vec<bool> = vec![false; source.positions.len()];
        source
            .mesh
            .selected_faces()
            .flat_map(|face| source.mesh.topology().face_vertices(face))
            .for_each(|own| is_used[own] = true);
        let mut missed: Vec<(f32, u32)> = (source.positions.iter().zip(0..))
            .filter(|&(&point, vertex)| is_used[vertex as usize] && !corners.has_one_near(point))
            .map(|(&point, vertex)| (distance(&to_tiling, point), vertex))
            .filter(|&(gap, _)| gap > CLOSE)
            .collect();
        missed.sort_by(|a, b| b.0.total_cmp(&a.0));
        let inner = uncovered.into_iter().flatten().map(|point: Vec3| distance(&to_tiling, point));
        Self {
            strays,
            misses: inner.chain(missed.first().map(|&(gap, _)| gap)).fold(CLOSE, f32::max),
            missed: missed.into_iter().map(|(_, vertex)| vertex).collect(),
            area: area(&tiles) / area(&selected),
        }
    }
}

fn area(triangles: &[[Vec3; 3]]) -> f64 {
    triangles.iter().map(|&[a, b, c]| f64::from((b - a).cross(c - a).length()) / 2.0).sum()
}

fn longest_side(&[a, b, c]: &[Vec3; 3]) -> f32 {
    a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a)).sqrt()
}

/// Points all over a triangle, in rows across it from its sharpest corner. A sliver gets two to a row.
fn samples(mut corners: [Vec3; 3]) -> impl Iterator<Item = Vec3> {
    let opposite = |at: usize| corners[(at + 1) % 3].distance_squared(corners[(at + 2) % 3]);
    let sharpest: usize = (0..3).min_by(|&a, &b| opposite(a).total_cmp(&opposite(b))).unwrap_or(0);
    corners.rotate_left(sharpest);
    let steps = |length: f32| (length / STEP).ceil().max(1.0) as u32;
    let (rows, [tip, left, right]) = (steps(longest_side(&corners)), corners);
    (0..=rows).flat_map(move |row: u32| {
        let [from, to] = [left, right].map(|end: Vec3| tip.lerp(end, row as f32 / rows as f32));
        let count: u32 = steps(from.distance(to));
        (0..=count).map(move |step: u32| from.lerp(to, step as f32 / count as f32))
    })
}

fn search_of(triangles: &[[Vec3; 3]]) -> Option<SurfaceSearch> {
    let mut builder = MeshBuilder::default();
    builder.positions = triangles.as_flattened().to_vec();
    (0..triangles.len()).for_each(|index: usize| builder.face(3 * index..3 * index + 3));
    SurfaceSearch::new(&builder.build_unchecked())
}

fn distance(to: &Option<SurfaceSearch>, point: Vec3) -> f32 {
    to.as_ref().map_or(f32::INFINITY, |search: &SurfaceSearch| search.distance(point))
}

/// The vertices of a tiling, each listed in every cell that has a point [`CLOSE`] to it.
struct Corners(HashMap<[i32; 3], SmallVec<[Vec3; 8]>>);

impl Corners {
    const CELL: f32 = 3.0;

    fn new(tiling: &Snapshot) -> Self {
        let mut is_used: Vec<bool> = vec![false; tiling.vertices.len()];
        tiling.triangles.as_flattened().iter().for_each(|&vertex| is_used[vertex as usize] = true);
        let mut cells: HashMap<[i32; 3], SmallVec<[Vec3; 8]>> = HashMap::new();
        for (&(Anchor { position, .. }, _), _) in tiling.vertices.iter().zip(is_used).filter(|&(_, is_used)| is_used) {
            let [low, high] = [position - CLOSE, position + CLOSE].map(Self::cell);
            for (x, y) in (low[0]..=high[0]).flat_map(|x: i32| (low[1]..=high[1]).map(move |y: i32| (x, y))) {
                (low[2]..=high[2]).for_each(|z: i32| cells.entry([x, y, z]).or_default().push(position));
            }
        }
        Self(cells)
    }

    fn cell(point: Vec3) -> [i32; 3] {
        let at: Vec3 = point / Self::CELL;
        [math::floor(at.x) as i32, math::floor(at.y) as i32, math::floor(at.z) as i32]
    }

    fn has_one_near(&self, point: Vec3) -> bool {
        self.0
            .get(&Self::cell(point))
            .is_some_and(|near| near.iter().any(|own| own.distance_squared(point) <= CLOSE * CLOSE))
    }
}
