use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::select;
use kiln_model::select::{Brush, Element, Falloff, Region};

use crate::brush;

parameters! {
    /// Selects what lies inside some volumes, so that the modifiers after it act only there.
    ///
    /// A snap selection takes the elements that the mesh has. An ideal one first cuts the mesh along the volumes,
    /// like a cookie cutter.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::selection::select"]
    pub struct Select {
        /// The volumes, combined in order.
        volumes: Vec<Region> = Vec::new(),
        /// How far outside the volumes the weight reaches.
        falloff: f32 = 0.0 => Bounds::NOT_NEGATIVE,
        /// How the weight falls over that distance.
        curve: Falloff = Falloff::Linear,
        /// What a snap selection tests.
        element: Element = Element::Vertex,
        /// Whether the mesh is cut along the volumes.
        ideal: bool = false,
        /// How far a cut may stray from the volumes, as a share of the mesh's diagonal.
        tolerance: f32 = 0.001 => Bounds::between(0.00001, 0.1),
        /// Whether the first volume acts on the selection so far, and not on an empty one.
        extend: bool = false,
    }
}

impl KilnNode for Select {
    type Output = Geometry;
    const NAME: &'static str = "Select";
    const CATEGORY: &'static str = "Selection";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::many::<Geometry>("solids")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let brush: Brush = brush(cx, &self.volumes, &self.curve, self.falloff)?;
        if self.ideal {
            cx.modify(|mesh| select::cut_and_select(mesh, &brush, self.tolerance, self.extend, cx.job()))
        } else {
            cx.select(|mesh| select::select(mesh, &brush, self.element, self.extend))
        }
    }
}

impl Select {
    /// Adds a volume, or a [`Region`] for one with an operation.
    #[must_use]
    pub fn volume(mut self, region: impl Into<Region>) -> Self {
        self.volumes.push(region.into());
        self
    }
}
