//! Reading a texture on a mesh.

use bevy_math::{BVec2, Vec2, Vec3, Vec4};

use super::{Run, Texture, TexturePoint};
use crate::base::Job;
use crate::mesh::{PolyMesh, Topology};

/// UVs within this of a whole number are on the edge of an image.
const ON_EDGE: f32 = 1e-4;

/// A texture and the UV channel through which a mesh reads it.
pub struct SurfaceSampler<'a> {
    texture: &'a Texture,
    uvs: Option<&'a [Vec2]>,
    clamped: BVec2,
}

impl<'a> SurfaceSampler<'a> {
    /// Warns if the texture needs UVs, and some of the faces that are `read` have none.
    pub fn new(
        mesh: &'a PolyMesh,
        texture: &'a Texture,
        channel: usize,
        read: impl Fn(usize) -> bool,
        job: &Job,
    ) -> Self {
        let (uvs, reads) = (mesh.uvs(channel), texture.reads());
        if reads.uv && (0..mesh.topology().face_count()).any(|face| !mesh.has_uvs(face, channel) && read(face)) {
            job.warn(format!(
                "the texture is read by UV, but faces have none in channel {channel}; add `ProjectUvs` before this step, or use `space: Solid`"
            ));
        }
        let repeats = uvs.filter(|_| reads.image).map(|uvs: &[Vec2]| repeats(mesh.topology(), uvs));
        Self { texture, uvs, clamped: !repeats.unwrap_or(BVec2::TRUE) }
    }

    /// For reading the faces that the selection affects.
    pub fn on_selection(mesh: &'a PolyMesh, texture: &'a Texture, channel: usize, job: &Job) -> Self {
        Self::new(mesh, texture, channel, |face: usize| mesh.selection().affects_face(mesh.topology(), face), job)
    }

    /// Whether the texture may depend on them. A game's own is not known to depend on either.
    pub fn reads_uvs(&self) -> bool {
        self.uvs.is_some() && !self.texture.is_solid()
    }

    #[inline]
    pub fn uv(&self, corner: usize) -> Vec2 {
        self.uvs.map_or(Vec2::ZERO, |uvs| uvs[corner])
    }

    pub fn sample(&self, uv: Vec2, position: Vec3) -> Vec4 {
        self.texture.sample(TexturePoint::new(uv, position).clamped(self.clamped))
    }

    /// The values at some pairs of a UV and a position.
    pub fn samples(&self, places: impl Iterator<Item = (Vec2, Vec3)>) -> Run<Vec4> {
        let point = |(uv, position): (Vec2, Vec3)| TexturePoint::new(uv, position).clamped(self.clamped);
        self.texture.samples(&places.map(point).collect::<Run<TexturePoint>>())
    }

    pub fn value(&self, uv: Vec2, position: Vec3) -> f32 {
        self.texture.value(TexturePoint::new(uv, position).clamped(self.clamped))
    }
}

/// Whether an image's opposite edges meet on a mesh, along U and along V.
///
/// They do if it is tiled, or closes up at a seam as on a cylinder. On a terrain they do not, and must not blend.
fn repeats(topology: &Topology, uvs: &[Vec2]) -> BVec2 {
    let is_beyond = |uv: &Vec2| (uv - 0.5).abs().cmpgt(Vec2::splat(0.5 + ON_EDGE));
    let is_whole = |jump: Vec2| (jump.abs() - 1.0).abs().cmplt(Vec2::splat(ON_EDGE));
    let closes = |corner: usize| {
        let twin: usize = topology.twin(corner)?;
        Some(is_whole(uvs[corner] - uvs[topology.next(twin)]) & is_whole(uvs[twin] - uvs[topology.next(corner)]))
    };
    uvs.iter().map(is_beyond).chain((0..uvs.len()).filter_map(closes)).fold(BVec2::FALSE, |any, own| any | own)
}
