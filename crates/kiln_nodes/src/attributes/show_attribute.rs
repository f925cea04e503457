use bevy_color::Color;
use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::geometry::{Geometry, Instances};
use kiln_core::mesh::{Attribute, Domain};
use kiln_core::texture::Ramp;
use kiln_core::varying::{Elements, MeshElements};
use kiln_core::{parameters, texture};
use kiln_graph::{Context, Intake, KilnNode, Port};

parameters! {
    /// Colours a mesh by an attribute. The editor shows this.
    ///
    /// Numbers go from dark blue at the least through green to yellow at the greatest. A vector's X, Y and Z are red, green
    /// and blue, and 0 is grey.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::attributes::show_attribute"]
    pub struct ShowAttribute {
        /// Its name, which may be a built-in one such as `normal`.
        attribute: String = "normal".to_owned(),
    }
}

impl KilnNode for ShowAttribute {
    type Output = Geometry;
    const NAME: &'static str = "ShowAttribute";
    const CATEGORY: &'static str = "Attributes";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let input: &Geometry = cx.input("mesh")?;
        let is_on_copies = |each: &Instances| {
            [&each.attributes, each.geometry.mesh.attributes()].iter().any(|own| own.get(&self.attribute).is_some())
        };
        let mut shown: Geometry =
            if input.instances.iter().any(is_on_copies) { input.realized(cx.job().limits())? } else { input.clone() };
        if !shown.mesh.is_empty() {
            let values: Attribute =
                MeshElements::all(&shown.mesh, Domain::Corner).attribute(&self.attribute).map_err(NodeError::input)?;
            shown.mesh.set_attribute("color", false_colors(&values));
            shown.materials.clear();
        }
        Ok(shown)
    }
}

fn false_colors(values: &Attribute) -> Attribute {
    let (low, high) = values.range();
    let stops = [(0.0, [45, 20, 105]), (0.3, [45, 105, 165]), (0.65, [55, 185, 120]), (1.0, [252, 230, 50])];
    let ramp: Option<Ramp> = Ramp::new(&stops.map(|(at, [red, green, blue])| (at, Color::srgb_u8(red, green, blue))));
    let color = |corner: usize| match (values.width(), &ramp) {
        (1, Some(ramp)) => ramp.at((values.at(corner).x / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0).max(1e-30)),
        (4, _) => values.at(corner),
        _ => (0.5 + 0.5 * (values.at(corner).truncate() / high.max(-low).max(1e-30)))
            .map(texture::srgb_to_linear)
            .extend(1.0),
    };
    Attribute::from_fn(Domain::Corner, 4, values.len(), &color)
}
