//! The three edits, and the checks that keep the mesh a manifold that follows the source.

use bevy_math::Vec3;
use kiln_core::base::parallel;
use kiln_core::mesh::editor::{TriangleEditor, next, previous};

use super::NONE;
use super::source::Freedom;
use super::tiling::{HalfEdge, Tiling, Vertex};

/// An edit may leave a triangle at this cosine to the source, 60 degrees, or else no worse off.
const AGREEMENT: f32 = 0.5;

/// Two corners that are joined by a feature edge with less than this squared length count as one.
const CORNERS_MERGE: f32 = 0.16;

/// The same for two pinned vertices, which must be at one place.
const PINS_MERGE: f32 = 1e-6;

/// With a careful source, no collapse or flip makes an edge longer than the root of this.
const LONGEST: f32 = 3.6;

/// What a collapse must keep. Topology is kept at every level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Care {
    /// Feature lines, and the direction of the surface.
    Shape,
    /// Feature lines, and no triangle folded.
    Features,
    /// No triangle folded.
    Folds,
    /// No triangle folded at a border. A closed part must turn from the source to get as small as it can.
    Topology,
}

impl Tiling<'_> {
    fn add_triangle(&mut self, corners: [u32; 3]) -> u32 {
        self.edges.extend(corners.map(|from: u32| HalfEdge { from, twin: NONE, feature: NONE, tag: false }));
        self.edges.len() as u32 - 3
    }

    fn add_vertex(&mut self, vertex: Vertex) -> u32 {
        self.vertices.push(vertex);
        self.vertex_count += 1;
        self.vertices.len() as u32 - 1
    }

    /// Whether an edge can be flipped without breaking a feature or turning from the surface.
    pub fn can_flip(&self, edge: u32) -> bool {
        let twin: u32 = self.twin(edge);
        if self.is_feature(edge) || self.apex(edge) == self.apex(twin) {
            return false;
        }
        let ([a, b, c], d) = (self.corners(edge), self.vertex(self.apex(twin)));
        if self.source.is_careful() && c.position.distance_squared(d.position) > LONGEST.max(self.length_squared(edge))
        {
            return false;
        }
        let after: f32 = self.agreement([c, a, d]).min(self.agreement([d, b, c]));
        (after >= AGREEMENT || after > self.agreement([a, b, c]).min(self.agreement([b, a, d])))
            && self.edge_between(self.apex(edge), self.apex(twin)).is_none()
    }

    /// Whether the two angles across from an inner edge add up to more than 180 degrees.
    #[inline(always)]
    pub fn breaks_delaunay(&self, edge: u32) -> bool {
        let (a, b) = (self.position(self.from(edge)), self.position(self.to(edge)));
        let (c, d) = (self.position(self.apex(edge)), self.position(self.apex(self.twin(edge))));
        let (near, far) = ((a - c).dot(b - c), (a - d).dot(b - d));
        ((near < 0.0) | (far < 0.0))
            && near * (a - d).cross(b - d).length() + far * (a - c).cross(b - c).length()
                < -1e-7 * a.distance_squared(b)
    }

    /// Flips the given edges, and those that this affects, towards a Delaunay mesh.
    pub fn legalize(&mut self, pending: &mut Vec<u32>) {
        // On a curved surface the flips need not end by themselves.
        let mut budget: usize = 16 * pending.len() + 64;
        while let Some(edge) = pending.pop() {
            if budget > 0
                && self.from(edge) != NONE
                && !self.is_feature(edge)
                && self.breaks_delaunay(edge)
                && self.can_flip(edge)
            {
                self.flip(edge);
                pending.extend([next(edge), previous(edge), next(self.twin(edge)), previous(self.twin(edge))]);
                budget -= 1;
            }
        }
    }

    /// Adds a vertex inside the triangle of `edge`, and returns it.
    pub fn split_triangle(&mut self, edge: u32, vertex: Vertex) -> u32 {
        let middle: u32 = self.add_vertex(Vertex { valence: 3, freedom: Freedom::Surface, on_border: false, ..vertex });
        let mut bases: [u32; 3] = [edge, next(edge), previous(edge)];
        let old: [HalfEdge; 3] = bases.map(|side: u32| self.edges[side as usize]);
        for side in 1..3 {
            bases[side] = self.add_triangle([old[side].from, old[(side + 1) % 3].from, middle]);
            self.take_place(bases[side], old[side]);
        }
        self.edges[previous(edge) as usize].from = middle;
        (0..3).for_each(|side: usize| self.link(next(bases[side]), previous(bases[(side + 1) % 3]), NONE));
        old.iter().for_each(|side| self.vertices[side.from as usize].valence += 1);
        bases.into_iter().chain([previous(edge)]).for_each(|side: u32| self.point_at(side));
        middle
    }

    pub fn split_at_center(&mut self, edge: u32) -> u32 {
        let [a, b, c] = self.corners(edge);
        self.split_triangle(
            edge,
            self.nearest_from([a, b], (a.position + b.position + c.position) / 3.0, self.normal(edge), a),
        )
    }

    /// Adds a vertex on the source near the middle of an edge, and returns it.
    pub fn split(&mut self, edge: u32) -> u32 {
        let HalfEdge { twin, feature, .. } = self.edges[edge as usize];
        let [a, b, _] = self.corners(edge).map(|vertex| *vertex);
        if twin != NONE && self.apex(edge) == self.apex(twin) {
            // Two triangles back to back would get the same new edge.
            return self.split_at_center(edge);
        }
        let target: Vec3 = a.position.midpoint(b.position);
        let freedom: Freedom = if feature == NONE { Freedom::Surface } else { Freedom::Line };
        let like = Vertex { freedom, on_border: twin == NONE, valence: 2, is_seed: false, ..a };
        let (vertex, feature) = if feature == NONE {
            (self.nearest_from([&a, &b], target, self.normal(edge) + self.normal(twin), &like), NONE)
        } else {
            self.on_line(feature, target, &like)
        };
        // A point that snaps to near an end would leave an edge as long as this one.
        let strays: bool = vertex.position.distance_squared(target) > 0.16 * self.length_squared(edge);
        let middle: u32 = self.add_vertex(if strays { Vertex { position: target, ..vertex } } else { vertex });

        // Each side keeps the half of its triangle at the start of its half-edge.
        let mut far_halves: [u32; 2] = [NONE; 2];
        for (side, half) in [edge, twin].into_iter().enumerate().filter(|&(_, half)| half != NONE) {
            let (outer, apex) = (self.edges[next(half) as usize], self.apex(half));
            far_halves[side] = self.add_triangle([middle, outer.from, apex]);
            self.take_place(next(far_halves[side]), outer);
            self.edges[next(half) as usize].from = middle;
            self.link(next(half), previous(far_halves[side]), NONE);
            [middle, apex].into_iter().for_each(|vertex: u32| self.vertices[vertex as usize].valence += 1);
        }
        self.link(edge, far_halves[1], feature);
        self.link(far_halves[0], twin, feature);
        [far_halves[0], next(far_halves[0]), previous(edge), edge]
            .into_iter()
            .for_each(|half: u32| self.point_at(half));
        middle
    }

    /// A vertex at the nearer of the points that walks from two vertices find. The tiling faces along `facing` there.
    pub fn nearest_from(&self, starts: [&Vertex; 2], target: Vec3, facing: Vec3, like: &Vertex) -> Vertex {
        let walk = |start: &Vertex| self.source.snap(start.triangle, target, start.freedom != Freedom::Surface);
        let [first, second] = starts.map(walk);
        let is_nearer: bool = first.position.distance_squared(target) <= second.position.distance_squared(target);
        self.placed(self.source.snap_through_space(if is_nearer { first } else { second }, target, facing), like)
    }

    /// Whether `gone`, an end of `edge`, can be merged into the other end.
    pub fn can_collapse(&self, edge: u32, gone: u32, care: Care) -> bool {
        let kept: u32 = self.from(edge) ^ self.to(edge) ^ gone;
        let (old, new) = (self.vertex(gone), self.vertex(kept));
        let keeps_features: bool = match old.freedom {
            Freedom::Surface => true,
            Freedom::Fixed(_) => return false,
            Freedom::Pinned if new.freedom < Freedom::Pinned || self.length_squared(edge) > PINS_MERGE => return false,
            Freedom::Pinned => true,
            Freedom::Line => self.is_feature(edge),
            Freedom::Corner => {
                self.is_feature(edge) && new.freedom >= Freedom::Corner && self.relative_squared(edge) < CORNERS_MERGE
            }
        };
        if !(keeps_features || care >= Care::Folds) || !self.can_contract(edge, gone) {
            return false;
        }

        let stretches = |(neighbour, _): (u32, u32)| {
            let reach = |from: &Vertex| from.position.distance_squared(self.position(neighbour));
            reach(new) > LONGEST.max(reach(old))
        };
        if self.source.is_careful() && self.spokes(gone).any(stretches) {
            return false;
        }

        let least: f32 = if care == Care::Shape { AGREEMENT } else { 0.05 };
        let (mut before, mut after) = (1.0_f32, 1.0_f32);
        for spoke in self.fan(gone) {
            let [_, b, c] = self.corners(spoke);
            before = before.min(self.agreement([old, b, c]));
            if self.to(spoke) != kept && self.apex(spoke) != kept {
                after = after.min(self.agreement([new, b, c]));
            }
        }
        (care == Care::Topology && !old.on_border) || after >= least || after >= before
    }

    /// Merges `gone`, an end of `edge`, into the other end, and returns that.
    pub fn collapse(&mut self, edge: u32, gone: u32) -> u32 {
        let (old, on_feature) = (*self.vertex(gone), self.is_feature(edge));
        let kept: u32 = self.contract(edge, gone);
        let new: &mut Vertex = &mut self.vertices[kept as usize];
        if old.freedom == Freedom::Corner || (old.freedom == Freedom::Line && !on_feature) {
            new.freedom = new.freedom.max(Freedom::Corner);
        }
        self.vertex_count -= 1;
        kept
    }

    pub fn legalize_all(&mut self) {
        const RUN: usize = 4096;
        let broken: Vec<Vec<u32>> = parallel::map(self.edges.len().div_ceil(RUN), 1, |run: usize| {
            let mut broken: Vec<u32> = Vec::new();
            for edge in (run * RUN) as u32..self.edges.len().min((run + 1) * RUN) as u32 {
                if self.is_edge(edge) && !self.is_feature(edge) && self.breaks_delaunay(edge) {
                    broken.push(edge);
                }
            }
            broken
        });
        self.legalize(&mut broken.concat());
    }

    /// Restores the Delaunay property around a vertex.
    pub fn legalize_around(&mut self, vertex: u32, pending: &mut Vec<u32>) {
        self.fan(vertex).for_each(|spoke: u32| pending.extend_from_slice(&[spoke, next(spoke)]));
        self.legalize(pending);
    }
}
