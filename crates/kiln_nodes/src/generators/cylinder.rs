use bevy_ecs::component::Component;
use bevy_math::UVec2;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_model::shapes;
use kiln_model::shapes::Barrel;

use crate::check_hole;

parameters! {
    /// A cylinder or a pipe along the Y axis, with hard rims.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::generators::cylinder"]
    pub struct Cylinder {
        /// Its radius.
        radius: f32 = 1.0 => Bounds::POSITIVE,
        /// Its length.
        height: f32 = 1.0 => Bounds::POSITIVE,
        /// The radius of a hole along its axis.
        hole: f32 = 0.0 => Bounds::NOT_NEGATIVE,
        /// The segments around its axis. For an octagon at any detail, see `AtDetail`.
        radial: u32 = 32 => Bounds::resolution(3),
        /// The segments along its axis.
        lateral: u32 = 1 => Bounds::resolution(1),
        /// The rings of faces in each cap.
        rings: u32 = 1 => Bounds::resolution(1),
    }
}

impl KilnNode for Cylinder {
    type Output = Geometry;
    const NAME: &'static str = "Cylinder";
    const CATEGORY: &'static str = "Generators";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let Self { radius, height, hole, radial, lateral, rings } = *self;
        check_hole(hole, radius)?;
        let barrel =
            Barrel { top: radius, bottom: radius, hole, height, counts: UVec2::new(radial, lateral), cap_rings: rings };
        Ok(shapes::barrel(&barrel, cx.job().limits())?.into())
    }
}
