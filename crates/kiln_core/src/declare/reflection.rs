//! Reflection for the structs of [`parameters!`](crate::parameters).
//!
//! It behaves as `#[derive(Reflect)]` does. That derive writes each method out for each struct and marks it `#[inline]`,
//! so the compiler copies them all wherever a struct becomes a `dyn Reflect`. With 180 structs, those copies come to
//! megabytes in a game. Here a struct's methods only call functions that all structs share.

pub use std::any::Any;
pub use std::boxed::Box;
pub use std::result::Result;

use bevy_reflect::attributes::CustomAttributesBuilder;
pub use bevy_reflect::std_traits::ReflectDefault;
pub use bevy_reflect::structs::{
    DynamicStruct, FieldIter, Struct, StructInfo, struct_debug, struct_partial_cmp, struct_partial_eq,
};
pub use bevy_reflect::utility::NonGenericTypeInfoCell;
pub use bevy_reflect::{
    ApplyError, FromReflect, GetTypeRegistration, NamedField, PartialReflect, Reflect, ReflectCloneError,
    ReflectFromPtr, ReflectFromReflect, ReflectKind, ReflectMut, ReflectOwned, ReflectRef, TypeInfo, TypePath,
    TypeRegistration, TypeRegistry, Typed,
};

use super::Bounds;

/// A doc comment, or nothing in a build that does not show them.
pub const fn docs(text: &'static str) -> &'static str {
    if cfg!(feature = "documentation") { text } else { "" }
}

/// The description of a field. `new` is [`NamedField::new`] for its type.
pub fn field(
    new: fn(&'static str) -> NamedField,
    name: &'static str,
    _docs: &'static str,
    bounds: &[Bounds],
) -> NamedField {
    let attributes = bounds.iter().copied().fold(CustomAttributesBuilder::new(), CustomAttributesBuilder::attribute);
    let field: NamedField = new(name).with_custom_attributes(attributes.build());
    #[cfg(feature = "documentation")]
    let field: NamedField = field.with_docs(_docs.strip_suffix('\n'));
    field
}

pub fn type_info(info: StructInfo, _docs: &'static str) -> TypeInfo {
    #[cfg(feature = "documentation")]
    let info: StructInfo = info.with_docs(_docs.strip_suffix('\n'));
    TypeInfo::Struct(info)
}

/// Is never inlined, so that there is one table of methods for each type of field.
#[inline(never)]
pub fn erase<T: PartialReflect>(field: &T) -> &dyn PartialReflect {
    field
}

#[inline(never)]
pub fn erase_mut<T: PartialReflect>(field: &mut T) -> &mut dyn PartialReflect {
    field
}

/// Sets a field to the one of that name in `given`, if there is one and it fits.
#[inline(never)]
pub fn take_field<T: FromReflect>(field: &mut T, given: &dyn Struct, name: &str) {
    if let Some(value) = given.field(name).and_then(T::from_reflect) {
        *field = value;
    }
}

#[inline(never)]
pub fn index_of(info: &TypeInfo, name: &str) -> Option<usize> {
    info.as_struct().ok()?.index_of(name)
}

#[inline(never)]
pub fn name_at(info: &TypeInfo, index: usize) -> Option<&'static str> {
    info.as_struct().ok()?.field_names().get(index).copied()
}

#[inline(never)]
pub fn try_apply(target: &mut dyn Struct, value: &dyn PartialReflect) -> Result<(), ApplyError> {
    for (name, field) in value.reflect_ref().as_struct()? {
        target.field_mut(name).map_or(Ok(()), |known: &mut dyn PartialReflect| known.try_apply(field))?;
    }
    Ok(())
}

/// Panics if the value does not fit, as [`PartialReflect::apply`] is documented to.
#[inline(never)]
pub fn apply(target: &mut dyn Struct, value: &dyn PartialReflect) {
    try_apply(target, value).unwrap_or_else(|error: ApplyError| panic!("{error}"));
}

#[inline(never)]
pub fn to_dynamic_struct(source: &dyn Struct) -> Result<DynamicStruct, ReflectCloneError> {
    let mut copy = DynamicStruct::default();
    copy.set_represented_type(source.get_represented_type_info());
    for (name, field) in source {
        copy.insert_boxed(name.to_owned(), field.to_dynamic()?);
    }
    Ok(copy)
}

#[inline(never)]
pub fn to_dynamic(source: &dyn Struct) -> Result<Box<dyn PartialReflect>, ReflectCloneError> {
    Ok(Box::new(to_dynamic_struct(source)?))
}

/// The line of an attribute, if it is a doc comment.
#[doc(hidden)]
#[macro_export]
macro_rules! doc_line {
    (doc = $line:literal) => {
        concat!($line, "\n")
    };
    ($($other:tt)*) => {
        ""
    };
}

/// Implements reflection for a struct that is `Clone + Default + TypePath`.
#[doc(hidden)]
#[macro_export]
macro_rules! reflect_parameters {
    ($name:ident $docs:expr, $($field:ident: $type:ty, $field_docs:expr, [$($bounds:expr)?];)*) => {
        const _: () = {
            // Nothing else is imported, since it would hide a name in a field's type, such as the volume `Box`.
            use $crate::declare::reflection as kiln;

            impl kiln::Typed for $name {
                fn type_info() -> &'static kiln::TypeInfo {
                    static INFO: kiln::NonGenericTypeInfoCell = kiln::NonGenericTypeInfoCell::new();
                    let describe: fn() -> kiln::TypeInfo = || {
                        let fields = [$(kiln::field(
                            kiln::NamedField::new::<$type>,
                            stringify!($field),
                            const { kiln::docs($field_docs) },
                            &[$($bounds)?],
                        ),)*];
                        kiln::type_info(kiln::StructInfo::new::<Self>(&fields), const { kiln::docs($docs) })
                    };
                    INFO.get_or_set(describe)
                }
            }

            impl kiln::GetTypeRegistration for $name {
                fn get_type_registration() -> kiln::TypeRegistration {
                    let mut registration = kiln::TypeRegistration::of::<Self>();
                    registration.register_type_data::<kiln::ReflectFromPtr, Self>();
                    registration.register_type_data::<kiln::ReflectFromReflect, Self>();
                    registration.register_type_data::<kiln::ReflectDefault, Self>();
                    registration
                }

                fn register_type_dependencies(_registry: &mut kiln::TypeRegistry) {
                    $(_registry.register::<$type>();)*
                }
            }

            impl kiln::FromReflect for $name {
                #[allow(unused_mut)]
                fn from_reflect(value: &dyn kiln::PartialReflect) -> Option<Self> {
                    let kiln::ReflectRef::Struct(_given) = value.reflect_ref() else { return None };
                    let mut made = <Self as Default>::default();
                    $(kiln::take_field(&mut made.$field, _given, stringify!($field));)*
                    Some(made)
                }
            }

            impl kiln::Struct for $name {
                fn field(&self, name: &str) -> Option<&dyn kiln::PartialReflect> {
                    kiln::Struct::field_at(self, kiln::Struct::index_of_name(self, name)?)
                }

                fn field_mut(&mut self, name: &str) -> Option<&mut dyn kiln::PartialReflect> {
                    kiln::Struct::field_at_mut(self, kiln::Struct::index_of_name(self, name)?)
                }

                #[inline(never)]
                fn field_at(&self, mut _index: usize) -> Option<&dyn kiln::PartialReflect> {
                    $(match _index {
                        0 => return Some(kiln::erase(&self.$field)),
                        _ => _index -= 1,
                    })*
                    None
                }

                #[inline(never)]
                fn field_at_mut(&mut self, mut _index: usize) -> Option<&mut dyn kiln::PartialReflect> {
                    $(match _index {
                        0 => return Some(kiln::erase_mut(&mut self.$field)),
                        _ => _index -= 1,
                    })*
                    None
                }

                fn name_at(&self, index: usize) -> Option<&str> {
                    kiln::name_at(<Self as kiln::Typed>::type_info(), index)
                }

                fn index_of_name(&self, name: &str) -> Option<usize> {
                    kiln::index_of(<Self as kiln::Typed>::type_info(), name)
                }

                fn field_len(&self) -> usize {
                    <[&str]>::len(&[$(stringify!($field)),*])
                }

                fn iter_fields(&self) -> kiln::FieldIter<'_> {
                    kiln::FieldIter::new(self)
                }

                fn to_dynamic_struct(&self) -> kiln::Result<kiln::DynamicStruct, kiln::ReflectCloneError> {
                    kiln::to_dynamic_struct(self)
                }
            }

            impl kiln::PartialReflect for $name {
                fn get_represented_type_info(&self) -> Option<&'static kiln::TypeInfo> {
                    Some(<Self as kiln::Typed>::type_info())
                }

                fn into_partial_reflect(self: kiln::Box<Self>) -> kiln::Box<dyn kiln::PartialReflect> {
                    self as kiln::Box<dyn kiln::Reflect>
                }

                fn as_partial_reflect(&self) -> &dyn kiln::PartialReflect {
                    self as &dyn kiln::Reflect
                }

                fn as_partial_reflect_mut(&mut self) -> &mut dyn kiln::PartialReflect {
                    self as &mut dyn kiln::Reflect
                }

                fn try_into_reflect(
                    self: kiln::Box<Self>,
                ) -> kiln::Result<kiln::Box<dyn kiln::Reflect>, kiln::Box<dyn kiln::PartialReflect>> {
                    Ok(self)
                }

                fn try_as_reflect(&self) -> Option<&dyn kiln::Reflect> {
                    Some(self)
                }

                fn try_as_reflect_mut(&mut self) -> Option<&mut dyn kiln::Reflect> {
                    Some(self)
                }

                fn apply(&mut self, value: &dyn kiln::PartialReflect) {
                    kiln::apply(self, value);
                }

                fn try_apply(&mut self, value: &dyn kiln::PartialReflect) -> kiln::Result<(), kiln::ApplyError> {
                    kiln::try_apply(self, value)
                }

                fn reflect_kind(&self) -> kiln::ReflectKind {
                    kiln::ReflectKind::Struct
                }

                fn reflect_ref(&self) -> kiln::ReflectRef<'_> {
                    kiln::ReflectRef::Struct(self)
                }

                fn reflect_mut(&mut self) -> kiln::ReflectMut<'_> {
                    kiln::ReflectMut::Struct(self)
                }

                fn reflect_owned(self: kiln::Box<Self>) -> kiln::ReflectOwned {
                    kiln::ReflectOwned::Struct(self)
                }

                fn to_dynamic(&self) -> kiln::Result<kiln::Box<dyn kiln::PartialReflect>, kiln::ReflectCloneError> {
                    kiln::to_dynamic(self)
                }

                fn reflect_clone(&self) -> kiln::Result<kiln::Box<dyn kiln::Reflect>, kiln::ReflectCloneError> {
                    Ok(kiln::Box::new(Clone::clone(self)))
                }

                fn reflect_partial_eq(&self, other: &dyn kiln::PartialReflect) -> Option<bool> {
                    kiln::struct_partial_eq(self, other)
                }

                fn reflect_partial_cmp(&self, other: &dyn kiln::PartialReflect) -> Option<::std::cmp::Ordering> {
                    kiln::struct_partial_cmp(self, other)
                }

                fn debug(&self, formatter: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                    kiln::struct_debug(self, formatter)
                }
            }

            impl kiln::Reflect for $name {
                fn into_any(self: kiln::Box<Self>) -> kiln::Box<dyn kiln::Any> {
                    self
                }

                fn as_any(&self) -> &dyn kiln::Any {
                    self
                }

                fn as_any_mut(&mut self) -> &mut dyn kiln::Any {
                    self
                }

                fn into_reflect(self: kiln::Box<Self>) -> kiln::Box<dyn kiln::Reflect> {
                    self
                }

                fn as_reflect(&self) -> &dyn kiln::Reflect {
                    self
                }

                fn as_reflect_mut(&mut self) -> &mut dyn kiln::Reflect {
                    self
                }

                fn set(&mut self, value: kiln::Box<dyn kiln::Reflect>) -> kiln::Result<(), kiln::Box<dyn kiln::Reflect>> {
                    *self = value.take()?;
                    Ok(())
                }
            }
        };
    };
}

#[cfg(test)]
mod tests {
    use bevy_math::Vec3;

    use super::*;

    crate::parameters! {
        /// A lamp.
        pub struct Lamp {
            /// How bright it is.
            power: f32 = 2.0 => Bounds::POSITIVE,
            /// Its places.
            places: Vec<Vec3> = vec![Vec3::X],
        }
    }

    #[derive(Clone, Reflect)]
    struct Derived {
        power: f32,
        places: Vec<Vec3>,
    }

    #[test]
    fn it_is_read_written_and_compared_as_a_derived_struct_is() {
        let (mut lamp, derived) = (Lamp::default(), Derived { power: 5.0, places: vec![Vec3::Y, Vec3::Z] });
        assert_eq!(lamp.reflect_partial_eq(&derived), Some(false));
        lamp.apply(&derived);
        assert_eq!((lamp.reflect_partial_eq(&derived), derived.reflect_partial_eq(&lamp)), (Some(true), Some(true)));
        assert_eq!(Vec::from_iter(lamp.iter_fields().map(|(name, _)| name)), ["power", "places"]);
        assert!(lamp.field("size").is_none() && lamp.field_at(2).is_none() && lamp.try_apply(&1.0_f32).is_err());
        assert_eq!(Lamp::from_reflect(&*lamp.to_dynamic().unwrap()), Some(lamp.clone()));
        assert_eq!(lamp.reflect_clone().unwrap().take::<Lamp>().ok(), Some(lamp));

        let partial = DynamicStruct::from_iter([("power", Box::new(7.0_f32) as Box<dyn PartialReflect>)]);
        assert_eq!(Lamp::from_reflect(&partial), Some(Lamp::default().power(7.0)));
        let power = Lamp::type_info().as_struct().unwrap().field("power").unwrap();
        assert_eq!(power.get_attribute(), Some(&Bounds::POSITIVE));
    }
}
