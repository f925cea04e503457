//! What counts against the limits when geometries are joined.

use super::Geometry;
use crate::base::{Limits, NodeError};

/// The size that some geometries would have as one.
#[derive(Default)]
pub struct JoinedSize {
    vertices: u64,
    corners: u64,
    instances: u64,
    points: u64,
    /// The points of paths, and four more for each path itself.
    knots: u64,
}

impl JoinedSize {
    pub fn add(&mut self, part: &Geometry) {
        self.vertices += part.mesh.topology().vertex_count() as u64;
        self.corners += part.mesh.topology().corner_count() as u64;
        self.instances += part.instances.iter().map(|each| each.transforms.len().max(1) as u64).sum::<u64>();
        self.points += part.points.len() as u64;
        self.knots += part.paths.iter().map(|path| 4 + path.points().len() as u64).sum::<u64>();
    }

    pub fn check(&self, limits: &Limits) -> Result<(), NodeError> {
        limits.check_mesh(self.vertices, self.corners)?;
        Limits::check("instances", self.instances, limits.instances)?;
        Limits::check("points", self.points, limits.instances)?;
        limits.check_mesh(self.knots, 0)
    }
}
