use std::sync::Arc;

use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_core::texture::{SurfaceSampler, Texture};
use kiln_graph::motion::Step;
use kiln_graph::{Clocked, Context, KilnNode, Port};
use kiln_model::modify;
use kiln_model::modify::Relief;

parameters! {
    /// Moves the selection along its normals by the brightness of a texture.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::displace"]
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
            let relief: Arc<Relief> = cx.remember(self.channel.into(), || Relief::new(mesh, &sampler))?;
            let number = |name: &str, value: f32| cx.varying(name, value, mesh, Domain::Vertex);
            Ok(modify::displace(
                mesh,
                &relief,
                &number("midlevel", self.midlevel)?,
                &number("strength", self.strength)?,
            ))
        })
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        cx.deform_in_shader(|step: &mut Step| {
            match (cx.optional::<Texture>("texture"), step.mesh_as_it_is()) {
                (Some(texture), Some(mesh)) => {
                    let sampler = SurfaceSampler::on_selection(mesh, texture, self.channel as usize, cx.job());
                    step.per_vertex("height", Relief::new(mesh, &sampler).heights);
                }
                _ => step.read_texture(
                    "height",
                    cx.operand("texture").ok_or("it has no texture")?,
                    self.channel as usize,
                )?,
            }
            step.field("midlevel", &cx.driven("midlevel", self.midlevel))?;
            step.field("strength", &cx.driven("strength", self.strength))?;
            step.define(&[("distance", "(@height - @midlevel) * @strength")])?;
            step.expand()
        })
    }
}
