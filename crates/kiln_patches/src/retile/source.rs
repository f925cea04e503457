//! The surface being retiled, and snapping to the nearby part of it.

use bevy_math::{DVec3, Vec2, Vec3};
use kiln_core::base::{Job, NodeError, math};
use kiln_core::mesh::editor::next;
use kiln_core::mesh::{BoxTree, DisjointSets, PolyMesh, Topology};
use smallvec::{SmallVec, smallvec};

use super::sizing::Sizes;
use super::{NONE, RetileOptions, Size};

/// A walk gives up after this many steps that bring it no nearer.
const PATIENCE: u32 = 6;

/// A walk that ends further than this from its goal may have stopped on the wrong side of a crease.
const NEAR: f32 = 0.08;

/// The triangles that are then searched.
const SEARCHED: usize = 24;

/// How a vertex may move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Freedom {
    Surface,
    /// Along a *feature line*: a border, or a crease that is kept. The edges of faces that are not
    /// being retiled count as features too.
    Line,
    /// Not at all, but it may be merged away.
    Corner,
    /// Not at all, and it is always kept.
    Pinned,
    /// Not at all, being this vertex of a face that is not being retiled.
    Fixed(u32),
}

/// A point of the source.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Anchor {
    pub position: Vec3,
    pub triangle: u32,
}

/// A triangle of the source, laid out for finding a point's shares of its corners.
struct Facet {
    origin: Vec3,
    /// The gradients of the second and third corner's shares.
    gradients: [Vec3; 2],
    normal: Vec3,
}

/// The source as triangles, centred and scaled so that the wanted edge length is 1.
///
/// Half-edge `3 * t + i` leaves corner `i` of triangle `t`.
pub(super) struct Source {
    pub mesh: PolyMesh,
    pub positions: Vec<Vec3>,
    pub twins: Vec<u32>,
    pub is_feature: Vec<bool>,
    pub freedoms: Vec<Freedom>,
    pub sizes: Sizes,
    pub keeps_uvs: bool,
    /// For each vertex with exactly two feature edges, one half-edge of each.
    pub lines: Vec<[u32; 2]>,
    facets: Vec<Facet>,
    /// A tree of the triangles, and the connected part of each.
    index: Option<(BoxTree, Vec<u32>)>,
    /// The vertices of the finished tiling, and how many of those are fixed.
    pub wanted_vertices: usize,
    pub fixed_vertices: usize,
    center: DVec3,
    unit: f64,
}

impl Source {
    pub fn new(mesh: &PolyMesh, options: &RetileOptions, job: &Job) -> Result<Self, NodeError> {
        let mut mesh: PolyMesh = mesh.clone();
        options.factors.iter().for_each(|factors: &Vec<f32>| Sizes::attach(&mut mesh, factors));
        let mut mesh: PolyMesh = mesh.with_sheets_parted().triangulated(|_| true);
        mesh.set_normals(mesh.corner_normals());
        let (mut sizes, greatest) = Sizes::take(&mut mesh, options.adaptivity, job)?;
        let unit_for = |sizes: &Sizes| match options.size {
            Size::Vertices(count) => Extent::of(&mesh, sizes, |_| true).edge_length(count.into()),
            Size::EdgeLength(length) => f64::from(length) * f64::from(greatest),
        };
        if !sizes.is_even() {
            sizes.grade(&mesh, unit_for(&sizes) as f32);
        }
        let (topology, unit): (&Topology, f64) = (mesh.topology(), unit_for(&sizes));
        let mut is_fixed: Vec<bool> = vec![false; topology.vertex_count()];
        (0..topology.corner_count())
            .filter(|corner| !mesh.selection().has_face(corner / 3))
            .for_each(|corner| is_fixed[topology.vertex(corner)] = true);
        let fixed_vertices: usize = is_fixed.iter().filter(|&&fixed| fixed).count();
        let selected = Extent::of(&mesh, &sizes, |face: usize| mesh.selection().has_face(face));
        let (low, high) = mesh.bounds().unwrap_or_default();
        if selected.area <= f64::from(low.distance_squared(high)) * 1e-12 || !unit.is_normal() {
            return Err(NodeError::input("the faces have too little area to be retiled"));
        }
        let wanted: f64 = selected.vertices(unit).round().max(0.0) + fixed_vertices as f64;
        job.limits().check_mesh(wanted as u64, (6.0 * wanted) as u64)?;

        let center: DVec3 = low.as_dvec3().midpoint(high.as_dvec3());
        let positions: Vec<Vec3> =
            mesh.positions().iter().map(|position| ((position.as_dvec3() - center) / unit).as_vec3()).collect();
        let twins: Vec<u32> =
            (0..topology.corner_count()).map(|edge| topology.twin(edge).map_or(NONE, |twin| twin as u32)).collect();
        let corners =
            |triangle: usize| [0, 1, 2].map(|corner: usize| positions[topology.vertex(3 * triangle + corner)]);
        let facets: Vec<Facet> = (0..topology.face_count()).map(|triangle| Facet::new(corners(triangle))).collect();
        let least: Option<f32> =
            options.crease_angle.map(|degrees: f32| math::circle_point(f64::from(degrees) / 360.0).x);
        let is_crease = |least: f32, [a, b]: [usize; 2]| {
            let (normals, slots) = ([facets[a].normal, facets[b].normal], mesh.material_slots());
            slots[a] != slots[b] || (!normals.contains(&Vec3::ZERO) && normals[0].dot(normals[1]) < least)
        };
        let channels: Vec<&[Vec2]> =
            (0..).map_while(|channel| mesh.uvs(channel).filter(|_| options.keeps_uvs)).collect();
        let is_seam = |edge: usize, twin: usize| {
            channels.iter().any(|uvs| uvs[edge] != uvs[topology.next(twin)] || uvs[twin] != uvs[topology.next(edge)])
        };
        let is_feature = |(edge, &twin): (usize, &u32)| {
            let faces: [usize; 2] = [edge / 3, twin as usize / 3];
            twin == NONE
                || !faces.iter().all(|&face| mesh.selection().has_face(face))
                || least.is_some_and(|least| is_crease(least, faces))
                || is_seam(edge, twin as usize)
        };
        let is_feature: Vec<bool> = twins.iter().enumerate().map(is_feature).collect();

        let (freedoms, lines, wanted_vertices) = (Vec::new(), Vec::new(), wanted as usize);
        let mut source = Self {
            mesh,
            positions,
            twins,
            is_feature,
            freedoms,
            sizes,
            keeps_uvs: options.keeps_uvs,
            lines,
            facets,
            index: None,
            wanted_vertices,
            fixed_vertices,
            center,
            unit,
        };
        source.trace_features(&is_fixed, options.crease_angle);
        Ok(source)
    }

    /// Makes every later tiling careful; see [`Self::is_careful`].
    pub fn take_care(&mut self) {
        if self.index.is_none() {
            let topology: &Topology = self.mesh.topology();
            let mut parts = DisjointSets::new(self.facets.len());
            topology.edges().for_each(|edge| parts.join(edge / 3, topology.twin(edge).unwrap_or(edge) / 3));
            let boxes = (0..self.facets.len() as u32).map(|own| math::bounds(self.corners(own)).unwrap_or_default());
            self.index = Some((BoxTree::new(boxes), parts.into_firsts()));
        }
    }

    /// Whether points that a walk cannot place are searched for through space, and no edit may leave the surface.
    ///
    /// That is slower and can cost the exact count, so it is kept for the sources that need it.
    pub fn is_careful(&self) -> bool {
        self.index.is_some()
    }

    pub fn heap_bytes(&self) -> usize {
        let each_vertex: usize = size_of::<(Vec3, Freedom, [u32; 2])>();
        let each_triangle: usize = size_of::<(Facet, [u32; 3], [bool; 3])>() + if self.is_careful() { 72 } else { 0 };
        self.mesh.heap_bytes() + each_vertex * self.positions.len() + each_triangle * self.facets.len()
    }

    pub fn corners(&self, triangle: u32) -> [Vec3; 3] {
        [0, 1, 2].map(|corner: usize| self.positions[self.mesh.topology().vertex(3 * triangle as usize + corner)])
    }

    pub fn ends(&self, edge: u32) -> [usize; 2] {
        [self.mesh.topology().vertex(edge as usize), self.mesh.topology().vertex(next(edge) as usize)]
    }

    /// A position in the coordinates of the original mesh.
    pub fn to_world(&self, position: Vec3) -> Vec3 {
        (position.as_dvec3() * self.unit + self.center).as_vec3()
    }

    /// The same, but with no rounding error if the place is a vertex of the source.
    pub fn corner_to_world(&self, Anchor { position, triangle }: Anchor) -> Vec3 {
        let is_it = |&corner: &usize| self.positions[self.mesh.topology().vertex(corner)] == position;
        let corner: Option<usize> = self.mesh.topology().corners(triangle as usize).find(is_it);
        corner.map_or_else(|| self.to_world(position), |corner: usize| self.mesh.corner_position(corner))
    }

    /// The wanted edge length at a place.
    #[inline]
    pub fn size(&self, Anchor { position, triangle }: Anchor) -> f32 {
        if self.sizes.is_even() {
            return 1.0;
        }
        self.sizes.at(self.mesh.topology(), triangle as usize, self.shares(triangle, position))
    }

    pub fn normal(&self, triangle: u32) -> Vec3 {
        self.facets[triangle as usize].normal
    }

    /// The share of each corner of a triangle in the point of its plane that is nearest `point`.
    pub fn shares(&self, triangle: u32, point: Vec3) -> Vec3 {
        let Facet { origin, gradients, .. } = &self.facets[triangle as usize];
        let (second, third) = (gradients[0].dot(point - *origin), gradients[1].dot(point - *origin));
        Vec3::new(1.0 - second - third, second, third)
    }

    /// The point nearest `point` that a walk over the surface from `start` finds.
    ///
    /// A search through space could jump to the other side of an ear. A walk cannot.
    pub fn snap(&self, start: u32, point: Vec3, across_features: bool) -> Anchor {
        let walked: Anchor = self.walk(start, point, across_features);
        if walked.position.distance_squared(point) < NEAR * NEAR {
            walked
        } else {
            self.search(walked, point, across_features)
        }
    }

    /// A point nearer to `point` than a walk has `found`, on a triangle of the same part that faces along `facing`.
    ///
    /// A walk gets lost among long slivers, whose neighbours in space can be far from them in the mesh.
    pub fn snap_through_space(&self, found: Anchor, point: Vec3, facing: Vec3) -> Anchor {
        let gap = |anchor: &Anchor| anchor.position.distance(point);
        let Some((tree, parts)) = self.index.as_ref().filter(|_| gap(&found) > NEAR / 4.0) else { return found };
        let fits = |&triangle: &usize| {
            parts[triangle] == parts[found.triangle as usize] && self.normal(triangle as u32).dot(facing) > 0.0
        };
        let nearest_within = |reach: f32| {
            let near = tree.within(point - reach, point + reach).filter(fits).map(|own: usize| own as u32);
            let anchors =
                near.map(|triangle: u32| Anchor { position: self.nearest_on_triangle(triangle, point), triangle });
            anchors.min_by(|a, b| gap(a).total_cmp(&gap(b))).filter(|best: &Anchor| gap(best) <= reach)
        };
        let better: f32 = gap(&found) / 2.0;
        nearest_within(better.min(NEAR)).or_else(|| nearest_within(better.min(1.0))).unwrap_or(found)
    }

    fn is_open(&self, edge: u32, across_features: bool) -> bool {
        if across_features { self.twins[edge as usize] != NONE } else { !self.is_feature[edge as usize] }
    }

    /// Looks through the triangles around `best`, nearest first, for a nearer point.
    fn search(&self, mut best: Anchor, point: Vec3, across_features: bool) -> Anchor {
        let gap = |anchor: &Anchor| anchor.position.distance_squared(point);
        let mut seen: SmallVec<[u32; SEARCHED + 3]> = smallvec![best.triangle];
        let mut front: SmallVec<[Anchor; SEARCHED + 3]> = smallvec![best];
        while let Some(nearest) = (0..front.len())
            .min_by(|&a, &b| gap(&front[a]).total_cmp(&gap(&front[b])))
            .filter(|_| seen.len() < SEARCHED)
        {
            let first: u32 = 3 * front.swap_remove(nearest).triangle;
            for triangle in (first..first + 3)
                .filter(|&edge| self.is_open(edge, across_features))
                .map(|edge| self.twins[edge as usize] / 3)
            {
                if !seen.contains(&triangle) {
                    let found = Anchor { position: self.nearest_on_triangle(triangle, point), triangle };
                    best = if gap(&found) < gap(&best) && self.normal(triangle) != Vec3::ZERO { found } else { best };
                    seen.push(triangle);
                    front.push(found);
                }
            }
        }
        best
    }

    pub fn nearest_on_triangle(&self, triangle: u32, point: Vec3) -> Vec3 {
        let Facet { origin, normal, .. } = self.facets[triangle as usize];
        if normal != Vec3::ZERO && self.shares(triangle, point).min_element() >= 0.0 {
            return point - normal * normal.dot(point - origin);
        }
        let nearer = |a: Vec3, b: Vec3| if a.distance_squared(point) <= b.distance_squared(point) { a } else { b };
        (0..3).map(|side: u32| self.nearest_on_edge(3 * triangle + side, point).0).fold(origin, nearer)
    }

    /// Steps from triangle to triangle towards `point`, until it is above one or gets no nearer.
    fn walk(&self, start: u32, point: Vec3, across_features: bool) -> Anchor {
        let (mut triangle, mut entered_by, mut patience) = (start, NONE, PATIENCE);
        let mut best: (f32, Anchor) =
            (f32::INFINITY, Anchor { position: self.facets[start as usize].origin, triangle });
        loop {
            let (shares, facet) = (self.shares(triangle, point), &self.facets[triangle as usize]);
            let is_flat: bool = facet.normal == Vec3::ZERO;
            if shares.min_element() >= 0.0 && !is_flat {
                let height: f32 = facet.normal.dot(point - facet.origin);
                return if height * height <= best.0 * 1.001 {
                    Anchor { position: point - facet.normal * height, triangle }
                } else {
                    best.1
                };
            }
            // Of the sides that the point lies beyond, leave by the nearest that is not the way back.
            let mut exit: (f32, u32) = (f32::INFINITY, NONE);
            for corner in (0..3).filter(|&corner| shares[corner] < 0.0 || is_flat) {
                let edge: u32 = next(3 * triangle + corner as u32);
                let position: Vec3 = self.nearest_on_edge(edge, point).0;
                let gap: f32 = position.distance_squared(point);
                if gap < best.0 && !is_flat {
                    (best, patience) =
                        ((gap, Anchor { position, triangle }), if gap < best.0 * 0.999 { PATIENCE } else { patience });
                }
                if self.is_open(edge, across_features) && edge != entered_by && gap < exit.0 {
                    exit = (gap, edge);
                }
            }
            if exit.1 == NONE || patience == 0 {
                return best.1;
            }
            entered_by = self.twins[exit.1 as usize];
            (triangle, patience) = (entered_by / 3, patience - 1);
        }
    }

    /// Like [`snap`](Self::snap), along the feature line through `start`. Also returns the edge reached.
    pub fn snap_to_line(&self, start: u32, point: Vec3) -> (Anchor, u32) {
        let (mut edge, (mut position, _)) = (start, self.nearest_on_edge(start, point));
        let origin: u32 = start.min(self.twins[start as usize]);
        for mut vertex in self.ends(start) {
            let (mut behind, mut patience) = (origin, PATIENCE);
            while let Some(ahead) =
                self.lines[vertex].into_iter().find(|&ahead| ahead != behind && ahead != NONE && patience > 0)
            {
                let (candidate, ends) = self.nearest_on_edge(ahead, point);
                patience -= 1;
                if candidate.distance_squared(point) < position.distance_squared(point) {
                    (edge, position, patience) = (ahead, candidate, PATIENCE);
                }
                (behind, vertex) = (ahead, if ends[0] == vertex { ends[1] } else { ends[0] });
            }
        }
        (Anchor { position, triangle: edge / 3 }, edge)
    }

    fn nearest_on_edge(&self, edge: u32, point: Vec3) -> (Vec3, [usize; 2]) {
        let ends: [usize; 2] = self.ends(edge);
        let (from, along) = (self.positions[ends[0]], self.positions[ends[1]] - self.positions[ends[0]]);
        (from + along * ((point - from).dot(along) / along.length_squared().max(1e-30)).clamp(0.0, 1.0), ends)
    }
}

impl Facet {
    fn new([a, b, c]: [Vec3; 3]) -> Self {
        let area: Vec3 = (b - a).cross(c - a);
        let longest: f32 = (b - a).length_squared().max((c - a).length_squared());
        if area.length() <= longest * 1e-6 || area.length_squared() < 1e-30 {
            return Self { origin: a, gradients: [Vec3::ZERO; 2], normal: Vec3::ZERO };
        }
        let scaled: Vec3 = area / area.length_squared();
        Self { origin: a, gradients: [(c - a).cross(scaled), scaled.cross(b - a)], normal: area.normalize() }
    }
}

/// What decides how many vertices some faces need.
///
/// Each inner vertex stands for two triangles, and one on the outline for only one.
struct Extent {
    area: f64,
    /// The length of their border.
    border: f64,
    /// The edges that they share with other faces, whose vertices are there already.
    rim_edges: f64,
}

impl Extent {
    fn of(triangles: &PolyMesh, sizes: &Sizes, wanted: impl Fn(usize) -> bool) -> Self {
        let topology: &Topology = triangles.topology();
        let point = |corner: usize| triangles.corner_position(corner).as_dvec3();
        let mut extent = Self { area: 0.0, border: 0.0, rim_edges: 0.0 };
        for first in (0..topology.face_count()).filter(|&face| wanted(face)).map(|face| 3 * face) {
            let (inside, sides) = sizes.crowding(topology, first / 3);
            extent.area +=
                inside * (point(first + 1) - point(first)).cross(point(first + 2) - point(first)).length() / 2.0;
            for edge in first..first + 3 {
                match topology.twin(edge) {
                    None => extent.border += sides[edge % 3] * point(edge).distance(point(topology.next(edge))),
                    Some(twin) => extent.rim_edges += f64::from(!wanted(twin / 3)),
                }
            }
        }
        extent
    }

    fn inner(&self) -> f64 {
        self.area * 2.0 / 3.0_f64.sqrt()
    }

    fn vertices(&self, edge_length: f64) -> f64 {
        self.inner() / (edge_length * edge_length) + (self.border / edge_length - self.rim_edges) / 2.0
    }

    /// The inverse of [`vertices`](Self::vertices), for faces with no rim.
    fn edge_length(&self, vertices: f64) -> f64 {
        (self.border / 2.0 + (self.border * self.border / 4.0 + 4.0 * vertices * self.inner()).sqrt())
            / (2.0 * vertices)
    }
}
