//! The material of a cloud that a shader grows. Each instance has its own, for its clock.

use std::sync::Arc;

use bevy::prelude::*;
use kiln_core::texture::Surface;

use super::parts::Group;
use crate::runtime::convert::{CloudMaterials, Growing, Part};

#[derive(Clone)]
pub(super) struct CloudLook {
    source: Arc<Growing>,
    surface: Arc<Surface>,
    pub material: CloudMaterials,
}

impl PartialEq for CloudLook {
    fn eq(&self, other: &Self) -> bool {
        self.material == other.material
    }
}

impl CloudLook {
    /// One of the `present` groups may have this one already.
    pub fn new(world: &mut World, part: &Part, is_2d: bool, present: &[Group]) -> Option<Self> {
        let source: &Arc<Growing> = part.growing.as_ref()?;
        let mut known = present.iter().filter_map(|group: &Group| group.look.as_ref()?.cloud.as_ref());
        known.find(|own: &&Self| Arc::ptr_eq(&own.source, source) && own.surface == part.surface).cloned().or_else(
            || {
                let material: CloudMaterials = part.material.growing(world, source, is_2d)?;
                Some(Self { source: source.clone(), surface: part.surface.clone(), material })
            },
        )
    }
}
