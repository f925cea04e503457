//! Finding what each pixel of a coarse mesh shows of a detailed one.
//!
//! From each pixel's place on the coarse mesh, a ray goes both ways along the smooth normal. The nearer place where it
//! meets the detailed mesh, on a face that points the same way, is what the pixel shows.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use bevy_math::{Mat3, Vec2, Vec3, Vec4};
use kiln_core::base::{Job, NodeError, math};
use kiln_core::mesh::{Attribute, Domain, Foot, PolyMesh, SurfaceSearch, VertexBuffers, blend};
use kiln_core::texture::{Bitmap, Encoding};

use super::texels::Texels;

/// A warning is given if more than this share of the pixels is wrong.
const TOLERATED: f32 = 0.02;

/// What one pixel shows.
#[derive(Clone, Copy)]
pub(super) struct Sight {
    /// Takes a direction in space to the coarse mesh's tangent space.
    pub to_tangents: Mat3,
    pub foot: Foot,
}

pub(super) struct Baker<'a> {
    coarse: VertexBuffers,
    /// Of each of its vertices. Rays fan out smoothly, even across hard edges.
    rays: Vec<Vec3>,
    tangents: Vec<Vec4>,
    uvs: Vec<[Vec2; 3]>,
    detailed: &'a PolyMesh,
    pub search: SurfaceSearch,
    reach: f32,
    job: &'a Job,
}

impl<'a> Baker<'a> {
    pub fn new(mesh: &PolyMesh, detailed: &'a PolyMesh, reach: f32, job: &'a Job) -> Result<Self, NodeError> {
        let mut plain: PolyMesh = mesh.clone();
        plain.material_slots_mut().fill(0);
        mesh.uvs(0).ok_or_else(|| NodeError::input("the mesh has no UVs; put `Unwrap` before this"))?;
        let smooth = Attribute::new(Domain::Vertex, mesh.vertex_normals());
        let extras = [plain.convert(&smooth, Domain::Corner)];
        let coarse: VertexBuffers =
            plain.buffer_layout(plain.division().as_deref(), true, &extras).fill(&plain).pop().unwrap_or_default();
        let search = SurfaceSearch::new(detailed).ok_or_else(|| NodeError::input("input `detailed` has no faces"))?;
        let (low, high) = mesh.bounds().unwrap_or_default();
        Ok(Self {
            rays: coarse.extras.concat().chunks_exact(3).map(Vec3::from_slice).collect(),
            tangents: coarse.tangents(coarse.uvs.first().map_or(&[], Vec::as_slice)),
            uvs: coarse
                .indices
                .chunks_exact(3)
                .map(|own| [0, 1, 2].map(|at: usize| coarse.uvs[0][own[at] as usize]))
                .collect(),
            reach: if reach > 0.0 { reach } else { 0.05 * low.distance(high) },
            coarse,
            detailed,
            search,
            job,
        })
    }

    /// What a place on a triangle of the coarse mesh shows, and whether that is within reach.
    fn sight(&self, triangle: usize, shares: Vec3) -> (Sight, bool) {
        let terms =
            self.coarse.indices[3 * triangle..][..3].iter().map(|&own: &u32| own as usize).zip(shares.to_array());
        let [position, normal, ray] =
            [&self.coarse.positions, &self.coarse.normals, &self.rays].map(|all| blend(all, terms.clone()));
        let (tangent, ray): (Vec4, Vec3) = (blend(&self.tangents, terms), ray.normalize_or(normal));
        // As in MikkTSpace and in Bevy's shader, none of the three is brought back to unit length.
        let frame = Mat3::from_cols(tangent.truncate(), normal.cross(tangent.truncate()) * tangent.w.signum(), normal);

        // Each ray starts a little behind, in case both surfaces are at one place.
        let (behind, mut best): (f32, Option<(Foot, f32)>) = (1e-3 * self.reach, None);
        for direction in [ray, -ray] {
            let (origin, reach) = (position - direction * behind, best.map_or(self.reach, |own| own.1));
            let hit = self.search.hit(origin, direction, reach).filter(|(corners, _)| {
                self.detailed.face_normal(self.detailed.topology().face(corners[0] as usize)).dot(ray) > 0.0
            });
            best = hit
                .map(|(corners, length)| (Foot::on(self.detailed, corners, origin + direction * length).0, length))
                .or(best);
        }
        let foot: Foot = best
            .map_or_else(|| Foot::on(self.detailed, self.search.nearest(position).corners, position).0, |own| own.0);
        (Sight { to_tangents: math::inverse(frame), foot }, foot.position.distance(position) <= self.reach)
    }

    /// Images of one size. `paint` gives, for some pixels, the linear value of each in each image.
    pub fn render<const N: usize>(
        &self,
        side: u32,
        encodings: [Encoding; N],
        paint: impl Fn(&[Sight]) -> Result<Vec<[Vec4; N]>, NodeError> + Sync,
    ) -> Result<[Bitmap; N], NodeError> {
        self.job.limits().check_texture(side, side)?;
        let (texels, missed) = (Texels::new(&self.uvs, side as usize, self.job)?, AtomicUsize::new(0));
        let sight = |&(triangle, shares): &(usize, Vec3)| {
            let shares: Vec3 = shares.max(Vec3::splat(1e-4));
            let (sight, is_near) = self.sight(triangle, shares / shares.element_sum());
            if !is_near {
                missed.fetch_add(1, Relaxed);
            }
            sight
        };
        let images: Vec<Bitmap> = texels.render(&encodings, 0, self.job, |points: &[(usize, Vec3)]| {
            Ok(paint(&Vec::from_iter(points.iter().map(sight)))?.into_flattened())
        })?;
        if texels.lost > TOLERATED {
            self.job.warn("the UVs overlap or leave the unit square, so faces share pixels; put `SelectAll` and `Unwrap` before this");
        }
        if missed.into_inner() as f32 > TOLERATED * (side as f32).powi(2) {
            self.job.warn("the detailed mesh is further away than `reach` in places, where its nearest point is used");
        }
        Ok(std::array::from_fn(|image: usize| images[image].clone()))
    }
}
