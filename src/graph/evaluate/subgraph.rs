//! Evaluating one graph inside another. They share the cache, the time, the detail and the seed.

use std::cell::Cell;
use std::hash::Hash;
use std::sync::Arc;

use xxhash_rust::xxh3::Xxh3Default;

use super::{Evaluation, Evaluator, Output, Request, Stopped};
use crate::base::{Job, Limits, NodeError, words};
use crate::geometry::Geometry;
use crate::graph::nested::Link;
use crate::graph::{Arguments, GraphError, Nested, ParamValue, Plan, Product, Value};

/// What a graph knows of those that it is inside.
pub(super) struct Caller<'a> {
    /// The keys and values of the meshes that it is given.
    inputs: &'a [(u128, Value)],
    /// The files of those graphs, the outermost first.
    files: Vec<Option<Arc<str>>>,
    /// The nodes of all subgraphs so far.
    nodes: &'a Cell<u64>,
}

impl<'a> Caller<'a> {
    pub fn top(nodes: &'a Cell<u64>) -> Self {
        Self { inputs: &[], files: Vec::new(), nodes }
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
            // An expression gives a number for a flag.
            let is_flag: bool =
                plan.params.iter().any(|own| own.name == argument.name && matches!(own.default, ParamValue::Bool(_)));
            if let (true, Some(number)) = (is_flag, argument.value.as_f64()) {
                argument.value = ParamValue::Bool(number != 0.0);
            }
        }

        let caller = Caller { inputs: &inputs, files, nodes: self.caller.nodes };
        let Evaluation { outputs, error, reports, sources, awaits_files, is_paused, duration, leases } =
            Request { plan, overrides: &arguments, ..*self.request }.evaluate_for(&caller);
        let own: &mut Evaluation = &mut self.evaluation;
        own.sources.extend(sources);
        own.leases.extend(leases);
        own.is_paused |= is_paused;
        (own.awaits_files, own.duration) = (own.awaits_files || awaits_files, own.duration.max(duration));
        for report in reports.into_iter().filter(|report| report.ran.is_some()) {
            *own.reports[index].ran.get_or_insert_default() += report.ran.unwrap_or_default();
            own.reports[index].warnings.extend(report.warnings);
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
            let placed = chosen.iter().filter_map(|each| match &each.product {
                Product::Geometry(geometry, transform) => Some(geometry.transformed(transform, job.limits())),
                _ => None,
            });
            Value::checked(match &placed.collect::<Result<Vec<Geometry>, NodeError>>()?[..] {
                [only] => only.clone(),
                several => Geometry::join_within(several.iter(), job.limits())?,
            })
        })
    }

    /// Refuses a subgraph that is among the `files` around it, or that passes the limits.
    fn check_entry(&self, plan: &Plan, files: &[Option<Arc<str>>]) -> Result<(), NodeError> {
        if let Some(first) = files.iter().position(|file| *file == plan.file) {
            return Err(NodeError::Cycle(
                files[first..].iter().chain([&plan.file]).flatten().map(Arc::to_string).collect(),
            ));
        }
        let limits: &Limits = self.request.job.limits();
        self.caller.nodes.update(|count: u64| count + plan.nodes.len() as u64);
        Limits::check("nodes in subgraphs", self.caller.nodes.get(), limits.nodes.saturating_mul(16))?;
        Limits::check("graphs inside one another", files.len() as u64, limits.subgraph_depth)
    }
}

/// A subgraph's error, as that of the node which calls it.
fn as_cause(error: GraphError) -> NodeError {
    match error.cause {
        NodeError::Cancelled | NodeError::Cycle(_) => error.cause,
        _ => error.into_file_error().into(),
    }
}
