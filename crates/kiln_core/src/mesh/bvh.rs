//! A bounding volume hierarchy, built from the top down with binned splits (Wald, 2007).
//!
//! Where two triangles are equally near, the order of the search decides between them, and a retiling carries that
//! choice into its whole result. The splits and that order must therefore stay as they are for saved graphs.

use bevy_math::Vec3;
use smallvec::{SmallVec, smallvec};

/// The places that are tried for each split are the borders of so many bins.
const BINS: usize = 8;

/// Keeps the greatest centre inside the last bin.
const BIN_MARGIN: f32 = 1e-5;

/// A box along the axes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Aabb {
    pub low: Vec3,
    pub high: Vec3,
}

impl Aabb {
    const EMPTY: Self = Self { low: Vec3::MAX, high: Vec3::MIN };

    pub fn around(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().map(|point: Vec3| Self { low: point, high: point }).fold(Self::EMPTY, Self::union)
    }

    #[inline]
    fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    #[inline]
    fn center(&self) -> Vec3 {
        (self.low + self.high) * 0.5
    }

    #[inline]
    pub fn touches(&self, other: &Self) -> bool {
        self.low.cmple(other.high).all() && self.high.cmpge(other.low).all()
    }

    /// 0 for a point inside.
    #[inline]
    pub fn distance(&self, point: Vec3) -> f32 {
        let inwards: Vec3 = (self.low - point).max(Vec3::ZERO) - (point - self.high).max(Vec3::ZERO);
        point.distance(point + inwards)
    }
}

#[derive(Clone, Copy)]
struct Node {
    bounds: Aabb,
    /// Of a leaf, its item. Of a branch, the place of its two children.
    index: u32,
    is_leaf: bool,
}

/// A tree of items, which are numbered as their boxes were given.
pub(crate) struct Bvh {
    root: Option<Node>,
    children: Vec<[Node; 2]>,
}

/// The nodes that a search has yet to visit. Few trees are deeper.
type Stack<'a> = SmallVec<[&'a Node; 32]>;

impl Bvh {
    pub fn new(boxes: impl Iterator<Item = Aabb>) -> Self {
        let mut leaves: Vec<Node> =
            boxes.zip(0..).map(|(bounds, index)| Node { bounds, index, is_leaf: true }).collect();
        let mut children: Vec<[Node; 2]> = Vec::with_capacity(leaves.len());
        let root: Option<Node> = (!leaves.is_empty()).then(|| build(&mut leaves, &mut children));
        Self { root, children }
    }

    /// The items whose boxes pass a test, which must also hold for any box around one that passes.
    #[inline]
    pub fn items_where(&self, passes: impl Fn(&Aabb) -> bool) -> impl Iterator<Item = usize> {
        let mut waiting: Stack = self.root.iter().collect();
        std::iter::from_fn(move || {
            let mut node: &Node = waiting.pop()?;
            loop {
                if !passes(&node.bounds) {
                    node = waiting.pop()?;
                } else if node.is_leaf {
                    return Some(node.index as usize);
                } else {
                    let [first, second] = &self.children[node.index as usize];
                    waiting.push(second);
                    node = first;
                }
            }
        })
    }

    /// The item of the least cost below `limit`, with that cost. `bound` is the least that an item in a box can cost.
    #[inline]
    pub fn cheapest(
        &self,
        limit: f32,
        bound: impl Fn(&Aabb) -> f32,
        cost: impl Fn(usize) -> Option<f32>,
    ) -> Option<(usize, f32)> {
        let root: &Node = self.root.as_ref().filter(|root: &&Node| bound(&root.bounds) < limit)?;
        if root.is_leaf {
            return cost(0).filter(|&found: &f32| found < limit).map(|found: f32| (0, found));
        }
        let (mut best, mut least): (Option<usize>, f32) = (None, limit);
        let mut waiting: Stack = smallvec![root];
        while let Some(branch) = waiting.pop() {
            let [first, second] = &self.children[branch.index as usize];
            let (first, second) = ((first, bound(&first.bounds)), (second, bound(&second.bounds)));
            let (near, far) = if first.1 > second.1 { (second, first) } else { (first, second) };
            for (node, lowest) in [near, far] {
                if node.is_leaf
                    && lowest < least
                    && let Some(found) = cost(node.index as usize).filter(|&found: &f32| found < least)
                {
                    (best, least) = (Some(node.index as usize), found);
                }
            }
            // The nearer branch is pushed last, so that it is searched first.
            for (node, lowest) in [far, near] {
                if !node.is_leaf && lowest < least {
                    waiting.push(node);
                }
            }
        }
        best.map(|item: usize| (item, least))
    }
}

/// The node above some leaves. Its branches are added to `children`.
fn build(leaves: &mut [Node], children: &mut Vec<[Node; 2]>) -> Node {
    let count: usize = match leaves {
        [leaf] => return *leaf,
        [_, _] if children.is_empty() => 1,
        _ => partition(leaves),
    };
    let index: usize = children.len();
    children.push([leaves[0]; 2]);
    let (low, high) = leaves.split_at_mut(count);
    let pair: [Node; 2] = [build(low, children), build(high, children)];
    children[index] = pair;
    Node { bounds: pair[0].bounds.union(pair[1].bounds), index: index as u32, is_leaf: false }
}

/// Moves the leaves of the first child to the front, and returns their number.
fn partition(leaves: &mut [Node]) -> usize {
    let centers: Aabb = Aabb::around(leaves.iter().map(|leaf: &Node| leaf.bounds.center()));
    let axis: usize = (centers.high - centers.low).max_position();
    let (start, scale) = (centers.low[axis], BINS as f32 * (1.0 - BIN_MARGIN) / (centers.high - centers.low)[axis]);
    let bin_of = |leaf: &Node| ((scale * (leaf.bounds.center()[axis] - start)) as usize).min(BINS - 1);

    let mut bins: [Bin; BINS] = [Bin::EMPTY; BINS];
    for leaf in &*leaves {
        let bin: &mut Bin = &mut bins[bin_of(leaf)];
        *bin = bin.union(Bin { bounds: leaf.bounds, count: 1 });
    }
    let (last_low_bin, count): (usize, usize) = cheapest_split(&bins);
    if count == 0 || count == leaves.len() {
        // The centres coincide, so any half is as good as another.
        return leaves.len() / 2;
    }
    let (front, back) = leaves.split_at_mut(count);
    let too_high = front.iter_mut().filter(|leaf| bin_of(leaf) > last_low_bin);
    let too_low = back.iter_mut().filter(|leaf| bin_of(leaf) <= last_low_bin);
    too_high.zip(too_low).for_each(|(a, b)| std::mem::swap(a, b));
    count
}

#[derive(Clone, Copy)]
struct Bin {
    bounds: Aabb,
    count: usize,
}

impl Bin {
    const EMPTY: Self = Self { bounds: Aabb::EMPTY, count: 0 };

    #[inline]
    fn union(self, other: Self) -> Self {
        Self { bounds: self.bounds.union(other.bounds), count: self.count + other.count }
    }

    /// Its volume, once for each leaf.
    fn cost(&self) -> f32 {
        (self.bounds.high - self.bounds.low).element_product() * self.count as f32
    }
}

/// The last bin on the low side of the cheapest split, and the number of leaves on that side.
fn cheapest_split(bins: &[Bin; BINS]) -> (usize, usize) {
    let mut from_here_on: [Bin; BINS] = *bins;
    (0..BINS - 1).rev().for_each(|bin: usize| from_here_on[bin] = bins[bin].union(from_here_on[bin + 1]));
    let (mut below, mut least, mut best): (Bin, f32, (usize, usize)) = (Bin::EMPTY, f32::MAX, (0, bins[0].count));
    for bin in 0..BINS - 1 {
        below = below.union(bins[bin]);
        let cost: f32 = below.cost() + from_here_on[bin + 1].cost();
        if cost < least {
            (least, best) = (cost, (bin, below.count));
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::random;

    #[test]
    fn searches_find_what_trying_every_box_finds() {
        let mut rng = random::seeded(3, "test");
        let mut point = || Vec3::from_array([(); 3].map(|()| rng.random_range(-8..8) as f32 / 2.0));
        for count in [0, 1, 2, 3, 40, 700] {
            let boxes = Vec::from_iter((0..count).map(|_| point()).map(|low| Aabb { low, high: low + 0.5 }));
            let tree = Bvh::new(boxes.iter().copied());
            for _ in 0..50 {
                let (wanted, from) = (Aabb::around([point(), point()]), point() * 1.3);
                let mut found = Vec::from_iter(tree.items_where(|bounds| bounds.touches(&wanted)));
                found.sort_unstable();
                assert_eq!(found, Vec::from_iter((0..count).filter(|&item| boxes[item].touches(&wanted))));

                let cost = |item: usize| boxes[item].center().distance(from);
                let nearest = tree.cheapest(3.0, |bounds| bounds.distance(from), |item| Some(cost(item)));
                let expected = (0..count).map(cost).filter(|&distance| distance < 3.0).reduce(f32::min);
                assert_eq!(nearest.map(|(_, distance)| distance), expected);
            }
        }
    }
}
