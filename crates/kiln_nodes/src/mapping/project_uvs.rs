use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;
use kiln_model::modify::{Frame, Projection};

parameters! {
    /// Gives the selected faces UVs by projecting a texture from a shape in a box. Two channels reach the GPU.
    ///
    /// An expression gives each face a box of its own.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::mapping::project_uvs"]
    pub struct ProjectUvs {
        /// The shape.
        projection: Projection = Projection::Planar,
        /// The UV channel to write.
        channel: u32 = 0 => Bounds::between(0.0, 15.0),
        /// Whether the box is fitted around the selection, in place of `center` and `size`.
        fit: bool = true,
        /// The centre of the box.
        center: Vec3 = Vec3::ZERO => Bounds::VARYING,
        /// The width, height and depth of the box.
        size: Vec3 = Vec3::ONE => Bounds::NOT_NEGATIVE.varying(),
        /// The rotation of the box, in degrees about X, then Y, then Z.
        rotation: Vec3 = Vec3::ZERO => Bounds::VARYING,
    }
}

impl KilnNode for ProjectUvs {
    type Output = Geometry;
    const NAME: &'static str = "ProjectUvs";
    const CATEGORY: &'static str = "Mapping";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| {
            let field = |name: &str, value: Vec3| cx.varying(name, value, mesh, Domain::Face);
            let (center, size, rotation) =
                (field("center", self.center)?, field("size", self.size)?, field("rotation", self.rotation)?);
            if self.fit && [&center, &size, &rotation].iter().any(|own| own.uniform().is_none()) {
                return Err(NodeError::parameter("fit", "must be false for each face to have a box of its own"));
            }
            let fitted: Option<Frame> = self.fit.then(|| Frame::around_selection(mesh, self.rotation));
            let frame = |face: usize| {
                fitted.unwrap_or(Frame { center: center.at(face), size: size.at(face), rotation: rotation.at(face) })
            };
            Ok(modify::project_uvs(mesh, self.channel as usize, self.projection, frame))
        })
    }
}
