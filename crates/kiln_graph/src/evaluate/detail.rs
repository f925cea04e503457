//! Evaluating part of a graph once more, at another detail.

use kiln_core::base::{Limits, NodeError};
use kiln_core::declare::Bounds;

use super::{Evaluator, Stopped};
use crate::Value;

impl Evaluator<'_> {
    /// Gives a node what its body comes to at `factor` times the detail. All that the body needs is set aside for that.
    pub(super) fn at_detail(&mut self, node: usize, factor: f32) -> Result<(), Stopped> {
        let (plan, detail) = (self.request.plan, self.detail * factor);
        let body: usize = plan.nodes[node].body.ok_or(Stopped)?;
        // The items of the loops around it stay as they are.
        let is_item =
            |own: usize| self.keyed[own].is_some() && self.rounds.iter().any(|round| round.items.contains(&own));
        let (needed, outer): (Vec<usize>, Vec<usize>) =
            (plan.needs([body], true, is_item), plan.needs([body], false, is_item));
        self.caller.totals.nodes.update(|nodes: u64| nodes + needed.len() as u64);
        let limits: &Limits = self.request.job.limits();
        Limits::check("nodes", self.caller.totals.nodes.get(), limits.nodes.saturating_mul(16))
            .and(Limits::check("graphs and loops inside one another", self.depth() + 1, limits.subgraph_depth))
            .and(Bounds::POSITIVE.check(detail.into()).map_err(|reason| NodeError::parameter("factor", reason)))
            .map_err(|error: NodeError| self.fail(node, error))?;

        let set_aside = |&own: &usize| {
            let flags = (std::mem::take(&mut self.entered[own]), std::mem::take(&mut self.is_owned[own]));
            (own, flags, self.keyed[own].take(), self.results[own].take())
        };
        let aside: Vec<_> = needed.iter().map(set_aside).collect();
        outer.into_iter().for_each(|own: usize| self.is_owned[own] = true);
        let before: f32 = std::mem::replace(&mut self.detail, detail);
        self.detours += 1;
        self.prepare_all(body);
        let result: Result<(u128, Value), Stopped> = self.key(body).and_then(|key: u128| Ok((key, self.value(body)?)));
        (self.detail, self.detours) = (before, self.detours - 1);
        for (own, flags, keyed, known) in aside {
            ((self.entered[own], self.is_owned[own]), self.keyed[own], self.results[own]) = (flags, keyed, known);
        }
        let (key, value) = result?;
        self.replace(node, key, |_| Ok(value))
    }
}
