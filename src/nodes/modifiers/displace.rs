use bevy::ecs::component::Component;

use crate::mesh::Domain;
use crate::texture::{SurfaceSampler, Texture};
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, modify, parameters};

parameters! {
    /// Moves the selection along its normals by the brightness of a texture.
    #[derive(Component)]
    pub struct Displace {
        /// The distance between where black and where white would put a vertex.
        strength: f32 = 0.1 => Bounds::VARYING,
        /// The brightness that leaves a vertex where it is.
        midlevel: f32 = 0.5 => Bounds::VARYING,
        /// The UV channel with which a flat texture is read.
        channel: u32 = 0 => Bounds::between(0.0, 15.0),
    }
}

impl KilnNode for Displace {
    type Output = Geometry;
    const NAME: &'static str = "Displace";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::required::<Texture>("texture")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let texture: &Texture = cx.input("texture")?;
        texture.check_as_heights(cx.job());
        cx.modify(|mesh| {
            let sampler = SurfaceSampler::on_selection(mesh, texture, self.channel as usize, cx.job());
            let number = |name: &str, value: f32| cx.varying(name, value, mesh, Domain::Vertex);
            Ok(modify::displace(
                mesh,
                &sampler,
                &number("midlevel", self.midlevel)?,
                &number("strength", self.strength)?,
            ))
        })
    }
}
