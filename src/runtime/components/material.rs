//! A handle to a material of any type.

use bevy::prelude::*;
use bevy::sprite_render::Material2d;

/// A material for 2D or 3D. On a part, it is the one that the plugin put there.
#[derive(Component, Clone, Debug)]
pub(crate) struct AnyMaterial {
    handle: UntypedHandle,
    pub is_2d: bool,
    /// Inserts the component of the right type, or with `None` removes it.
    set: fn(&mut EntityWorldMut, Option<UntypedHandle>),
}

impl<M: Material> From<Handle<M>> for AnyMaterial {
    fn from(handle: Handle<M>) -> Self {
        let set = |entity: &mut EntityWorldMut, handle: Option<UntypedHandle>| match handle {
            Some(handle) => _ = entity.insert(MeshMaterial3d::<M>(handle.typed())),
            None => _ = entity.remove::<MeshMaterial3d<M>>(),
        };
        Self { handle: handle.untyped(), is_2d: false, set }
    }
}

impl PartialEq for AnyMaterial {
    fn eq(&self, other: &Self) -> bool {
        (&self.handle, self.is_2d) == (&other.handle, other.is_2d)
    }
}

impl AnyMaterial {
    pub fn flat<M: Material2d>(handle: Handle<M>) -> Self {
        let set = |entity: &mut EntityWorldMut, handle: Option<UntypedHandle>| match handle {
            Some(handle) => _ = entity.insert(MeshMaterial2d::<M>(handle.typed())),
            None => _ = entity.remove::<MeshMaterial2d<M>>(),
        };
        Self { handle: handle.untyped(), is_2d: true, set }
    }

    /// Makes this the entity's material, in place of the one that was put on it before.
    pub fn put_on(&self, entity: &mut EntityWorldMut) {
        match entity.get::<Self>() {
            Some(before) if before == self => return,
            Some(before) if before.handle.type_id() != self.handle.type_id() => (before.set)(entity, None),
            _ => {}
        }
        (self.set)(entity, Some(self.handle.clone()));
        entity.insert(self.clone());
    }
}
