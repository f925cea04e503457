use bevy::ecs::component::Component;

use crate::select::{self, Falloff, Region, SelectOptions, VolumeContext};
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Selects what lies inside some volumes, so that the modifiers after it act only there.
    #[derive(Component)]
    pub struct Select {
        /// The volumes, combined in order.
        volumes: Vec<Region> = Vec::new(),
        /// How far outside the volumes the weight reaches.
        falloff: f32 = 0.0 => Bounds::NOT_NEGATIVE,
        /// How the weight falls over that distance.
        curve: Falloff = Falloff::Linear,
    }
}

impl KilnNode for Select {
    type Output = Geometry;
    const NAME: &'static str = "Select";
    const CATEGORY: &'static str = "Selection";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let options = SelectOptions { regions: &self.volumes, reach: self.falloff, falloff: &self.curve };
        cx.modify(|mesh| select::select(mesh, &options, &VolumeContext { job: cx.job() }))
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
