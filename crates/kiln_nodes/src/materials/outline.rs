use std::sync::Arc;

use bevy_color::Color;
use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::texture::Surface;
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// Adds a line around the silhouette of the faces that have a material.
    ///
    /// It is drawn as the inside of a slightly larger copy of those faces, in a child entity of its own.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::materials::outline"]
    pub struct Outline {
        /// Its colour.
        color: Color = Color::BLACK,
        /// Its width, in the mesh's units.
        width: f32 = 0.02 => Bounds::POSITIVE,
    }
}

impl KilnNode for Outline {
    type Output = Arc<Surface>;
    const NAME: &'static str = "Outline";
    const CATEGORY: &'static str = "Materials";
    const INPUTS: &'static [Port] = &[Port::optional::<Arc<Surface>>("material")];

    fn evaluate(&self, cx: &Context) -> Result<Arc<Surface>, NodeError> {
        let base: Surface =
            cx.optional::<Arc<Surface>>("material").map(|base| Surface::clone(base)).unwrap_or_default();
        let outline = texture::Outline { color: texture::linear_rgba(self.color), width: self.width };
        Ok(Arc::new(Surface { outline: Some(outline), ..base }))
    }
}
