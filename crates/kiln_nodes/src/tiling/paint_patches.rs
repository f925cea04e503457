use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_core::path::Path;
use kiln_graph::{Context, KilnNode, Port};
use kiln_patches::patches;
use kiln_patches::patches::{Grain, PaintOptions, PatchSet};

parameters! {
    /// Gives each selected triangle a patch of its own, which can follow a grain. It bakes them into one image.
    ///
    /// The top of the texture points along `direction`, or else along the nearest of the paths at `path`. With no grain,
    /// it is turned at random. One side of a patch is the mesh's mean edge, so put `Retile` before it. Along a soft
    /// selection it gives way to what the surface showed before. It writes the first UV channel.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::tiling::paint_patches"]
    pub struct PaintPatches {
        /// The direction of the grain. Where it is zero, a path or the curvature decides.
        direction: Vec3 = Vec3::ZERO => Bounds::ANY.varying(),
        /// Whether the grain runs the way in which the surface bends least, as along a branch.
        follow_curvature: bool = false,
        /// How far the texture is turned from the grain, in degrees anticlockwise.
        angle: f32 = 0.0,
        /// How the edge of a soft selection looks. At 0 the higher of the two surfaces shows, and at 1 they fade.
        softness: f32 = 0.15 => Bounds::UNIT,
        /// The pixels along a side of the image.
        resolution: u32 = 2048 => Bounds::at_least(16.0),
        /// Picks the pieces of the texture.
        seed: u32 = 0,
    }
}

impl KilnNode for PaintPatches {
    type Output = Geometry;
    const NAME: &'static str = "PaintPatches";
    const CATEGORY: &'static str = "Tiling";
    const INPUTS: &'static [Port] =
        &[Port::MESH, Port::required::<PatchSet>("patches"), Port::optional::<Geometry>("path")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let Self { direction, follow_curvature, angle, softness, resolution, seed } = *self;
        let (geometry, guide): (Geometry, Option<&Geometry>) =
            (cx.modify(|mesh| Ok(mesh.clone()))?, cx.optional("path"));
        let paths: &[Path] = guide.map_or(&[], |own: &Geometry| &own.paths);
        if guide.is_some() && paths.is_empty() {
            return Err(NodeError::input("input `path` has no paths"));
        }
        let direction = cx.varying("direction", direction, &geometry.mesh, Domain::Vertex)?;
        let grain = Grain { direction, paths, follows_curvature: follow_curvature };
        patches::paint(
            &geometry,
            cx.input("patches")?,
            &PaintOptions { grain, turn: angle, resolution, softness, seed },
            cx.job(),
        )
    }
}
