//! The mesh of triangles that is being worked on.

use bevy_math::Vec3;
use kiln_core::mesh::editor::{Hub, TriangleEditor};
use kiln_core::mesh::{Topology, editor};

use super::NONE;
use super::source::{Anchor, Freedom, Source};

#[derive(Clone, Copy, Debug)]
pub(super) struct Vertex {
    pub position: Vec3,
    /// The source's normal there.
    pub normal: Vec3,
    /// The source's triangle that it is on.
    pub triangle: u32,
    /// A half-edge that leaves it, which on a border is the one along the border; or none if removed.
    pub edge: u32,
    /// The number of its neighbours.
    pub valence: u32,
    pub freedom: Freedom,
    pub on_border: bool,
    /// Whether it was placed, and is not a vertex of the source.
    pub is_seed: bool,
}

/// Its feature is a half-edge of the source near it on the same line. Its tag says whether its triangle is *fixed*: one of
/// the source's that is not being retiled.
pub(super) type HalfEdge = editor::HalfEdge<bool>;

pub(super) struct Tiling<'a> {
    pub source: &'a Source,
    pub vertices: Vec<Vertex>,
    pub edges: Vec<HalfEdge>,
    /// The vertices that have not been removed.
    pub vertex_count: usize,
    /// The edge length that is being aimed at.
    pub spacing: f32,
}

/// A tiling at one moment.
pub(super) struct Snapshot {
    pub vertices: Vec<(Anchor, Freedom)>,
    /// The normal of the source's faces under each vertex.
    pub normals: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
}

impl Snapshot {
    pub fn heap_bytes(&self) -> usize {
        size_of_val(self.vertices.as_slice())
            + size_of_val(self.normals.as_slice())
            + size_of_val(self.triangles.as_slice())
    }
}

impl TriangleEditor for Tiling<'_> {
    type Tag = bool;

    #[inline]
    fn halves(&self) -> &[HalfEdge] {
        &self.edges
    }

    #[inline]
    fn halves_mut(&mut self) -> &mut [HalfEdge] {
        &mut self.edges
    }

    #[inline]
    fn hub(&self, vertex: u32) -> Hub {
        let Vertex { edge, valence, on_border, .. } = *self.vertex(vertex);
        Hub { edge, valence, on_border }
    }

    #[inline]
    fn set_hub(&mut self, vertex: u32, hub: Hub) {
        let own: &mut Vertex = &mut self.vertices[vertex as usize];
        (own.edge, own.valence) = (hub.edge, hub.valence);
    }
}

impl<'a> Tiling<'a> {
    /// The source's own mesh.
    pub fn of(source: &'a Source) -> Self {
        let topology: &Topology = source.mesh.topology();
        let edge = |edge: usize| HalfEdge {
            from: topology.vertex(edge) as u32,
            twin: source.twins[edge],
            feature: if source.is_feature[edge] { edge as u32 } else { NONE },
            tag: !source.mesh.selection().has_face(edge / 3),
        };
        let vertex = |(vertex, normal): (usize, Vec3)| {
            let corners = topology.corners_at(vertex);
            let border: Option<usize> = corners.clone().find(|&corner| source.twins[corner] == NONE);
            let edge: u32 = border.or(corners.clone().next()).map_or(NONE, |corner| corner as u32);
            let (valence, on_border) = (corners.len() as u32 + u32::from(border.is_some()), border.is_some());
            Vertex {
                position: source.positions[vertex],
                normal,
                triangle: edge / 3,
                edge,
                valence,
                freedom: source.freedoms[vertex],
                on_border,
                is_seed: false,
            }
        };
        let vertices: Vec<Vertex> = source.mesh.vertex_normals().into_iter().enumerate().map(vertex).collect();
        Self {
            source,
            spacing: 1.0,
            vertex_count: vertices.len(),
            vertices,
            edges: (0..topology.corner_count()).map(edge).collect(),
        }
    }

    /// Whether a half-edge's triangle is not being retiled.
    pub fn is_fixed(&self, edge: u32) -> bool {
        self.edges.get(edge as usize).is_some_and(|half: &HalfEdge| half.tag)
    }

    /// Whether an edge belongs to a triangle that is not being retiled.
    pub fn is_locked(&self, edge: u32) -> bool {
        self.is_fixed(edge) || self.is_fixed(self.twin(edge))
    }

    #[inline]
    pub fn vertex(&self, vertex: u32) -> &Vertex {
        &self.vertices[vertex as usize]
    }

    #[inline]
    pub fn position(&self, vertex: u32) -> Vec3 {
        self.vertex(vertex).position
    }

    #[inline]
    pub fn length_squared(&self, edge: u32) -> f32 {
        self.position(self.from(edge)).distance_squared(self.position(self.to(edge)))
    }

    /// The wanted edge length at a vertex.
    #[inline]
    pub fn size(&self, &Vertex { position, triangle, .. }: &Vertex) -> f32 {
        self.source.size(Anchor { position, triangle })
    }

    /// The squared length of an edge, as a share of the length that is wanted there.
    #[inline]
    pub fn relative_squared(&self, edge: u32) -> f32 {
        let size: f32 = self.size(self.vertex(self.from(edge))).midpoint(self.size(self.vertex(self.to(edge))));
        self.length_squared(edge) / (size * size)
    }

    /// The cosine of the angle between a triangle and the source at its corners. Below 0 it is folded.
    #[inline]
    pub fn agreement(&self, corners: [&Vertex; 3]) -> f32 {
        let [a, b, c] = corners;
        let (area, normal) = ((b.position - a.position).cross(c.position - a.position), a.normal + b.normal + c.normal);
        area.dot(normal) / (area.length_squared() * normal.length_squared()).sqrt().max(1e-20)
    }

    /// The unit normal of a half-edge's triangle, or zero if there is none.
    pub fn normal(&self, edge: u32) -> Vec3 {
        if edge == NONE {
            return Vec3::ZERO;
        }
        let [a, b, c] = self.corners(edge).map(|corner: &Vertex| corner.position);
        (b - a).cross(c - a).normalize_or_zero()
    }

    #[inline]
    pub fn corners(&self, edge: u32) -> [&Vertex; 3] {
        [self.vertex(self.from(edge)), self.vertex(self.to(edge)), self.vertex(self.apex(edge))]
    }

    /// A vertex as it would be at the point of the source that is nearest `target`.
    pub fn moved(&self, vertex: u32, target: Vec3) -> Vertex {
        let old: &Vertex = self.vertex(vertex);
        let line =
            || self.spokes(vertex).map(|(_, edge)| self.edges[edge as usize].feature).find(|&feature| feature != NONE);
        match old.freedom {
            Freedom::Surface => self.placed(self.source.snap(old.triangle, target, false), old),
            Freedom::Line => line().map_or(*old, |feature| self.on_line(feature, target, old).0),
            Freedom::Corner | Freedom::Pinned | Freedom::Fixed(_) => *old,
        }
    }

    pub fn placed(&self, Anchor { position, triangle }: Anchor, like: &Vertex) -> Vertex {
        Vertex { position, triangle, normal: self.source.normal(triangle), ..*like }
    }

    /// A vertex on the feature line through `feature`, and the source's half-edge there.
    pub fn on_line(&self, feature: u32, target: Vec3, like: &Vertex) -> (Vertex, u32) {
        let (anchor, edge) = self.source.snap_to_line(feature, target);
        let other_side = Some(self.source.twins[edge as usize])
            .filter(|&twin| twin != NONE)
            .map(|twin| self.source.normal(twin / 3));
        let vertex: Vertex = self.placed(anchor, like);
        (Vertex { normal: (vertex.normal + other_side.unwrap_or(Vec3::ZERO)).normalize_or_zero(), ..vertex }, edge)
    }

    /// Drops what was removed, and numbers the rest so that neighbours are near in memory.
    pub fn compact(&mut self) {
        let mut numbers: Vec<u32> = vec![NONE; self.vertices.len()];
        let mut order: Vec<u32> = Vec::with_capacity(self.vertex_count);
        let mut triangle_numbers: Vec<u32> = vec![NONE; self.edges.len() / 3];
        let mut triangles: Vec<u32> = Vec::new();
        let mut visited: usize = 0;
        for start in (0..self.vertices.len() as u32).filter(|&vertex| self.vertex(vertex).edge != NONE) {
            let mut reach = |vertex: u32, order: &mut Vec<u32>| {
                if numbers[vertex as usize] == NONE {
                    numbers[vertex as usize] = order.len() as u32;
                    order.push(vertex);
                }
            };
            reach(start, &mut order);
            while let Some(&vertex) = order.get(visited) {
                visited += 1;
                for edge in self.fan(vertex) {
                    if triangle_numbers[edge as usize / 3] == NONE {
                        triangle_numbers[edge as usize / 3] = triangles.len() as u32;
                        triangles.push(edge / 3);
                        reach(self.to(edge), &mut order);
                        reach(self.apex(edge), &mut order);
                    }
                }
            }
        }
        let renumbered =
            |edge: u32| if edge == NONE { NONE } else { 3 * triangle_numbers[edge as usize / 3] + edge % 3 };
        let half = |place: usize| {
            let edge: &HalfEdge = &self.edges[3 * triangles[place / 3] as usize + place % 3];
            HalfEdge { from: numbers[edge.from as usize], twin: renumbered(edge.twin), ..*edge }
        };
        self.edges = (0..3 * triangles.len()).map(half).collect();
        self.vertices = order
            .iter()
            .map(|&vertex| self.vertex(vertex))
            .map(|vertex| Vertex { edge: renumbered(vertex.edge), ..*vertex })
            .collect();
    }

    /// The tiling as it is now. Removed vertices stay in the list, and fixed triangles are left out.
    pub fn snapshot(&self) -> Snapshot {
        let vertex = |&Vertex { position, triangle, freedom, .. }: &Vertex| (Anchor { position, triangle }, freedom);
        let triangles = self.edges.chunks_exact(3).filter(|edges| edges[0].from != NONE && !edges[0].tag);
        Snapshot {
            vertices: self.vertices.iter().map(vertex).collect(),
            normals: self.vertices.iter().map(|vertex| vertex.normal).collect(),
            triangles: triangles.map(|edges| [0, 1, 2].map(|at| edges[at].from)).collect(),
        }
    }
}
