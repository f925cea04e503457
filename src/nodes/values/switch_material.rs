use std::sync::Arc;

use bevy::ecs::component::Component;

use crate::texture::Surface;
use crate::{Context, KilnNode, NodeError, Port, parameters};

parameters! {
    /// One of several materials. The others are not evaluated.
    #[derive(Component)]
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
