use bevy::ecs::component::Component;

use crate::graph::Clocked;
use crate::{Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// One of several meshes. The others are not evaluated.
    #[derive(Component)]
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
