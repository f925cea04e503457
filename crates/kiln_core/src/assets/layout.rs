//! What a material needs of its mesh.
//!
//! A `StandardMaterial` has two UV channels, and one transform for both. Maps that are moved in different
//! ways therefore have their moves worked into the mesh's UVs.

use crate::geometry::Geometry;
use crate::texture::{Placement, Surface};

#[derive(Debug, Default, PartialEq)]
pub struct Layout {
    /// The UVs that the tangents follow, if there are any.
    pub tangents: Option<Placement>,
    /// What the two channels hold, unless those are the mesh's own.
    pub moved: Option<[Placement; 2]>,
}

impl Layout {
    pub fn of_slot(geometry: &Geometry, slot: u32) -> Self {
        geometry.material(slot).map(|own| Self::of(own)).unwrap_or_default()
    }

    /// Whether any slot has tangents.
    pub fn has_tangents(geometry: &Geometry) -> bool {
        geometry.materials.iter().flatten().any(|own| Self::of(own).tangents.is_some())
    }

    pub fn of(surface: &Surface) -> Self {
        let placements: Vec<Placement> = surface.placements();
        let differs = |other: &&Placement| other.transform() != placements[0].transform();
        // A material that the game supplies for a label may have a normal map.
        let has_tangents: bool = surface.needs_tangents() || !surface.label.is_empty();
        Self {
            tangents: has_tangents.then(|| surface.normal_placement()),
            moved: placements.iter().find(differs).map(|_| [placements[0], placements[1]]),
        }
    }
}
