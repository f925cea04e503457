use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::path;
use kiln_model::path::Facing;

parameters! {
    /// Bends the selection so that its X axis lies along the first path at `path`, with Y up and Z to the right.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::bend_along"]
    pub struct BendAlong {
        /// Whether it is stretched to the length of the path. Otherwise its X is the distance from the start.
        fit: bool = true,
        /// How it is turned.
        facing: Facing = Facing::Level,
    }
}

impl KilnNode for BendAlong {
    type Output = Geometry;
    const NAME: &'static str = "BendAlong";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::required::<Geometry>("path")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let guide: &Geometry = cx.input("path")?;
        cx.deform(|mesh| match guide.paths.first() {
            Some(path) => path::bend_along(mesh, path, self.facing, self.fit, cx.job().limits()),
            None => {
                cx.job().warn("input `path` has no path, so nothing is bent");
                Ok(mesh.clone())
            }
        })
    }
}
