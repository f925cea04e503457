//! The surface through the snaxels at one moment.

use std::sync::LazyLock;

use bevy_math::{Vec3, Vec4};
use kiln_core::base::{Job, NodeError, parallel};
use kiln_core::mesh::{MeshBuilder, PolyMesh};

use super::lattice::{Point, STEPS};
use super::occlusion::Occlusion;
use super::passage::Passage;
use super::patch::Ball;
use super::{SolidCloud, patch};

/// The share of an edge that a snaxel keeps clear of its ends, so that no triangle is without area.
const CLEARANCE: f32 = 0.03;

/// Light passes through a small bump, so this share of its normal is that of the cluster that it sits on.
const SOFTNESS: f32 = 0.45;

/// The tetrahedra around a point, in terms of the [`STEPS`].
struct Star {
    /// The steps to the other three corners of each, anticlockwise when seen from outside.
    tetrahedra: Vec<[usize; 3]>,
    /// The step from the end of one step to the end of another, where those are neighbours.
    across: [[usize; 14]; 14],
}

static STAR: LazyLock<Star> = LazyLock::new(|| {
    let between = |from: usize, to: usize| STEPS.iter().position(|&step| step == STEPS[to] - STEPS[from]);
    let triples = (0..14 * 14 * 14).map(|index: usize| [index % 14, index / 14 % 14, index / 196]);
    let is_tetrahedron = |&[a, b, c]: &[usize; 3]| {
        let are_linked: bool = between(a, b).and(between(b, c)).and(between(c, a)).is_some();
        are_linked && a < b.min(c) && STEPS[a].cross(STEPS[b]).dot(STEPS[c]) > 0
    };
    Star {
        tetrahedra: triples.filter(is_tetrahedron).collect(),
        across: std::array::from_fn(|from: usize| std::array::from_fn(|to: usize| between(from, to).unwrap_or(0))),
    }
});

/// The snaxels that leave one point.
#[derive(Clone, Copy, Default)]
struct Brood {
    /// A bit for each step that has one.
    steps: u16,
    /// The vertex of the first.
    first: u32,
}

impl Brood {
    fn has(self, step: usize) -> bool {
        self.steps >> step & 1 == 1
    }

    fn vertex(self, step: usize) -> usize {
        (self.first + (self.steps & ((1 << step) - 1)).count_ones()) as usize
    }
}

impl SolidCloud {
    /// The cloud at a time. Its vertex colours darken by `occlusion` in the creases.
    pub fn mesh_at(&self, seconds: f64, occlusion: f32, job: &Job) -> Result<PolyMesh, NodeError> {
        let (now, lattice) = (self.clock.steps_at(seconds), &self.lattice);
        let passed: &[Passage] = &self.passages[..self.passages.partition_point(|passage| passage.time <= now)];
        let mut skin: Vec<u32> =
            passed.iter().filter(|passage| passage.buried > now).map(|passage| passage.point).collect();
        skin.sort_unstable();

        let mut broods: Vec<Brood> = vec![Brood::default(); lattice.points.len()];
        let mut edges: Vec<[u32; 2]> = Vec::new();
        for &point in &skin {
            let brood: &mut Brood = &mut broods[point as usize];
            brood.first = edges.len() as u32;
            for step in 0..STEPS.len() {
                let other: u32 = lattice.neighbour(point, step);
                if lattice.points.get(other as usize).is_some_and(|other| other.time > now) {
                    brood.steps |= 1 << step;
                    edges.push([point, other]);
                }
            }
        }
        job.limits().check_mesh(edges.len() as u64, 6 * edges.len() as u64)?;

        let balls: Vec<Option<(Ball, Vec3)>> = self
            .patches
            .iter()
            .map(|patch| (patch.born <= now).then(|| (patch.at(now), patch.core.unwrap_or(patch.at(now).center))))
            .collect();
        let position = |passage: &Passage| lattice.points[passage.point as usize].position;
        let shade = Occlusion::new(self.passages.iter().map(position), passed.iter().map(position));
        let snaxels: Vec<(Vec3, Vec3, f32)> = parallel::map(edges.len(), 2048, |index: usize| {
            let (position, normal) = self.snaxel(edges[index], &balls);
            (position, normal, 1.0 - occlusion * shade.at(position, normal))
        });

        let mut builder = MeshBuilder::default();
        builder.positions = snaxels.iter().map(|snaxel| snaxel.0 * self.spacing).collect();
        let mut colors: Vec<Vec4> = Vec::with_capacity(6 * edges.len());
        let mut emit = |triangle: [usize; 3]| {
            builder.face(triangle);
            builder.normals.extend(triangle.map(|vertex: usize| snaxels[vertex].1));
            colors.extend(triangle.map(|vertex: usize| Vec3::splat(snaxels[vertex].2).extend(1.0)));
        };
        let length = |a: usize, b: usize| snaxels[a].0.distance_squared(snaxels[b].0);
        for &point in &skin {
            let (own, across) = (broods[point as usize], &STAR.across);
            // A tetrahedron is emitted by the first of its passed corners.
            let later = |step: usize| {
                Some(lattice.neighbour(point, step)).filter(|&other| other > point).map(|other| broods[other as usize])
            };
            for &[a, b, c] in &STAR.tetrahedra {
                if own.has(a) && own.has(b) && own.has(c) {
                    emit([a, b, c].map(|step: usize| own.vertex(step)));
                }
                // Turned so that the first corner is passed and the last is not.
                let turned = [[a, b, c], [b, c, a], [c, a, b]].into_iter().find(|&[a, _, c]| !own.has(a) && own.has(c));
                let Some((first, [a, b, c])) = turned.and_then(|steps| Some((later(steps[0])?, steps))) else {
                    continue;
                };
                if own.has(b) {
                    let [p, q, r, s] =
                        [own.vertex(b), own.vertex(c), first.vertex(across[a][c]), first.vertex(across[a][b])];
                    let halves =
                        if length(p, r) < length(q, s) { [[p, q, r], [p, r, s]] } else { [[p, q, s], [q, r, s]] };
                    halves.into_iter().for_each(&mut emit);
                } else if let Some(second) = later(b) {
                    emit([own.vertex(c), first.vertex(across[a][c]), second.vertex(across[b][c])]);
                }
            }
        }
        builder.colors = vec![colors];
        Ok(builder.build_unchecked())
    }

    /// The position and normal of the snaxel on an edge from a passed point to an unpassed one.
    fn snaxel(&self, ends: [u32; 2], balls: &[Option<(Ball, Vec3)>]) -> (Vec3, Vec3) {
        let [inner, outer] = ends.map(|end: u32| &self.lattice.points[end as usize]);
        let nearest = |end: u32, point: &Point| {
            let claimants = self.lattice.claimants(end).filter_map(|patch: u32| balls[patch as usize]);
            claimants.map(|own: (Ball, Vec3)| (own.0.distance(point.position), own)).min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let (Some((depth, behind)), Some((height, ahead))) = (nearest(ends[0], inner), nearest(ends[1], outer)) else {
            return (inner.position.midpoint(outer.position), (outer.position - inner.position).normalize());
        };
        let (depth, height) = (patch::cut(depth, inner.clearance), patch::cut(height, outer.clearance));
        let share: f32 = (-depth.0).max(1e-6) / ((-depth.0).max(1e-6) + height.0.max(1e-6));
        let position: Vec3 = inner.position.lerp(outer.position, share.clamp(CLEARANCE, 1.0 - CLEARANCE));

        let facing = |(ball, core): (Ball, Vec3)| {
            (position - ball.center).normalize_or_zero().lerp((position - core).normalize_or_zero(), SOFTNESS)
        };
        let mut normal: Vec3 = facing(behind)
            .lerp(facing(ahead), (0.5 + behind.0.distance(position) - ahead.0.distance(position)).clamp(0.0, 1.0));
        let cut: f32 = depth.1 + (height.1 - depth.1) * share;
        if cut > 0.0 {
            normal = normal.normalize_or_zero().lerp(self.barriers.direction(position), cut);
        }
        (position, normal.normalize_or((outer.position - inner.position).normalize()))
    }
}
