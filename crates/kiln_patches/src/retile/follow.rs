//! Carrying a tiling along with its source as that deforms.

use std::sync::Arc;

use bevy_math::Vec3;
use kiln_core::base::{NodeError, parallel};
use kiln_core::mesh::{Nearest, PolyMesh, SurfaceSearch};

/// The place of each vertex of a mesh on a surface.
#[derive(Clone, Debug)]
pub struct Attachment {
    /// The surface at rest.
    surface: PolyMesh,
    /// Each vertex's nearest point, and its height above that.
    places: Arc<Vec<(Nearest, f32)>>,
}

impl Attachment {
    pub fn new(mesh: &PolyMesh, surface: &PolyMesh) -> Result<Self, NodeError> {
        let search = SurfaceSearch::new(surface).ok_or_else(|| NodeError::input("input `surface` has no faces"))?;
        let normals: Vec<Vec3> = surface.corner_normals();
        let places: Vec<(Nearest, f32)> = parallel::map(mesh.positions().len(), 256, |vertex: usize| {
            let nearest: Nearest = search.nearest(mesh.positions()[vertex]);
            let (position, normal) = locate(surface, &normals, &nearest);
            (nearest, (mesh.positions()[vertex] - position).dot(normal))
        });
        Ok(Self { surface: surface.clone(), places: Arc::new(places) })
    }

    pub fn heap_bytes(&self) -> usize {
        self.surface.heap_bytes() + size_of_val(self.places.as_slice())
    }

    /// The attached mesh on a deformed surface. Only positions and normals change, so each triangle
    /// keeps its patch.
    pub fn follow(&self, mesh: &PolyMesh, deformed: &PolyMesh) -> Result<PolyMesh, NodeError> {
        if mesh.positions().len() != self.places.len() {
            return Err(NodeError::input("the mesh is not the one that was attached"));
        }
        if deformed.topology() != self.surface.topology() {
            return Err(NodeError::input("input `surface` has other faces than the one that the mesh was attached to"));
        }
        let normals: Vec<Vec3> = deformed.corner_normals();
        let located: Vec<(Vec3, Vec3)> =
            self.places.iter().map(|(nearest, _)| locate(deformed, &normals, nearest)).collect();
        let mut moved: PolyMesh = mesh.clone();
        for ((position, &(on_surface, normal)), (_, height)) in
            moved.positions_mut().iter_mut().zip(&located).zip(&*self.places)
        {
            *position = on_surface + normal * *height;
        }
        // A vertex on a crease has several normals, which the mesh's own faces must then give.
        let topology = mesh.topology();
        if !(0..topology.corner_count()).any(|corner| mesh.is_hard_edge(corner)) {
            moved.set_normals((0..topology.corner_count()).map(|corner| located[topology.vertex(corner)].1).collect());
        }
        Ok(moved)
    }
}

/// The position and normal of a point of a surface.
fn locate(surface: &PolyMesh, normals: &[Vec3], &Nearest { corners, shares, .. }: &Nearest) -> (Vec3, Vec3) {
    let blend = |value: &dyn Fn(usize) -> Vec3| {
        (0..3).map(|index: usize| value(corners[index] as usize) * shares[index]).sum::<Vec3>()
    };
    (blend(&|corner| surface.corner_position(corner)), blend(&|corner| normals[corner]).normalize_or_zero())
}
