use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::PolyMesh;
use kiln_core::parameters;
use kiln_core::path::Tolerance;
use kiln_graph::{Context, Intake, KilnNode, Port};
use kiln_model::path;
use kiln_model::path::Profile;

use crate::paths::with_paths;

parameters! {
    /// Replaces each path by the surface that it leaves when it is turned about the Y axis. UVs are in world units.
    ///
    /// The path lies in the XY plane, or level at any height with -Z up, on one side of the axis. It is closed where it meets that.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::revolve"]
    pub struct Revolve {
        /// How far it is turned, in degrees: from X, and anticlockwise from above. Short of 360, a closed path gets caps.
        angle: f32 = 360.0 => Bounds::between(0.001, 360.0),
        /// The segments in one whole turn, around the axis and along the path.
        segments: u32 = 32 => Bounds::resolution(3),
    }
}

impl KilnNode for Revolve {
    type Output = Geometry;
    const NAME: &'static str = "Revolve";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let (geometry, limits) = (with_paths(cx)?, cx.job().limits());
        let profiles: Vec<Profile> = Profile::of(&geometry.paths, Tolerance::turning(self.segments), limits)?;
        let turn = |whole: PolyMesh, profile: &Profile| {
            let parts = [whole, path::revolve(profile, self.angle, self.segments, limits)?].map(Geometry::from);
            Geometry::join_within(parts.iter(), limits).map(|joined: Geometry| joined.mesh)
        };
        geometry.with_paths_made(profiles.iter().try_fold(PolyMesh::default(), turn)?, limits)
    }
}
