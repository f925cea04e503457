use bevy::ecs::component::Component;

use crate::{Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Replaces the mesh by the convex hull of all of it and its copies, or if it has no faces, of its points.
    ///
    /// The hull is shaded flat, and has no UVs.
    #[derive(Component)]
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
        true => {
            crate::solid::hull_of(&Vec::from_iter(whole.sites().transforms.iter().map(|own| own.translation.into())))?
                .into()
        }
        false => whole.with_mesh(crate::solid::convex_hull(&whole.mesh)?),
    })
}
