//! One evaluation of an instance, with the conversion of its outputs.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use bevy::platform::time::Instant;
use kiln_graph as graph;
use kiln_graph::{Evaluation, Output, Report, Request};

use crate::runtime::components::{DiskCache, LivePlan, Procedural};
use crate::runtime::convert::{BakedOutput, Extras, Stores};
use crate::runtime::load::Snapshot;
use crate::{Arguments, GraphError, Job, NodeError};

/// What is to be evaluated.
pub(super) struct Inputs {
    pub plan: Arc<LivePlan>,
    pub procedural: Procedural,
    pub time: f64,
    pub files: Snapshot,
    pub stores: Stores,
    pub cache_bytes: usize,
    pub job: Arc<Job>,
    /// Only an instance that is loading has this. Its edits and frames would crowd out what the next run needs.
    pub disk_cache: Option<DiskCache>,
    /// Why shaders cannot animate it, once that is known.
    pub fallback: Option<GraphError>,
}

impl Inputs {
    fn is_in_shaders(&self) -> bool {
        let has_vapour =
            || self.plan.plan.nodes.iter().any(|own| own.wired.node.get::<crate::nodes::Vapour>().is_some());
        cfg!(feature = "render") && self.fallback.is_none() && (self.procedural.gpu_animation || has_vapour())
    }
}

/// An evaluation that can stop between any two nodes, and go on later.
///
/// It keeps no place of its own. Going on is evaluating again, with the nodes that have run in the cache.
pub(super) struct Work {
    pub inputs: Inputs,
    /// The levels of detail that have been evaluated, and what they came to.
    levels_done: usize,
    pub evaluation: Evaluation,
    /// The outputs of the first level.
    nearest: Vec<Output>,
    /// The outputs that are still to be converted, last first, each with its level.
    unbaked: Vec<(Output, usize)>,
    pub outputs: Vec<BakedOutput>,
    /// The time that it has taken so far.
    pub busy: Duration,
}

impl Work {
    pub fn new(inputs: Inputs) -> Self {
        Self {
            inputs,
            levels_done: 0,
            evaluation: Evaluation::default(),
            nearest: Vec::new(),
            unbaked: Vec::new(),
            outputs: Vec::new(),
            busy: Duration::ZERO,
        }
    }

    /// Runs nodes and converts outputs for as long as `may_run` allows one more. Returns whether the work has ended.
    pub fn advance(&mut self, may_run: &dyn Fn() -> bool) -> bool {
        let start = Instant::now();
        let has_ended: bool = loop {
            let outcome: Result<bool, NodeError> = catch_unwind(AssertUnwindSafe(|| self.steps(may_run)))
                .unwrap_or_else(|panic| Err(graph::panicked(&*panic)));
            if let Err(cause) = outcome.clone() {
                self.evaluation.error = Some(self.inputs.plan.plan.error(None, cause));
            }
            if !self.fall_back() {
                break outcome.unwrap_or(true);
            }
        };
        self.busy += start.elapsed();
        has_ended
    }

    /// Starts again without shaders if it has failed with them. A fault of the graph's own then shows once more.
    fn fall_back(&mut self) -> bool {
        let is_refusal: bool = self.inputs.is_in_shaders() && !self.inputs.job.is_cancelled();
        let Some(error) = self.evaluation.error.take_if(|_| is_refusal) else { return false };
        (self.inputs.fallback, self.levels_done) = (Some(error), 0);
        self.evaluation.reports.iter_mut().for_each(|report: &mut Report| report.error = None);
        self.unbaked.clear();
        self.outputs.clear();
        true
    }

    fn steps(&mut self, may_run: &dyn Fn() -> bool) -> Result<bool, NodeError> {
        let levels: usize = self.inputs.procedural.sorted_levels().len().max(1);
        loop {
            let Inputs { procedural, stores, job, .. } = &self.inputs;
            while let Some((output, level)) = self.unbaked.pop_if(|_| may_run()) {
                job.checkpoint(1.0)?;
                self.outputs.push(stores.bake(&output, level, procedural, job)?);
            }
            if !self.unbaked.is_empty() || self.levels_done == levels {
                return Ok(self.unbaked.is_empty());
            }
            let mut own: Evaluation = self.evaluate_level(may_run)?;
            let verdict: Result<(), NodeError> = Extras(&procedural.attributes).check(&own.outputs);
            if self.levels_done == 0 {
                self.nearest.clone_from(&own.outputs);
            }
            self.unbaked.extend(own.outputs.drain(..).rev().map(|output: Output| (output, self.levels_done)));
            let is_paused: bool = own.is_paused;
            self.evaluation.absorb(own);
            verdict?;
            if self.evaluation.error.is_some() || self.evaluation.awaits_files {
                return Ok(true);
            }
            if is_paused {
                return Ok(false);
            }
            self.levels_done += 1;
        }
    }

    /// The next level of detail, from the disk if it is there.
    fn evaluate_level(&self, may_run: &dyn Fn() -> bool) -> Result<Evaluation, NodeError> {
        let Inputs { plan, procedural, time, files, stores, job, disk_cache, .. } = &self.inputs;
        let (overrides, levels): (Arguments, Vec<(f32, f32)>) = (procedural.arguments(), procedural.sorted_levels());
        let factor = |level: usize| levels.get(level).map_or(1.0, |&(factor, _)| factor);
        let request = Request {
            plan: &plan.plan,
            overrides: &overrides,
            detail: procedural.detail * factor(self.levels_done),
            seed: procedural.seed,
            time: time.is_finite().then_some(*time),
            in_shaders: self.inputs.is_in_shaders(),
            files,
            cache: stores.cache(),
            job,
            may_run,
        };
        let (share, start) = (factor(self.levels_done) / factor(0), Instant::now());
        let entry =
            disk_cache.as_ref().and_then(|disk: &DiskCache| Some((disk, request.entry_key(share.to_bits().into())?)));
        if let Some(known) = entry.and_then(|(disk, key)| request.recall(key, disk)) {
            return Ok(known);
        }
        let looked_up: Duration = start.elapsed();
        let mut own: Evaluation = request.evaluate();
        for (output, nearest) in
            own.outputs.iter_mut().zip(&self.nearest).filter(|_| self.levels_done > 0 && own.duration == 0.0)
        {
            own.leases.extend(output.coarsen(nearest, share, stores.cache(), job)?);
        }
        // An evaluation that has paused has run some of its nodes before.
        let earlier: Duration = self.evaluation.reports.iter().filter_map(|report: &Report| report.ran).sum();
        if let Some((disk, key)) = entry.filter(|(disk, _)| earlier + start.elapsed() - looked_up >= disk.slower_than) {
            request.save(key, &own, disk);
        }
        Ok(own)
    }

    pub fn trim_cache(&self) {
        self.inputs.stores.cache().trim(self.inputs.cache_bytes);
    }
}
