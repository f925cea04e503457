//! Macros that compile only while a type keeps its traits, fields and variants.

use bevy::reflect::{FromReflect, GetTypeRegistration, Reflect, TypePath, Typed};

/// What `#[derive(Reflect)]` gives.
pub trait Reflected: Reflect + FromReflect + Typed + TypePath + GetTypeRegistration {}

impl<T: Reflect + FromReflect + Typed + TypePath + GetTypeRegistration> Reflected for T {}

/// Each of the types meets the bounds, and is `Send` and `Sync`.
macro_rules! implements {
    ($($type:ty),+: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: Send + Sync + $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

/// The fields are public and have exactly these types. Unlike a reference, a pointer allows no `Deref` between.
macro_rules! fields {
    ($type:ty { $($field:ident: $field_type:ty),* $(,)? }) => {
        const _: fn(&mut $type) = |_value| {
            $(let _: *mut $field_type = &raw mut _value.$field;)*
        };
    };
}

/// An enum of options has these variants, and the traits that a field of a node needs.
macro_rules! options {
    ($type:ty: $($variant:ident),+) => {
        const _: &[$type] = &[$(<$type>::$variant),+];
        implements!($type: Clone + std::fmt::Debug + Default + PartialEq + $crate::api_v1::pins::Reflected);
    };
}

/// A struct has all that `parameters!` makes for these fields. As a statement, this also asserts their defaults.
macro_rules! declared {
    ($type:ty { $($field:ident: $field_type:ty = $default:expr),* $(,)? }) => {
        fields!($type { $($field: $field_type),* });
        implements!($type: Clone + std::fmt::Debug + Default + PartialEq + $crate::api_v1::pins::Reflected);
        $({
            fn set(owner: $type, value: impl bevy_kiln::IntoField<$field_type>) -> $type {
                owner.$field(value)
            }
            let default: $field_type = $default;
            assert_eq!(<$type>::default().$field, default, "{}.{}", stringify!($type), stringify!($field));
        })*
    };
}
