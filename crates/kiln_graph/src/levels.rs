//! Levels of detail for meshes that have no resolution to lower, such as imported ones.

use std::sync::Arc;

use kiln_core::base::{Job, NodeError};
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{PolyMesh, Selection};
use kiln_model::solid;
use kiln_model::solid::Goal;

use super::animated::Computed;
use super::{Cache, Output, Product, Slot, Value};

/// A mesh with no more triangles than this stays as it is.
const FEW: usize = 256;
/// How far the surface may move at half the detail, as a share of the size of a part.
const ERROR: f32 = 0.012;

impl Output {
    /// Decimates each mesh that is about as fine as in the `nearest` level, although its detail is only `share` of that's.
    ///
    /// Returns the slot of the cache that holds the result, if there is any such mesh.
    pub fn coarsen(
        &mut self,
        nearest: &Self,
        share: f32,
        cache: &Cache,
        job: &Job,
    ) -> Result<Option<Arc<Slot>>, NodeError> {
        let (Product::Geometry(own, place), Product::Geometry(near, _)) = (&self.product, &nearest.product) else {
            return Ok(None);
        };
        let counts = |whole: &Geometry| {
            Vec::from_iter([whole].into_iter().chain(whole.copied()).map(|own| own.mesh.topology().triangle_count()))
        };
        let goal = |(own, near): (usize, usize)| {
            (own > FEW && own * 10 > near * 9).then(|| FEW.max((near as f32 * share * share) as usize))
        };
        let goals: Vec<Option<usize>> = counts(own).into_iter().zip(counts(near)).map(goal).collect();
        if share > 0.9 || self.moving.is_some() || goals.iter().all(Option::is_none) {
            return Ok(None);
        }
        self.key = xxhash_rust::xxh3::xxh3_128_with_seed(
            &(self.key ^ nearest.key.rotate_left(1)).to_le_bytes(),
            share.to_bits().into(),
        );
        let slot: Arc<Slot> = cache.claim(self.key);
        if let Some(Ok(Computed::Still(known))) = slot.get()
            && let Some(known) = known.get::<Product>()
        {
            self.product = known.clone();
            return Ok(Some(slot));
        }
        let (mut coarse, place) = (own.clone(), *place);
        let copied = coarse.instances.iter_mut().map(|each| &mut Arc::make_mut(&mut each.geometry).mesh);
        for (mesh, triangles) in
            [&mut coarse.mesh].into_iter().chain(copied).zip(goals).filter_map(|(own, goal)| Some((own, goal?)))
        {
            mesh.set_selection(Selection::ALL);
            *mesh =
                solid::decimate(mesh, Goal { triangles, error: ERROR / (2.0 * share) * size_of_a_part(mesh) }, job)?;
        }
        self.product = Product::Geometry(coarse, place);
        slot.set(Computed::Still(Value::new(self.product.clone())));
        Ok(Some(slot))
    }
}

fn size_of_a_part(mesh: &PolyMesh) -> f32 {
    (mesh.area() / mesh.topology().component_count() as f64).sqrt() as f32
}
