//! Filling in the fields that a file leaves out.

use bevy_reflect::structs::DynamicStruct;
use bevy_reflect::{FromReflect, PartialReflect};

/// A `T` with the `given` fields, and its defaults for the rest.
pub fn with_defaults<T: FromReflect + Default>(given: &dyn PartialReflect) -> Option<T> {
    T::from_reflect(&merged(T::default().as_partial_reflect(), given)?)
}

/// It is not generic, so that it is compiled once and not for every node.
fn merged(defaults: &dyn PartialReflect, given: &dyn PartialReflect) -> Option<DynamicStruct> {
    let mut all: DynamicStruct = defaults.reflect_ref().as_struct().ok()?.to_dynamic_struct().ok()?;
    for (name, value) in given.reflect_ref().as_struct().ok()? {
        all.insert_boxed(name.to_owned(), value.to_dynamic().ok()?);
    }
    Some(all)
}
