use bevy::ecs::component::Component;
use bevy::math::Vec3;

use crate::nodes::direction;
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Adds the mirror image of the selected faces. Both halves are then selected.
    #[derive(Component)]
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
        cx.modify(|mesh| modify::mirror(mesh, self.center, normal, self.weld, cx.job().limits()))
    }
}
