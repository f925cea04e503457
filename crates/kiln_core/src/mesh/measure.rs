//! Sizes and topological invariants.

use bevy_math::{DVec3, Vec3};

use super::{DisjointSets, PolyMesh, Topology};
use crate::base::math;

impl PolyMesh {
    /// The least and greatest corner of the box around the mesh; `None` if it is empty.
    pub fn bounds(&self) -> Option<(Vec3, Vec3)> {
        math::bounds(self.positions.iter().copied())
    }

    /// The mean of a face's vertices.
    pub fn face_center(&self, face: usize) -> Vec3 {
        let vertices = self.topology.face_vertices(face);
        let count: f32 = vertices.len() as f32;
        vertices.map(|vertex| self.positions[vertex]).sum::<Vec3>() / count
    }

    /// The area of a face, as seen along its normal.
    #[doc(hidden)]
    pub fn face_area(&self, face: usize) -> f32 {
        let area: Vec3 = super::area_vector(self.topology.corners(face), |corner: usize| self.corner_position(corner));
        (area.as_dvec3().length() / 2.0) as f32
    }

    /// The radians by which the surface turns at an edge: positive on a ridge, negative in a valley, 0 on a border.
    #[doc(hidden)]
    pub fn bend(&self, edge: usize) -> f32 {
        let Some(twin) = self.topology.twin(edge) else { return 0.0 };
        let [here, there] = [edge, twin].map(|side: usize| self.face_normal(self.topology.face(side)));
        let (turn, along) = (here.cross(there), self.corner_position(twin) - self.corner_position(edge));
        math::angle_between(here, there).copysign(turn.dot(along))
    }

    /// The surface area.
    pub fn area(&self) -> f64 {
        self.triangle_points().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
    }

    /// The enclosed volume of a closed mesh, negative if it is inside out.
    pub fn volume(&self) -> f64 {
        let apex: DVec3 = self.positions.first().map_or(DVec3::ZERO, |position| position.as_dvec3());
        self.triangle_points().map(|[a, b, c]| (a - apex).dot((b - a).cross(c - a))).sum::<f64>() / 6.0
    }

    fn triangle_points(&self) -> impl Iterator<Item = [DVec3; 3]> + '_ {
        let point = |corner: u32| self.corner_position(corner as usize).as_dvec3();
        self.triangles().into_iter().map(move |corners| corners.map(point))
    }
}

impl Topology {
    /// Whether every edge has two faces.
    pub fn is_closed(&self) -> bool {
        (0..self.corner_count()).all(|corner| self.twin(corner).is_some())
    }

    /// The vertices, grouped by connected part.
    pub(super) fn parts(&self) -> DisjointSets {
        let mut parts = DisjointSets::new(self.vertex_count());
        (0..self.corner_count()).for_each(|corner| parts.join(self.vertex(corner), self.target(corner)));
        parts
    }

    /// The number of connected parts.
    #[doc(hidden)]
    pub fn component_count(&self) -> usize {
        let mut parts: DisjointSets = self.parts();
        (0..self.vertex_count()).filter(|&vertex| parts.find(vertex) == vertex).count()
    }

    /// Vertices minus edges plus faces.
    #[doc(hidden)]
    pub fn euler_characteristic(&self) -> i64 {
        self.vertex_count() as i64 - self.edges().count() as i64 + self.face_count() as i64
    }

    /// The number of handles, summed over the parts: 0 for a sphere or a disc, 1 for a torus.
    #[doc(hidden)]
    pub fn genus(&self) -> usize {
        let spheres: i64 = 2 * self.component_count() as i64 - self.borders().len() as i64;
        ((spheres - self.euler_characteristic()) / 2) as usize
    }
}
