//! The corners at each vertex that are shaded with one normal, which make up a *fan*.

use std::hint::select_unpredictable;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::topology::Links;
use super::{PolyMesh, Topology};
use crate::base::parallel;

/// A vertex with more corners than this is walked round by its twins, and not searched.
const MANY: usize = 16;

impl PolyMesh {
    /// For each corner, the first corner of its fan.
    #[doc(hidden)]
    pub fn shading_fans(&self) -> Vec<u32> {
        let topology: &Topology = &self.topology;
        let is_plain: bool = self.shading.normals.is_none() && self.shading.tips.is_none();
        let group: u32 = self.smooth_groups.first().copied().unwrap_or(Self::FLAT);
        if is_plain && self.smooth_groups.iter().all(|&own: &u32| own == group) {
            return if group == Self::FLAT {
                (0..topology.corner_count() as u32).collect()
            } else {
                topology.whole_fans()
            };
        }
        // Each corner is written by the one thread that has its vertex.
        let (links, firsts): (Links, Vec<AtomicU32>) = parallel::join(
            topology.corner_count() > 100_000,
            || topology.links(),
            || (0..topology.corner_count() as u32).map(AtomicU32::new).collect(),
        );
        parallel::for_chunks(&mut vec![(); topology.vertex_count()], 4096, |first: usize, run: &mut [()]| {
            for vertex in first..first + run.len() {
                match links.around(vertex) {
                    few if few.len() <= 8 => self.join_few::<8>(few, &links, is_plain, &firsts),
                    few if few.len() <= MANY => self.join_few::<MANY>(few, &links, is_plain, &firsts),
                    many => self.join_many(vertex, many, &links, &firsts),
                }
            }
        });
        firsts.into_iter().map(AtomicU32::into_inner).collect()
    }

    /// Finds the fans among up to `FEW` corners at one vertex, which are in order of their numbers.
    #[inline]
    fn join_few<const FEW: usize>(&self, corners: &[u32], links: &Links, is_plain: bool, firsts: &[AtomicU32]) {
        let (count, mut groups, mut is_mixed) = (corners.len().min(FEW), [0; FEW], !is_plain);
        for place in 0..count {
            groups[place] = self.smooth_groups[links.face(corners[place] as usize)];
            is_mixed |= groups[place] != groups[0];
        }
        // On a manifold, the faces at a vertex all hang together.
        if !is_mixed && groups[0] != Self::FLAT {
            return corners.iter().for_each(|&corner: &u32| firsts[corner as usize].store(corners[0], Relaxed));
        }
        // Each corner leads to the one whose edge leaves where its own arrives from, if the two are in one fan.
        let (mut afters, mut befores): ([u32; FEW], [u32; FEW]) = ([u32::MAX; FEW], [0; FEW]);
        for place in 0..count {
            [befores[place], afters[place]] = links.neighbours(corners[place] as usize);
        }
        let (mut leads, mut is_led): ([usize; FEW], u32) = ([FEW; FEW], 0);
        for place in (0..count).filter(|&place| groups[place] != Self::FLAT) {
            // One at most has that neighbour, so a sum finds it, and that becomes vector instructions.
            let found: u32 =
                (0..FEW).map(|other: usize| u32::from(afters[other] == befores[place]) * (other as u32 + 1)).sum();
            let found: usize = (found as usize).wrapping_sub(1);
            let found: usize = select_unpredictable((found < FEW) & (groups[found % FEW] == groups[place]), found, FEW);
            let is_parted: bool =
                !is_plain && found < FEW && !self.blends(corners[found] as usize, corners[place] as usize);
            leads[place] = if is_parted { FEW } else { found };
            is_led |= 1 << leads[place];
        }
        // A fan starts at a corner that none leads to. If there is no such corner, they all form one ring.
        let mut starts: u32 = !is_led & ((1 << count) - 1);
        if starts == 0 {
            return corners.iter().for_each(|&corner: &u32| firsts[corner as usize].store(corners[0], Relaxed));
        }
        while starts != 0 {
            let fan = std::iter::successors(Some(starts.trailing_zeros() as usize), |&at| {
                Some(leads[at]).filter(|&own| own < FEW)
            });
            let first: u32 = corners[fan.clone().take(count).min().unwrap_or(0)];
            fan.take(count).for_each(|place: usize| firsts[corners[place] as usize].store(first, Relaxed));
            starts &= starts - 1;
        }
    }

    /// The same by union-find, in which each corner points to a lesser one.
    fn join_many(&self, vertex: usize, corners: &[u32], links: &Links, firsts: &[AtomicU32]) {
        let find = |mut corner: u32| {
            while let parent = firsts[corner as usize].load(Relaxed)
                && parent != corner
            {
                firsts[corner as usize].store(firsts[parent as usize].load(Relaxed), Relaxed);
                corner = parent;
            }
            corner
        };
        for arriving in corners.iter().map(|&corner: &u32| corner as usize) {
            if let Some(leaving) = self.topology.half_edge(vertex, links.neighbours(arriving)[0] as usize)
                && self.is_in_one_group(leaving, arriving)
                && self.blends(leaving, arriving)
            {
                let (a, b) = (find(leaving as u32), find(arriving as u32));
                firsts[a.max(b) as usize].store(a.min(b), Relaxed);
            }
        }
        corners.iter().for_each(|&corner: &u32| firsts[corner as usize].store(find(corner), Relaxed));
    }

    /// Whether neither a tip nor stored normals part two corners on either side of an edge.
    #[inline]
    fn blends(&self, leaving: usize, arriving: usize) -> bool {
        !self.is_tip(leaving) && self.has_one_normal(leaving, arriving)
    }
}

impl Topology {
    /// For each corner, the first at its vertex.
    pub(super) fn whole_fans(&self) -> Vec<u32> {
        let firsts: Vec<u32> = self.first_corners();
        parallel::map_plain(self.corner_count(), 65_536, |corner: usize| firsts[self.vertex(corner)])
    }
}

#[cfg(test)]
mod tests {
    use bevy_math::Vec3;

    use crate::base::random::scramble;
    use crate::mesh::MeshBuilder;

    #[test]
    fn fans_are_the_corners_that_smooth_edges_join() {
        for (seed, sides) in (0..300).map(|seed| (seed, [3, 6, 16, 17, 40][seed as usize % 5])) {
            let (mut builder, chance) = (MeshBuilder::default(), |at: usize| scramble(1000 * seed + at as u32));
            builder.positions = vec![Vec3::ZERO; sides + 2];
            for side in 0..sides - seed as usize % 2 {
                for face in [[sides, side, (side + 1) % sides], [sides + 1, (side + 1) % sides, side]] {
                    builder.smooth_group = [1, 1, 2, 0][chance(face[0] * side) as usize % (1 + seed as usize % 4)];
                    builder.face(face);
                }
            }
            let mut mesh = builder.build().unwrap();
            if seed % 3 == 0 {
                mesh.set_normals(Vec::from_iter(
                    (0..mesh.topology().corner_count()).map(|at| Vec3::AXES[chance(at) as usize % 5 / 4]),
                ));
            }
            let topology = mesh.topology();
            let wanted = topology.fans_by_ends(|corner, twin| {
                [[corner, twin], [twin, corner]]
                    .map(|[a, b]| mesh.is_in_one_group(a, b) && mesh.blends(a, topology.next(b)))
            });
            assert_eq!(mesh.shading_fans(), wanted.into_firsts(), "{seed}");
        }
    }
}
