use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Selection;
use kiln_core::parameters;
use kiln_core::texture::{SurfaceSampler, Texture};
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::select;
use kiln_model::select::{Element, Operation};

parameters! {
    /// Selects where a texture is bright.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::selection::select_by_texture"]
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
