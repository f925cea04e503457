use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::{Geometry, Role};
use kiln_core::parameters;
use kiln_graph::motion::Moving;
use kiln_graph::{Clocked, Context, Intake, KilnNode, Port};

parameters! {
    /// Makes instances part of the mesh, so that modifiers act on them.
    ///
    /// They are added to the selection. To have them alone, put `SelectNone` before this.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::structure::realize"]
    pub struct Realize {}
}

impl KilnNode for Realize {
    type Output = Geometry;
    const NAME: &'static str = "Realize";
    const CATEGORY: &'static str = "Structure";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.input::<Geometry>("mesh")?.realized(cx.job().limits())
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        let mut moving: Moving = cx.moving("mesh")?;
        moving.realize(&[Role::Placed, Role::Scattered], cx.job().limits()).map(|()| moving.into())
    }
}
