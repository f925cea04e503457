use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_core::varying::Varying;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::solid;
use kiln_model::solid::BevelOptions;

parameters! {
    /// Rounds the selected edges that are sharp. Flat faces stay flat, and textures stay where they are.
    ///
    /// Where there is no room for the width, it is less, with a warning. The new faces are added to the selection.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::solids::bevel"]
    pub struct Bevel {
        /// How far it reaches along each of an edge's two faces. An expression is worked out for each edge, and 0 leaves that alone.
        width: f32 = 0.05 => Bounds::NOT_NEGATIVE.varying(),
        /// The faces across it. With 1, it is a chamfer, which looks flat unless it is `smooth`.
        segments: u32 = 3 => Bounds::resolution(1),
        /// The degrees by which an edge must bend.
        angle: f32 = 30.0 => Bounds::between(0.0, 180.0),
        /// Its cross-section: 1 is round, 0 flat and -1 hollow. Above 1, it is squarer.
        profile: f32 = 1.0 => Bounds::between(-1.0, 10.0),
        /// Whether it is shaded as a curve, and not face by face.
        smooth: bool = true,
    }
}

impl KilnNode for Bevel {
    type Output = Geometry;
    const NAME: &'static str = "Bevel";
    const CATEGORY: &'static str = "Solids";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| {
            let width: Varying<f32> = cx.varying("width", self.width, mesh, Domain::Edge)?;
            let Self { segments, profile, smooth: is_smooth, .. } = *self;
            solid::bevel(
                mesh,
                &BevelOptions { width, radians: self.angle.to_radians(), segments, profile, is_smooth },
                cx.job(),
            )
        })
    }
}
