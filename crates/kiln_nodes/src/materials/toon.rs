use std::sync::Arc;

use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::parameters;
use kiln_core::texture::{Shading, Surface};
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// Makes a material answer to light in flat bands, as in a cartoon.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::materials::toon"]
    pub struct Toon {
        /// The number of bands.
        bands: u32 = 3 => Bounds::between(2.0, 32.0),
        /// The brightness of the darkest band.
        shadow: f32 = 0.3 => Bounds::UNIT,
    }
}

impl KilnNode for Toon {
    type Output = Arc<Surface>;
    const NAME: &'static str = "Toon";
    const CATEGORY: &'static str = "Materials";
    const INPUTS: &'static [Port] = &[Port::optional::<Arc<Surface>>("material")];

    fn evaluate(&self, cx: &Context) -> Result<Arc<Surface>, NodeError> {
        let base: Surface =
            cx.optional::<Arc<Surface>>("material").map(|base| Surface::clone(base)).unwrap_or_default();
        Ok(Arc::new(Surface { shading: Shading::Toon { bands: self.bands, shadow: self.shadow }, ..base }))
    }
}
