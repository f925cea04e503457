//! Solving for the values on a network of conductors, in a time that grows only as the network does.
//!
//! Conjugate gradients alone need more rounds the finer the mesh is. Here each round starts with a cycle over ever
//! coarser networks, in which strongly linked nodes are merged (after Notay 2010).

use bevy_math::DVec3;
use kiln_core::base::{Job, NodeError};

const MOST_ITERATIONS: u32 = 200;
/// A solution is done when its residual has fallen by this factor.
const TOLERANCE: f64 = 1e-5;
/// Merged nodes are too stiff, so what they find is scaled up. From 2 on, that would no longer converge.
const BOOST: f64 = 1.4;
const NONE: u32 = u32::MAX;

/// Nodes that are linked to each other, both ways alike, and to a ground at 0.
pub(super) struct Network {
    /// Where each node's run of `links` starts, and then where the last one ends.
    starts: Vec<u32>,
    /// A neighbour, and how well the link to it conducts.
    links: Vec<(u32, f32)>,
    /// How well each node conducts to the ground, and in all.
    grounds: Vec<f64>,
    totals: Vec<f64>,
}

impl Network {
    pub fn new() -> Self {
        Self { starts: vec![0], links: Vec::new(), grounds: Vec::new(), totals: Vec::new() }
    }

    pub fn push(&mut self, ground: f64, links: impl Iterator<Item = (u32, f32)>) {
        self.links.extend(links.filter(|&(_, weight)| weight > 0.0));
        self.starts.push(self.links.len() as u32);
        let linked: f64 = self.links_of(self.grounds.len()).iter().map(|own| f64::from(own.1)).sum();
        self.grounds.push(ground);
        self.totals.push((ground + linked).max(1e-200));
    }

    fn links_of(&self, node: usize) -> &[(u32, f32)] {
        &self.links[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    /// The current that a node's neighbours would send it if it were at 0.
    #[inline]
    fn pull(&self, values: &[DVec3], node: usize) -> DVec3 {
        self.links_of(node).iter().map(|&(other, weight)| values[other as usize] * f64::from(weight)).sum()
    }

    #[inline]
    fn outflow(&self, values: &[DVec3], node: usize) -> DVec3 {
        values[node] * self.totals[node] - self.pull(values, node)
    }

    /// A network of half as many nodes at most, and which of those each is part of. One that its ground decides is left out.
    fn paired(&self) -> (Self, Vec<u32>) {
        let (mut parents, mut count): (Vec<u32>, u32) = (vec![NONE; self.grounds.len()], 0);
        let is_loose = |node: usize| self.grounds[node] < 0.8 * self.totals[node];
        for node in (0..parents.len()).filter(|&node| is_loose(node)) {
            // A free neighbour is preferred, unless its link is much the weaker.
            let merit =
                |&&(other, weight): &&(u32, f32)| weight * if parents[other as usize] == NONE { 4.0 } else { 1.0 };
            let best = self.links_of(node).iter().max_by(|a, b| merit(a).total_cmp(&merit(b)));
            let Some(&(partner, _)) = best.filter(|_| parents[node] == NONE) else { continue };
            if parents[partner as usize] == NONE {
                (parents[partner as usize], count) = (count, count + 1);
            }
            parents[node] = parents[partner as usize];
        }
        let mut order: Vec<u32> = (0..parents.len() as u32).filter(|&node| parents[node as usize] != NONE).collect();
        order.sort_by_key(|&node: &u32| parents[node as usize]);
        let (mut coarse, mut links): (Self, Vec<(u32, f32)>) = (Self::new(), Vec::new());
        for members in order.chunk_by(|&a, &b| parents[a as usize] == parents[b as usize]) {
            let mut ground: f64 = members.iter().map(|&node: &u32| self.grounds[node as usize]).sum();
            links.clear();
            for &(other, weight) in members.iter().flat_map(|&node: &u32| self.links_of(node as usize)) {
                match parents[other as usize] {
                    NONE => ground += f64::from(weight),
                    parent if parent != parents[members[0] as usize] => links.push((parent, weight)),
                    _ => {}
                }
            }
            links.sort_by_key(|&(other, _)| other);
            coarse.push(
                ground,
                links.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|own| own.1).sum())),
            );
        }
        (coarse, parents)
    }
}

/// A network and its coarser ones, each with the node of the next that each of its own is part of.
pub(super) struct Solver(Vec<(Network, Vec<u32>)>);

impl Solver {
    pub fn new(mut network: Network) -> Self {
        let mut levels: Vec<(Network, Vec<u32>)> = Vec::new();
        while !network.grounds.is_empty() {
            let (half, first) = network.paired();
            let (quarter, second) = half.paired();
            let parents = first.into_iter().map(|own: u32| second.get(own as usize).copied().unwrap_or(NONE));
            levels.push((std::mem::replace(&mut network, quarter), parents.collect()));
        }
        Self(levels)
    }

    /// The values at which `currents` flow out of the nodes, and whether they were found in time.
    pub fn solve(&self, mut currents: Vec<DVec3>, job: &Job) -> Result<(Vec<DVec3>, bool), NodeError> {
        let dot = |a: &[DVec3], b: &[DVec3]| a.iter().zip(b).map(|(a, b)| a * b).sum::<DVec3>();
        let ratio = |above: DVec3, below: DVec3| DVec3::select(below.cmpgt(DVec3::ZERO), above / below, DVec3::ZERO);
        let zeros = || vec![DVec3::ZERO; currents.len()];
        let (mut values, mut directions, mut guesses) = (zeros(), zeros(), zeros());
        let (mut before, mut goal): (DVec3, Option<f64>) = (DVec3::ZERO, None);
        for iteration in 0..MOST_ITERATIONS {
            job.checkpoint(iteration as f32 / MOST_ITERATIONS as f32)?;
            guesses.fill(DVec3::ZERO);
            self.cycle(0, &currents, &mut guesses);
            let error: DVec3 = dot(&currents, &guesses);
            if error.max_element() <= *goal.get_or_insert(error.max_element() * TOLERANCE * TOLERANCE) {
                return Ok((values, true));
            }
            let kept: DVec3 = ratio(error, std::mem::replace(&mut before, error));
            directions.iter_mut().zip(&guesses).for_each(|(own, guess)| *own = guess + kept * *own);
            (0..guesses.len()).for_each(|node: usize| guesses[node] = self.0[0].0.outflow(&directions, node));
            let stride: DVec3 = ratio(error, dot(&directions, &guesses));
            for node in 0..values.len() {
                values[node] += stride * directions[node];
                currents[node] -= stride * guesses[node];
            }
        }
        Ok((values, false))
    }

    /// Improves `values` by a sweep, two cycles of the next coarser network on what is left, and a sweep back.
    fn cycle(&self, depth: usize, currents: &[DVec3], values: &mut [DVec3]) {
        let Some((network, parents)) = self.0.get(depth) else { return };
        let relax = |values: &mut [DVec3], node: usize| {
            values[node] = (currents[node] + network.pull(values, node)) * network.totals[node].recip();
        };
        (0..values.len()).for_each(|node: usize| relax(values, node));
        if let Some((coarse, _)) = self.0.get(depth + 1) {
            let (mut left, mut found) =
                (vec![DVec3::ZERO; coarse.grounds.len()], vec![DVec3::ZERO; coarse.grounds.len()]);
            let merged =
                || parents.iter().enumerate().filter(|&(_, &own)| own != NONE).map(|(node, &own)| (node, own as usize));
            merged().for_each(|(node, parent)| left[parent] += currents[node] - network.outflow(values, node));
            (0..2).for_each(|_| self.cycle(depth + 1, &left, &mut found));
            merged().for_each(|(node, parent)| values[node] += BOOST * found[parent]);
        }
        (0..values.len()).rev().for_each(|node: usize| relax(values, node));
    }
}
