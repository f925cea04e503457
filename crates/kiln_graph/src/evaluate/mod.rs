//! The evaluator.
//!
//! It makes two passes. The first works forwards and gives each node its key. The second works
//! back from the outputs and stops at every key that the cache holds, so nothing upstream of a
//! known result is touched. Only nodes that drive a field, follow time, call a subgraph or loop
//! run during the first.

mod bound;
mod detail;
mod loops;
mod shaders;
mod subgraph;

use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use bevy_platform::time::Instant;
use kiln_core::base::{Job, Limits, NodeError, words};
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use self::bound::Bound;
use self::loops::{NODE_BYTES, Round};
use self::subgraph::{Caller, Totals};
use super::animated::Computed;
use super::cache::{Outcome, Slot};
use super::clocked::Kind;
use super::context::Memory;
use super::plan::Planned;
use super::{
    AnyNode, Arguments, Cache, Clocked, Context, Digest, Files, GraphError, Loaded, ParamValue, Plan, Product, Source,
    Value, fields,
};
use crate::motion::Moving;

/// Everything that one evaluation reads.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub plan: &'a Plan,
    /// The parameters that differ from their defaults.
    pub overrides: &'a Arguments,
    /// The factor on every resolution.
    pub detail: f32,
    /// What is mixed into every `seed` field, unless it is 0.
    pub seed: u32,
    /// The playback time in seconds. With `None`, whatever has an end is shown there.
    pub time: Option<f64>,
    /// Whether clouds, and what follows a `Time` node, are left to a shader. If it cannot be, the evaluation fails and says why.
    pub in_shaders: bool,
    pub files: &'a dyn Files,
    pub cache: &'a Cache,
    pub job: &'a Job,
    /// Asked before each node runs. Once it says no, it must go on saying so.
    pub may_run: &'a dyn Fn() -> bool,
}

/// What an evaluation came to.
#[derive(Default)]
pub struct Evaluation {
    /// The outputs. There are none after an error, while files are awaited, or in a pause.
    pub outputs: Vec<Output>,
    /// The first failure.
    pub error: Option<GraphError>,
    /// What happened at each node of the plan.
    pub reports: Vec<Report>,
    /// The files that the graph names, loaded or not.
    pub sources: Vec<Source>,
    /// Whether some of those were still loading.
    pub awaits_files: bool,
    /// Whether a node was not allowed to run. Evaluating again goes on from there.
    pub is_paused: bool,
    /// The time after which nothing changes.
    pub duration: f64,
    /// Keeps every result in the cache for as long as this evaluation is kept.
    pub leases: Vec<Arc<Slot>>,
}

impl Evaluation {
    /// Takes in all but the outputs of another evaluation of the same plan.
    pub fn absorb(&mut self, other: Self) {
        self.reports.resize(self.reports.len().max(other.reports.len()), Report::default());
        for (own, Report { ran, ended, error, warnings }) in self.reports.iter_mut().zip(other.reports) {
            (own.ran, own.error) = (own.ran.into_iter().chain(ran).reduce(|a, b| a + b), own.error.take().or(error));
            own.warnings.extend(warnings);
            own.ended = own.ended.max(ended);
        }
        self.error = self.error.take().or(other.error);
        self.sources.extend(other.sources);
        self.leases.extend(other.leases);
        // An evaluation that is paused claims the same slots each time that it goes on.
        if other.is_paused {
            self.leases.sort_unstable_by_key(Arc::as_ptr);
            self.leases.dedup_by_key(|slot: &mut Arc<Slot>| Arc::as_ptr(slot));
        }
        (self.awaits_files, self.duration) =
            (self.awaits_files || other.awaits_files, self.duration.max(other.duration));
    }
}

/// One output of a graph.
#[derive(Clone, Serialize, Deserialize)]
pub struct Output {
    pub name: String,
    /// Equal keys mean equal products.
    pub key: u128,
    /// With what a shader moves at rest.
    pub product: Product,
    /// The same geometry as that shader moves it.
    #[serde(skip)]
    pub moving: Option<Arc<Moving>>,
}

/// What happened at one node.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// How long the node ran, unless its result was known.
    pub ran: Option<Duration>,
    pub ended: Option<Instant>,
    pub error: Option<NodeError>,
    /// The warnings of this run.
    pub warnings: Vec<String>,
}

impl Report {
    /// A node in a loop may warn in every round, so only the first few that differ are kept.
    fn warn(&mut self, warnings: Vec<String>) {
        const MOST: usize = 32;
        for warning in warnings {
            if self.warnings.len() < MOST && !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }
}

/// A node that has its key.
struct Keyed<'a> {
    key: u128,
    bound: Bound<'a>,
    files: Vec<(Source, Loaded)>,
    slot: Arc<Slot>,
}

/// What the first pass does next at a node.
enum Stage<'a> {
    Drivers,
    Links,
    Key(Bound<'a>),
}

/// A parameter's value, and the file in which it was written.
type Setting<'a> = (ParamValue, Option<&'a Arc<str>>);

/// A node has no value, for a reason that is already recorded.
struct Stopped;

struct Evaluator<'a> {
    request: &'a Request<'a>,
    caller: &'a Caller<'a>,
    params: Vec<Setting<'a>>,
    /// Whether the first pass has come to each node.
    entered: Vec<bool>,
    keyed: Vec<Option<Keyed<'a>>>,
    results: Vec<Option<Result<Computed, Stopped>>>,
    /// Whether each node is needed outside all loops, or is owned by one that is running.
    is_owned: Vec<bool>,
    /// The loops that are running, from the outermost.
    rounds: Vec<Round>,
    /// The detail at which nodes are being prepared, and the number of `AtDetail` nodes that have changed it.
    detail: f32,
    detours: u64,
    evaluation: Evaluation,
}

impl Request<'_> {
    pub fn evaluate(&self) -> Evaluation {
        self.evaluate_for(&Caller::top(&Totals::default(), self.seed))
    }

    fn evaluate_for(&self, caller: &Caller) -> Evaluation {
        let params: Vec<Setting> = match self.checked_params() {
            Ok(params) => params,
            Err(cause) => return Evaluation { error: Some(self.plan.error(None, cause)), ..Evaluation::default() },
        };
        let count: usize = self.plan.nodes.len();
        let mut is_owned: Vec<bool> = vec![false; count];
        self.plan
            .needs(self.plan.outputs.iter().copied(), false, |_| false)
            .into_iter()
            .for_each(|own| is_owned[own] = true);
        let mut evaluator = Evaluator {
            is_owned,
            rounds: Vec::new(),
            detail: self.detail,
            detours: 0,
            request: self,
            caller,
            params,
            entered: vec![false; count],
            keyed: (0..count).map(|_| None).collect(),
            results: (0..count).map(|_| None).collect(),
            evaluation: Evaluation { reports: vec![Report::default(); count], ..Evaluation::default() },
        };
        self.plan.outputs.iter().for_each(|&output: &usize| evaluator.prepare_all(output));
        let outputs = self.plan.outputs.iter().map(|&index| evaluator.output(index)).collect();
        evaluator.evaluation.outputs = Result::<Vec<Output>, Stopped>::unwrap_or_default(outputs);
        evaluator.evaluation
    }

    /// Checks the graph as a whole, and returns each parameter's value.
    fn checked_params(&self) -> Result<Vec<Setting<'_>>, NodeError> {
        let Plan { file, params, nodes, outputs, .. } = self.plan;
        Limits::check("nodes", nodes.len() as u64, self.job.limits().nodes)?;
        Bounds::POSITIVE.check(self.detail.into()).map_err(|reason| NodeError::parameter("detail", reason))?;
        if outputs.is_empty() {
            return Err(NodeError::input("the graph has no `Output` node"));
        }
        let mut values: Vec<Setting> = params.iter().map(|param| (param.default.clone(), file.as_ref())).collect();
        // A component goes over the whole.
        let (parts, wholes): (Vec<_>, Vec<_>) = self.overrides.0.iter().partition(|own| own.name.contains('.'));
        for super::Argument { name, value, written_in, .. } in wholes.into_iter().chain(parts) {
            let (whole, part) = name.split_once('.').map_or((name.as_str(), None), |(whole, part)| (whole, Some(part)));
            let unknown = || NodeError::input(words::unknown("parameter", whole, params.iter().map(|p| &*p.name)));
            let index: usize = params.iter().position(|param| param.name == whole).ok_or_else(unknown)?;
            match part {
                Some(part) => {
                    values[index].0.set_part(part, value).map_err(|reason| NodeError::parameter(name, reason))?
                }
                None => values[index] = (value.clone(), written_in.as_ref()),
            }
        }
        for (param, (value, _)) in params.iter().zip(&mut values) {
            *value = param.accept(value)?;
        }
        Ok(values)
    }
}

impl<'a> Evaluator<'a> {
    fn output(&mut self, index: usize) -> Result<Output, Stopped> {
        let value: Value = self.value(index)?;
        let (product, moving): (Product, Option<Arc<Moving>>) = match value.get::<Clocked>() {
            Some(Clocked(Kind::Output(moving, place))) => {
                let rest: Geometry =
                    moving.at_rest(self.request.job.limits()).map_err(|error| self.fail(index, error))?;
                (Product::Geometry(rest, *place), Some(moving.clone()))
            }
            _ => (value.get::<Product>().ok_or(Stopped)?.clone(), None),
        };
        // The mesh of a subgraph may still get its UVs from the caller.
        let report: &mut Report = &mut self.evaluation.reports[index];
        if let (Product::Geometry(geometry, _), true) = (&product, report.ran.is_some() && self.caller.is_top()) {
            report.warnings.extend(geometry.map_warnings().chain(geometry.paint_warning()));
            report.warnings.extend(geometry.rig.iter().flat_map(|rig| rig.strays(&geometry.mesh)));
        }
        let name: String = self.request.plan.nodes[index].wired.output_name().to_owned();
        Ok(Output { name, key: self.key(index)?, product, moving })
    }

    fn key(&self, index: usize) -> Result<u128, Stopped> {
        self.keyed[index].as_ref().map(|keyed| keyed.key).ok_or(Stopped)
    }

    /// The first pass over an output and what it needs. A node's drivers come before its links,
    /// because its fields decide which of those it reads.
    fn prepare_all(&mut self, output: usize) {
        let mut stack: Vec<(usize, Stage<'a>)> = vec![(output, Stage::Drivers)];
        while let Some((index, stage)) = stack.pop() {
            let planned: &'a Planned = &self.request.plan.nodes[index];
            let (next, first): (Stage<'a>, Vec<usize>) = match (stage, &planned.fault) {
                (Stage::Drivers, _) if std::mem::replace(&mut self.entered[index], true) => continue,
                (_, Some(fault)) => {
                    self.fail(index, fault.clone());
                    continue;
                }
                (Stage::Drivers, None) => (Stage::Links, planned.drivers().filter(|_| !planned.wired.bypass).collect()),
                (Stage::Links, None) => {
                    let Ok(bound) = self.bound(index) else { continue };
                    let read: Vec<usize> = links(planned, &bound.node).map(|(_, from)| from).collect();
                    (Stage::Key(bound), read)
                }
                (Stage::Key(bound), None) => {
                    if self.prepare(index, bound).is_err() {
                        (self.keyed[index], self.results[index]) = (None, None);
                    }
                    continue;
                }
            };
            stack.push((index, next));
            stack.extend(first.into_iter().rev().map(|dependency: usize| (dependency, Stage::Drivers)));
        }
    }

    /// Gives a node its key, once its dependencies have theirs.
    fn prepare(&mut self, index: usize, bound: Bound<'a>) -> Result<(), Stopped> {
        let planned: &'a Planned = &self.request.plan.nodes[index];
        self.caller.totals.bytes.update(|bytes: u64| bytes + NODE_BYTES);
        if planned.wired.bypass {
            let key: u128 = self.key(planned.inputs[0].1)?;
            self.claim(index, key, bound, Vec::new());
            return Ok(());
        }
        fields::check(bound.node.fields()).map_err(|error| self.fail(index, error))?;

        let Digest { mut hasher, sources, is_partial } = bound.node.digest();
        bound.formulas_key.into_iter().for_each(|key: u128| hasher.write_u128(key));
        // A driver may have written a field that the digest cannot see into.
        for driver in planned.drivers().filter(|_| is_partial) {
            hasher.write_u128(self.key(driver)?);
        }
        let files: Vec<(Source, Loaded)> = self.load(index, sources)?;
        files.iter().for_each(|(_, loaded)| hasher.write_u128(loaded.fingerprint));
        for (port, from) in links(planned, &bound.node) {
            (port, self.key(from)?).hash(&mut hasher);
        }
        (self.request.job.limits(), self.is_left_to_shader(index)).hash(&mut hasher);
        self.claim(index, hasher.digest128(), bound, files);
        if planned.kind.deferred { self.settle(index) } else { Ok(()) }
    }

    fn claim(&mut self, index: usize, key: u128, bound: Bound<'a>, files: Vec<(Source, Loaded)>) {
        let slot: Arc<Slot> = self.request.cache.claim(key);
        self.evaluation.leases.push(slot.clone());
        self.keyed[index] = Some(Keyed { key, bound, files, slot });
    }

    fn load(&mut self, index: usize, sources: Vec<Source>) -> Result<Vec<(Source, Loaded)>, Stopped> {
        self.evaluation.sources.extend(sources.iter().cloned());
        let load = |source: Source| match self.request.files.get(&source) {
            Some(Ok(loaded)) => Ok((source, loaded)),
            Some(Err(error)) => Err(self.fail(index, error.into())),
            None => {
                self.evaluation.awaits_files = true;
                Err(Stopped)
            }
        };
        sources.into_iter().map(load).collect()
    }

    /// Replaces a node's key and result with those for the requested time, or those from another graph.
    fn settle(&mut self, index: usize) -> Result<(), Stopped> {
        if let Some(known) = self.known_to_shader(index) {
            return self.replace(index, !self.key(index)?, |_| Ok(known));
        }
        match self.result(index)? {
            Computed::Still(_) => Ok(()),
            Computed::Nested(nested) => self.follow(index, *nested),
            Computed::Moving { .. } if self.request.in_shaders && self.request.plan.nodes[index].is_clock() => {
                self.replace(index, !self.key(index)?, |_| Ok(Value::new(Clocked::clock())))
            }
            Computed::Moving { duration, at, growth: Some(growth), .. } if self.may_grow_in_shader() => self
                .grow_in_shader(index, |job: &Job| {
                    let last: Geometry = at(duration, job)?.get().cloned().unwrap_or_default();
                    Ok(Moving::of_cloud(growth(job)?, last))
                }),
            Computed::Moving { duration, at, .. } => {
                self.evaluation.duration = self.evaluation.duration.max(duration);
                let unasked: f64 = if duration.is_finite() { duration } else { 0.0 };
                let seconds: f64 = self.request.time.unwrap_or(unasked).max(0.0).min(duration);
                let key: u128 =
                    xxhash_rust::xxh3::xxh3_128_with_seed(&self.key(index)?.to_le_bytes(), seconds.to_bits());
                self.replace(index, key, |job: &Job| at(seconds, job))
            }
        }
    }

    /// Gives a node another key, and the result of `work` unless that key has one.
    fn replace(
        &mut self,
        index: usize,
        key: u128,
        work: impl FnOnce(&Job) -> Result<Value, NodeError>,
    ) -> Result<(), Stopped> {
        let Keyed { bound, files, .. } = self.keyed[index].take().ok_or(Stopped)?;
        self.claim(index, key, bound, files);
        self.run(index, |_, job: &Job| work(job).map(Computed::Still));
        Ok(())
    }

    fn value(&mut self, index: usize) -> Result<Value, Stopped> {
        match self.result(index)? {
            Computed::Still(value) => Ok(value),
            Computed::Moving { .. } | Computed::Nested(_) => Err(Stopped),
        }
    }

    /// The second pass: computes a node's result, and whatever unknown results it needs.
    fn result(&mut self, wanted: usize) -> Result<Computed, Stopped> {
        let mut stack: Vec<usize> = vec![wanted];
        while let Some(&index) = stack.last() {
            let planned: &'a Planned = &self.request.plan.nodes[index];
            let missing =
                |node: &AnyNode| links(planned, node).map(|(_, from)| from).find(|&from| self.results[from].is_none());
            match (&self.results[index], &self.keyed[index]) {
                (Some(_), _) => drop(stack.pop()),
                (None, None) => self.results[index] = Some(Err(Stopped)),
                (None, Some(keyed)) => match (keyed.slot.get(), missing(&keyed.bound.node)) {
                    (Some(outcome), _) if outcome.is_ok() || !planned.wired.bypass => self.record(index, outcome),
                    (_, Some(from)) => stack.push(from),
                    (_, None) => self.compute(index),
                },
            }
        }
        match &self.results[wanted] {
            Some(Ok(computed)) => Ok(computed.clone()),
            _ => Err(Stopped),
        }
    }

    /// Runs a node whose inputs all have their results.
    fn compute(&mut self, index: usize) {
        let planned: &Planned = &self.request.plan.nodes[index];
        let Some(keyed) = &self.keyed[index] else { return };
        let input = |(port, from): (&'static str, usize)| match &self.results[from] {
            Some(Ok(Computed::Still(value))) => Some((port, value.clone())),
            _ => None,
        };
        match links(planned, &keyed.bound.node).map(input).collect::<Option<Vec<(&'static str, Value)>>>() {
            None => self.results[index] = Some(Err(Stopped)),
            Some(inputs) if planned.wired.bypass => {
                self.results[index] = Some(Ok(Computed::Still(inputs[0].1.clone())))
            }
            Some(inputs) => {
                let mut hasher = Xxh3Default::new();
                links(planned, &keyed.bound.node)
                    .for_each(|(port, from)| (port, self.key(from).ok()).hash(&mut hasher));
                let memory = Memory { cache: self.request.cache, key: hasher.digest128(), leases: Mutex::default() };
                let is_clocked: bool = self.is_clocked(index, &keyed.bound, &inputs);
                self.run(index, |Keyed { files, bound, .. }: &Keyed, job: &Job| {
                    files.iter().flat_map(|(_, loaded)| &loaded.warnings).for_each(|warning| job.warn(warning));
                    let inputs: Vec<(&'static str, Value)> = bound.node.kind().intake.prepare(&inputs, job.limits())?;
                    let cx = Context { inputs: &inputs, files, formulas: &bound.formulas, job, memory: &memory };
                    if is_clocked { bound.node.compile(&cx) } else { bound.node.run(&cx) }
                });
                self.evaluation.leases.extend(memory.leases.into_inner().unwrap_or_default());
            }
        }
    }

    /// Fills a node's slot by calling `work`, unless someone else has filled it.
    fn run(&mut self, index: usize, work: impl FnOnce(&Keyed, &Job) -> Result<Computed, NodeError>) {
        let (Some(keyed), job) = (&self.keyed[index], self.request.job) else { return };
        if keyed.slot.get().is_none() && !self.may_run() {
            (self.evaluation.is_paused, self.results[index]) = (true, Some(Err(Stopped)));
            return;
        }
        let report: &mut Report = &mut self.evaluation.reports[index];
        let outcome: Outcome = self.request.cache.fill(&keyed.slot, || {
            let start = Instant::now();
            let guarded =
                || catch_unwind(AssertUnwindSafe(|| work(keyed, job))).unwrap_or_else(|panic| Err(panicked(&*panic)));
            let result: Result<Computed, NodeError> = job.checkpoint(0.0).and_then(|()| guarded());
            if !matches!(result, Err(NodeError::Cancelled)) {
                *report.ran.get_or_insert_default() += start.elapsed();
                report.ended = Some(Instant::now());
            }
            report.warn(job.take_warnings());
            self.caller
                .totals
                .bytes
                .update(|bytes: u64| bytes + result.as_ref().map_or(0, Computed::heap_bytes) as u64);
            result
        });
        self.record(index, outcome);
    }

    /// A loop cannot pause, since its earlier rounds are not kept.
    fn may_run(&self) -> bool {
        !self.rounds.is_empty() || self.caller.is_in_loop || (self.request.may_run)()
    }

    fn record(&mut self, index: usize, outcome: Outcome) {
        self.results[index] = Some(outcome.map_err(|error| self.fail(index, error)));
    }

    fn fail(&mut self, index: usize, error: NodeError) -> Stopped {
        let error: NodeError = self.in_round(error);
        self.evaluation.error.get_or_insert_with(|| self.request.plan.error(Some(index), error.clone()));
        self.evaluation.reports[index].error = Some(error);
        Stopped
    }
}

/// The links that a node reads, as pairs of a port and the node that feeds it.
fn links<'a>(planned: &'a Planned, node: &'a AnyNode) -> impl Iterator<Item = (&'static str, usize)> + 'a {
    let is_read = |&(link, _): &(usize, _)| planned.wired.bypass || node.reads(link);
    planned.inputs.iter().copied().enumerate().filter(is_read).map(|(_, link)| link)
}

pub fn panicked(payload: &(dyn std::any::Any + Send)) -> NodeError {
    let message: Option<&str> =
        payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
    NodeError::Panicked(message.unwrap_or("no message").to_owned())
}
