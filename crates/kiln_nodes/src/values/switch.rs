use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Clocked, Context, KilnNode, Port};

parameters! {
    /// One of several meshes. The others are not evaluated.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::switch"]
    pub struct Switch {
        /// Which one, counted from 0.
        index: u32 = 0,
    }
}

impl KilnNode for Switch {
    type Output = Geometry;
    const NAME: &'static str = "Switch";
    const CATEGORY: &'static str = "Values";
    const INPUTS: &'static [Port] = &[Port::many::<Geometry>("meshes")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let missing =
            || NodeError::parameter("index", format!("is {}, but there are not that many `meshes`", self.index));
        cx.optional("meshes").cloned().ok_or_else(missing)
    }

    fn reads(&self, link: usize) -> bool {
        link == self.index as usize
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        cx.moving("meshes").map(Clocked::from)
    }
}
