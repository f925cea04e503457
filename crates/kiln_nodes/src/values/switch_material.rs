use std::sync::Arc;

use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::parameters;
use kiln_core::texture::Surface;
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// One of several materials. The others are not evaluated.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::switch_material"]
    pub struct SwitchMaterial {
        /// Which one, counted from 0.
        index: u32 = 0,
    }
}

impl KilnNode for SwitchMaterial {
    type Output = Arc<Surface>;
    const NAME: &'static str = "SwitchMaterial";
    const CATEGORY: &'static str = "Values";
    const INPUTS: &'static [Port] = &[Port::many::<Arc<Surface>>("materials")];

    fn evaluate(&self, cx: &Context) -> Result<Arc<Surface>, NodeError> {
        let missing =
            || NodeError::parameter("index", format!("is {}, but there are not that many `materials`", self.index));
        cx.optional("materials").cloned().ok_or_else(missing)
    }

    fn reads(&self, link: usize) -> bool {
        link == self.index as usize
    }
}
