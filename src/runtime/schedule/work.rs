//! One evaluation of an instance, with the conversion of its outputs.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use bevy::platform::time::Instant;

use crate::graph::{self, Evaluation, Output, Request};
use crate::runtime::components::{LivePlan, Procedural};
use crate::runtime::convert::{BakedOutput, Extras, Stores};
use crate::runtime::load::Snapshot;
use crate::{Arguments, Job, NodeError};

/// What is to be evaluated.
pub(super) struct Inputs {
    pub plan: Arc<LivePlan>,
    pub procedural: Procedural,
    pub time: f64,
    pub files: Snapshot,
    pub stores: Stores,
    pub cache_bytes: usize,
    pub job: Arc<Job>,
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
        let outcome: Result<bool, NodeError> = catch_unwind(AssertUnwindSafe(|| self.steps(may_run)))
            .unwrap_or_else(|panic| Err(graph::panicked(&*panic)));
        self.busy += start.elapsed();
        outcome.unwrap_or_else(|cause: NodeError| {
            self.evaluation.error = Some(self.inputs.plan.plan.error(None, cause));
            true
        })
    }

    fn steps(&mut self, may_run: &dyn Fn() -> bool) -> Result<bool, NodeError> {
        let Inputs { plan, procedural, time, files, stores, job, .. } = &self.inputs;
        let (overrides, levels): (Arguments, Vec<(f32, f32)>) = (procedural.arguments(), procedural.sorted_levels());
        loop {
            while let Some((output, level)) = self.unbaked.pop_if(|_| may_run()) {
                job.checkpoint(1.0)?;
                self.outputs.push(stores.bake(
                    &output,
                    level,
                    procedural.in_2d,
                    Extras(&procedural.attributes),
                    job.limits(),
                )?);
            }
            if !self.unbaked.is_empty() || self.levels_done == levels.len().max(1) {
                return Ok(self.unbaked.is_empty());
            }
            let request = Request {
                plan: &plan.plan,
                overrides: &overrides,
                detail: procedural.detail * levels.get(self.levels_done).map_or(1.0, |&(factor, _)| factor),
                seed: procedural.seed,
                time: time.is_finite().then_some(*time),
                files,
                cache: stores.cache(),
                job,
                may_run,
            };
            let mut own: Evaluation = request.evaluate();
            let verdict: Result<(), NodeError> = Extras(&procedural.attributes).check(&own.outputs);
            if self.levels_done == 0 {
                self.nearest.clone_from(&own.outputs);
            } else if own.duration == 0.0 {
                let share: f32 = levels[self.levels_done].0 / levels[0].0;
                for (output, nearest) in own.outputs.iter_mut().zip(&self.nearest) {
                    own.leases.extend(output.coarsen(nearest, share, stores.cache(), job)?);
                }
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

    pub fn trim_cache(&self) {
        self.inputs.stores.cache().trim(self.inputs.cache_bytes);
    }
}
