//! Declaring a struct of parameters once, with its defaults, ranges and setters.

mod bounds;
mod defaults;
#[doc(hidden)]
pub mod reflection;
mod setters;

pub use bounds::Bounds;
pub use defaults::with_defaults;
pub use setters::{FieldFrom, IntoField};

/// Declares the parameters of a node or a selection volume.
///
/// Each field is `name: Type = default`, optionally followed by `=> Bounds`. The struct gets public
/// fields, [`Default`], reflection and a chainable setter for each field. Files, editor panels and
/// the node reference are all derived from it, doc comments included.
///
/// ```
/// use bevy_kiln::{Bounds, parameters};
///
/// parameters! {
///     /// A spiral staircase.
///     pub struct Stairs {
///         /// The number of steps.
///         steps: u32 = 12 => Bounds::between(1.0, 500.0),
///         /// Whether it has a handrail.
///         rail: bool = true,
///     }
/// }
///
/// assert_eq!(Stairs::default().steps(20).steps, 20);
/// ```
#[macro_export]
macro_rules! parameters {
    ($(
        $(#[$($attribute:tt)*])*
        $visibility:vis struct $name:ident {$(
            $(#[doc = $doc:tt])*
            $field:ident: $type:ty = $default:expr $(=> $bounds:expr)?,
        )*}
    )+) => {
        $(
            #[derive(Clone, Debug, PartialEq, $crate::declare::reflection::TypePath)]
            $(#[$($attribute)*])*
            #[non_exhaustive]
            $visibility struct $name {$(
                $(#[doc = $doc])*
                pub $field: $type,
            )*}

            $crate::reflect_parameters! {
                $name concat!($($crate::doc_line!($($attribute)*),)*),
                $($field: $type, concat!($($doc, "\n",)*), [$($bounds)?];)*
            }

            #[allow(clippy::derivable_impls)]
            impl Default for $name {
                fn default() -> Self {
                    Self { $($field: $default,)* }
                }
            }

            #[allow(dead_code)]
            impl $name {$(
                #[doc = concat!("Sets `", stringify!($field), "`.")]
                #[must_use]
                pub fn $field(mut self, value: impl $crate::declare::IntoField<$type>) -> Self {
                    self.$field = value.into_field();
                    self
                }
            )*}
        )+
    };
}
