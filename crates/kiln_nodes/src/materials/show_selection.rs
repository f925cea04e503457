use bevy_color::Color;
use bevy_ecs::component::Component;
use bevy_math::Vec4;
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Topology;
use kiln_core::parameters;
use kiln_core::texture::Ramp;
use kiln_graph::{Context, Intake, KilnNode, Port};

parameters! {
    /// Colours a mesh by its selection, from grey through blue, green and yellow to orange. The editor shows this.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::materials::show_selection"]
    pub struct ShowSelection {
        /// Whether a mesh that is wholly selected is coloured too, and not left as it is.
        whole: bool = true,
    }
}

impl KilnNode for ShowSelection {
    type Output = Geometry;
    const NAME: &'static str = "ShowSelection";
    const CATEGORY: &'static str = "Materials";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Unchanged;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let input: &Geometry = cx.input("mesh")?;
        let (mut mesh, selection) = (input.mesh.clone(), input.mesh.selection());
        let topology: &Topology = input.mesh.topology();
        if !self.whole && (0..topology.vertex_count()).all(|vertex: usize| selection.weight(vertex) >= 1.0) {
            return Ok(input.clone());
        }
        let stops = [
            (0.0, [150, 154, 162]),
            (0.08, [60, 110, 230]),
            (0.4, [50, 190, 130]),
            (0.75, [235, 215, 60]),
            (1.0, [255, 110, 25]),
        ];
        let ramp: Option<Ramp> =
            Ramp::new(&stops.map(|(at, [red, green, blue])| (at, Color::srgb_u8(red, green, blue))));
        // With no fall-off, the rim of the selected faces is drawn as a sharp edge.
        let is_sharp: bool = (0..topology.vertex_count()).all(|vertex: usize| selection.weight(vertex).fract() == 0.0);
        let is_inside = |corner: usize| selection.has_face(topology.face(corner));
        for (corner, color) in mesh.colors_mut(0).iter_mut().enumerate() {
            let vertex: usize = topology.vertex(corner);
            let is_beyond: bool = is_sharp && !is_inside(corner) && topology.corners_at(vertex).any(is_inside);
            *color =
                ramp.as_ref().map_or(Vec4::ONE, |ramp| ramp.at(if is_beyond { 0.0 } else { selection.weight(vertex) }));
        }
        Ok(Geometry { materials: Vec::new(), ..input.with_mesh(mesh) })
    }
}
