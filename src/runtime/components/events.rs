//! What the plugin tells a game about its instances.

use bevy::prelude::*;

use crate::GraphError;

/// Triggered on a [`Procedural`](crate::Procedural) entity each time it shows a new result.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct ProceduralReady {
    /// The entity with the `Procedural`.
    pub entity: Entity,
    /// Its children, which already have their meshes and transforms.
    pub parts: Vec<Entity>,
    /// Those that a collider should have, with their meshes: the nearest level of detail, without outlines or batches.
    pub solids: Vec<(Entity, Handle<Mesh>)>,
}

/// Triggered on a [`Procedural`](crate::Procedural) entity once for each new failure.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct ProceduralFailed {
    /// The entity with the `Procedural`.
    pub entity: Entity,
    /// What went wrong, and where.
    pub error: GraphError,
}
