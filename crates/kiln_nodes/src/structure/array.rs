use bevy_ecs::component::Component;
use bevy_math::{Affine3A, Vec3};
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// Repeats the whole mesh, and any paths and points, in a row. All of it is then selected.
    ///
    /// On faces and paths, `@copy` counts the copies from 0. `@id` also differs between copies within those.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::structure::array"]
    pub struct Array {
        /// How many there are in all.
        count: u32 = 3,
        /// The step from each to the next.
        offset: Vec3 = Vec3::X,
        /// Whether the middle of the row stays in place, and not its start.
        centered: bool = false,
    }
}

impl KilnNode for Array {
    type Output = Geometry;
    const NAME: &'static str = "Array";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let first: f32 = if self.centered { (1.0 - self.count as f32) / 2.0 } else { 0.0 };
        let place = |copy: f32| Affine3A::from_translation(self.offset * (first + copy));
        cx.input::<Geometry>("mesh")?.repeated(self.count, place, cx.job().limits())
    }
}
