//! Which nodes are asked for their part of a shader, and not for a result.

use std::sync::Arc;

use kiln_core::base::{Job, NodeError};

use super::bound::Bound;
use super::{Evaluator, Stopped};
use crate::animated::Computed;
use crate::cache::Slot;
use crate::motion::Moving;
use crate::plan::Planned;
use crate::{Clocked, Value};

impl Evaluator<'_> {
    pub(super) fn may_grow_in_shader(&self) -> bool {
        self.request.in_shaders && self.rounds.is_empty()
    }

    /// What a node that follows time has given to a shader before. That is kept under the complement of its key.
    pub(super) fn known_to_shader(&self, index: usize) -> Option<Value> {
        let key: u128 = self.key(index).ok().filter(|_| self.may_grow_in_shader())?;
        match self.request.cache.claim(!key).get()? {
            Ok(Computed::Still(value)) => Some(value),
            _ => None,
        }
    }

    /// Replaces a cloud's simulation by its `growth`. The simulation is far larger, so the cache forgets it.
    pub(super) fn grow_in_shader(
        &mut self,
        index: usize,
        growth: impl FnOnce(&Job) -> Result<Moving, NodeError>,
    ) -> Result<(), Stopped> {
        let simulation: Arc<Slot> = self.keyed[index].as_ref().ok_or(Stopped)?.slot.clone();
        self.replace(index, !self.key(index)?, |job: &Job| Ok(Value::new(Clocked::from(growth(job)?))))?;
        if matches!(self.results[index], Some(Ok(_))) {
            simulation.forget();
        }
        Ok(())
    }

    /// Whether a node reads something that follows the clock in a shader. A subgraph only hands such an input on.
    pub(super) fn is_clocked(&self, index: usize, bound: &Bound, inputs: &[(&str, Value)]) -> bool {
        let hands_on: bool = self.request.plan.nodes[index].kind.name == "Subgraph";
        bound.formulas.iter().any(|own| own.formula.is_clocked())
            || (!hands_on && inputs.iter().any(|(_, value)| value.get::<Clocked>().is_some()))
            || self.is_left_to_shader(index)
    }

    /// Whether a node is a `Realize` that only nodes which follow the clock read. Its copies then stay copies.
    pub(super) fn is_left_to_shader(&self, index: usize) -> bool {
        let plan = self.request.plan;
        if !self.request.in_shaders || plan.nodes[index].kind.name != "Realize" {
            return false;
        }
        let reads_it = |&node: &usize| plan.nodes[node].dependencies().any(|own: usize| own == index);
        let follows_clock = |reader: usize| {
            let is_mesh = |node: &Planned| node.kind.output == plan.nodes[index].kind.output;
            let drivers: Vec<usize> = plan.needs([reader], false, |own| own != reader && is_mesh(&plan.nodes[own]));
            drivers.into_iter().any(|own: usize| plan.nodes[own].is_clock())
        };
        let readers: Vec<usize> = (0..plan.nodes.len()).filter(reads_it).collect();
        !readers.is_empty() && readers.into_iter().all(follows_clock)
    }
}
