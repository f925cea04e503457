use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Clocked, Context, KilnNode, Port};

parameters! {
    /// Puts several meshes into one, each with its materials and selection. It does not merge or cut them.
    ///
    /// In the middle of a chain, the step before it is the first of them.
    /// A point gets a new `@id` if one of an earlier mesh has the same.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::structure::join"]
    pub struct Join {}
}

impl KilnNode for Join {
    type Output = Geometry;
    const NAME: &'static str = "Join";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::many::<Geometry>("meshes")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        Geometry::join_within(cx.many("meshes"), cx.job().limits())
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        Ok(cx.moving("meshes")?.without_ramps().into())
    }
}
