//! The conversions that setters make.

use bevy_color::{Color, LinearRgba, Srgba};

/// What a setter made by [`parameters!`](crate::parameters) accepts for a field of type `T`.
///
/// Unlike [`Into`], it leaves a number literal only one type to be.
pub trait IntoField<T> {
    /// The value of the field.
    fn into_field(self) -> T;
}

/// The other side of [`IntoField`], as [`From`] is of [`Into`]. A crate implements it for its own types of field.
pub trait FieldFrom<Value> {
    /// The value of the field.
    fn field_from(value: Value) -> Self;
}

impl<Value, T: FieldFrom<Value>> IntoField<T> for Value {
    fn into_field(self) -> T {
        T::field_from(self)
    }
}

impl<T> FieldFrom<T> for T {
    fn field_from(value: T) -> T {
        value
    }
}

impl<T> FieldFrom<T> for Option<T> {
    fn field_from(value: T) -> Self {
        Some(value)
    }
}

impl<T, const N: usize> FieldFrom<[T; N]> for Vec<T> {
    fn field_from(items: [T; N]) -> Self {
        items.into()
    }
}

/// Lets setters take each `$from` for a field of type `$to`, through [`Into`].
#[macro_export]
macro_rules! field_from {
    ($($from:ty),+ => $to:ty) => {$(
        impl $crate::declare::FieldFrom<$from> for $to {
            fn field_from(value: $from) -> Self {
                value.into()
            }
        }
    )+};
}

field_from!(&str => String);
field_from!(Srgba, LinearRgba => Color);
