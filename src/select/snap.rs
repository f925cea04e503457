//! Selecting the elements that a mesh already has.

use bevy::math::Vec3;

use super::region::Combination;
use super::{Falloff, Region, VolumeContext};
use crate::base::{NodeError, parallel};
use crate::mesh::{PolyMesh, Selection};

/// A vertex this close to a volume, as a share of its coordinates, is on it whatever the rounding.
const ON_SURFACE: f32 = 1e-6;

/// What [`select`] selects.
pub(crate) struct SelectOptions<'a> {
    pub regions: &'a [Region],
    /// How far outside the volumes the weight reaches.
    pub reach: f32,
    pub falloff: &'a Falloff,
}

/// The mesh with the given regions selected.
pub(crate) fn select(mesh: &PolyMesh, options: &SelectOptions, cx: &VolumeContext) -> Result<PolyMesh, NodeError> {
    let volume = Combination::new(options.regions, cx)?;
    let weights: Vec<f32> = parallel::map(mesh.positions().len(), 4096, |vertex: usize| {
        let point: Vec3 = mesh.positions()[vertex];
        let slack: f32 = ON_SURFACE * point.abs().max_element();
        options.falloff.weight(volume.distance(point, false) - slack, options.reach - 2.0 * slack)
    });
    let mut selected: PolyMesh = mesh.clone();
    selected.set_selection(Selection::from_weights(mesh.topology(), weights));
    Ok(selected)
}
