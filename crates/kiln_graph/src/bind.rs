//! Driving a field from an expression.

use std::sync::Arc;

use bevy_color::Color;
use bevy_reflect::{NamedField, PartialReflect, TypeInfo};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::expression::{Expression, Formula, Operand};

use super::assign::{assign, assign_numbers};
use super::{AnyNode, Argument, Arguments, ParamValue, fields};

/// What a name in an expression stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variable {
    Param(usize),
    Node(usize),
    /// The instance's detail factor.
    Detail,
    /// The round of the loop, and all that is known of that round.
    Index,
    Item,
}

impl Variable {
    /// These give way to any parameter or node of the same name.
    pub const BUILT_IN: [(&str, Self); 3] = [("detail", Self::Detail), ("index", Self::Index), ("item", Self::Item)];
}

/// The value of a [`Variable`].
pub(super) struct Given<'a> {
    pub operand: Operand,
    /// The same as a field would hold it, if one can.
    pub field: Option<&'a dyn PartialReflect>,
    /// The graph file that holds the value, which is where a path in it starts.
    pub written_in: Option<&'a Arc<str>>,
}

/// An expression that its node works out for each element.
#[derive(Clone)]
pub(crate) struct FieldFormula {
    pub field: &'static str,
    /// The one component that it drives, unless it drives all.
    pub part: Option<usize>,
    pub formula: Formula,
    pub bounds: Bounds,
}

/// A field and the expression that drives it.
pub(super) struct Binding {
    pub field: String,
    pub expression: Arc<Expression>,
    pub variables: Vec<Variable>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// It is worked out once, and written to the field.
    Written,
    /// It is left to the node, as a [`FieldFormula`].
    PerElement(&'static str, Option<usize>, Bounds),
    /// It is a text among a subgraph's parameters. Only that graph knows whether the text or its value is meant.
    Offered,
}

type Resolve<'a> = dyn Fn(&str) -> Result<Variable, String> + 'a;

/// The bindings of a node, checked against its fields and against the names that `resolve` knows.
pub(super) fn bindings(
    node: &AnyNode,
    texts: &[(String, String)],
    resolve: &Resolve,
) -> Result<Vec<Binding>, NodeError> {
    let parse = |(field, text): &(String, String)| {
        let known = fields::at_path(node.clone().fields_mut(), field).map(|own| own.represents::<Color>());
        let parsed = known.and_then(|is_color: bool| {
            let advice: &str = if is_color && kiln_core::expression::is_name(text) {
                "; a word is not a colour, so write one as \"#b5a642\""
            } else {
                ""
            };
            Binding::new(field, text, Role::Written, resolve).map_err(|reason: String| reason + advice)
        });
        parsed.map_err(|reason: String| refusal(field, &reason))
    };
    let mut all: Vec<Binding> = texts.iter().map(parse).collect::<Result<_, NodeError>>()?;
    let declared: &'static [NamedField] = fields::declared(node.kind().info);
    let bounds = |field: &NamedField| field.get_attribute::<Bounds>().copied().filter(|own| own.is_varying);
    for (field, bounds) in declared.iter().filter_map(|field: &NamedField| Some((field, bounds(field)?))) {
        // Later bindings of a field overrule earlier ones, so if one is left to the node, all are.
        let is_own = |binding: &Binding| binding.whole_field() == field.name();
        if all.iter().any(|own: &Binding| is_own(own) && (own.expression.varies() || bounds.is_untyped)) {
            for binding in all.iter_mut().filter(|own| is_own(own)) {
                let part = |(_, part): (&str, &str)| "xyzw".find(part.trim());
                binding.role = Role::PerElement(field.name(), binding.field.split_once('.').and_then(part), bounds);
            }
        }
    }
    let Some(stray) = all.iter().find(|own| own.expression.varies() && own.role == Role::Written) else {
        return Ok(all);
    };
    let varying: Vec<&str> = declared.iter().filter(|own| bounds(own).is_some()).map(NamedField::name).collect();
    let advice: String = match varying.is_empty() {
        true => "put `SelectWhere` or `ForEach` before this step, or read a `Statistics`".to_owned(),
        false => format!("only `{}` can", varying.join("`, `")),
    };
    Err(refusal(&stray.field, &format!("it has one value for all elements, and so cannot use `@`; {advice}")))
}

/// The texts among a node's [`Arguments`] that can be read as expressions.
pub(super) fn offers(node: &AnyNode, resolve: &Resolve) -> Vec<Binding> {
    let parts = node.fields().reflect_ref().as_struct().into_iter().flat_map(|own| own.iter_fields());
    let sets = parts.filter_map(|(field, part)| Some((field, part.try_downcast_ref::<Arguments>()?)));
    let arguments = sets.flat_map(|(field, all)| all.0.iter().map(move |own: &Argument| (field, own)));
    let offer = |(field, Argument { name, value, .. }): (&str, &Argument)| {
        let ParamValue::Text(text) = value else { return None };
        Binding::new(&format!("{field}.{name}"), text, Role::Offered, resolve).ok()
    };
    arguments.filter_map(offer).collect()
}

impl Binding {
    pub fn new(field: &str, text: &str, role: Role, resolve: &Resolve) -> Result<Self, String> {
        let expression: Arc<Expression> = Expression::parse(text)?.into();
        let variable =
            |(index, name): (usize, &String)| resolve(name).map_err(|reason| expression.blame(index, reason));
        let variables: Vec<Variable> =
            expression.variables.iter().enumerate().map(variable).collect::<Result<_, String>>()?;
        Ok(Self { field: field.to_owned(), expression, variables, role })
    }

    /// Writes the field, or returns the formula that is left to the node. `given` has a value for each variable.
    pub fn apply(
        &self,
        node: &mut AnyNode,
        given: Result<Vec<Given>, String>,
        seed: u32,
    ) -> Result<Option<FieldFormula>, NodeError> {
        let mut work = || {
            let target: &mut dyn PartialReflect = fields::at_path(node.fields_mut(), &self.field)?;
            let given: Result<&[Given], String> = given.as_deref().map_err(String::clone);
            match (self.role, target.try_downcast_mut::<Argument>()) {
                (Role::PerElement(field, part, bounds), _) => {
                    return Ok(Some(FieldFormula { field, part, formula: self.formula(given?, seed), bounds }));
                }
                (Role::Offered, Some(argument)) => {
                    let mut own: Argument = argument.clone();
                    argument.offered =
                        Some(given.and_then(|given| self.write(&mut own, given, seed)).map(|()| own.value));
                }
                _ => self.write(target, given?, seed)?,
            }
            Ok(None)
        };
        work().map_err(|reason: String| refusal(&self.field, &reason))
    }

    /// The name of the field that it drives, or drives a part of.
    pub fn whole_field(&self) -> &str {
        self.field.split('.').next().unwrap_or_default().trim()
    }

    /// The binding as a formula for a shader, whatever its role.
    pub fn for_shader(
        &self,
        node: &AnyNode,
        given: Result<Vec<Given>, String>,
        seed: u32,
    ) -> Result<FieldFormula, NodeError> {
        let declared: Option<&'static NamedField> =
            fields::declared(node.kind().info).iter().find(|own| own.name() == self.whole_field());
        let part: Option<Option<usize>> =
            self.field.split_once('.').map(|(_, part)| ["x", "y", "z"].iter().position(|&own| own == part.trim()));
        let (Some(field), None | Some(Some(_))) = (declared, part) else {
            return Err(NodeError::parameter(&self.field, "follows the clock, and a shader cannot change it"));
        };
        let formula: Formula = self.formula(&given.map_err(|reason: String| refusal(&self.field, &reason))?, seed);
        let bounds: Bounds = field.get_attribute::<Bounds>().copied().unwrap_or(Bounds::ANY);
        Ok(FieldFormula { field: field.name(), part: part.flatten(), formula, bounds })
    }

    fn formula(&self, given: &[Given], seed: u32) -> Formula {
        Formula {
            expression: self.expression.clone(),
            operands: given.iter().map(|own| own.operand.clone()).collect(),
            seed,
        }
    }

    fn write(&self, target: &mut dyn PartialReflect, given: &[Given], seed: u32) -> Result<(), String> {
        let written_in: Option<&Arc<str>> = given.first().and_then(|own: &Given| own.written_in);
        // A lone name copies a value of any type. An option, a short list or another kind of vector may yet count as numbers.
        if let Some(value) =
            self.expression.as_path().and_then(|path| path.into_iter().try_fold(given[0].field?, part_of))
        {
            let copied: Result<(), String> = assign(target, value, written_in);
            let is_option: bool = matches!(&given[0].operand, Operand::Text(_, options) if !options.is_empty());
            let is_alike: bool =
                width_of(value).is_some_and(|width: usize| width > 1 && Some(width) == width_of(target));
            if copied.is_ok()
                || width_of(target).is_none()
                || !(is_option || is_alike || value.represents::<Vec<ParamValue>>())
            {
                return copied;
            }
        }
        let formula: Formula = self.formula(given, seed);
        let value: Operand = match formula.value(None)? {
            Operand::Numbers(numbers) if numbers.len() == 1 => Operand::Numbers(numbers),
            _ if width_of(target).is_some() => formula.value(width_of(target))?,
            other => other,
        };
        match value {
            Operand::Numbers(numbers) if numbers.len() == 1 => assign(target, &numbers[0], None),
            Operand::Numbers(numbers) => assign_numbers(target, &numbers),
            other => assign(
                target,
                ParamValue::of_operand(&other).ok_or("no field can hold its value")?.as_field(),
                written_in,
            ),
        }
    }
}

fn refusal(field: &str, reason: &str) -> NodeError {
    NodeError::parameter(field, format!("cannot be bound: {reason}"))
}

fn part_of<'a>(whole: &'a dyn PartialReflect, name: &str) -> Option<&'a dyn PartialReflect> {
    whole.reflect_ref().as_struct().ok()?.field(name)
}

/// The numbers in a field, if it is a number, a flag, a vector or a colour.
fn width_of(field: &dyn PartialReflect) -> Option<usize> {
    let info: &'static TypeInfo = field.get_represented_type_info()?;
    match fields::option_content(info).unwrap_or(info) {
        own if own.is::<Color>() => Some(4),
        own if fields::is_vector(own) => Some(fields::declared(own).len()).filter(|&width| width <= 4),
        own => fields::blank(own).and_then(|blank| super::assign::as_number(&*blank)).map(|_| 1),
    }
}
