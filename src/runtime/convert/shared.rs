//! Assets that are made away from the main thread.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bevy::prelude::*;

use crate::NodeError;

/// An asset that a task has made, and that is added to the world when it is first shown.
pub(in crate::runtime) struct Deferred<A: Asset> {
    asset: Mutex<Option<A>>,
    handle: OnceLock<Handle<A>>,
}

impl<A: Asset> Deferred<A> {
    pub fn new(asset: A) -> Self {
        Self { asset: Mutex::new(Some(asset)), handle: OnceLock::new() }
    }

    pub fn handle(&self, world: &mut World) -> Handle<A> {
        let add = || {
            let asset: Option<A> = self.asset.lock().unwrap_or_else(PoisonError::into_inner).take();
            asset.map(|asset| world.resource_mut::<Assets<A>>().add(asset)).unwrap_or_default()
        };
        self.handle.get_or_init(add).clone()
    }

    /// `None` until it has been added.
    #[cfg(feature = "render")]
    pub fn id(&self) -> Option<AssetId<A>> {
        self.handle.get().map(Handle::id)
    }
}

/// Something that is made once for all who want it. If its maker is cancelled, the next one starts again.
pub(super) struct Made<T> {
    value: OnceLock<T>,
    making: Mutex<()>,
}

impl<T> Default for Made<T> {
    fn default() -> Self {
        Self { value: OnceLock::new(), making: Mutex::default() }
    }
}

impl<T> Made<T> {
    pub fn get(&self) -> Option<&T> {
        self.value.get()
    }

    pub fn get_or_make(&self, make: impl FnOnce() -> Result<T, NodeError>) -> Result<&T, NodeError> {
        let _alone = self.making.lock().unwrap_or_else(PoisonError::into_inner);
        match self.value.get() {
            Some(value) => Ok(value),
            None => make().map(|value: T| self.value.get_or_init(|| value)),
        }
    }
}

/// An image that is converted once for all who use it.
pub(super) type SharedImage = Arc<OnceLock<Deferred<Image>>>;
