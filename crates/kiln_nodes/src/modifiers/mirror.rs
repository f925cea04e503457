use bevy_ecs::component::Component;
use bevy_math::{Affine3A, Mat3, Vec3};
use kiln_core::base::{Limits, NodeError, math};
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_core::path::Path;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;

use crate::direction;

parameters! {
    /// Adds the mirror image of the selected faces, and of any paths and points. Both halves are then selected.
    ///
    /// A face's image has its attributes, `@id` included. For sides that differ, write `random(@id, @position.x > 0)`.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::mirror"]
    pub struct Mirror {
        /// The direction that the mirror faces.
        normal: Vec3 = Vec3::X,
        /// A point on the mirror.
        center: Vec3 = Vec3::ZERO,
        /// Borders within this distance of the mirror are joined to their images.
        weld: f32 = 0.0001 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for Mirror {
    type Output = Geometry;
    const NAME: &'static str = "Mirror";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let normal: Vec3 = direction("normal", self.normal)?;
        let (geometry, limits): (&Geometry, &Limits) = (cx.input("mesh")?, cx.job().limits());
        cx.warn_of_idleness(geometry);
        let mirrored: Geometry =
            geometry.with_mesh(modify::mirror(&geometry.mesh, self.center, normal, self.weld, limits)?);
        if !geometry.has_guides() {
            return Ok(mirrored);
        }
        let [x, y, z] = Vec3::AXES.map(|axis: Vec3| axis.reflect(normal));
        let map: Affine3A = math::about(self.center, Mat3::from_cols(x, y, z));
        // An outline keeps running the same way round, which tells it from a hole.
        let image = |own: &Path| if own.is_closed() { own.transformed(&map).reversed() } else { own.transformed(&map) };
        let (paths, points) = (geometry.paths.iter().map(image).collect(), geometry.points.transformed(&map));
        Geometry::join_within([mirrored, Geometry { paths, points, ..Geometry::default() }].iter(), limits)
    }
}
