use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::path::Leveller;

parameters! {
    /// Raises or lowers the selected ground to the height of the paths at `path`.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::level_under"]
    pub struct LevelUnder {
        /// The width of the level strip. Make it wider than a road by one face of the ground on each side.
        width: f32 = 4.0 => Bounds::NOT_NEGATIVE,
        /// The width of the bank on each side, over which the ground returns to its own height.
        falloff: f32 = 4.0 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for LevelUnder {
    type Output = Geometry;
    const NAME: &'static str = "LevelUnder";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::required::<Geometry>("path")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let leveller =
            Leveller::new(&cx.input::<Geometry>("path")?.paths, self.width, self.falloff, cx.job().limits())?;
        cx.modify(|mesh| {
            Ok(kiln_core::mesh::deform(mesh, |_, at: Vec3, weight: f32| {
                at.lerp(at.with_y(leveller.height(at)), weight)
            }))
        })
    }
}
