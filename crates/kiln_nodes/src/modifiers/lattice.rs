use bevy_ecs::component::Component;
use bevy_math::{UVec3, Vec3};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::modify;
use kiln_model::modify::{Frame, LatticeMove};

parameters! {
    /// Warps the selection smoothly by moving the points of a lattice that fills a box.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::lattice"]
    pub struct Lattice {
        /// The number of points along X, Y and Z.
        points: UVec3 = UVec3::splat(3) => Bounds::between(2.0, 16.0),
        /// The points that are moved.
        moves: Vec<LatticeMove> = Vec::new(),
        /// Whether the box is fitted around the selection, in place of `center` and `size`.
        fit: bool = true,
        /// The centre of the box.
        center: Vec3 = Vec3::ZERO,
        /// The width, height and depth of the box.
        size: Vec3 = Vec3::ONE => Bounds::NOT_NEGATIVE,
        /// The rotation of the box, in degrees about X, then Y, then Z.
        rotation: Vec3 = Vec3::ZERO,
    }
}

impl KilnNode for Lattice {
    type Output = Geometry;
    const NAME: &'static str = "Lattice";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.deform(|mesh| {
            let frame: Frame = if self.fit {
                Frame::around_selection(mesh, self.rotation)
            } else {
                Frame { center: self.center, size: self.size, rotation: self.rotation }
            };
            modify::lattice(mesh, frame, self.points, &self.moves)
        })
    }
}
