use bevy_ecs::component::Component;
use bevy_math::{Affine3A, UVec3, Vec3};
use kiln_core::base::random::as_id;
use kiln_core::base::{Limits, NodeError};
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{Attribute, Domain};
use kiln_core::parameters;
use kiln_core::path::Points;
use kiln_graph::{Context, KilnNode};
use xxhash_rust::xxh3::xxh3_64;

parameters! {
    /// Points in rows around the origin. Their number does not follow `detail`, and their `@id` stays when it changes.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::point_grid"]
    pub struct PointGrid {
        /// How many there are along X, Y and Z.
        counts: UVec3 = UVec3::new(3, 1, 3),
        /// How far apart they are along each.
        spacing: Vec3 = Vec3::ONE,
    }
}

impl KilnNode for PointGrid {
    type Output = Geometry;
    const NAME: &'static str = "PointGrid";
    const CATEGORY: &'static str = "Paths";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let count: u64 =
            self.counts.to_array().into_iter().fold(1, |all: u64, own: u32| all.saturating_mul(own.into()));
        Limits::check("points", count, cx.job().limits().instances)?;
        let UVec3 { x: across, z: deep, .. } = self.counts;
        let cells = (0..count as u32)
            .map(|index: u32| UVec3::new(index % across, index / across / deep, index / across % deep));
        let place = |cell: UVec3| {
            Affine3A::from_translation((cell.as_vec3() - (self.counts.as_vec3() - 1.0) / 2.0) * self.spacing)
        };
        let id = |cell: UVec3| as_id(xxh3_64(cell.to_array().map(u32::to_le_bytes).as_flattened()));
        let mut points = Points::new(cells.clone().map(place).collect());
        points.set_attribute("id", Attribute::new(Domain::Point, Vec::from_iter(cells.map(id))));
        Ok(points.into())
    }
}
