use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_core::varying::Varying;
use kiln_graph::{Animated, Context, KilnNode, Port, PortValue};
use kiln_patches::retile::{RetileOptions, Retiling, Size};

parameters! {
    /// Replaces the selected faces by triangles that are nearly equilateral.
    ///
    /// Parts, handles and borders are kept. Normals, attributes and materials carry over. Faces that are not selected
    /// keep their place and their UVs, as triangles. The result stays within about one edge length of the surface,
    /// with more vertices and a warning if thin parts need them.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::tiling::retile"]
    pub struct Retile {
        /// The number of vertices that the whole mesh has at the wanted size.
        vertices: u32 = 2000 => Bounds::resolution(1),
        /// The wanted size as a length, in place of `vertices`.
        edge_length: Option<f32> = None => Bounds::POSITIVE,
        /// A factor on the length of edges, for an expression. With `vertices`, only its differences count. Sizes change
        /// gradually, and differ at most 32-fold.
        size: f32 = 1.0 => Bounds::POSITIVE.varying(),
        /// How much smaller the triangles are where the surface is curved.
        adaptivity: f32 = 0.0 => Bounds::UNIT,
        /// Whether the UVs are kept. Edges then run along their seams.
        keep_uvs: bool = false,
        /// Picks the starting points.
        seed: u32 = 0,
        /// Whether the vertices lie on a lattice that follows a smooth field. The triangles are more regular, it
        /// takes longer, and the count may be off by 2%.
        field_aligned: bool = false,
        /// Whether sharp edges, corners and tips, and the edges between materials, are kept.
        keep_creases: bool = false,
        /// The least bend of a sharp edge, in degrees.
        crease_angle: f32 = 40.0 => Bounds::between(0.0, 180.0),
        /// The rounds in which the points push each other apart.
        rounds: u32 = 40 => Bounds::between(0.0, 1000.0),
        /// The seconds over which the entity's `Playback` shows the rounds one by one.
        duration: f32 = 0.0 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for Retile {
    type Output = Animated<Geometry>;
    const NAME: &'static str = "Retile";
    const CATEGORY: &'static str = "Tiling";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Animated<Geometry>, NodeError> {
        let geometry: Geometry = cx.faces()?.clone();
        let held: usize = geometry.heap_bytes();
        if geometry.mesh.selected_faces().next().is_none() {
            return Ok(Animated::new(0.0, move |_, _| Ok(geometry.clone())).holding(held));
        }
        let sizes: Varying<f32> = cx.varying("size", self.size, &geometry.mesh, Domain::Vertex)?;
        let is_even: bool = sizes.uniform() == Some(1.0) && self.adaptivity == 0.0;
        let options = RetileOptions {
            factors: (!is_even).then(|| sizes.into_values(geometry.mesh.positions().len())),
            adaptivity: self.adaptivity,
            keeps_uvs: self.keep_uvs,
            size: self.edge_length.map_or(Size::Vertices(self.vertices), Size::EdgeLength),
            seed: self.seed,
            rounds: self.rounds,
            field_aligned: self.field_aligned,
            crease_angle: self.keep_creases.then_some(self.crease_angle),
            record: self.duration > 0.0,
        };
        let (retiling, duration) = (Retiling::new(&geometry.mesh, &options, cx.job())?, f64::from(self.duration));
        let held: usize = held + retiling.heap_bytes();
        Ok(Animated::new(duration, move |seconds: f64, _| {
            Ok(geometry.with_mesh(retiling.mesh_at(if seconds < duration { seconds / duration } else { 1.0 })))
        })
        .holding(held))
    }
}
