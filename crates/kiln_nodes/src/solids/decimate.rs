use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::solid;
use kiln_model::solid::Goal;

parameters! {
    /// Replaces the selected faces by fewer triangles that keep their shape.
    ///
    /// It keeps parts, handles and borders. It keeps seams and the edges between materials too, or else warns.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::solids::decimate"]
    pub struct Decimate {
        /// The most triangles that may be left.
        triangles: u32 = 1000 => Bounds::resolution(0),
        /// Roughly how far the surface may move, unless it is 0. It then stops there, even with more triangles left.
        /// Set `triangles` to 0 to go by this alone.
        error: f32 = 0.0 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for Decimate {
    type Output = Geometry;
    const NAME: &'static str = "Decimate";
    const CATEGORY: &'static str = "Solids";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let error: f32 = if self.error > 0.0 { self.error } else { f32::INFINITY };
        cx.modify(|mesh| solid::decimate(mesh, Goal { triangles: self.triangles as usize, error }, cx.job()))
    }
}
