use bevy::ecs::component::Component;

use crate::mesh::Selection;
use crate::select::{self, Element, Operation};
use crate::texture::{SurfaceSampler, Texture};
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Selects where a texture is bright.
    #[derive(Component)]
    pub struct SelectByTexture {
        /// The least brightness that is selected.
        threshold: f32 = 0.5,
        /// How far below the threshold the weight reaches.
        softness: f32 = 0.0 => Bounds::NOT_NEGATIVE,
        /// What is tested.
        element: Element = Element::Vertex,
        /// The UV channel with which a flat texture is read.
        channel: u32 = 0 => Bounds::between(0.0, 15.0),
        /// How it changes the selection so far.
        op: Operation = Operation::Set,
    }
}

impl KilnNode for SelectByTexture {
    type Output = Geometry;
    const NAME: &'static str = "SelectByTexture";
    const CATEGORY: &'static str = "Selection";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::required::<Texture>("texture")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let texture: &Texture = cx.input("texture")?;
        cx.select(|mesh| {
            let sampler = SurfaceSampler::new(mesh, texture, self.channel as usize, |_| true, cx.job());
            let bright: Selection = select::by_texture(mesh, &sampler, self.element, self.threshold, self.softness);
            select::combine(mesh, &bright, self.op, self.element)
        })
    }
}
