//! Random places on a surface that do not depend on how it is divided into faces.
//!
//! Each cell of a grid in space holds one random point. The points within half a cell of the surface
//! drop onto it, which spreads them evenly by area, and the first of them by a random rank are kept.

use bevy::math::{Affine3A, I64Vec3, Mat3, Vec2, Vec3};
use bevy::platform::collections::HashMap;
use rand::{RngExt, SeedableRng};

use crate::base::random::Rng;
use crate::base::{Job, Limits, NodeError, math};
use crate::mesh::PolyMesh;
use crate::texture::{Texture, TexturePoint};

/// The least candidates for each copy, while there are few copies, and the most in all.
const CANDIDATES_EACH: f64 = 24.0;
const CANDIDATES: f64 = 1e6;
/// The most rows of cells that may be searched, which slivers use up first.
const MOST_COLUMNS: u64 = 100_000_000;

/// What [`scatter`] does. The `Scatter` node describes each field.
pub(crate) struct ScatterOptions<'a> {
    pub count: u32,
    pub spacing: f32,
    pub scale: Vec2,
    pub spin: f32,
    pub tilt: f32,
    pub align: f32,
    pub seed: u32,
    pub density: Option<&'a Texture>,
}

struct Candidate {
    /// The hash of its cell, which is its rank and seeds all else about it.
    rank: u64,
    position: Vec3,
    normal: Vec3,
}

/// The transform of each copy.
pub(crate) fn scatter(mesh: &PolyMesh, options: &ScatterOptions, job: &Job) -> Result<Vec<Affine3A>, NodeError> {
    Limits::check("instances", options.count.into(), job.limits().instances)?;
    let mut triangles: Vec<[u32; 3]> = mesh.triangles();
    let weight = |corner: u32| mesh.selection().weight(mesh.topology().vertex(corner as usize));
    triangles.retain(|corners| corners.iter().any(|&corner| weight(corner) > 0.0));
    if triangles.is_empty() || options.count == 0 {
        return Ok(Vec::new());
    }
    let mut candidates: Vec<Candidate> = candidates(mesh, &triangles, options, job)?;
    candidates.sort_by_key(|candidate| candidate.rank);
    candidates.dedup_by_key(|candidate| candidate.rank);

    let mut taken: HashMap<I64Vec3, Vec<Vec3>> = HashMap::new();
    let mut has_room = |candidate: &&Candidate| {
        let cell: I64Vec3 = (candidate.position / options.spacing).floor().as_i64vec3();
        let around =
            (0..27).map(|index: i64| cell.saturating_add(I64Vec3::new(index % 3, index / 3 % 3, index / 9) - 1));
        let mut near = around.filter_map(|cell: I64Vec3| taken.get(&cell)).flatten();
        let is_free: bool = near.all(|other: &Vec3| other.distance(candidate.position) >= options.spacing);
        is_free.then(|| taken.entry(cell).or_default().push(candidate.position)).is_some()
    };
    let is_spaced: bool = candidates.iter().all(|each| (each.position / options.spacing).abs().max_element() < 1e15);
    let kept = candidates.iter().filter(|candidate| !is_spaced || has_room(candidate)).take(options.count as usize);
    let transforms: Vec<Affine3A> = kept.map(|candidate| transform(candidate, options)).collect();
    if transforms.len() < options.count as usize {
        job.warn(format!("there is room for only {} of {} copies", transforms.len(), options.count));
    }
    Ok(transforms)
}

fn candidates(
    mesh: &PolyMesh,
    triangles: &[[u32; 3]],
    options: &ScatterOptions,
    job: &Job,
) -> Result<Vec<Candidate>, NodeError> {
    let points = |corners: &[u32; 3]| corners.map(|corner: u32| mesh.corner_position(corner as usize));
    let area: f64 =
        triangles.iter().map(points).map(|[a, b, c]| (b - a).as_dvec3().cross((c - a).as_dvec3()).length() / 2.0).sum();
    let wanted: f64 = (f64::from(options.count) * CANDIDATES_EACH).clamp(4096.0, CANDIDATES);
    // A power of two, so that a slightly different area gives the same grid.
    let cell: f32 = libm::exp2((libm::log2(area / wanted) / 2.0).floor()) as f32;
    let (normals, mut found, mut columns) = (mesh.corner_normals(), Vec::new(), 0_u64);
    for (index, corners) in triangles.iter().enumerate() {
        let [a, b, c] = points(corners).map(|point: Vec3| point / cell);
        let twice: Vec3 = (b - a).cross(c - a);
        let Some(normal) = twice.try_normalize() else { continue };
        let (low, high) = ((a.min(b).min(c) - 0.5).floor().as_i64vec3(), (a.max(b).max(c) + 0.5).floor().as_i64vec3());
        let steep: usize = normal.abs().max_position();
        let (u, v) = ((steep + 1) % 3, (steep + 2) % 3);
        Limits::check(
            "cells from the origin",
            low.min(-high.max(I64Vec3::MIN + 1)).min_element().unsigned_abs(),
            1 << 23,
        )?;
        columns += ((high[u] - low[u] + 1) * (high[v] - low[v] + 1)) as u64;
        Limits::check("cells to search", columns, MOST_COLUMNS)?;
        job.checkpoint(index as f32 / triangles.len() as f32)?;

        for (x, y) in (low[u]..=high[u]).flat_map(|x: i64| (low[v]..=high[v]).map(move |y: i64| (x, y))) {
            let level: f32 =
                a[steep] - (normal[u] * (x as f32 + 0.5 - a[u]) + normal[v] * (y as f32 + 0.5 - a[v])) / normal[steep];
            for z in ((level - 2.0).floor() as i64).max(low[steep])..=((level + 2.0).floor() as i64).min(high[steep]) {
                let mut at = I64Vec3::ZERO;
                (at[u], at[v], at[steep]) = (x, y, z);
                let rank: u64 = xxhash_rust::xxh3::xxh3_64_with_seed(
                    at.to_array().map(i64::to_le_bytes).as_flattened(),
                    options.seed.into(),
                );
                let [dx, dy, dz, chance] = [0, 12, 24, 36].map(|shift: u32| (rank >> shift & 0xfff) as f32 / 4096.0);
                let point: Vec3 = at.as_vec3() + Vec3::new(dx, dy, dz);
                let shares = Vec3::from_array(
                    [(b, c), (c, a), (a, b)].map(|(from, to)| (from - point).cross(to - point).dot(normal)),
                ) / twice.length();
                if normal.dot(point - a).abs() > 0.5 || shares.min_element() < 0.0 {
                    continue;
                }
                let blend = |value: &dyn Fn(usize) -> Vec3| {
                    (0..3).map(|side| value(corners[side] as usize) * shares[side]).sum::<Vec3>()
                };
                let position: Vec3 = blend(&|corner| mesh.corner_position(corner));
                let uv: Vec3 = blend(&|corner| mesh.uvs(0).map_or(Vec3::ZERO, |uvs| uvs[corner].extend(0.0)));
                let weight: f32 =
                    blend(&|corner| Vec3::splat(mesh.selection().weight(mesh.topology().vertex(corner)))).x;
                if chance
                    < weight
                        * options
                            .density
                            .map_or(1.0, |density| density.value(TexturePoint::new(uv.truncate(), position)))
                {
                    found.push(Candidate { rank, position, normal: blend(&|corner| normals[corner]) });
                }
            }
        }
    }
    Ok(found)
}

fn transform(candidate: &Candidate, options: &ScatterOptions) -> Affine3A {
    let mut rng = Rng::seed_from_u64(candidate.rank);
    let up: Vec3 = Vec3::Y.lerp(candidate.normal.normalize_or_zero(), options.align).normalize_or(Vec3::Y);
    let right: Vec3 = Vec3::X.reject_from_normalized(up).try_normalize().unwrap_or(Vec3::Z);
    let turn = (Vec3::new(rng.random(), rng.random(), rng.random()) - 0.5)
        * Vec3::new(2.0 * options.tilt, options.spin, 2.0 * options.tilt);
    let size: f32 = options.scale.x + (options.scale.y - options.scale.x) * rng.random::<f32>();
    Affine3A::from_mat3_translation(
        Mat3::from_cols(right, up, right.cross(up)) * math::euler_rotation(turn) * size,
        candidate.position,
    )
}
