//! Rounding edges.
//!
//! The faces retreat from the edges. At each end of an edge, a *profile* leads from one of its faces to the other. A strip
//! of quads joins the two profiles, and a patch closes what is left open around a vertex.

use bevy_math::Vec3;
use bevy_platform::collections::HashMap;
use kiln_core::base::{Job, NodeError, math};
use kiln_core::mesh::{PolyMesh, Topology, polygon_normal};
use kiln_core::varying::Varying;
use smallvec::SmallVec;

use super::margin::{Corner, Margin};

/// What [`bevel`] does. The `Bevel` node describes each field.
pub struct BevelOptions {
    /// For each half-edge.
    pub width: Varying<f32>,
    pub radians: f32,
    pub segments: u32,
    pub profile: f32,
    pub is_smooth: bool,
}

/// A corner of a new face, with its normal.
type Shaded = (Corner, Vec3);

struct Beveller<'a> {
    mesh: &'a PolyMesh,
    options: &'a BevelOptions,
    widths: &'a [f32],
    margin: Margin<'a>,
    old_normals: Vec<Vec3>,
    /// The first of the inner vertices of the profile from one vertex to another.
    arcs: HashMap<(usize, usize), usize>,
    /// The profile at the start of each bevelled half-edge, from its right face to its left, and where each starts.
    profiles: Vec<Shaded>,
    starts: Vec<u32>,
    /// The corners that go between the two ends of an edge of an old face, where a strip ends in that face.
    splices: HashMap<(usize, usize), Vec<usize>>,
    /// Of each corner so far.
    normals: Vec<Vec3>,
}

/// Bevels the selected edges that are sharp enough. Flat faces keep their normals.
pub fn bevel(mesh: &PolyMesh, options: &BevelOptions, job: &Job) -> Result<PolyMesh, NodeError> {
    let (topology, mut widths): (&Topology, Vec<f32>) = (mesh.topology(), vec![0.0; mesh.topology().corner_count()]);
    for edge in topology.edges().filter(|&edge| mesh.selection().has_edge(topology, edge)) {
        if let Some(twin) = topology.twin(edge).filter(|_| mesh.bend(edge).abs() > options.radians + 1e-4) {
            (widths[edge], widths[twin]) = (options.width.at(edge), options.width.at(edge));
        }
    }
    let (ends, segments) = (widths.iter().filter(|&&own| own > 0.0).count() as u64, u64::from(options.segments));
    if ends == 0 {
        return Ok(mesh.clone());
    }
    let added: u64 = ends.saturating_mul(segments).saturating_mul(segments / 2 + 1);
    job.limits().check_mesh(
        added.saturating_add(topology.vertex_count() as u64),
        added.saturating_mul(4).saturating_add(widths.len() as u64),
    )?;

    let mut work = Beveller {
        mesh,
        options,
        widths: &widths,
        margin: Margin::new(mesh, &widths, true, job)?,
        old_normals: mesh.corner_normals(),
        arcs: HashMap::with_capacity(ends as usize),
        profiles: Vec::new(),
        starts: vec![0; widths.len()],
        splices: HashMap::new(),
        normals: Vec::with_capacity(4 * added as usize),
    };
    work.margin.edit.reserve(added as usize, added as usize, 4 * added as usize);
    // Where points have run into each other, profiles are shared. That of the vertex which lives on must be made first.
    let mut halves: Vec<usize> = (0..widths.len()).filter(|&edge| widths[edge] > 0.0).collect();
    halves.sort_by_key(|&edge| work.margin.origin(work.margin.leaving(edge)) != topology.vertex(edge));
    halves.into_iter().for_each(|edge: usize| work.add_profile(edge));
    job.checkpoint(0.5)?;
    topology.edges().filter(|&edge| widths[edge] > 0.0).for_each(|edge: usize| work.add_strip(edge));
    job.checkpoint(0.7)?;
    (0..topology.vertex_count()).for_each(|vertex: usize| work.add_patch(vertex));
    work.add_old_faces();

    // Only where bevelled edges end among others, or points have met, can two faces get the same edge.
    let is_whole = |vertex: usize| {
        work.margin.fan(vertex).iter().all(|&own| widths[own as usize] > 0.0) && work.margin.fan(vertex).len() != 2
    };
    let is_sound: bool = work.margin.is_intact && (0..topology.vertex_count()).all(is_whole);
    let mut result: PolyMesh = work.margin.finish();
    // The stored normals say which edges are hard.
    result.smooth_groups_mut().fill(1);
    result.mark_tips(|_| false);
    result.set_normals(work.normals);
    Ok(if is_sound { result } else { result.into_manifold() })
}

impl Beveller<'_> {
    fn position(&mut self, vertex: usize) -> Vec3 {
        self.margin.edit.positions_mut()[vertex]
    }

    fn profile(&self, edge: usize) -> &[Shaded] {
        &self.profiles[self.starts[edge] as usize..][..=self.options.segments as usize]
    }

    fn add_profile(&mut self, edge: usize) {
        let (topology, count) = (self.mesh.topology(), self.options.segments as usize);
        let right: usize = topology.twin(edge).map_or(edge, |twin: usize| topology.next(twin));
        let (from, to) = (self.margin.arriving(right), self.margin.leaving(edge));
        let reverse: Option<usize> = self.arcs.get(&(to, from)).copied();
        let known: Option<usize> = reverse.or_else(|| self.arcs.get(&(from, to)).copied());
        let first: usize = known.unwrap_or_else(|| self.add_arc(edge, right));

        let (normals, shape) = ([right, edge].map(|corner: usize| self.old_normals[corner]), self.options.profile);
        let turn: f32 = math::angle_between(normals[0], normals[1]).max(1e-3);
        self.starts[edge] = self.profiles.len() as u32;
        self.profiles.extend((0..=count).map(|index: usize| {
            let vertex: usize = match index {
                _ if index == 0 || from == to => from,
                _ if index == count => to,
                _ => first + if reverse.is_some() { count - 1 - index } else { index - 1 },
            };
            let is_tangent: bool = shape > 0.0 && index.is_multiple_of(count);
            let share: f32 = 0.5 + (index as f32 / count as f32 - 0.5) * if is_tangent { 1.0 } else { shape.min(1.0) };
            let normal: Vec3 = normals[0] * libm::sinf(turn * (1.0 - share)) + normals[1] * libm::sinf(turn * share);
            ((vertex, if 2 * index <= count { right } else { edge }), normal.normalize_or(normals[0]))
        }));
    }

    /// Adds the inner vertices of a profile, and returns the first. They lie on a conic that touches both faces.
    fn add_arc(&mut self, edge: usize, right: usize) -> usize {
        let (topology, count, shape) = (self.mesh.topology(), self.options.segments, self.options.profile);
        let (from, to, vertex) = (self.margin.arriving(right), self.margin.leaving(edge), topology.vertex(edge));
        let (a, b, center) = (self.position(from), self.position(to), self.mesh.positions()[vertex]);
        let (middle, drift) = (a.midpoint(b), self.margin.drift(right, false).midpoint(self.margin.drift(edge, true)));
        let along: Vec3 = (self.mesh.corner_position(topology.next(edge)) - center).normalize_or_zero();
        // Two strips meet in a mitre through the vertex. More leave room for a patch.
        let strips: usize =
            self.margin.fan(vertex).iter().filter(|&&own| self.widths[own as usize] > 0.0).take(3).count();
        let peak: Vec3 = center + along * along.dot(if strips > 2 { middle - center } else { drift });

        let half: f32 = (self.mesh.bend(edge).abs() / 2.0).clamp(0.05, 1.5);
        let ((sine, cosine), weight) = (libm::sincosf(half), self.mesh.selection().weight(vertex));
        let first: usize = self.margin.edit.positions_mut().len();
        for index in 1..count {
            let (x, y) = libm::sincosf(half * (2.0 * index as f32 / count as f32 - 1.0));
            let (x, y) = (x / sine, (y - cosine) / (cosine.recip() - cosine));
            let step: Vec3 = ((b - a) * (x / 2.0) + (peak - middle) * (y * shape)) / (1.0 + (shape.abs() - 1.0) * y);
            self.margin.edit.vertex(middle + step, weight);
        }
        self.arcs.insert((from, to), first);
        first
    }

    /// Adds a face of the bevel, which takes its UVs from one side.
    fn add_face(&mut self, side: usize, corners: &[Shaded]) {
        let positions: &[Vec3] = self.margin.edit.positions_mut();
        let flat: Option<Vec3> =
            (!self.options.is_smooth).then(|| polygon_normal(0..corners.len(), |at| positions[corners[at].0.0]));
        let keep = |normal: Vec3| self.normals.push(flat.unwrap_or(normal));
        let face: Option<usize> = self.margin.face(self.mesh.topology().face(side), corners, keep);
        face.filter(|_| !self.mesh.selection().is_all())
            .into_iter()
            .for_each(|own| self.margin.edit.select_face(own, true));
    }

    fn add_strip(&mut self, edge: usize) {
        let (topology, count) = (self.mesh.topology(), self.options.segments as usize);
        let twin: usize = topology.twin(edge).unwrap_or(edge);
        for row in 0..count {
            let [near, far] = if 2 * row < count { [topology.next(twin), twin] } else { [edge, topology.next(edge)] };
            let at = |edge: usize, index: usize, corner: usize| {
                let ((vertex, _), normal) = self.profile(edge)[index];
                ((vertex, corner), normal)
            };
            self.add_face(
                near,
                &[
                    at(edge, row, near),
                    at(twin, count - row, far),
                    at(twin, count - row - 1, far),
                    at(edge, row + 1, near),
                ],
            );
        }
    }

    /// The border of the hole around a vertex, anticlockwise, and the number of strips that end at it.
    fn hole(&self, vertex: usize) -> (SmallVec<[Shaded; 16]>, usize) {
        let (mut ring, mut strips): (SmallVec<[Shaded; 16]>, usize) = Default::default();
        let mut push = |own: Shaded| match ring[..] {
            [.., last] if last.0.0 == own.0.0 => {}
            // Two strips that share a profile leave nothing open.
            [.., before, _] if before.0.0 == own.0.0 => _ = ring.pop(),
            _ => ring.push(own),
        };
        for corner in self.margin.fan(vertex).iter().map(|&own: &u32| own as usize) {
            if self.widths[corner] > 0.0 {
                self.profile(corner).iter().copied().for_each(&mut push);
                strips += 1;
            }
            let points: [usize; 2] = [self.margin.leaving(corner), self.margin.arriving(corner)];
            points.into_iter().for_each(|point: usize| push(((point, corner), self.old_normals[corner])));
        }
        // The same where its end meets its start.
        while let [first, second, .., before, last] = ring[..] {
            match [first.0.0 == last.0.0, first.0.0 == before.0.0, second.0.0 == last.0.0] {
                [true, ..] | [_, true, _] => _ = ring.pop(),
                [.., true] => _ = ring.remove(0),
                _ => break,
            }
        }
        (ring, strips)
    }

    /// Whether an old face has a side from one point of a vertex to another, which has no splice yet.
    fn is_side_of_a_face(&self, vertex: usize, side: (usize, usize)) -> bool {
        let mut sides = self
            .margin
            .fan(vertex)
            .iter()
            .map(|&own| (self.margin.arriving(own as usize), self.margin.leaving(own as usize)));
        sides.any(|own| own == side) && !self.splices.contains_key(&side)
    }

    fn add_patch(&mut self, vertex: usize) {
        let ((ring, strips), count) = (self.hole(vertex), self.options.segments as usize);
        if ring.len() < 3 {
            return;
        }
        let side: usize = ring[0].0.1;
        let chord: (usize, usize) = (ring[0].0.0, ring[ring.len() - 1].0.0);
        if strips == 1 && ring.len() == count + 1 && self.is_side_of_a_face(vertex, chord) {
            let inner = ring[1..count].iter().map(|own: &Shaded| own.0.0);
            self.splices.insert(chord, inner.collect());
        } else if strips > 2 && count > 1 {
            self.add_dome(&ring, self.mesh.selection().weight(vertex));
        } else {
            let positions: &[Vec3] = self.margin.edit.positions_mut();
            let flat: Vec3 = polygon_normal(0..ring.len(), |at: usize| positions[ring[at].0.0]);
            let corners = ring.iter().map(|&((own, _), normal)| ((own, side), if strips > 2 { normal } else { flat }));
            self.add_face(side, &corners.collect::<Vec<Shaded>>());
        }
    }

    /// Closes a hole with rings of faces around a summit. Where the border lies on a sphere, so do they.
    fn add_dome(&mut self, border: &[Shaded], weight: f32) {
        let points: SmallVec<[Vec3; 16]> = border.iter().map(|own: &Shaded| self.position(own.0.0)).collect();
        let up: Vec3 = border.iter().map(|own: &Shaded| own.1).sum::<Vec3>().normalize_or(border[0].1);
        let middle: Vec3 =
            points[0] + points.iter().map(|&own: &Vec3| own - points[0]).sum::<Vec3>() / points.len() as f32;
        // An arc from a point of the border to the summit has its chord at right angles to the sum of their normals.
        let rise = |(own, &point): (&Shaded, &Vec3)| (point - middle).dot(own.1 + up) / (1.0 + own.1.dot(up)).max(0.5);
        let summit: Vec3 = middle + up * border.iter().zip(&points).map(rise).sum::<f32>() / points.len() as f32;

        let (rings, mut outer): (u32, SmallVec<[Shaded; 16]>) = (self.options.segments / 2, border.into());
        let top: usize = self.margin.edit.vertex(summit, weight);
        for ring in 1..=rings {
            let share: f32 = ring as f32 / rings as f32;
            let inner = border.iter().zip(&points).map(|(&((_, corner), normal), &point)| {
                let (blend, turn) = (normal.lerp(up, share), normal - up);
                let radius: f32 = (point - summit).dot(turn) / turn.length_squared().max(1e-2);
                let position: Vec3 = point.lerp(summit, share) + (blend.normalize_or(up) - blend) * radius;
                (
                    (if ring == rings { top } else { self.margin.edit.vertex(position, weight) }, corner),
                    blend.normalize_or(up),
                )
            });
            let inner: SmallVec<[Shaded; 16]> = inner.collect();
            for (here, there) in (0..border.len()).zip((1..border.len()).chain([0])) {
                let side: usize = border[here].0.1;
                self.add_face(
                    side,
                    &[outer[here], outer[there], inner[there], inner[here]]
                        .map(|((own, _), normal)| ((own, side), normal)),
                );
            }
            outer = inner;
        }
    }

    fn add_old_faces(&mut self) {
        let topology: &Topology = self.mesh.topology();
        for (like, corners) in std::mem::take(&mut self.margin.faces) {
            let mut whole: SmallVec<[Shaded; 8]> = SmallVec::new();
            for (index, &(vertex, corner)) in corners.iter().enumerate() {
                // A corner that has come to another vertex is shaded like the most alike corner there.
                let (own, origin) = (self.old_normals[corner], self.margin.origin(vertex));
                let others = (origin != topology.vertex(corner)).then(|| topology.corners_at(origin).take(64));
                let others = others.into_iter().flatten().map(|other: usize| self.old_normals[other]);
                let normal: Vec3 = others.max_by(|a, b| a.dot(own).total_cmp(&b.dot(own))).unwrap_or(own);
                let spliced = self.splices.get(&(vertex, corners[(index + 1) % corners.len()].0)).into_iter().flatten();
                whole.extend([vertex].iter().chain(spliced).map(|&own: &usize| ((own, corner), normal)));
            }
            self.margin.face(like, &whole, |normal: Vec3| self.normals.push(normal));
        }
    }
}
