//! Union-find.

/// Groups of the numbers below a count. A group is named by its least member.
#[derive(Debug)]
pub struct DisjointSets {
    parents: Vec<u32>,
}

impl DisjointSets {
    /// Every number in a group of its own.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    /// The least member of the group that holds `item`.
    pub fn find(&mut self, mut item: usize) -> usize {
        while self.parents[item] as usize != item {
            self.parents[item] = self.parents[self.parents[item] as usize];
            item = self.parents[item] as usize;
        }
        item
    }

    /// The least member of each item's group.
    pub fn into_firsts(mut self) -> Vec<u32> {
        // A parent is less than its child, so it is already settled.
        (0..self.parents.len()).for_each(|item| self.parents[item] = self.parents[self.parents[item] as usize]);
        self.parents
    }

    /// Joins the groups of `a` and `b`.
    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[a.max(b)] = a.min(b) as u32;
    }
}
