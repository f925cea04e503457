//! Running part of a graph again and again.
//!
//! A loop *owns* the nodes that its body needs and that nothing around it does. Those are forgotten and
//! evaluated afresh in each round, so the cache holds no round for longer than the next.
//!
//! The loop's key is found without running it, from all that its body reads. Which files and how much time it
//! reads is known only afterwards, so a run leaves a [`Trace`] of that beside its result.

use std::collections::HashSet;
use std::hash::Hash;
use std::sync::Arc;

use kiln_core::base::{Job, Limits, NodeError};
use kiln_core::expression::Operand;
use kiln_core::geometry::{Geometry, JoinedSize, Piece, Pieces, facts_of};
use xxhash_rust::xxh3::Xxh3Default;

use super::{Evaluator, Stopped};
use crate::animated::Computed;
use crate::{Digest, PortValue, Slot, Source, Value};

/// What a node in a loop counts for besides its result, against [`Limits::loop_bytes`].
pub(super) const NODE_BYTES: u64 = 8000;

/// The round that a loop is in.
pub(super) struct Round {
    pub index: usize,
    pub count: usize,
    pub seed: u32,
    /// The node of the loop.
    node: usize,
    /// Tells this round from any other of any loop.
    pub key: u128,
    pub item: Value,
    /// The `Item` nodes that have asked for it.
    pub items: Vec<usize>,
    /// What is known of a point. That of a mesh is found when it is asked for.
    facts: Option<Vec<(String, Vec<f32>)>>,
}

impl Round {
    /// What expressions read as `item`.
    pub fn facts(&self) -> Operand {
        let known =
            self.facts.clone().or_else(|| Some(facts_of(&self.item.get::<Geometry>()?.mesh))).unwrap_or_default();
        let counts =
            [("index", self.index), ("count", self.count)].map(|(name, own)| (name.to_owned(), vec![own as f64]));
        let known = known.into_iter().map(|(name, numbers)| (name, numbers.into_iter().map(f64::from).collect()));
        Operand::Record(
            counts.into_iter().chain(known).map(|(name, numbers)| (name, Operand::Numbers(numbers))).collect(),
        )
    }
}

/// What the last run of a loop read beyond its graph.
#[derive(Clone, Default)]
struct Trace {
    sources: Vec<Source>,
    duration: f64,
    /// The results that every round shared, which the next run will want too.
    _shared: Vec<Arc<Slot>>,
}

impl PortValue for Trace {
    const NAME: &'static str = "trace";
}

/// A loop that is about to run.
struct Loop<'g> {
    node: usize,
    body: usize,
    /// The nodes that it owns, apart from those of loops within it.
    owned: Vec<usize>,
    /// Its key, but for files and time.
    key: u128,
    start: &'g Geometry,
    /// `None` for a loop over its own result.
    pieces: Option<Pieces<'g>>,
    count: usize,
}

impl Evaluator<'_> {
    /// Gives a node the result of its loop: `count` rounds on `start`, or one for each `piece` of it in
    /// that many variants.
    pub(super) fn run_loop(
        &mut self,
        node: usize,
        start: &Geometry,
        count: u32,
        piece: Option<Piece>,
    ) -> Result<(), Stopped> {
        let body: usize = self.request.plan.nodes[node].body.ok_or(Stopped)?;
        let key: u128 = self.loop_key(node, body)?;
        let traced: Arc<Slot> = self.request.cache.claim(key);
        self.evaluation.leases.push(traced.clone());
        if let Some(Ok(Computed::Still(trace))) = traced.get()
            && let Some(trace) = trace.get::<Trace>()
            && let Some(whole) = self.whole_key(key, trace)
            && let Some(Ok(Computed::Still(result))) = self.request.cache.claim(whole).get()
        {
            self.note(trace);
            return self.replace(node, whole, |_| Ok(result));
        }
        if !self.may_run() {
            self.evaluation.is_paused = true;
            return Err(Stopped);
        }

        let pieces: Option<Pieces> = piece.map(|piece: Piece| Pieces::new(start, piece, count));
        let count: usize = pieces.as_ref().map_or(count as usize, Pieces::len);
        let owned: Vec<usize> = self.request.plan.needs([body], false, |own: usize| self.is_owned[own]);
        let work = Loop { node, body, owned, key, start, pieces, count };
        self.check_loop(&work).map_err(|error: NodeError| self.fail(node, error))?;

        let outer = (std::mem::take(&mut self.evaluation.leases), std::mem::take(&mut self.evaluation.sources));
        let outer_duration: f64 = std::mem::take(&mut self.evaluation.duration);
        work.owned.iter().for_each(|&own: &usize| self.is_owned[own] = true);
        let result: Result<Vec<Geometry>, Stopped> = self.all_rounds(&work);
        work.owned.iter().for_each(|&own: &usize| self.is_owned[own] = false);
        let trace = Trace {
            _shared: std::mem::replace(&mut self.evaluation.leases, outer.0),
            sources: std::mem::replace(&mut self.evaluation.sources, outer.1),
            duration: std::mem::replace(&mut self.evaluation.duration, outer_duration),
        };
        self.note(&trace);

        let (mut parts, whole) = (result?, self.whole_key(key, &trace).ok_or(Stopped)?);
        traced.set(Computed::Still(Value::new(trace)));
        self.replace(node, whole, |job: &Job| {
            Value::checked(if parts.len() == 1 {
                parts.remove(0)
            } else {
                Geometry::join_within(parts.iter(), job.limits())?
            })
        })
    }

    /// A hash of the loop's input and of everything in its body. What the body takes from outside gets its key first.
    fn loop_key(&mut self, node: usize, body: usize) -> Result<u128, Stopped> {
        let plan = self.request.plan;
        let inside: Vec<usize> = plan.needs([body], true, |own: usize| self.is_owned[own]);
        let used = inside.iter().flat_map(|&own: &usize| plan.nodes[own].dependencies()).chain([body]);
        let outside: Vec<usize> = used.filter(|&own: &usize| self.is_owned[own]).collect();
        let mut hasher = Xxh3Default::new();
        ("loop", self.key(node)?, body, self.seed(), self.caller.entity_seed, self.detail.to_bits()).hash(&mut hasher);
        self.request.in_shaders.hash(&mut hasher);
        self.caller.inputs.iter().for_each(|(key, _)| key.hash(&mut hasher));
        for own in outside {
            self.prepare_all(own);
            self.key(own)?.hash(&mut hasher);
        }
        for (index, planned) in inside.into_iter().map(|index: usize| (index, &plan.nodes[index])) {
            let Digest { hasher: fields, sources, .. } = planned.wired.node.digest();
            (index, fields.digest128(), sources, &planned.inputs, planned.body, planned.wired.bypass).hash(&mut hasher);
            (planned.is_for_material, planned.fault.is_some()).hash(&mut hasher);
            planned.bindings.iter().for_each(|binding| self.hash_binding(binding, &mut hasher));
        }
        Ok(hasher.digest128())
    }

    /// The key with the files and the time in it; `None` while a file is not at hand.
    fn whole_key(&self, key: u128, trace: &Trace) -> Option<u128> {
        let mut hasher = Xxh3Default::new();
        (key, self.request.time.map(|time: f64| time.clamp(0.0, trace.duration).to_bits())).hash(&mut hasher);
        for source in &trace.sources {
            (source, self.request.files.get(source)?.ok()?.fingerprint).hash(&mut hasher);
        }
        Some(hasher.digest128())
    }

    fn note(&mut self, trace: &Trace) {
        self.evaluation.sources.extend(trace.sources.iter().cloned());
        self.evaluation.duration = self.evaluation.duration.max(trace.duration);
    }

    fn check_loop(&self, work: &Loop) -> Result<(), NodeError> {
        let limits: &Limits = self.request.job.limits();
        Limits::check("rounds", self.rounds_around().saturating_mul(work.count as u64), limits.loop_rounds)?;
        Limits::check("graphs and loops inside one another", self.depth() + 1, limits.subgraph_depth)
    }

    /// The product of the counts of the loops that are running.
    pub(super) fn rounds_around(&self) -> u64 {
        self.rounds.iter().fold(self.caller.rounds, |all: u64, round: &Round| all.saturating_mul(round.count as u64))
    }

    /// The geometries that make up the result. The evaluation is left with the leases that the last two rounds shared.
    fn all_rounds(&mut self, work: &Loop) -> Result<Vec<Geometry>, Stopped> {
        let mut parts: Vec<Geometry> = vec![work.pieces.as_ref().map_or(work.start, |pieces| &pieces.rest).clone()];
        let (mut tally, nodes_before) = (Tally::default(), self.caller.totals.nodes.get());
        let mut held: Vec<Arc<Slot>> = Vec::new();
        for index in 0..work.count {
            let item: Geometry = work.pieces.as_ref().map_or_else(|| parts[0].clone(), |own: &Pieces| own.get(index));
            let bytes_before: u64 = self.caller.totals.bytes.get();
            self.caller.totals.nodes.set(nodes_before);
            self.evaluation.leases.clear();
            let result: Geometry = self.one_round(work, index, item)?;

            let now: Vec<Arc<Slot>> = self.evaluation.leases.clone();
            let earlier: HashSet<*const Slot> = held.iter().map(Arc::as_ptr).collect();
            self.evaluation.leases.retain(|slot: &Arc<Slot>| earlier.contains(&Arc::as_ptr(slot)));
            held = now;
            let mut seen: HashSet<Source> = HashSet::new();
            self.evaluation.sources.retain(|source: &Source| seen.insert(source.clone()));

            let limits: &Limits = self.request.job.limits();
            let placed = match &work.pieces {
                Some(pieces) => pieces.put_back(index, result, limits),
                None => Ok(result),
            };
            let kept = placed.and_then(|placed: Geometry| {
                tally.add(work, index, self.caller.totals.bytes.get() - bytes_before, &placed, limits)?;
                self.request.job.checkpoint((index + 1) as f32 / work.count as f32).map(|()| placed)
            });
            parts.truncate(if work.pieces.is_some() { parts.len() } else { 0 });
            parts.push(kept.map_err(|error: NodeError| self.fail(work.node, error))?);
        }
        Ok(parts)
    }

    fn one_round(&mut self, work: &Loop, index: usize, item: Geometry) -> Result<Geometry, Stopped> {
        let pieces: Option<&Pieces> = work.pieces.as_ref();
        // A point keeps its seed while others come and go.
        let identity: u64 = pieces.and_then(|own| own.id(index)).map_or(index as u64, |id: f32| id.to_bits().into());
        let seed: u32 = xxhash_rust::xxh3::xxh3_64_with_seed(&identity.to_le_bytes(), self.seed().into()) as u32;
        // The result so far may depend on files and on the time, which the loop's own key does not.
        let before: u128 = self.key(work.body).ok().filter(|_| index > 0 && pieces.is_none()).unwrap_or(work.key);
        let key: u128 =
            xxhash_rust::xxh3::xxh3_128_with_seed(&(before ^ work.key.rotate_left(1)).to_le_bytes(), index as u64);
        for &own in &work.owned {
            (self.entered[own], self.keyed[own], self.results[own]) = (false, None, None);
        }
        let (facts, items) = (pieces.and_then(|own| own.facts(index)), Vec::new());
        self.rounds.push(Round {
            index,
            count: work.count,
            seed,
            node: work.node,
            key,
            item: Value::new(item),
            items,
            facts,
        });
        self.prepare_all(work.body);
        let result: Result<Value, Stopped> = self.value(work.body);
        self.rounds.pop();
        if index + 1 == work.count || result.is_err() {
            work.owned
                .iter()
                .for_each(|&own| (self.entered[own], self.keyed[own], self.results[own]) = (false, None, None));
        }
        let refusal = || NodeError::input("its body follows the clock, and a shader cannot run a loop");
        result?.get().cloned().ok_or_else(|| self.fail(work.node, refusal()))
    }

    /// Gives an `Item` node the item of the round.
    pub(super) fn take_item(&mut self, node: usize) -> Result<(), Stopped> {
        let Some(round) = self.rounds.last_mut() else {
            let reason: &str = "an `Item` belongs in the `body` of a `Repeat` or a `ForEach`, and nothing outside that body may use it";
            return Err(self.fail(node, NodeError::input(reason)));
        };
        round.items.push(node);
        let (key, item) = (round.key, round.item.clone());
        self.replace(node, key, |_| Ok(item))
    }

    /// An error with the round in which it came up.
    pub(super) fn in_round(&self, error: NodeError) -> NodeError {
        let Some(Round { index, node, .. }) = self.rounds.last() else { return error };
        let round: String = format!(" (at index {index} of `{}`)", self.request.plan.nodes[*node].wired.name);
        match error {
            NodeError::Parameter { field, reason } => NodeError::parameter(field, reason + &round),
            NodeError::Input(reason) => NodeError::Input(reason + &round),
            other => other,
        }
    }
}

/// What a loop has taken so far.
#[derive(Default)]
struct Tally {
    bytes: u64,
    /// What each round that is left is expected to take, at least.
    each: u64,
    /// The results that are kept.
    size: JoinedSize,
}

impl Tally {
    /// Refuses a loop as soon as it is plain that it would pass a limit.
    fn add(
        &mut self,
        work: &Loop,
        index: usize,
        bytes: u64,
        result: &Geometry,
        limits: &Limits,
    ) -> Result<(), NodeError> {
        // The first round also makes what all share. Pieces differ, while a result that is fed back seldom shrinks.
        self.each = match index {
            0 => 0,
            _ if index == 1 || work.pieces.is_none() => bytes,
            _ => bytes.min(self.each),
        };
        self.bytes += bytes;
        let expected: u64 = self.each.saturating_mul((work.count - index - 1) as u64).saturating_add(self.bytes);
        Limits::check("bytes of results in one loop", expected, limits.loop_bytes)?;
        if work.pieces.is_some() {
            self.size.add(result);
        }
        self.size.check(limits)
    }
}
