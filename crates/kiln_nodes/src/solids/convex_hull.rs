use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// Replaces the mesh by the convex hull of all of it and its copies, or if it has no faces, of its points.
    ///
    /// The hull is shaded flat, and has no UVs.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::solids::convex_hull"]
    pub struct ConvexHull {}
}

impl KilnNode for ConvexHull {
    type Output = Geometry;
    const NAME: &'static str = "ConvexHull";
    const CATEGORY: &'static str = "Solids";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        wrap(cx.input::<Geometry>("mesh")?.realized(cx.job().limits())?)
    }
}

#[cfg(not(feature = "solids"))]
fn wrap(_: Geometry) -> Result<Geometry, NodeError> {
    Err(super::missing_feature())
}

#[cfg(feature = "solids")]
fn wrap(whole: Geometry) -> Result<Geometry, NodeError> {
    Ok(match whole.mesh.is_empty() {
        true => kiln_model::solid::hull_of(&Vec::from_iter(
            whole.sites().transforms.iter().map(|site| site.translation.into()),
        ))?
        .into(),
        false => whole.with_mesh(kiln_model::solid::convex_hull(&whole.mesh)?),
    })
}
