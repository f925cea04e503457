//! What the nodes that run a subgraph or a loop, and those that stand for its inputs, ask of the evaluator.

use std::sync::Arc;

use bevy_reflect::{PartialReflect, Reflect};
use kiln_core::base::NodeError;
use kiln_core::geometry::{Geometry, Piece};

use super::{Context, ParamValue, Plan, PortValue, Source, fields};

/// The parameters that a `Subgraph` node sets, written in a file as `{ "teeth": 12 }`.
#[derive(Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(opaque, Clone, Debug, PartialEq)]
#[type_path = "bevy_kiln::graph::nested"]
pub struct Arguments(#[doc(hidden)] pub Vec<Argument>);

#[derive(Clone, Debug, PartialEq, Reflect)]
#[reflect(opaque, Clone, Debug, PartialEq)]
pub struct Argument {
    pub name: String,
    pub value: ParamValue,
    /// The graph file that holds the value, which is where a path in it starts.
    pub written_in: Option<Arc<str>>,
    /// What a text comes to as an expression, in case the parameter takes no such text.
    pub offered: Option<Result<ParamValue, String>>,
}

impl Arguments {
    /// Sets a parameter.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Into<ParamValue>) -> Self {
        self.set(name, value);
        self
    }

    /// Sets a parameter.
    pub fn set(&mut self, name: &str, value: impl Into<ParamValue>) {
        *self.entry(name) = Argument::new(name, value.into());
    }

    /// The value that was set for a parameter.
    pub fn get(&self, name: &str) -> Option<&ParamValue> {
        self.0.iter().find(|known| known.name == name).map(|known| &known.value)
    }

    /// Returns a parameter to its default.
    pub fn reset(&mut self, name: &str) {
        self.0.retain(|known| known.name != name);
    }

    /// The argument of this name, which is added if there is none.
    pub(super) fn entry(&mut self, name: &str) -> &mut Argument {
        let index: usize = self.0.iter().position(|known| known.name == name).unwrap_or_else(|| {
            self.0.push(Argument::new(name, ParamValue::Int(0)));
            self.0.len() - 1
        });
        &mut self.0[index]
    }
}

impl Argument {
    pub fn new(name: &str, value: ParamValue) -> Self {
        Self { name: name.to_owned(), value, written_in: None, offered: None }
    }

    /// Takes the value of a field, if a parameter can have it.
    pub fn assign(&mut self, field: &dyn PartialReflect, written_in: Option<&Arc<str>>) -> bool {
        fn typed<T: Clone + Into<ParamValue> + 'static>(field: &dyn PartialReflect) -> Option<ParamValue> {
            field.try_downcast_ref::<T>().cloned().map(T::into)
        }
        use bevy_color::Color;
        use bevy_math::{Vec2, Vec3};
        let readers = [
            typed::<bool>,
            typed::<Vec2>,
            typed::<Vec3>,
            typed::<Color>,
            typed::<String>,
            typed::<Source>,
            typed::<Vec<ParamValue>>,
            typed::<Vec<Vec2>>,
            typed::<Vec<Vec3>>,
        ];
        let value: Option<ParamValue> =
            fields::number(field).map(ParamValue::Float).or_else(|| readers.iter().find_map(|read| read(field)));
        value.map(|value| (self.value, self.written_in, self.offered) = (value, written_in.cloned(), None)).is_some()
    }
}

impl PortValue for Arc<Plan> {
    const NAME: &'static str = "graph";
}

/// A mesh that comes from another graph, or from a loop. Only the built-in nodes return one.
#[derive(Clone)]
pub struct Nested(pub(super) Link);

#[derive(Clone)]
pub(super) enum Link {
    /// From a subgraph that gets this node's inputs.
    Call { plan: Arc<Plan>, arguments: Arguments, output: String },
    /// From the graph that uses this one.
    Input { index: u32, fallback: Option<Geometry> },
    /// From a loop: `count` rounds on `start`, or one for each `piece` of it in that many variants.
    Loop { start: Geometry, count: u32, piece: Option<Piece> },
    /// From its body, evaluated at this factor on the detail.
    Detail(f32),
    /// From the loop that this node is in.
    Item,
}

impl Nested {
    pub fn call(cx: &Context, source: &Source, arguments: &Arguments, output: &str) -> Result<Self, NodeError> {
        let plan: Arc<Plan> = cx.file::<Arc<Plan>>(source)?.clone();
        Ok(Self(Link::Call { plan, arguments: arguments.clone(), output: output.to_owned() }))
    }

    pub fn repeat(start: Geometry, count: u32) -> Self {
        Self(Link::Loop { start, count, piece: None })
    }

    pub fn for_each(start: Geometry, piece: Piece, variants: u32) -> Self {
        Self(Link::Loop { start, count: variants, piece: Some(piece) })
    }

    pub fn at_detail(factor: f32) -> Self {
        Self(Link::Detail(factor))
    }

    pub fn item() -> Self {
        Self(Link::Item)
    }

    pub fn input(index: u32, fallback: Option<Geometry>) -> Self {
        Self(Link::Input { index, fallback })
    }
}
