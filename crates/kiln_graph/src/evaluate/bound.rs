//! Giving a node's expressions the values of their names.

use std::borrow::Cow;
use std::hash::Hash;

use kiln_core::base::NodeError;
use kiln_core::expression::Operand;
use xxhash_rust::xxh3::Xxh3Default;

use super::{Evaluator, Stopped};
use crate::bind::{Binding, FieldFormula, Given, Variable};
use crate::plan::Planned;
use crate::{AnyNode, Clocked, Digest, Value, clocked, fields, operands};

/// A node with its driven fields written.
pub(super) struct Bound<'a> {
    pub node: Cow<'a, AnyNode>,
    /// The expressions that it works out for each element, and a hash of all that those depend on.
    pub formulas: Vec<FieldFormula>,
    pub formulas_key: Option<u128>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn bound(&mut self, index: usize) -> Result<Bound<'a>, Stopped> {
        let planned: &'a Planned = &self.request.plan.nodes[index];
        let mut bound = Bound { node: Cow::Borrowed(&planned.wired.node), formulas: Vec::new(), formulas_key: None };
        if planned.wired.bypass {
            return Ok(bound);
        }
        if self.detail != 1.0 {
            fields::scale_resolutions(bound.node.to_mut().fields_mut(), self.detail);
        }
        let drivers: Vec<(usize, Value)> =
            planned.drivers().map(|driver| Ok((driver, self.value(driver)?))).collect::<Result<_, Stopped>>()?;
        let (seed, mut hasher) =
            (if planned.is_for_material { self.caller.entity_seed } else { self.seed() }, Xxh3Default::new());
        let is_clocked = |variable: &Variable| {
            drivers.iter().any(|(own, value)| *variable == Variable::Node(*own) && value.get::<Clocked>().is_some())
        };
        // Later bindings of a field overrule earlier ones, so if a shader has one, it has all.
        let clocked = planned.bindings.iter().filter(|own: &&Binding| own.variables.iter().any(is_clocked));
        let clocked: Vec<&str> = clocked.map(Binding::whole_field).collect();
        for binding in &planned.bindings {
            let given = |(at, &variable): (usize, &Variable)| {
                self.given(variable, &drivers).map_err(|reason: String| binding.expression.blame(at, reason))
            };
            let given: Result<Vec<Given>, String> = binding.variables.iter().enumerate().map(given).collect();
            let applied: Result<Option<FieldFormula>, NodeError> = match clocked.contains(&binding.whole_field()) {
                true => binding.for_shader(&bound.node, given, seed).map(Some),
                false => binding.apply(bound.node.to_mut(), given, seed),
            };
            if let Some(formula) = applied.map_err(|error: NodeError| self.fail(index, error))? {
                self.hash_binding(binding, &mut hasher);
                binding.expression.is_random().then_some(seed).hash(&mut hasher);
                bound.formulas.push(formula);
                bound.formulas_key = Some(hasher.digest128());
            }
        }
        if seed != 0 {
            fields::reseed(bound.node.to_mut().fields_mut(), seed);
        }
        Ok(bound)
    }

    /// What is mixed into every `seed` field here.
    pub(super) fn seed(&self) -> u32 {
        self.rounds.last().map_or(self.request.seed, |round| round.seed)
    }

    fn given<'b>(&'b self, variable: Variable, drivers: &'b [(usize, Value)]) -> Result<Given<'b>, String> {
        let plain = |operand: Operand| Given { operand, field: None, written_in: None };
        let round = || {
            self.rounds
                .last()
                .ok_or("it has a value only in the `body` of a loop, and in no step that is also used outside")
        };
        match variable {
            Variable::Detail => Ok(plain(Operand::Numbers(vec![self.detail.into()]))),
            Variable::Index => Ok(plain(Operand::Numbers(vec![round()?.index as f64]))),
            Variable::Item => Ok(plain(round()?.facts())),
            Variable::Param(param) => {
                let (value, written_in) = &self.params[param];
                let operand: Operand = match operands::of_field(value.as_field()) {
                    Operand::Text(text, _) => Operand::Text(text, self.request.plan.params[param].options.clone()),
                    other => other,
                };
                Ok(Given { operand, field: Some(value.as_field()), written_in: *written_in })
            }
            Variable::Node(driver) => {
                let value: Option<&Value> = drivers.iter().find(|&&(known, _)| known == driver).map(|(_, value)| value);
                let (plan, field) = (self.request.plan, value.and_then(Value::as_field));
                let item = || self.rounds.iter().find(|round| round.items.contains(&driver)).map(|round| round.facts());
                let operand: Option<Operand> =
                    field.map(operands::of_field).or_else(|| clocked::operand_of(value?)).or_else(item);
                let Planned { wired, kind, .. } = &plan.nodes[driver];
                let useless = || format!("`{}` gives a {}, which cannot drive a field", wired.name, kind.output.name);
                Ok(Given { operand: operand.ok_or_else(useless)?, field, written_in: plan.file.as_ref() })
            }
        }
    }

    /// Hashes a binding with the values of its names, as far as they have any yet.
    pub(super) fn hash_binding(&self, binding: &Binding, hasher: &mut Xxh3Default) {
        (&binding.field, &binding.expression.text).hash(hasher);
        for &variable in &binding.variables {
            match variable {
                Variable::Detail => self.detail.to_bits().hash(hasher),
                Variable::Index => self.rounds.last().map(|round| round.index).hash(hasher),
                Variable::Item => self.rounds.last().map(|round| round.key).hash(hasher),
                Variable::Node(driver) => (driver_place(self, driver), self.key(driver).ok()).hash(hasher),
                Variable::Param(param) => {
                    let (value, written_in) = &self.params[param];
                    let Digest { hasher: own, sources, .. } = Digest::of(value.as_field());
                    (own.digest128(), sources, written_in, &self.request.plan.params[param].options).hash(hasher);
                }
            }
        }
    }
}

/// Which node a name stands for, where that node has no key to tell it by.
fn driver_place(evaluator: &Evaluator, driver: usize) -> Option<usize> {
    evaluator.key(driver).is_err().then_some(driver)
}
