//! Taking the patches from a tiling onto the surface that it was made from, which keeps its shape.
//!
//! A wall stands on each edge of the tiling, halfway between its two triangles. The tiling's
//! vertices lie on the surface, so there the walls close around each triangle. The surface is cut
//! where they pass through it, and each piece takes the UVs of the triangle whose walls enclose it.

mod density;
mod laps;

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy_math::{Vec2, Vec3, Vec4};
use kiln_core::base::{Job, NodeError, parallel};
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{Flat, PolyMesh, Spot, SurfaceSearch, Topology};
use kiln_core::texture::{Bitmap, Surface};

use self::density::Placement;
use super::set::PatchMaps;

/// How far a wall reaches above and below its edge, in lengths of that edge.
const WALL_HEIGHT: f32 = 0.4;

/// Points closer than this share of a tiling's edge count as one.
const SAME: f32 = 2e-3;

/// A face that is stretched or squeezed by more than this, after all sliding, is covered by a lap.
const MOST_STRETCH: f64 = 1.8;

/// A warning is given if laps cover more than this share of the surface, or the size is still off on the second.
const MOST_LAPPED: f64 = 0.12;
const MOST_UNEVEN: f64 = 0.005;

/// The plane that stands on a half-edge of the tiling.
#[derive(Clone, Copy, Default)]
struct Wall {
    start: Vec3,
    span: Vec3,
    /// The unit direction in which it rises.
    up: Vec3,
    /// Its unit normal, towards the half-edge's own triangle.
    inward: Vec3,
}

impl Wall {
    fn depth(&self, point: Vec3) -> f32 {
        self.inward.dot(point - self.start)
    }

    /// How far along the edge a point is, from 0 to 1.
    fn share(&self, point: Vec3) -> f32 {
        self.span.dot(point - self.start) / self.span.length_squared()
    }

    /// The segment in which the wall passes through a triangle.
    fn section(&self, corners: [Vec3; 3]) -> Option<[Vec3; 2]> {
        let depths: [f32; 3] = corners.map(|corner| self.depth(corner));
        let crossed = (0..3)
            .map(|from: usize| (from, (from + 1) % 3))
            .filter(|&(from, to)| (depths[from] < 0.0) != (depths[to] < 0.0));
        let mut crossings =
            crossed.map(|(from, to)| corners[from].lerp(corners[to], depths[from] / (depths[from] - depths[to])));
        let (a, b) = (crossings.next()?, crossings.next()?);
        let (from, to) = (self.share(a), self.share(b));
        let clipped = |share: f32| {
            if share == share.clamp(0.0, 1.0) && from == to {
                a
            } else {
                a.lerp(b, (share.clamp(0.0, 1.0) - from) / (to - from))
            }
        };
        let ends: [Vec3; 2] = [from, to].map(clipped);
        let is_low: bool =
            ends.iter().any(|&end| self.up.dot(end - self.start).abs() < WALL_HEIGHT * self.span.length());
        (from.max(to) > 0.0 && from.min(to) < 1.0 && is_low).then_some(ends)
    }
}

/// `surface` cut along the edges of `tiling`, with the first UV channel of that, and its maps.
pub fn project(surface: &Geometry, tiling: &Geometry, job: &Job) -> Result<Geometry, NodeError> {
    let tiles: PolyMesh = tiling.mesh.triangulated(|_| true);
    let (mut mesh, tile_of) = project_uvs(&surface.mesh, &tiling.with_mesh(tiles.clone()), job)?;
    let look = |slot: u32| tiling.material(slot).and_then(|own| Some((PatchMaps::of_material(own)?, own.roughness)));
    let (mut looks, mut ranks): (Vec<Option<(PatchMaps, f32)>>, BTreeMap<u32, u32>) = (Vec::new(), BTreeMap::new());
    for &slot in tiles.material_slots() {
        ranks.entry(slot).or_insert_with(|| {
            let is_same =
                |own: &Option<(PatchMaps, f32)>| own.as_ref().map(|own| &own.0) == look(slot).map(|own| own.0).as_ref();
            looks.extend((!looks.iter().any(is_same)).then(|| look(slot)));
            looks.iter().position(is_same).unwrap_or(0) as u32
        });
    }

    // Each of the surface's materials is needed once for each set of maps on the tiling.
    let (count, mut materials): (u32, Vec<Option<Arc<Surface>>>) = (surface.slot_count() as u32, Vec::new());
    for (look, own) in looks.iter().flat_map(|look| (0..count).map(move |own: u32| (look, own))) {
        let mut material: Surface = surface.material(own).map(|own| Surface::clone(own)).unwrap_or_default();
        if let Some((maps, roughness)) = look {
            maps.apply_to(&mut material);
            material.roughness = if maps.roughness.is_some() { *roughness } else { material.roughness };
        }
        materials.push(Some(Arc::new(material)));
    }
    let slots = mesh.material_slots_mut().iter_mut().zip(tile_of);
    slots.for_each(|(slot, tile)| *slot += count * ranks[&tiles.material_slots()[tile]]);
    Ok(Geometry { mesh, materials, ..surface.clone() })
}

/// The cut surface, and the triangle of the tiling that each of its faces shows.
fn project_uvs(surface: &PolyMesh, tiled: &Geometry, job: &Job) -> Result<(PolyMesh, Vec<usize>), NodeError> {
    let tiling: &PolyMesh = &tiled.mesh;
    let (Some(uvs), Some(tiles)) = (tiling.uvs(0), SurfaceSearch::new(tiling)) else {
        return Err(NodeError::input("input `tiling` has no patches; put `TilePatches` before it"));
    };
    let mut surface: PolyMesh = surface.triangulated(|_| true);
    surface.set_normals(surface.corner_normals());
    let Some(search) = SurfaceSearch::new(&surface) else { return Ok((surface, Vec::new())) };

    let topology: &Topology = tiling.topology();
    let wall = |edge: usize| {
        let (start, end) = (tiling.corner_position(edge), tiling.corner_position(topology.next(edge)));
        let up: Vec3 = [edge]
            .into_iter()
            .chain(topology.twin(edge))
            .map(|half| tiling.face_normal(half / 3))
            .sum::<Vec3>()
            .normalize_or_zero();
        Wall { start, span: end - start, up, inward: up.cross(end - start).normalize_or_zero() }
    };
    let walls: Vec<Wall> = (0..topology.corner_count()).map(wall).collect();
    let same: f32 = SAME * walls.iter().map(|wall| wall.span.length()).sum::<f32>() / walls.len() as f32;
    let inner_walls = topology.edges().filter(|&edge| topology.twin(edge).is_some()).map(|edge| &walls[edge]);
    let segments: Vec<Vec<[Spot; 2]>> = trace(&surface, &search, inner_walls, same, job)?;
    let mut cut: PolyMesh = surface.cut(|face: usize| &segments[face], same, job.limits())?.0.triangulated(|_| true);

    let tiles: Vec<usize> = parallel::map(cut.topology().face_count(), 512, |face: usize| {
        enclosing(topology, &walls, tiles.nearest(cut.face_center(face)).triangle, cut.face_center(face))
    });
    let coordinates: Vec<Vec3> = parallel::map(cut.topology().corner_count(), 2048, |corner: usize| {
        shares(&walls[3 * tiles[corner / 3]..][..3], cut.corner_position(corner), 2.0 * same)
    });
    let mut placement = Placement::new(tiling, tiles, coordinates);
    let uv = |tile: usize, point: Vec3| (0..3).map(|at: usize| uvs[3 * tile + at] * point[at]).sum::<Vec2>();
    let color = |tile: usize, point: Vec3| {
        let map: Option<&Bitmap> = tiled.material(tiling.material_slots()[tile]).and_then(|own| own.color_map.as_ref());
        map.map_or(Vec4::ONE, |map: &Bitmap| map.sample(uv(tile, point)))
    };
    density::even_out(&cut, tiling, &mut placement, job)?;
    let share = |faces: &[bool]| {
        (0..faces.len()).filter(|&face| faces[face]).map(|face: usize| f64::from(cut.face_area(face))).sum::<f64>()
            / cut.area()
    };
    let is_open: Vec<bool> = placement.exceeds(&cut, MOST_STRETCH);
    let lapped: f64 = share(&is_open);
    laps::cover((&cut, topology), &mut placement, is_open, color, job)?;
    if lapped > MOST_LAPPED {
        job.warn(format!(
            "the tiling does not follow {:.0}% of the surface, which gets seams; make it from this mesh, with more `vertices`",
            100.0 * lapped
        ));
    } else if share(&placement.exceeds(&cut, 2.0)) > MOST_UNEVEN {
        job.warn("some large faces stretch their patches by more than a factor of 2; `Subdivide` the surface first");
    }
    let Placement { tiles, coordinates, .. } = placement;
    cut.uvs_mut(0).iter_mut().enumerate().for_each(|(corner, own)| *own = uv(tiles[corner / 3], coordinates[corner]));
    Ok((cut, tiles))
}

/// The segments in which the walls cross each triangle of the surface.
fn trace<'a>(
    surface: &PolyMesh,
    search: &SurfaceSearch,
    walls: impl Iterator<Item = &'a Wall>,
    same: f32,
    job: &Job,
) -> Result<Vec<Vec<[Spot; 2]>>, NodeError> {
    let corners = |face: usize| [0, 1, 2].map(|corner: usize| surface.corner_position(3 * face + corner));
    let mut sections: Vec<Vec<[Vec3; 2]>> = vec![Vec::new(); surface.topology().face_count()];
    for wall in walls {
        job.checkpoint(0.3)?;
        let (end, reach) = (wall.start + wall.span, wall.up.abs() * WALL_HEIGHT * wall.span.length() + same);
        for face in search.within(wall.start.min(end) - reach, wall.start.max(end) + reach) {
            sections[face]
                .extend(wall.section(corners(face)).filter(|_| surface.face_normal(face).dot(wall.up) > -0.3));
        }
    }
    Ok(parallel::map(sections.len(), 64, |face: usize| {
        let Some(flat) = Flat::of(corners(face)) else { return Vec::new() };
        // The walls that meet at a vertex of the tiling must end in one point.
        let mut known: std::collections::HashMap<[i32; 2], Vec2> = std::collections::HashMap::new();
        let mut spot = |point: Vec3| {
            let at: Vec2 = flat.flatten(point);
            let cells = [-0.5, 0.5]
                .into_iter()
                .flat_map(|x| [-0.5, 0.5].map(|y| (at / same + Vec2::new(x, y)).floor().as_ivec2().to_array()));
            let earlier: Option<Vec2> = cells.into_iter().find_map(|cell| known.get(&cell).copied());
            let at: Vec2 =
                earlier.unwrap_or_else(|| *known.entry((at / same).floor().as_ivec2().to_array()).or_insert(at));
            flat.spot(at, same.min(flat.size.y * 0.05))
        };
        sections[face].iter().map(|ends| ends.map(&mut spot)).filter(Spot::crosses).collect()
    }))
}

/// The triangle whose walls enclose a point, searched from one that is near it.
fn enclosing(topology: &Topology, walls: &[Wall], mut tile: usize, point: Vec3) -> usize {
    for _ in 0..6 {
        let beyond = (3 * tile..3 * tile + 3).filter(|&edge| walls[edge].depth(point) < 0.0);
        let farthest = beyond
            .filter_map(|edge| Some((walls[edge].depth(point), topology.twin(edge)?)))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, twin)) = farthest else { break };
        tile = twin / 3;
    }
    tile
}

/// The share of each corner of a triangle in a point. On a wall, both its triangles get the same.
fn shares(walls: &[Wall], point: Vec3, same: f32) -> Vec3 {
    let depths = Vec3::from_array([0, 1, 2].map(|edge: usize| walls[edge].depth(point)));
    let (nearest, mut shares) = (depths.abs().min_position(), Vec3::ZERO);
    if depths[nearest].abs() < same {
        let along: f32 = walls[nearest].share(point).clamp(0.0, 1.0);
        (shares[nearest], shares[(nearest + 1) % 3]) = (1.0 - along, along);
    } else {
        for edge in 0..3 {
            shares[(edge + 2) % 3] = (depths[edge] / walls[edge].depth(walls[(edge + 2) % 3].start)).max(0.0);
        }
    }
    Some(shares / shares.element_sum()).filter(|shares| shares.is_finite()).unwrap_or(Vec3::splat(1.0 / 3.0))
}
