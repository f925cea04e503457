//! Random places on a surface that do not depend on how it is divided into faces.
//!
//! Fixed [lines](lines) in space pierce the surface, evenly by area, and each hit has a rank. The
//! copies go to the first hits by rank that have room. One more copy therefore moves no other.

mod lines;
mod spacing;

use bevy_math::{Affine3A, DVec3, Mat3, Vec2, Vec3};
use kiln_core::base::random::Rng;
use kiln_core::base::{Job, Limits, NodeError, math, parallel};
use kiln_core::mesh::{Attributes, PolyMesh, Topology};
use kiln_core::texture::{SurfaceSampler, Texture};
use kiln_core::varying::{Driven, Elements, SurfacePoint, SurfaceReader, Varying};
use rand::{RngExt, SeedableRng};

use self::lines::{Hit, Lines};
use self::spacing::Taken;

/// The search ends after this many hits, or this many for each copy if that is more.
const MOST_HITS: f64 = 8e6;
const HITS_EACH: f64 = 64.0;

/// The surface is full when a round has this many candidates, and no more than one in so many has room.
const FULL_SAMPLE: usize = 200_000;
const FULL_ODDS: usize = 4000;

/// The most cells that one round may search along the sides of triangles. Only hair-thin ones come near it.
const MOST_CELLS: u64 = 400_000_000;

/// Discs that are dropped at random jam at this many to the square of their spacing (Feder 1980).
const JAMMED: f64 = 0.697;

/// The triangles that one thread searches at a time.
const RUN: usize = 256;

/// The hits whose density is worked out at a time.
const BATCH: usize = 4096;

/// Candidates that have room, and how many were tried.
type Found = (Vec<Candidate>, usize);

/// What [`scatter`] does. The `Scatter` node describes each field.
pub struct ScatterOptions<'a> {
    pub count: u32,
    pub spacing: f32,
    pub scale: Driven<Vec2>,
    pub spin: Driven<f32>,
    pub tilt: Driven<f32>,
    pub align: Driven<f32>,
    pub rotation: Driven<Vec3>,
    pub seed: u32,
    pub density: Driven<f32>,
    pub density_map: Option<&'a Texture>,
}

/// A hit, with its rank put back by as much as the weight and the density there are under 1.
#[derive(Clone, Copy)]
struct Candidate {
    rank: f64,
    id: u64,
    position: Vec3,
    triangle: u32,
    /// Its second and third barycentric coordinates.
    within: Vec2,
}

/// The transform of each copy, and its attributes.
pub fn scatter(mesh: &PolyMesh, options: &ScatterOptions, job: &Job) -> Result<(Vec<Affine3A>, Attributes), NodeError> {
    Limits::check("instances", options.count.into(), job.limits().instances)?;
    if mesh.is_empty() || options.count == 0 {
        return Ok(Default::default());
    }
    let ground = Ground::new(mesh, options, job);
    let places: Vec<Candidate> = if ground.area > 0.0 { choose(&ground, options, job)? } else { Vec::new() };
    if places.len() < options.count as usize {
        job.warn(format!("there is room for only {} of {} copies", places.len(), options.count));
    }
    let points: Vec<SurfacePoint> = ground.points(&places);
    let stance = Stance::new(options, &ground.reader.at(&points))?;
    let normals: Vec<Vec3> = if stance.align.uniform() != Some(0.0) { mesh.corner_normals() } else { Vec::new() };
    let transforms: Vec<Affine3A> = parallel::map(places.len(), 2048, |index: usize| {
        let Candidate { id, position, within, .. } = places[index];
        let normal = |corner: usize| normals.get(points[index].corners[corner] as usize).copied().unwrap_or(Vec3::Y);
        let (a, b, c) = (normal(0), normal(1), normal(2));
        Affine3A::from_mat3_translation(stance.matrix(index, id, a + (b - a) * within.x + (c - a) * within.y), position)
    });
    Ok((transforms, ground.reader.inherited(&points)))
}

/// The first candidates that have room, found in rounds that reach ever higher ranks.
fn choose(ground: &Ground, options: &ScatterOptions, job: &Job) -> Result<Vec<Candidate>, NodeError> {
    let (count, wanted) = (options.count as usize, f64::from(options.count));
    let (low, high) = ground.mesh.bounds().unwrap_or_default();
    let mut taken = Taken::new(options.spacing, count, low.abs().max(high.abs()).max_element());
    let lines = Lines::new(options.seed, ground.area);
    let last: f64 = MOST_HITS.max(HITS_EACH * wanted) / ground.area;
    let crowding: f64 = wanted * f64::from(options.spacing).powi(2) / ground.area / JAMMED;
    let mut ranks: [f64; 2] = [0.0, (1.08 * wanted + 4.0 * wanted.sqrt()) / (1.0 - crowding).max(0.25) / ground.area];
    Limits::check("cells to search", ground.cells_along_sides(ranks[1]), MOST_CELLS)?;

    let mut places: Vec<Candidate> = Vec::with_capacity(count);
    loop {
        let (mut candidates, tried) = ground.candidates(&lines, ranks, &taken, job)?;
        job.checkpoint(places.len() as f32 / count as f32)?;
        sort(&mut candidates);
        let before: usize = places.len();
        places.extend(candidates.into_iter().filter(|own: &Candidate| taken.take(own.position)).take(count - before));

        let is_full: bool = tried >= FULL_SAMPLE && (places.len() - before) * FULL_ODDS < tried;
        let next: f64 = (ranks[1] * (1.2 * wanted / places.len() as f64).clamp(1.5, 8.0)).min(last);
        if places.len() == count || is_full || next <= ranks[1] || ground.cells_along_sides(next) > MOST_CELLS {
            return Ok(places);
        }
        ranks = [ranks[1], next];
    }
}

/// Puts candidates in order of rank.
fn sort(candidates: &mut [Candidate]) {
    // One line may pierce several layers, none of which should always come first.
    let layer =
        |own: &Candidate| own.position.to_array().iter().fold(own.id, |hash, x| lines::mix(hash, x.to_bits().into()));
    let in_order = |part: &mut [Candidate]| {
        // No rank is negative, so they sort as their bits do.
        part.sort_unstable_by_key(|own: &Candidate| own.rank.to_bits());
    };
    if candidates.len() > BATCH {
        let (low, _, high) = candidates.select_nth_unstable_by_key(candidates.len() / 2, |own| own.rank.to_bits());
        parallel::join(true, || in_order(low), || in_order(high));
    } else {
        in_order(candidates);
    }
    candidates.chunk_by_mut(|a, b| a.rank == b.rank).filter(|tie| tie.len() > 1).for_each(|tie| tie.sort_by_key(layer));
}

/// The triangles that may get copies.
struct Ground<'a> {
    mesh: &'a PolyMesh,
    triangles: Vec<[u32; 3]>,
    density: &'a Driven<f32>,
    density_map: Option<SurfaceSampler<'a>>,
    reader: SurfaceReader<'a>,
    area: f64,
    /// The sum of each triangle's longest side.
    length: f64,
}

impl<'a> Ground<'a> {
    /// The selected faces, and those in the selection's falloff. A face that only borders on the selection is neither.
    fn new(mesh: &'a PolyMesh, options: &'a ScatterOptions, job: &Job) -> Self {
        let (topology, selection): (&Topology, _) = (mesh.topology(), mesh.selection());
        let is_soft = |vertex: usize| selection.weight(vertex) > 0.0 && !selection.has_vertex(vertex);
        let is_ground = |face: usize| selection.has_face(face) || topology.face_vertices(face).any(is_soft);
        let mut triangles: Vec<[u32; 3]> = mesh.triangles();
        if !selection.is_all() {
            let faces: Vec<bool> = (0..topology.face_count()).map(is_ground).collect();
            triangles.retain(|corners| faces[topology.face(corners[0] as usize)]);
        }
        let (mut area, mut length) = (0.0, 0.0);
        for [a, b, c] in triangles.iter().map(|&corners| points(mesh, corners)) {
            area += (b - a).cross(c - a).length() / 2.0;
            length += a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a)).sqrt();
        }
        let density_map =
            options.density_map.map(|texture: &Texture| SurfaceSampler::new(mesh, texture, 0, is_ground, job));
        Self { mesh, triangles, density: &options.density, density_map, reader: SurfaceReader::new(mesh), area, length }
    }

    fn points(&self, candidates: &[Candidate]) -> Vec<SurfacePoint> {
        let point = |&Candidate { id, triangle, within, .. }: &Candidate| SurfacePoint {
            corners: self.triangles[triangle as usize],
            barycentric: Vec3::new(1.0 - within.x - within.y, within.x, within.y),
            id,
        };
        candidates.iter().map(point).collect()
    }

    /// About how many cells the triangles' sides cross in a search up to a rank.
    fn cells_along_sides(&self, rank: f64) -> u64 {
        (self.length * 4.0 * rank.sqrt()) as u64
    }

    /// The candidates between two ranks that have room so far, and how many there are with the others.
    fn candidates(&self, lines: &Lines, [from, to]: [f64; 2], taken: &Taken, job: &Job) -> Result<Found, NodeError> {
        let search = |run: usize| {
            let (mut found, mut tried): Found = (Vec::new(), 0);
            let mut judge = |hits: &mut Vec<Candidate>| {
                let points: Vec<SurfacePoint> = if self.density.varies() { self.points(hits) } else { Vec::new() };
                let density: Varying<f32> = self.density.on(&self.reader.at(&points))?;
                for (index, mut own) in hits.drain(..).enumerate() {
                    own.rank /= f64::from(density.at(index).clamp(0.0, 1.0));
                    tried += usize::from((from..to).contains(&own.rank));
                    found.extend(((from..to).contains(&own.rank) && taken.has_room(own.position)).then_some(own));
                }
                Ok::<(), NodeError>(())
            };
            let (mut hits, mut verdict): (Vec<Candidate>, Result<(), NodeError>) = (Vec::new(), Ok(()));
            for triangle in (run * RUN..self.triangles.len()).take(RUN).take_while(|_| !job.is_cancelled()) {
                let corners: [DVec3; 3] = points(self.mesh, self.triangles[triangle]);
                lines.pierce(corners, to, |hit: Hit| {
                    hits.extend(verdict.is_ok().then(|| self.candidate(triangle, &corners, &hit)));
                    if hits.len() == BATCH && verdict.is_ok() {
                        verdict = judge(&mut hits);
                    }
                });
            }
            verdict.and_then(|()| judge(&mut hits)).map(|()| (found, tried))
        };
        let runs = parallel::map(self.triangles.len().div_ceil(RUN), 1, |run: usize| Some(search(run)));
        let runs: Vec<Found> = runs.into_iter().flatten().collect::<Result<_, NodeError>>()?;
        let tried: usize = runs.iter().map(|&(_, tried)| tried).sum();
        Ok((Vec::from_iter(runs.iter().map(|(found, _)| &found[..])).concat(), tried))
    }

    fn candidate(&self, triangle: usize, [a, b, c]: &[DVec3; 3], hit: &Hit) -> Candidate {
        let (corners, shares) = (self.triangles[triangle].map(|own| own as usize), hit.barycentric.as_vec3());
        let position: Vec3 = (a + (b - a) * hit.barycentric.y + (c - a) * hit.barycentric.z).as_vec3();
        let (topology, selection) = (self.mesh.topology(), self.mesh.selection());
        let weight: f32 = match selection.is_all() || selection.has_face(topology.face(corners[0])) {
            true => 1.0,
            false => Vec3::from(corners.map(|corner: usize| selection.weight(topology.vertex(corner)))).dot(shares),
        };
        let density: f32 = self.density_map.as_ref().map_or(1.0, |density: &SurfaceSampler| {
            density.value((0..3).map(|side: usize| density.uv(corners[side]) * shares[side]).sum(), position)
        });
        // With no chance, or one that is not a number, the rank is in no range.
        let rank: f64 = hit.rank / f64::from((weight * density.clamp(0.0, 1.0)).clamp(0.0, 1.0));
        Candidate { rank, id: hit.id, position, triangle: triangle as u32, within: Vec2::new(shares.y, shares.z) }
    }
}

fn points(mesh: &PolyMesh, corners: [u32; 3]) -> [DVec3; 3] {
    corners.map(|corner: u32| mesh.corner_position(corner as usize).as_dvec3())
}

/// How each copy is turned and sized.
struct Stance {
    scale: Varying<Vec2>,
    spin: Varying<f32>,
    tilt: Varying<f32>,
    align: Varying<f32>,
    rotation: Varying<Vec3>,
}

impl Stance {
    fn new(options: &ScatterOptions, copies: &dyn Elements) -> Result<Self, NodeError> {
        let ScatterOptions { scale, spin, tilt, align, rotation, .. } = options;
        let (spin, tilt, align) = (spin.on(copies)?, tilt.on(copies)?, align.on(copies)?);
        Ok(Self { scale: scale.on(copies)?, spin, tilt, align, rotation: rotation.on(copies)? })
    }

    fn matrix(&self, copy: usize, id: u64, normal: Vec3) -> Mat3 {
        let (mut rng, scale, tilt) = (Rng::seed_from_u64(id), self.scale.at(copy), self.tilt.at(copy));
        let up: Vec3 = Vec3::Y.lerp(normal.normalize_or_zero(), self.align.at(copy)).normalize_or(Vec3::Y);
        // Subtracting X's part along `up` would cancel where the two are close, and leave the axes sheared.
        let right: Vec3 = Vec3::X.cross(up).try_normalize().map_or(Vec3::Z, |ahead: Vec3| up.cross(ahead));
        let turn = (Vec3::new(rng.random(), rng.random(), rng.random()) - 0.5)
            * Vec3::new(2.0 * tilt, self.spin.at(copy), 2.0 * tilt);
        let size: f32 = scale.x + (scale.y - scale.x) * rng.random::<f32>();
        Mat3::from_cols(right, up, right.cross(up)) * math::euler_rotation(turn + self.rotation.at(copy)) * size
    }
}
