use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{Domain, PolyMesh};
use kiln_core::parameters;
use kiln_core::path::Points;
use kiln_core::varying::Varying;
use kiln_graph::{Context, Intake, KilnNode, Port};
use kiln_model::measure::Measures;

parameters! {
    /// The size of a mesh's selection, for expressions to use as `name.size.y`. Scattered copies count only in `copies`.
    ///
    /// It has `min`, `max`, `center` and `size`; `area` and `volume`; the numbers of `vertices`, `faces`, `parts` and
    /// `copies`; the `length` of all paths; and the `least`, `greatest` and `mean` of `value`.
    ///
    /// With no faces, it measures paths and points. Their points are then the `vertices`, and the paths the `parts`.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::values::statistics"]
    pub struct Statistics {
        /// Anything to be measured at the vertices, such as `@slope`.
        value: f32 = 0.0 => Bounds::VARYING,
    }
}

impl KilnNode for Statistics {
    type Output = Measures;
    const NAME: &'static str = "Statistics";
    const CATEGORY: &'static str = "Values";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Measures, NodeError> {
        let given: &Geometry = cx.input("mesh")?;
        if given.has_only_guides() {
            let points: Points = given.guide_points();
            let values: Varying<f32> = cx.driven("value", self.value).on(&points.elements())?;
            return Measures::of_guides(given, &values.into_values(points.len()), cx.job().limits());
        }
        let mesh: PolyMesh = given.with_placed_realized(cx.job().limits())?.mesh;
        let values: Varying<f32> = cx.varying("value", self.value, &mesh, Domain::Vertex)?;
        Ok(Measures::of(&given.with_mesh(mesh), &values))
    }
}
