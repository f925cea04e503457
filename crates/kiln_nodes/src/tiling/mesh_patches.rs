use bevy_ecs::component::Component;
use bevy_math::{Affine3A, Vec2};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::{Geometry, Instances};
use kiln_core::mesh::PolyMesh;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_patches::patches;
use kiln_patches::patches::{PlaceOptions, Side};

parameters! {
    /// Covers each selected triangle with copies of another mesh, which are drawn as instances.
    ///
    /// The copy's Y points away from the surface, and its unit of length is the side of a patch.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::tiling::mesh_patches"]
    pub struct MeshPatches {
        /// Places on a patch whose corners are (0, 0), (1, 0) and (0.5, 0.866). With none, each triangle gets one
        /// copy in its middle, with X along one of its sides.
        points: Vec<Vec2> = Vec::new(),
        /// Which sides of the surface get copies.
        side: Side = Side::Front,
        /// A factor on their size.
        scale: f32 = 1.0 => Bounds::POSITIVE,
        /// Their height above the surface.
        lift: f32 = 0.0,
        /// How far they lean at random, in degrees.
        tilt: f32 = 0.0 => Bounds::between(0.0, 180.0),
        /// Whether the surface itself is still drawn.
        keep_surface: bool = true,
        /// Picks the rotations.
        seed: u32 = 0,
    }
}

impl KilnNode for MeshPatches {
    type Output = Geometry;
    const NAME: &'static str = "MeshPatches";
    const CATEGORY: &'static str = "Tiling";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::required::<Geometry>("patch")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let Self { ref points, side, scale, lift, tilt, keep_surface, seed } = *self;
        let (mut geometry, limits) = (cx.faces()?.clone(), cx.job().limits());
        let transforms: Vec<Affine3A> =
            patches::place(&geometry.mesh, &PlaceOptions { points, side, scale, lift, tilt, seed }, limits)?;
        geometry.instances.push(Instances::new(cx.input("patch")?, transforms, limits)?);
        Ok(if keep_surface { geometry } else { geometry.with_mesh(PolyMesh::default()) })
    }
}
