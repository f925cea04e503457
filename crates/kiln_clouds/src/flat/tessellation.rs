//! An endless triangulation of the plane, laid one tile at a time where the cloud needs it.

use std::collections::BTreeMap;

use bevy_math::{IVec2, Vec2};
use kiln_core::base::{Limits, NodeError};

use super::tile::{AROUND, SIDE, Spoke, TILE, Tile};

/// How far from the origin a cloud may reach. Within this, `f32` keeps an outline's sides apart.
pub(super) const MOST_REACH: u64 = 4096;

const NOT_LAID: u32 = u32::MAX;

/// A directed edge of the tessellation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Edge {
    copy: u32,
    spoke: u16,
}

/// One copy of the tile.
struct Placement {
    cell: IVec2,
    corner: Vec2,
    /// The copies at each offset of [`AROUND`].
    around: [u32; 9],
}

/// The copies of the tile laid so far. Points and edges are numbered densely, in the order of laying.
pub(super) struct Tessellation {
    tile: &'static Tile,
    /// The point of the first copy that lies at the origin.
    origin: usize,
    copies: Vec<Placement>,
    by_cell: BTreeMap<[i32; 2], u32>,
}

impl Tessellation {
    /// Lays one tile, with the point that `choice` picks at the origin.
    pub fn new(choice: u32) -> Self {
        let origin: usize = choice as usize % TILE.points.len();
        let mut tessellation = Self { tile: &TILE, origin, copies: Vec::new(), by_cell: BTreeMap::new() };
        tessellation.lay(IVec2::ZERO);
        tessellation
    }

    /// An edge that leaves the point nearest `place`, among those of the tile there.
    pub fn edge_near(&mut self, place: Vec2, limits: &Limits) -> Result<Edge, NodeError> {
        Limits::check("spacings from the origin", place.abs().max_element() as u64, MOST_REACH)?;
        let cell: IVec2 = ((place + self.tile.points[self.origin]) / SIDE).floor().as_ivec2();
        if !self.by_cell.contains_key(&cell.to_array()) {
            self.lay_within(cell, limits)?;
        }
        let copy: u32 = self.by_cell[&cell.to_array()];
        let edges = self.tile.first_spokes.iter().map(|&spoke: &u16| Edge { copy, spoke });
        let gap = |edge: &Edge| self.along(*edge, 0.0).distance_squared(place);
        Ok(edges.min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(Edge { copy, spoke: 0 }))
    }

    /// One edge that leaves each point.
    pub fn points(&self) -> impl Iterator<Item = Edge> + '_ {
        (0..self.copies.len() as u32)
            .flat_map(|copy| self.tile.first_spokes.iter().map(move |&spoke| Edge { copy, spoke }))
    }

    pub fn point_count(&self) -> usize {
        self.copies.len() * self.tile.points.len()
    }

    pub fn edge_count(&self) -> usize {
        self.copies.len() * self.tile.spokes.len()
    }

    #[inline]
    pub fn index(&self, edge: Edge) -> usize {
        edge.copy as usize * self.tile.spokes.len() + usize::from(edge.spoke)
    }

    /// The number of the point that an edge leaves.
    #[inline]
    pub fn source(&self, edge: Edge) -> usize {
        edge.copy as usize * self.tile.points.len() + usize::from(self.spoke(edge).source)
    }

    /// The number of the point that an edge leads to, which must have been [laid](Self::lay_target).
    #[inline]
    pub fn target(&self, edge: Edge) -> usize {
        self.target_copy(edge) as usize * self.tile.points.len() + usize::from(self.spoke(edge).target)
    }

    /// The same edge, the other way.
    #[inline]
    pub fn reverse(&self, edge: Edge) -> Edge {
        Edge { copy: self.target_copy(edge), spoke: self.spoke(edge).reverse }
    }

    /// The next edge that leaves the same point, anticlockwise.
    #[inline]
    pub fn turn(&self, edge: Edge) -> Edge {
        Edge { spoke: self.spoke(edge).next, ..edge }
    }

    /// Every edge that leaves the same point as `first`, anticlockwise from it.
    pub fn fan(&self, first: Edge) -> impl Iterator<Item = Edge> + use<> {
        let tile: &'static Tile = self.tile;
        std::iter::successors(Some(first), move |edge: &Edge| {
            Some(Edge { spoke: tile.spokes[usize::from(edge.spoke)].next, ..first }).filter(|&next| next != first)
        })
    }

    /// The direction and length of an edge.
    #[inline]
    pub fn spoke(&self, edge: Edge) -> &'static Spoke {
        &self.tile.spokes[usize::from(edge.spoke)]
    }

    /// The place `share` of the way along an edge.
    #[inline]
    pub fn along(&self, edge: Edge, share: f32) -> Vec2 {
        let spoke: &Spoke = self.spoke(edge);
        let within: Vec2 = self.tile.points[usize::from(spoke.source)] + spoke.direction * (spoke.length * share);
        self.copies[edge.copy as usize].corner + within
    }

    /// Lays the tile that an edge leads into, unless it is there already.
    #[inline]
    pub fn lay_target(&mut self, edge: Edge, limits: &Limits) -> Result<(), NodeError> {
        if self.target_copy(edge) == NOT_LAID {
            let cell: IVec2 = self.copies[edge.copy as usize].cell + AROUND[usize::from(self.spoke(edge).copy)];
            self.lay_within(cell, limits)?;
        }
        Ok(())
    }

    fn lay_within(&mut self, cell: IVec2, limits: &Limits) -> Result<(), NodeError> {
        Limits::check("tessellation points", (self.point_count() + self.tile.points.len()) as u64, limits.vertices)?;
        Limits::check("spacings from the origin", cell.abs().max_element() as u64 * SIDE as u64, MOST_REACH)?;
        self.lay(cell);
        Ok(())
    }

    #[inline]
    fn target_copy(&self, edge: Edge) -> u32 {
        self.copies[edge.copy as usize].around[usize::from(self.spoke(edge).copy)]
    }

    fn lay(&mut self, cell: IVec2) {
        let copy: u32 = self.copies.len() as u32;
        let corner: Vec2 = cell.as_vec2() * SIDE - self.tile.points[self.origin];
        self.copies.push(Placement { cell, corner, around: [NOT_LAID; 9] });
        self.by_cell.insert(cell.to_array(), copy);
        for (side, &offset) in AROUND.iter().enumerate() {
            if let Some(&neighbour) = self.by_cell.get(&(cell + offset).to_array()) {
                self.copies[copy as usize].around[side] = neighbour;
                self.copies[neighbour as usize].around[8 - side] = copy;
            }
        }
    }
}
