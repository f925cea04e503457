//! Moving the points of a margin all at once, from a time of 0 to one of 1, so that no face folds.
//!
//! This is a kinetic triangulation, as for straight skeletons (Aichholzer and Aurenhammer 1996). When a triangle loses its
//! area, an edge is flipped, a vertex in the way is removed, or two points become one. Where none of that helps, its
//! points stop a little short.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bevy_math::Vec3;
use kiln_core::base::{Job, NodeError};
use kiln_core::mesh::editor::{HalfEdge, NONE, TriangleEditor, Triangles, next};
use kiln_core::mesh::{DisjointSets, MeshBuilder, PolyMesh, Topology};
use smallvec::SmallVec;

use super::Outline;
use super::sectors::{Layout, Point, Side, mitre};

/// The faces are divided into triangles when their points have gone this share of the shortest edge beside them. At
/// the very start, the points of one vertex are not apart.
const HEAD_START: f32 = 0.02;
/// A point that cannot go on stops at this share of its way so far.
const SHORT: f32 = 0.96;
/// The events that one triangle may have. More mean that flips go round in a circle.
const MOST_EVENTS: u8 = 200;

/// A point is at `rest + step * time`.
#[derive(Clone, Copy)]
struct Motion {
    rest: Vec3,
    step: Vec3,
    sides: Option<[Side; 2]>,
}

impl Motion {
    fn at(&self, time: f32) -> Vec3 {
        self.rest + self.step * time
    }

    /// The motion of what two points become when the cut from `self` to `other` has shrunk away.
    fn joined(self, other: Self) -> Option<Self> {
        let is_mild = |own: &Self| own.sides.is_some_and(|[a, b]| a.inward.dot(b.inward) > 0.8);
        let (Some([_, arriving]), Some([leaving, _])) = (self.sides, other.sides) else {
            return [(self, other), (other, self)].into_iter().find(|(_, gone)| is_mild(gone)).map(|(kept, _)| kept);
        };
        let (cosine, sides) = (arriving.inward.dot(leaving.inward), [leaving, arriving]);
        let apart: f32 = leaving.inward.dot(other.rest - self.rest);
        let meeting = || self.rest + mitre([Side { width: apart, ..leaving }, Side { width: 0.0, ..arriving }]);
        let (rest, step) = match cosine {
            0.9.. => (self.rest.midpoint(other.rest), self.step.midpoint(other.step)),
            _ => (meeting(), mitre(sides)),
        };
        (cosine > -0.85).then_some(Self { rest, step, sides: Some(sides) })
    }
}

/// The mesh that has been cut open, on its way.
pub(super) struct Front<'a> {
    open: PolyMesh,
    /// The old corner of each of its corners.
    olds: Vec<u32>,
    triangles: Triangles,
    /// The face of each triangle, and the normal of each face.
    faces: Vec<u32>,
    normals: &'a [Vec3],
    /// Whether each face is no longer the polygon of its vertices.
    is_broken: Vec<bool>,
    motions: Vec<Motion>,
    /// For each point, the one that it was merged into, or itself.
    heirs: Vec<u32>,
    /// The points before this are old vertices, which may be removed.
    old_vertices: u32,
    time: f32,
    /// The bits of a time, and a triangle that may have an event then.
    events: BinaryHeap<Reverse<(u32, u32)>>,
}

impl<'a> Front<'a> {
    pub fn new(mesh: &PolyMesh, layout: &Layout, normals: &'a [Vec3], lines: &[bool]) -> Self {
        let (topology, mut builder, mut olds): (&Topology, _, Vec<u32>) =
            (mesh.topology(), MeshBuilder::default(), Vec::new());
        let motions = layout.points.iter().map(|own| Motion {
            rest: mesh.positions()[own.vertex as usize],
            step: own.step,
            sides: own.sides,
        });
        let motions: Vec<Motion> = motions.collect();
        let begun = |(own, point): (&Motion, &Point)| {
            let edges =
                layout.fan(point.vertex as usize).iter().take(16).map(|&corner| topology.target(corner as usize));
            let room: f32 =
                edges.map(|end: usize| mesh.positions()[end].distance(own.rest)).fold(own.step.length(), f32::min);
            own.rest + own.step.normalize_or_zero() * (HEAD_START * room)
        };
        builder.positions = motions.iter().zip(&layout.points).map(begun).collect();
        for face in 0..topology.face_count() {
            let points = topology.corners(face).flat_map(|corner: usize| {
                let [leaving, arriving] = layout.ends[corner];
                [arriving, leaving].into_iter().skip(usize::from(leaving == arriving)).map(move |point| (point, corner))
            });
            builder.face(points.map(|(point, corner)| {
                olds.push(corner as u32);
                point as usize
            }));
        }
        let open: PolyMesh = builder.build_unchecked();
        let triangles = Triangles::of(&open, |edge: usize| lines[olds[edge] as usize]);
        let faces = triangles.edges.iter().step_by(3).map(|half| open.topology().face(half.tag as usize) as u32);
        Self {
            faces: faces.collect(),
            is_broken: vec![false; topology.face_count()],
            heirs: (0..motions.len() as u32).collect(),
            old_vertices: topology.vertex_count() as u32,
            time: 0.0,
            events: BinaryHeap::new(),
            open,
            olds,
            triangles,
            normals,
            motions,
        }
    }

    /// Returns whether nothing happened on the way. With `together`, all the points of a vertex stop when one does.
    pub fn advance(&mut self, together: Option<&Layout>, job: &Job) -> Result<bool, NodeError> {
        (0..self.faces.len() as u32).for_each(|triangle: u32| self.schedule(triangle));
        let (mut counts, mut stuck, mut since): (Vec<u8>, Vec<u32>, f32) = (vec![0; self.faces.len()], Vec::new(), 1.0);
        let (mut is_narrowed, is_intact): (bool, bool) = (false, self.events.is_empty());
        loop {
            // Points that get stuck at about one time stop together, so that what was symmetric stays so.
            let coming: f32 = self.events.peek().map_or(f32::INFINITY, |event| f32::from_bits(event.0.0));
            if !stuck.is_empty() && coming > 1.01 * since {
                let siblings = together.into_iter().flat_map(|all| stuck.iter().flat_map(|&own| all.siblings(own)));
                stuck.extend(siblings.collect::<Vec<u32>>());
                self.stop(std::mem::take(&mut stuck), SHORT * since);
                is_narrowed = true;
            }
            let Some(Reverse((time, triangle))) = self.events.pop() else { break };
            job.checkpoint(self.time)?;
            self.time = self.time.max(f32::from_bits(time));
            match self.next_event(triangle) {
                Some((time, shrunk)) if time <= 1.000_01 * self.time => {
                    counts[triangle as usize] = counts[triangle as usize].saturating_add(1);
                    if counts[triangle as usize] > MOST_EVENTS || !self.mend(triangle, shrunk) {
                        since = if stuck.is_empty() { self.time } else { since };
                        stuck.extend((0..3).map(|at: u32| self.triangles.from(3 * triangle + at)));
                    }
                }
                _ => self.schedule(triangle),
            }
        }
        if is_narrowed {
            job.warn("there is no room for that width in places, so it is narrower there");
        }
        Ok(is_intact)
    }

    fn stop(&mut self, mut points: Vec<u32>, time: f32) {
        points.iter_mut().for_each(|point: &mut u32| *point = self.heir(*point));
        points.sort_unstable();
        points.dedup();
        for &point in &points {
            let own: &mut Motion = &mut self.motions[point as usize];
            *own = Motion { rest: own.at(time), step: Vec3::ZERO, sides: None };
        }
        points.into_iter().for_each(|point: u32| self.schedule_around(point));
    }

    fn heir(&self, mut point: u32) -> u32 {
        while self.heirs[point as usize] != point {
            point = self.heirs[point as usize];
        }
        point
    }

    fn schedule(&mut self, triangle: u32) {
        self.events.extend(self.next_event(triangle).map(|(time, _)| Reverse((time.to_bits(), triangle))));
    }

    fn schedule_around(&mut self, point: u32) {
        self.triangles.fan(point).collect::<SmallVec<[u32; 16]>>().into_iter().for_each(|edge| self.schedule(edge / 3));
    }

    fn motion(&self, point: u32) -> Motion {
        self.motions[point as usize]
    }

    /// When a triangle will next lose its area, or one of its borders its length; and that border.
    fn next_event(&self, triangle: u32) -> Option<(f32, Option<u32>)> {
        let first: u32 = Some(3 * triangle).filter(|&edge| self.triangles.from(edge) != NONE)?;
        let corners: [Motion; 3] = [0, 1, 2].map(|at: u32| self.motion(self.triangles.from(first + at)));
        if corners.iter().all(|own: &Motion| own.step == Vec3::ZERO) {
            return None;
        }
        let shrinks = |at: usize| {
            let (from, to) = (corners[at], corners[(at + 1) % 3]);
            let (along, closing) = (to.rest - from.rest, (from.step - to.step).dot(to.rest - from.rest));
            (closing > 0.0)
                .then(|| ((0.999 * along.length_squared() / closing).max(self.time), Some(first + at as u32)))
        };
        let borders = (0..3).filter(|&at| self.triangles.twin(first + at as u32) == NONE).filter_map(shrinks);
        let folds = self.folding_time(corners, self.normals[self.faces[triangle as usize] as usize]);
        // Where both come at once, the border is the cause.
        let all =
            borders.map(|(time, edge)| (time, time, edge)).chain(folds.map(|time: f32| (1.002 * time, time, None)));
        all.filter(|own| own.1 <= 1.0).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, time, edge)| (time, edge))
    }

    /// The first time from now at which a triangle faces away from `normal` by more than rounding explains.
    fn folding_time(&self, [a, b, c]: [Motion; 3], normal: Vec3) -> Option<f32> {
        let (u, v, du, dv) = (b.rest - a.rest, c.rest - a.rest, b.step - a.step, c.step - a.step);
        let size: f32 = u.length().max(v.length()) + du.length() + dv.length();
        let slack: f32 = f32::EPSILON * (a.rest.abs().max_element() + 4.0 * size) * size;
        let terms = [du.cross(dv), u.cross(dv) + du.cross(v), u.cross(v)].map(|own: Vec3| f64::from(own.dot(normal)));
        let ([square, linear, constant], now) =
            ([terms[0], terms[1], terms[2] + f64::from(slack)], f64::from(self.time));
        let area = |time: f64| (square * time + linear) * time + constant;
        if area(now) <= 0.0 {
            return (area(1.0) < area(now).min(0.0)).then_some(self.time);
        }
        // The root at which the area falls, in the form that is exact when there is no square.
        let root: f64 = 2.0 * constant / ((linear * linear - 4.0 * square * constant).sqrt() - linear);
        (now..=1.0).contains(&root).then_some(root as f32)
    }

    fn mend(&mut self, triangle: u32, shrunk: Option<u32>) -> bool {
        if (0..3).any(|at: u32| self.is_vanishing(self.triangles.from(3 * triangle + at))) {
            return false;
        } else if let Some(edge) = shrunk {
            return self.merge(edge);
        }
        let mut edges: [u32; 3] = [0, 1, 2].map(|at: u32| 3 * triangle + at);
        let length = |edge: u32| {
            let [from, to] = [edge, next(edge)].map(|own: u32| self.motion(self.triangles.from(own)).at(self.time));
            from.distance(to)
        };
        edges.sort_by(|&a, &b| length(a).total_cmp(&length(b)));
        let (is_needle, apex) = (length(edges[0]) < 0.02 * length(edges[2]), self.triangles.apex(edges[2]));
        let is_short: bool = length(edges[0]) < 0.5 * self.motion(apex).step.length();
        (is_needle && self.remove_an_end(edges[0]))
            || self.flip(edges[2])
            || self.remove(apex)
            || (is_short && self.merge(edges[0]))
    }

    /// Whether the whole outline that a point is on has shrunk to that point, as a circle does all at once.
    fn is_vanishing(&self, point: u32) -> bool {
        let (mesh, own) = (&self.triangles, self.motion(point));
        let following = |&from: &u32| Some(mesh.to(mesh.hub(from).edge)).filter(|&to| to != point);
        let is_near = |other: u32| {
            self.motion(other).at(self.time).distance(own.at(self.time)) < 0.05 * self.time * own.step.length()
        };
        mesh.hub(point).on_border && std::iter::successors(Some(point), following).take(2000).all(is_near)
    }

    fn flip(&mut self, edge: u32) -> bool {
        let (mesh, twin) = (&self.triangles, self.triangles.twin(edge));
        if mesh.is_feature(edge)
            || mesh.apex(edge) == mesh.apex(twin)
            || mesh.edge_between(mesh.apex(edge), mesh.apex(twin)).is_some()
        {
            return false;
        }
        let faces: [u32; 2] = [edge, twin].map(|half: u32| self.faces[half as usize / 3]);
        faces.into_iter().for_each(|face: u32| self.is_broken[face as usize] |= faces[0] != faces[1]);
        // Both new triangles are halves of the one that has an area.
        self.faces[edge as usize / 3] = faces[1];
        self.triangles.flip(edge);
        [edge, twin].into_iter().for_each(|half: u32| self.schedule(half / 3));
        true
    }

    /// Takes an old vertex out, towards the nearest neighbour for which that folds nothing.
    fn remove(&mut self, vertex: u32) -> bool {
        if vertex >= self.old_vertices {
            return false;
        }
        let mut spokes: Vec<(u32, u32)> = self.triangles.spokes(vertex).collect();
        let gap = |other: u32| self.motion(other).at(self.time).distance(self.motion(vertex).rest);
        spokes.sort_by(|a, b| gap(a.0).total_cmp(&gap(b.0)));
        let way = spokes
            .into_iter()
            .take(16)
            .find(|&(_, edge)| self.may_remove(edge, vertex) && !self.would_fold(edge, vertex));
        way.map(|(_, edge)| self.contract(edge, vertex)).is_some()
    }

    fn remove_an_end(&mut self, edge: u32) -> bool {
        let ends: [u32; 2] = [self.triangles.from(edge), self.triangles.to(edge)];
        let gone: Option<u32> = ends.into_iter().find(|&end| self.may_remove(edge, end) && !self.would_fold(edge, end));
        gone.map(|end: u32| self.contract(edge, end)).is_some()
    }

    /// Whether an old vertex can go along an edge without moving a crease, a seam or a border.
    fn may_remove(&self, edge: u32, gone: u32) -> bool {
        let toward = |other: u32| (self.motion(other).rest - self.motion(gone).rest).normalize_or_zero();
        gone < self.old_vertices
            && match self.triangles.features_at(gone).take(3).collect::<SmallVec<[u32; 3]>>()[..] {
                [] => true,
                [a, b] => self.triangles.is_feature(edge) && toward(a).dot(toward(b)) < -0.9,
                _ => false,
            }
            && self.triangles.can_contract(edge, gone)
    }

    fn would_fold(&self, edge: u32, gone: u32) -> bool {
        let (mesh, at) = (&self.triangles, |point: u32| self.motion(point).at(self.time));
        let kept: Vec3 = at(mesh.from(edge) ^ mesh.to(edge) ^ gone);
        mesh.fan(gone).any(|spoke: u32| {
            let (b, c) = (at(mesh.to(spoke)) - kept, at(mesh.apex(spoke)) - kept);
            let scale: f32 = b.length_squared().max(c.length_squared());
            b.cross(c).dot(self.normals[self.faces[spoke as usize / 3] as usize]) < -5e-3 * scale
        })
    }

    /// Makes one point of the two ends of a border.
    fn merge(&mut self, edge: u32) -> bool {
        let (from, to) = (self.triangles.from(edge), self.triangles.to(edge));
        if from.min(to) < self.old_vertices {
            return self.remove_an_end(edge);
        }
        let joined: Option<Motion> = self.motion(from).joined(self.motion(to));
        // The sharper corner lives on.
        let sharpness = |point: u32| self.motion(point).sides.map_or(2.0, |[a, b]| -a.inward.dot(b.inward));
        let gone: u32 = if sharpness(from) < sharpness(to) { from } else { to };
        let Some(joined) =
            joined.filter(|_| self.triangles.twin(edge) == NONE && self.triangles.can_contract(edge, gone))
        else {
            return false;
        };
        self.motions[(from ^ to ^ gone) as usize] = joined;
        self.contract(edge, gone);
        true
    }

    fn contract(&mut self, edge: u32, gone: u32) {
        // A polygon that loses a diagonal is pinched in two.
        if let [here, there] =
            self.triangles.sides(edge).map(|half| self.faces[half as usize / 3]).collect::<SmallVec<[u32; 2]>>()[..]
        {
            self.is_broken[here as usize] |= here == there;
        }
        self.heirs[gone as usize] = self.triangles.contract(edge, gone);
        self.schedule_around(self.heirs[gone as usize]);
    }

    pub fn end_of(&self, point: usize) -> Vec3 {
        self.motions[point].at(1.0)
    }

    /// The vertex that each point has become.
    pub fn leaders(&self, layout: &Layout) -> Vec<u32> {
        let mut sets = DisjointSets::new(self.heirs.len());
        self.heirs.iter().enumerate().for_each(|(point, &heir)| sets.join(point, heir as usize));
        let (firsts, mut living) = (sets.into_firsts(), vec![NONE; self.heirs.len()]);
        for (point, own) in (0..).zip(&layout.points).filter(|&(point, _)| self.heirs[point as usize] == point) {
            living[firsts[point as usize] as usize] = if own.is_still { own.vertex } else { point };
        }
        firsts.iter().map(|&first: &u32| living[first as usize]).collect()
    }

    /// Each face as it is now, or its triangles if it is broken, with the old face.
    pub fn faces(&self, leaders: &[u32]) -> Vec<(usize, Outline)> {
        let topology: &Topology = self.open.topology();
        let corner = |point: usize, own: usize| (leaders[point] as usize, self.olds[own] as usize);
        let whole = (0..topology.face_count()).filter(|&face| !self.is_broken[face]);
        let whole =
            whole.map(|face| (face, topology.corners(face).map(|own| corner(topology.vertex(own), own)).collect()));
        let pieces = self.triangles.edges.chunks_exact(3).zip(&self.faces);
        let pieces = pieces.filter(|&(halves, &face)| halves[0].from != NONE && self.is_broken[face as usize]);
        let piece =
            |halves: &[HalfEdge<u32>]| halves.iter().map(|own| corner(own.from as usize, own.tag as usize)).collect();
        whole.chain(pieces.map(|(halves, &face)| (face as usize, piece(halves)))).collect()
    }
}
