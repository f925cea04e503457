//! What `@` names stand for at points that lie anywhere on a mesh.

use std::sync::{Mutex, PoisonError};

use bevy_math::Vec3;

use super::{Elements, MeshElements, indices};
use crate::base::random::as_id;
use crate::mesh::{Attribute, Attributes, ChannelKind, Domain, PolyMesh};

#[derive(Clone, Copy, Debug, Default)]
pub struct SurfacePoint {
    /// The corners of its triangle.
    pub corners: [u32; 3],
    pub barycentric: Vec3,
    pub id: u64,
}

/// Reads a mesh's attributes between its corners.
pub struct SurfaceReader<'a> {
    mesh: &'a PolyMesh,
    /// Those that have been asked for so far, on the corners.
    known: Mutex<Attributes>,
}

impl<'a> SurfaceReader<'a> {
    pub fn new(mesh: &'a PolyMesh) -> Self {
        Self { mesh, known: Mutex::default() }
    }

    pub fn at<'b>(&'b self, points: &'b [SurfacePoint]) -> impl Elements + 'b {
        Points(self, points)
    }

    /// The ids of some points, and what the mesh has there in its own named attributes.
    pub fn inherited(&self, points: &[SurfacePoint]) -> Attributes {
        let names = self.mesh.attributes().iter().map(|(name, _)| name).filter(|name| ChannelKind::of(name).is_none());
        let mut inherited = Attributes::default();
        for name in names.chain(["id"]) {
            self.at(points).attribute(name).into_iter().for_each(|own: Attribute| inherited.set(name, own));
        }
        inherited
    }

    fn on_corners(&self, name: &str) -> Result<Attribute, String> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(attribute) = known().get(name) {
            return Ok(attribute.clone());
        }
        let attribute: Attribute = MeshElements::all(self.mesh, Domain::Corner).attribute(name)?;
        known().set(name, attribute.clone());
        Ok(attribute)
    }
}

struct Points<'a>(&'a SurfaceReader<'a>, &'a [SurfacePoint]);

impl Elements for Points<'_> {
    fn count(&self) -> usize {
        self.1.len()
    }

    fn attribute(&self, name: &str) -> Result<Attribute, String> {
        let Self(reader, points) = *self;
        let id = |point: &SurfacePoint| as_id(point.id);
        let terms = |index: usize| {
            points[index].corners.map(|own| own as usize).into_iter().zip(points[index].barycentric.to_array())
        };
        let mut attribute: Attribute = match name {
            "index" => indices(Domain::Point, points.len()),
            "id" => Attribute::new(Domain::Point, Vec::from_iter(points.iter().map(id))),
            _ => reader.on_corners(name)?.blended(Domain::Point, points.len(), terms),
        };
        if name == "normal" {
            attribute.values_mut().into_iter().flatten().for_each(|own: &mut Vec3| *own = own.normalize_or_zero());
        }
        Ok(attribute)
    }
}
