use bevy::color::Color;
use bevy::ecs::component::Component;
use bevy::math::Vec4;

use crate::texture::Ramp;
use crate::{Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Colours a mesh by its selection, from grey through blue, green and yellow to orange. The editor shows this.
    #[derive(Component)]
    pub struct ShowSelection {}
}

impl KilnNode for ShowSelection {
    type Output = Geometry;
    const NAME: &'static str = "ShowSelection";
    const CATEGORY: &'static str = "Materials";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let input: &Geometry = cx.input("mesh")?;
        let (mut mesh, selection) = (input.mesh.clone(), input.mesh.selection());
        let stops = [
            (0.0, [150, 154, 162]),
            (0.08, [60, 110, 230]),
            (0.4, [50, 190, 130]),
            (0.75, [235, 215, 60]),
            (1.0, [255, 110, 25]),
        ];
        let ramp: Option<Ramp> =
            Ramp::new(&stops.map(|(at, [red, green, blue])| (at, Color::srgb_u8(red, green, blue))));
        let colors: Vec<Vec4> = (0..mesh.positions().len())
            .filter_map(|vertex| Some(ramp.as_ref()?.at(selection.weight(vertex))))
            .collect();
        for (corner, color) in mesh.colors_mut(0).iter_mut().enumerate() {
            *color = colors[input.mesh.topology().vertex(corner)];
        }
        Ok(Geometry { materials: Vec::new(), ..input.with_mesh(mesh) })
    }
}
