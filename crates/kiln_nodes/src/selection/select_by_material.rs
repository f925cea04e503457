use bevy_ecs::component::Component;
use kiln_core::base::{NodeError, words};
use kiln_core::geometry::Geometry;
use kiln_core::mesh::Selection;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::select;
use kiln_model::select::{Element, Operation};

parameters! {
    /// Selects the faces whose material has a label. An imported material's label is its name in the file.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::selection::select_by_material"]
    pub struct SelectByMaterial {
        /// The label. With none, the faces that have none are selected.
        label: String = String::new(),
        /// How it changes the selection so far.
        op: Operation = Operation::Set,
    }
}

impl KilnNode for SelectByMaterial {
    type Output = Geometry;
    const NAME: &'static str = "SelectByMaterial";
    const CATEGORY: &'static str = "Selection";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let geometry: &Geometry = cx.input("mesh")?;
        let labels = geometry.materials.iter().flatten().map(|own| own.label.as_str()).filter(|own| !own.is_empty());
        if !self.label.is_empty() && !geometry.mesh.is_empty() && labels.clone().all(|label| label != self.label) {
            cx.job().warn(words::unknown("material label", &self.label, labels));
        }
        let has_label = |&slot: &u32| geometry.material(slot).map_or("", |own| &own.label) == self.label;
        cx.select(|mesh| {
            let faces = Selection::from_faces(mesh.topology(), mesh.material_slots().iter().map(has_label).collect());
            select::combine(mesh, &faces, self.op, Element::Face)
        })
    }
}
