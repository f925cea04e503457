use bevy_ecs::component::Component;
use bevy_math::{Affine3A, Vec3};
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Source};

parameters! {
    /// A mesh from an OBJ, glTF or GLB file, or from a `Handle<Mesh>`; or the paths of an SVG drawing.
    ///
    /// Vertices that were split along seams are welded, while UVs and hard edges are kept. Parts that meet in a
    /// non-manifold way are split apart.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::generators::import"]
    pub struct Import {
        /// The file or handle.
        source: Source = Source::default(),
        /// The name of one node, mesh, object or group to take, with all that is under it. With none, the whole scene.
        part: String = String::new(),
        /// Whether that part is moved from its place in the scene, so that its own origin is at the origin.
        at_origin: bool = false,
        /// Whether a glTF file's skeleton and animations are kept. Each joint's weight is then the attribute `joint_NAME`.
        skeleton: bool = true,
    }
}

impl KilnNode for Import {
    type Output = Geometry;
    const NAME: &'static str = "Import";
    const CATEGORY: &'static str = "Generators";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let mut whole: Geometry = cx.file::<Geometry>(&self.source)?.clone();
        whole.rig.take_if(|_| !self.skeleton).iter().for_each(|rig| rig.strip(&mut whole.mesh));
        let Some(outliner) = cx.outliner(&self.source).filter(|_| !self.part.is_empty()) else {
            return Ok(whole);
        };
        let (part, origin) = outliner
            .pick(&whole, &self.part)
            .map_err(|cause: String| NodeError::parameter("part", format!("is not in {}: {cause}", self.source)))?;
        part.transformed(
            &Affine3A::from_translation(if self.at_origin { -origin } else { Vec3::ZERO }),
            cx.job().limits(),
        )
    }
}
