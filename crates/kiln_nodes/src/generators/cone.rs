use bevy_ecs::component::Component;
use bevy_math::UVec2;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode};
use kiln_model::shapes;
use kiln_model::shapes::Barrel;

parameters! {
    /// A cone along the Y axis, with its apex up and a hard rim.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::generators::cone"]
    pub struct Cone {
        /// The radius of its base.
        radius: f32 = 1.0 => Bounds::POSITIVE,
        /// The distance from its base to its top.
        height: f32 = 1.0 => Bounds::POSITIVE,
        /// The radius of its top. Above 0, the apex is cut off.
        top: f32 = 0.0 => Bounds::NOT_NEGATIVE,
        /// The segments around its axis. For an octagon at any detail, see `AtDetail`.
        radial: u32 = 32 => Bounds::resolution(3),
        /// The segments along its axis.
        lateral: u32 = 4 => Bounds::resolution(1),
        /// The rings of faces in each cap.
        rings: u32 = 1 => Bounds::resolution(1),
    }
}

impl KilnNode for Cone {
    type Output = Geometry;
    const NAME: &'static str = "Cone";
    const CATEGORY: &'static str = "Generators";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let Self { radius, height, top, radial, lateral, rings } = *self;
        let barrel =
            Barrel { top, bottom: radius, hole: 0.0, height, counts: UVec2::new(radial, lateral), cap_rings: rings };
        Ok(shapes::barrel(&barrel, cx.job().limits())?.into())
    }
}
