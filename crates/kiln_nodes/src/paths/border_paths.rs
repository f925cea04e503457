use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::path;

parameters! {
    /// The outlines of the selected faces as closed paths, in place of the mesh. After `FillCloud`, that is a cloud's outline.
    ///
    /// They have the mesh's attributes, but not its UVs, colours or materials.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::border_paths"]
    pub struct BorderPaths {}
}

impl KilnNode for BorderPaths {
    type Output = Geometry;
    const NAME: &'static str = "BorderPaths";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        Ok(Geometry { paths: path::borders(&cx.faces()?.mesh), ..Geometry::default() })
    }
}
