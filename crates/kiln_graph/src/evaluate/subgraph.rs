//! Evaluating one graph inside another. They share the cache, the time, the detail and the seed.

use std::cell::Cell;
use std::hash::Hash;
use std::sync::Arc;

use bevy_math::{Vec2, Vec3};
use kiln_core::base::{Job, Limits, NodeError, words};
use xxhash_rust::xxh3::Xxh3Default;

use super::{Evaluation, Evaluator, Output, Request, Stopped};
use crate::motion::Moving;
use crate::nested::Link;
use crate::{Argument, Arguments, Clocked, GraphError, Nested, Param, ParamValue, Plan, Product, Value};

/// What a graph knows of those that it is inside.
pub(super) struct Caller<'a> {
    /// The keys and values of the meshes that it is given.
    pub inputs: &'a [(u128, Value)],
    /// The files of those graphs, the outermost first.
    files: Vec<Option<Arc<str>>>,
    /// How many graphs and loops those are, and the product of the loops' counts.
    depth: u64,
    pub rounds: u64,
    pub is_in_loop: bool,
    /// The seed before any loop varied it.
    pub entity_seed: u32,
    pub totals: &'a Totals,
}

/// What a whole evaluation has taken so far.
#[derive(Default)]
pub(super) struct Totals {
    /// The nodes of all subgraphs. Of a loop, only one round counts.
    pub nodes: Cell<u64>,
    /// The results that nodes have made.
    pub bytes: Cell<u64>,
}

impl<'a> Caller<'a> {
    pub fn top(totals: &'a Totals, entity_seed: u32) -> Self {
        Self { inputs: &[], files: Vec::new(), depth: 0, rounds: 1, is_in_loop: false, entity_seed, totals }
    }

    pub fn is_top(&self) -> bool {
        self.files.is_empty()
    }
}

impl Evaluator<'_> {
    /// Gives a node the mesh from the other graph that it names.
    pub(super) fn follow(&mut self, index: usize, Nested(link): Nested) -> Result<(), Stopped> {
        match link {
            Link::Call { plan, arguments, output } => self.call(index, &plan, arguments, &output),
            Link::Loop { start, count, piece } => self.run_loop(index, &start, count, piece),
            Link::Detail(factor) => self.at_detail(index, factor),
            Link::Item => self.take_item(index),
            Link::Input { index: input, fallback } => match (self.caller.inputs.get(input as usize), fallback) {
                (Some((key, value)), _) => self.replace(index, *key, |_| Ok(value.clone())),
                (None, Some(fallback)) => self.replace(index, !self.key(index)?, |_| Ok(Value::new(fallback))),
                (None, None) => Err(self.fail(index, NodeError::input(format!("no mesh is given for input {input}")))),
            },
        }
    }

    fn call(&mut self, index: usize, plan: &Plan, mut arguments: Arguments, output: &str) -> Result<(), Stopped> {
        let links = self.request.plan.nodes[index].inputs.iter();
        let inputs: Vec<(u128, Value)> =
            links.map(|&(_, from)| Ok((self.key(from)?, self.value(from)?))).collect::<Result<_, Stopped>>()?;
        let mut files: Vec<Option<Arc<str>>> = self.caller.files.clone();
        files.push(self.request.plan.file.clone());
        self.check_entry(plan, &files).map_err(|error| self.fail(index, error))?;
        for argument in &mut arguments.0 {
            self.interpret(argument, plan).map_err(|error: NodeError| self.fail(index, error))?;
        }

        let (depth, rounds, is_in_loop) =
            (self.depth() + 1, self.rounds_around(), self.caller.is_in_loop || !self.rounds.is_empty());
        let caller = Caller { inputs: &inputs, files, depth, rounds, is_in_loop, ..*self.caller };
        let Evaluation { outputs, error, reports, sources, awaits_files, is_paused, duration, leases } =
            Request { plan, overrides: &arguments, seed: self.seed(), detail: self.detail, ..*self.request }
                .evaluate_for(&caller);
        let own: &mut Evaluation = &mut self.evaluation;
        own.sources.extend(sources);
        own.leases.extend(leases);
        own.is_paused |= is_paused;
        (own.awaits_files, own.duration) = (own.awaits_files || awaits_files, own.duration.max(duration));
        for report in reports.into_iter().filter(|report| report.ran.is_some()) {
            *own.reports[index].ran.get_or_insert_default() += report.ran.unwrap_or_default();
            own.reports[index].ended = own.reports[index].ended.max(report.ended);
            own.reports[index].warn(report.warnings);
        }
        if let Some(error) = error {
            return Err(self.fail(index, as_cause(error)));
        }
        if awaits_files || is_paused {
            return Err(Stopped);
        }

        let meshes = outputs.iter().filter(|each| matches!(each.product, Product::Geometry(..)));
        let chosen: Vec<&Output> = meshes.clone().filter(|each| output.is_empty() || each.name == output).collect();
        if chosen.is_empty() {
            return Err(
                self.fail(index, NodeError::input(words::unknown("output", output, meshes.map(|each| &*each.name))))
            );
        }
        let mut key = Xxh3Default::new();
        ("subgraph", chosen.iter().map(|each| each.key).collect::<Vec<u128>>()).hash(&mut key);
        self.replace(index, key.digest128(), |job: &Job| {
            let placed = chosen.iter().filter_map(|each| match (&each.product, &each.moving) {
                (Product::Geometry(_, place), Some(moving)) => Some(moving.transformed(place, job.limits())),
                (Product::Geometry(still, place), None) => {
                    Some(still.transformed(place, job.limits()).map(Moving::from))
                }
                _ => None,
            });
            let placed: Vec<Moving> = placed.collect::<Result<_, NodeError>>()?;
            let whole: Moving = Moving::join(&placed, job.limits())?.without_ramps();
            if whole.layers.is_empty() && whole.clouds.is_empty() {
                Value::checked(whole.still)
            } else {
                Ok(Value::new(Clocked::from(whole)))
            }
        })
    }

    /// The graphs and loops around the node that is being prepared.
    pub(super) fn depth(&self) -> u64 {
        self.caller.depth + self.rounds.len() as u64 + self.detours
    }

    /// Reads an argument as its parameter wants it: a text as an expression, and a number as a flag or a vector.
    fn interpret(&self, argument: &mut Argument, plan: &Plan) -> Result<(), NodeError> {
        let whole: &str = argument.name.split('.').next().unwrap_or_default();
        let Some(param) = plan.params.iter().find(|own: &&Param| own.name == whole) else { return Ok(()) };
        if let (ParamValue::Text(text), Err(refusal)) = (&argument.value, param.accept(&argument.value)) {
            argument.value = match argument.offered.take() {
                Some(Ok(value)) => value,
                _ if !param.options.is_empty() => return Err(refusal),
                other => {
                    let reason: String =
                        other.and_then(Result::err).unwrap_or_else(|| self.request.plan.explain_offer(text));
                    let wanted: &str = param.default.kind();
                    return Err(NodeError::parameter(
                        format!("params.{}", argument.name),
                        format!("must be {wanted}, or an expression: {reason}"),
                    ));
                }
            };
        }
        argument.value = match (&param.default, argument.value.as_f64().filter(|_| whole == argument.name)) {
            (ParamValue::Bool(_), Some(number)) => (number != 0.0).into(),
            (ParamValue::Vec2(_), Some(number)) => Vec2::splat(number as f32).into(),
            (ParamValue::Vec3(_), Some(number)) => Vec3::splat(number as f32).into(),
            _ => return Ok(()),
        };
        Ok(())
    }

    /// Refuses a subgraph that is among the `files` around it, or that passes the limits.
    fn check_entry(&self, plan: &Plan, files: &[Option<Arc<str>>]) -> Result<(), NodeError> {
        if let Some(first) = files.iter().position(|file| *file == plan.file) {
            return Err(NodeError::Cycle(
                files[first..].iter().chain([&plan.file]).flatten().map(Arc::to_string).collect(),
            ));
        }
        let limits: &Limits = self.request.job.limits();
        self.caller.totals.nodes.update(|count: u64| count + plan.nodes.len() as u64);
        Limits::check("nodes in subgraphs", self.caller.totals.nodes.get(), limits.nodes.saturating_mul(16))?;
        Limits::check("graphs inside one another", self.depth() + 1, limits.subgraph_depth)
    }
}

/// A subgraph's error, as that of the node which calls it.
fn as_cause(error: GraphError) -> NodeError {
    match error.cause {
        NodeError::Cancelled | NodeError::Cycle(_) => error.cause,
        _ => error.into_file_error().into(),
    }
}
