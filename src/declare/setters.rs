//! The conversions that setters make.

use bevy::color::{Color, LinearRgba, Srgba};

/// What a setter made by [`parameters!`](crate::parameters) accepts for a field of type `T`.
///
/// Unlike [`Into`], it leaves a number literal only one type to be.
pub trait IntoField<T> {
    /// The value of the field.
    fn into_field(self) -> T;
}

impl<T> IntoField<T> for T {
    fn into_field(self) -> T {
        self
    }
}

impl<T> IntoField<Option<T>> for T {
    fn into_field(self) -> Option<T> {
        Some(self)
    }
}

impl<T, const N: usize> IntoField<Vec<T>> for [T; N] {
    fn into_field(self) -> Vec<T> {
        self.into()
    }
}

/// Lets setters take each `$from` for a field of type `$to`, through [`Into`].
macro_rules! into_field {
    ($($from:ty),+ => $to:ty) => {$(
        impl $crate::IntoField<$to> for $from {
            fn into_field(self) -> $to {
                self.into()
            }
        }
    )+};
}
pub(crate) use into_field;

into_field!(&str => String);
into_field!(Srgba, LinearRgba => Color);
