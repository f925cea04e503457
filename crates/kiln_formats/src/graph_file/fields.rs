//! Reading a value of any reflected type.

use std::fmt;

use bevy_color::Color;
use bevy_reflect::array::DynamicArray;
use bevy_reflect::enums::{DynamicEnum, DynamicVariant, VariantInfo};
use bevy_reflect::list::{DynamicList, List};
use bevy_reflect::structs::DynamicStruct;
use bevy_reflect::tuple::DynamicTuple;
use bevy_reflect::tuple_struct::DynamicTupleStruct;
use bevy_reflect::{NamedField, PartialReflect, TypeInfo, UnnamedField};
use kiln_core::base::{color, words};
use kiln_graph::{Arguments, Source, fields, for_each_number};
use kiln_model::select::Shape;
use serde::Deserialize;
use serde::de::value::{F64Deserializer, SeqAccessDeserializer, SeqDeserializer};
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, Error, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::arguments::read_arguments;
use super::inline::is_expression;
use super::reader::{Reader, Word};

pub(super) type Dynamic = Box<dyn PartialReflect>;

/// Reads a value of one type, which is `None` if reflection does not describe it.
#[derive(Clone, Copy)]
pub(super) struct ValueSeed<'a>(pub &'a Reader<'a>, pub Option<&'static TypeInfo>);

impl<'de> DeserializeSeed<'de> for ValueSeed<'_> {
    type Value = Dynamic;

    #[allow(clippy::unnecessary_cast)]
    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Dynamic, D::Error> {
        let Self(reader, Some(info)) = self else { return Err(Error::custom("this field cannot be set from a file")) };
        if info.is::<f32>() {
            return Ok(Box::new(f32::deserialize(input)?));
        }
        if info.is::<u64>() {
            return Ok(Box::new(u64::deserialize(input)?));
        }
        for_each_number!(Number => {
            if info.is::<Number>() {
                let number: f64 = f64::deserialize(input)?;
                if number as Number as f64 != number && !info.is::<f64>() {
                    let (min, max) = (Number::MIN, Number::MAX);
                    return Err(Error::custom(format!("expected a whole number from {min} to {max}, found {number:?}")));
                }
                return Ok(Box::new(number as Number));
            }
        });

        let items = |infos: Vec<Option<&'static TypeInfo>>| TupleVisitor(reader, infos, Some(info));
        Ok(match info {
            _ if info.is::<bool>() => Box::new(bool::deserialize(input)?),
            _ if info.is::<String>() => Box::new(String::deserialize(input)?),
            _ if info.is::<Color>() => {
                let text: &str = <&str>::deserialize(input)?;
                Box::new(color::parse(text).map_err(|cause| reader.blame(text, cause))?)
            }
            _ if info.is::<Source>() => Box::new(Source::path(&String::deserialize(input)?, Some(reader.path.clone()))),
            _ if info.is::<Arguments>() => Box::new(read_arguments(reader, input)?),
            _ if info.is::<Shape>() => input.deserialize_enum("", &[], self)?,
            _ if fields::option_content(info).is_some() => input.deserialize_option(self)?,
            TypeInfo::Enum(_) => input.deserialize_enum("", &[], self)?,
            TypeInfo::List(_) => input.deserialize_seq(self)?,
            TypeInfo::Struct(vector) if fields::is_vector(info) => {
                let parts = input.deserialize_tuple(0, items(vector.iter().map(NamedField::type_info).collect()))?;
                Box::new(vector.iter().map(NamedField::name).zip(parts).collect::<DynamicStruct>())
            }
            TypeInfo::Struct(declared) => {
                let given = input.deserialize_struct("", &[], StructVisitor(reader, declared.iter().as_slice()))?;
                Box::new(complete(
                    reader,
                    given,
                    declared.iter().as_slice(),
                    reader.registry.default_of(info.type_id()),
                )?)
            }
            TypeInfo::Tuple(tuple) => {
                let parts = input.deserialize_tuple(0, items(tuple.iter().map(UnnamedField::type_info).collect()))?;
                Box::new(DynamicTuple::from_iter(parts))
            }
            TypeInfo::TupleStruct(tuple) => {
                let parts = input.deserialize_tuple(0, items(tuple.iter().map(UnnamedField::type_info).collect()))?;
                Box::new(DynamicTupleStruct::from_iter(parts))
            }
            TypeInfo::Array(array) => Box::new(DynamicArray::from_iter(
                input.deserialize_tuple(0, items(vec![array.item_info(); array.capacity()]))?,
            )),
            _ => return Err(Error::custom(format!("a {} cannot be set from a file", info.ty().short_path()))),
        })
    }
}

/// Lists, options, enums and volumes.
impl<'de> Visitor<'de> for ValueSeed<'_> {
    type Value = Dynamic;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "a {}", self.1.map_or("value", |info| info.ty().short_path()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Dynamic, A::Error> {
        let item = Self(self.0, self.1.and_then(|info| info.as_list().ok()?.item_info()));
        let mut list = DynamicList::default();
        while let Some(value) =
            self.0.within(format_args!("[{}]", list.len()), || items.next_element_seed(ItemSeed(item)))?
        {
            list.push_box(value);
        }
        Ok(Box::new(list))
    }

    fn visit_none<E>(self) -> Result<Dynamic, E> {
        Ok(Box::new(DynamicEnum::new("None", DynamicVariant::Unit)))
    }

    fn visit_some<D: Deserializer<'de>>(self, input: D) -> Result<Dynamic, D::Error> {
        let content: Dynamic = Self(self.0, self.1.and_then(fields::option_content)).deserialize(input)?;
        Ok(Box::new(DynamicEnum::new("Some", DynamicTuple::from_iter([content]))))
    }

    fn visit_enum<A: EnumAccess<'de>>(self, input: A) -> Result<Dynamic, A::Error> {
        let (reader, (Word(name), body)) = (self.0, input.variant()?);
        let Some(TypeInfo::Enum(options)) = self.1 else {
            let volumes = &reader.registry.volumes;
            let kind = volumes
                .get(name)
                .ok_or_else(|| reader.blame(name, words::unknown("volume", name, volumes.keys().copied())))?;
            let given: DynamicStruct = body.struct_variant(&[], StructVisitor(reader, fields::declared(kind.info)))?;
            return Ok(Box::new((kind.build)(&given).ok_or_else(|| reader.blame(name, "its fields do not fit"))?));
        };
        let unknown = || reader.blame(name, words::unknown("option", name, options.variant_names().iter().copied()));
        let content: DynamicVariant = match options.variant(name).ok_or_else(unknown)? {
            VariantInfo::Unit(_) => body.unit_variant().map(|()| DynamicVariant::Unit)?,
            VariantInfo::Tuple(tuple) => {
                let items = TupleVisitor(reader, tuple.iter().map(UnnamedField::type_info).collect(), None);
                DynamicTuple::from_iter(body.tuple_variant(0, items)?).into()
            }
            VariantInfo::Struct(declared) => {
                let declared: &[NamedField] = declared.iter().as_slice();
                complete(reader, body.struct_variant(&[], StructVisitor(reader, declared))?, declared, None)?.into()
            }
        };
        Ok(Box::new(DynamicEnum::new(name, content)))
    }
}

/// Reads an item of a list or a tuple. Its place in the text is not known, so only a number, a vector or a colour
/// can be an expression there.
struct ItemSeed<'a>(ValueSeed<'a>);

impl<'de> DeserializeSeed<'de> for ItemSeed<'_> {
    type Value = Dynamic;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Dynamic, D::Error> {
        let is_number =
            |info: &'static TypeInfo| fields::blank(info).is_some_and(|blank| fields::number(&*blank).is_some());
        match self.0.1 {
            Some(info) if (is_number(info) && !info.is::<u64>()) || fields::is_vector(info) || info.is::<Color>() => {
                input.deserialize_any(self)
            }
            _ => self.0.deserialize(input),
        }
    }
}

impl<'de> Visitor<'de> for ItemSeed<'_> {
    type Value = Dynamic;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value, or an expression in quotes")
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<Dynamic, E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<Dynamic, E> {
        self.visit_f64(number as f64)
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<Dynamic, E> {
        self.0.deserialize(F64Deserializer::new(number))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Dynamic, A::Error> {
        self.0.deserialize(SeqAccessDeserializer::new(items))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Dynamic, E> {
        let ValueSeed(reader, info) = self.0;
        if let Some(info) = info.filter(|&info| is_expression(&format!("\"{text}\""), info)) {
            reader.bind(text, text);
            return fields::blank(info).ok_or_else(|| E::custom("this cannot be an expression"));
        }
        let color: Color = color::parse(text).map_err(|cause: String| reader.blame(text, cause))?;
        Ok(Box::new(color) as Box<dyn PartialReflect>)
    }
}

/// Reads exactly one value of each type, as the parts of a whole. An option's content has none, and no place in paths.
struct TupleVisitor<'a>(&'a Reader<'a>, Vec<Option<&'static TypeInfo>>, Option<&'static TypeInfo>);

impl<'de> Visitor<'de> for TupleVisitor<'_> {
    type Value = Vec<Dynamic>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} values in round brackets", self.1.len())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Vec<Dynamic>, A::Error> {
        let miscount = |found: &str| Error::custom(format!("expected {} values, found {found}", self.1.len()));
        let mut values: Vec<Dynamic> = Vec::new();
        for (index, &info) in self.1.iter().enumerate() {
            let read = || items.next_element_seed(ItemSeed(ValueSeed(self.0, info)));
            let value: Option<Dynamic> = match self.2.map(|whole| fields::declared(whole).get(index)) {
                Some(Some(part)) => self.0.within(format_args!(".{}", part.name()), read)?,
                Some(None) => self.0.within(format_args!(".{index}"), read)?,
                None => self.0.within(format_args!(""), read)?,
            };
            values.push(value.ok_or_else(|| miscount(&index.to_string()))?);
        }
        if items.next_element::<serde::de::IgnoredAny>()?.is_some() {
            return Err(miscount("more; is there a decimal comma?"));
        }
        Ok(values)
    }
}

/// Reads any of the declared fields.
struct StructVisitor<'a>(&'a Reader<'a>, &'static [NamedField]);

impl<'de> Visitor<'de> for StructVisitor<'_> {
    type Value = DynamicStruct;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("named fields in round brackets")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<DynamicStruct, A::Error> {
        let mut fields = FieldsReader::new(self.0, self.1, &[]);
        while let Some(name) = fields.next_name(&mut entries)? {
            fields.read(name, &mut entries)?;
        }
        Ok(fields.given)
    }
}

/// Walks the `name: value` entries of a struct, refusing unknown and repeated names.
pub(super) struct FieldsReader<'a> {
    reader: &'a Reader<'a>,
    declared: &'static [NamedField],
    /// Further names, whose values the caller reads.
    reserved: &'static [&'static str],
    seen: Vec<&'static str>,
    pub given: DynamicStruct,
    /// The text from the start of the next value on.
    pub value: &'a str,
}

impl<'a> FieldsReader<'a> {
    pub fn new(reader: &'a Reader<'a>, declared: &'static [NamedField], reserved: &'static [&'static str]) -> Self {
        Self { reader, declared, reserved, seen: Vec::new(), given: DynamicStruct::default(), value: "" }
    }

    pub fn next_name<'de, A: MapAccess<'de>>(&mut self, entries: &mut A) -> Result<Option<&'static str>, A::Error> {
        let Some(Word(word)) = entries.next_key()? else { return Ok(None) };
        let known = self.declared.iter().map(NamedField::name).chain(self.reserved.iter().copied());
        let Some(name) = known.clone().find(|&name| name == word) else {
            return Err(self.reader.blame(word, words::unknown("field", word, known)));
        };
        if self.seen.contains(&name) {
            return Err(self.reader.blame(word, format!("`{name}` is given twice")));
        }
        self.seen.push(name);
        self.value = self.reader.value_after(word);
        Ok(Some(name))
    }

    /// Reads the value of a declared field. With an expression in its place, it keeps its default.
    pub fn read<'de, A: MapAccess<'de>>(&mut self, name: &'static str, entries: &mut A) -> Result<(), A::Error> {
        let info = self.declared.iter().find(|field| field.name() == name).and_then(NamedField::type_info);
        let reader: &Reader = self.reader;
        reader.within(format_args!(".{name}"), || {
            match info.is_some_and(|info| is_expression(self.value, info)) {
                true => reader.bind(&entries.next_value::<String>()?, self.value),
                false => match info.filter(|&info| fields::is_vector(info) && is_number(self.value)) {
                    // One number stands for all the parts of a vector.
                    Some(vector) => {
                        let parts = std::iter::repeat_n(entries.next_value::<f64>()?, fields::declared(vector).len());
                        self.given
                            .insert_boxed(name, ValueSeed(reader, info).deserialize(SeqDeserializer::new(parts))?);
                    }
                    None => self.given.insert_boxed(name, entries.next_value_seed(ValueSeed(reader, info))?),
                },
            }
            Ok(())
        })
    }
}

fn is_number(value: &str) -> bool {
    value.starts_with(|first: char| first.is_ascii_digit() || "+-.".contains(first))
}

/// Adds the fields that were left out, from `defaults`. One that is an expression needs none.
fn complete<E: Error>(
    reader: &Reader,
    mut given: DynamicStruct,
    declared: &[NamedField],
    defaults: Option<Dynamic>,
) -> Result<DynamicStruct, E> {
    let defaults = defaults.as_deref().and_then(|defaults| defaults.reflect_ref().as_struct().ok());
    for (name, info) in declared.iter().map(|field: &NamedField| (field.name(), field.type_info())) {
        if bevy_reflect::structs::Struct::field(&given, name).is_none() {
            let is_bound: bool =
                reader.inline.borrow().as_slice().iter().any(|(path, ..)| path.rsplit('.').next() == Some(name));
            let default = defaults.and_then(|defaults| defaults.field(name)).and_then(|field| field.to_dynamic().ok());
            let value: Option<Dynamic> = default.or_else(|| fields::blank(info.filter(|_| is_bound)?));
            given.insert_boxed(name, value.ok_or_else(|| E::missing_field(name))?);
        }
    }
    Ok(given)
}
