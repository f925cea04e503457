//! Removing triangles by collapsing edges, cheapest first (Garland and Heckbert 1997).
//!
//! Costs only rise, so an edge's is found afresh when its turn comes, and the queue is a row of buckets.

mod quadric;
mod remains;

use bevy_math::{DVec3, Vec3};
use kiln_core::base::{Job, NodeError, parallel};
use kiln_core::mesh::editor::{NONE, TriangleEditor, Triangles, next, previous};
use kiln_core::mesh::{PolyMesh, Topology, Walker};
use smallvec::SmallVec;

use self::quadric::Quadric;
use self::remains::assemble;

/// The weight of a seam or a border, against a square of surface that has it as a side.
const LINE_WEIGHT: f64 = 2.0;
/// The weight of a vertex's own place. Where the surface is flat, this makes short edges go first.
const PLACE_WEIGHT: f64 = 1e-6;
/// A collapse may turn a triangle by the angle of this cosine, 78 degrees.
const MOST_TURN: f32 = 0.2;
/// An edge between vertices with more neighbours than this waits until they have fewer.
const MOST_NEIGHBOURS: u32 = 48;
/// A cost gives the mean distance that the surface moves. The greatest is about this many times that.
const PEAK: f64 = 3.5;
/// A bucket holds the costs that agree in all but this many bits.
const SHIFT: u32 = 19;
/// The buckets by which an edge is put off when it cannot be collapsed yet, which doubles its cost.
const DELAY: usize = 16;

/// When to stop.
#[derive(Clone, Copy)]
pub struct Goal {
    /// The selected triangles that may be left.
    pub triangles: usize,
    /// How far the surface may move, roughly. Unless this is infinite, it wins over the count.
    pub error: f32,
}

/// What a collapse must keep. Topology is kept at every level.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Care {
    /// Seams, and the vertices where they meet or end.
    Junctions,
    /// Seams.
    Seams,
    /// No triangle folded.
    Folds,
    Topology,
}

/// The care, and the error as a share of the size, with which it goes on while there are too many triangles. Seams give
/// way before whole parts do.
const STAGES: [(Care, f32); 7] = [
    (Care::Junctions, 0.04),
    (Care::Seams, 0.04),
    (Care::Folds, 0.02),
    (Care::Seams, 0.1),
    (Care::Folds, 0.1),
    (Care::Folds, f32::INFINITY),
    (Care::Topology, f32::INFINITY),
];

/// One way to collapse an edge.
struct Collapse {
    gone: u32,
    position: DVec3,
    cost: f64,
}

struct Decimator {
    triangles: Triangles,
    /// Around the middle of the mesh, and in units of its size.
    positions: Vec<Vec3>,
    quadrics: Vec<Quadric>,
    /// The seams and borders that meet at each vertex, or [`LOCKED`].
    lines: Vec<u8>,
    has_moved: Vec<bool>,
    /// The selected triangles.
    count: usize,
    care: Care,
}

/// Marks a vertex of a face that is not selected.
const LOCKED: u8 = u8::MAX;

/// Decimates the selected faces. They become triangles.
pub fn decimate(mesh: &PolyMesh, goal: Goal, job: &Job) -> Result<PolyMesh, NodeError> {
    let selected =
        |mesh: &PolyMesh| mesh.selected_faces().map(|face| mesh.topology().corners(face).len() - 2).sum::<usize>();
    if selected(mesh) <= goal.triangles {
        if mesh.topology().triangle_count() > goal.triangles {
            job.warn("so few faces are selected that it does nothing; put `SelectAll` before this");
        }
        return Ok(mesh.clone());
    }
    let mesh: &PolyMesh = &mesh.triangulated(|face: usize| mesh.selection().has_face(face));
    let (low, high) = mesh.bounds().unwrap_or_default();
    let (middle, size) = (low.midpoint(high), (high - low).max_element().max(f32::MIN_POSITIVE));
    let (seams, wedges) = seams_and_wedges(mesh);
    let triangles = Triangles::of(mesh, |edge: usize| seams[edge]);
    let walker = Walker::new(mesh, triangles.clone());
    let positions: Vec<Vec3> = mesh.positions().iter().map(|&own: &Vec3| (own - middle) / size).collect();
    let mut work = Decimator::new(mesh, triangles, positions, &wedges, selected(mesh));

    let (bounded, mut worst): ([(Care, f32); 1], (Care, f32)) = ([(Care::Junctions, goal.error / size)], STAGES[0]);
    for &(care, error) in if goal.error.is_finite() { &bounded[..] } else { &STAGES[..] } {
        let before: usize = work.count;
        if before > goal.triangles {
            work.care = care;
            work.run(Goal { error, ..goal }, job)?;
        }
        worst = if work.count < before { (worst.0.max(care), worst.1.max(error)) } else { worst };
    }
    if work.count > goal.triangles && !goal.error.is_finite() {
        job.warn(format!(
            "{} triangles are left; fewer cannot keep the parts, handles, holes and unselected faces",
            work.count
        ));
    } else if worst.0 > Care::Junctions && seams.contains(&true) {
        job.warn(
            "so few triangles cannot keep every seam and every edge between materials; `Bake` can restore the look",
        );
    } else if worst.1.is_infinite() {
        job.warn("so few triangles lose much of the shape");
    }
    let place = |vertex: usize| work.has_moved[vertex].then(|| work.positions[vertex] * size + middle);
    Ok(assemble(mesh, &work.triangles, place, &walker))
}

/// Whether each half-edge is a seam, and for each corner the first of those at its vertex that look the same.
fn seams_and_wedges(mesh: &PolyMesh) -> (Vec<bool>, Vec<u32>) {
    let (topology, jumps): (&Topology, Vec<bool>) = (mesh.topology(), mesh.jumps());
    let mut counts: Vec<u32> = vec![0; topology.vertex_count()];
    jumps.iter().enumerate().for_each(|(edge, &own)| counts[topology.vertex(edge)] += u32::from(own));
    // At a pole every edge parts, but only at that end. As seams, they would all have to stay.
    let parts = |edge: usize, twin: usize| jumps[edge] && (jumps[twin] || counts[topology.vertex(edge)] <= 4);
    let is_seam = |edge: usize| topology.twin(edge).is_some_and(|twin: usize| parts(edge, twin) || parts(twin, edge));
    let seams: Vec<bool> = (0..jumps.len()).map(is_seam).collect();
    let wedges =
        topology.fans_by_ends(|edge: usize, twin: usize| [edge, twin].map(|own: usize| !seams[own] && !jumps[own]));
    (seams, wedges.into_firsts())
}

impl Decimator {
    fn new(mesh: &PolyMesh, mut triangles: Triangles, positions: Vec<Vec3>, wedges: &[u32], count: usize) -> Self {
        let topology: &Topology = mesh.topology();
        let (mut quadrics, mut lines) = (vec![Quadric::default(); positions.len()], vec![0_u8; positions.len()]);
        for halves in triangles.edges.chunks_exact(3) {
            let corners: [DVec3; 3] = [0, 1, 2].map(|at: usize| positions[halves[at].from as usize].as_dvec3());
            let (normal, area) = (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalize_and_length();
            let plane = Quadric::of_plane(corners[0], normal, area / 2.0);
            for (at, half) in halves.iter().enumerate() {
                quadrics[half.from as usize] += plane;
                if half.feature != NONE {
                    let (along, ends) = (corners[(at + 1) % 3] - corners[at], [half.from, halves[(at + 1) % 3].from]);
                    let wall = Quadric::of_plane(
                        corners[at],
                        along.cross(normal).normalize_or_zero(),
                        LINE_WEIGHT * along.length_squared(),
                    );
                    ends.into_iter().for_each(|end: u32| quadrics[end as usize] += wall);
                    for &end in &ends[..1 + usize::from(half.twin == NONE)] {
                        lines[end as usize] = (lines[end as usize] + 1).min(LOCKED - 1);
                    }
                }
            }
        }
        for (own, position) in quadrics.iter_mut().zip(&positions) {
            *own += Quadric::of_point(position.as_dvec3(), PLACE_WEIGHT * own.weight());
        }
        let others = (0..topology.face_count()).filter(|&face| !mesh.selection().has_face(face));
        others.flat_map(|face: usize| topology.face_vertices(face)).for_each(|vertex: usize| lines[vertex] = LOCKED);
        // The corners between two seams go by one name, so that a collapse can tell which side of a seam each is on.
        triangles.edges.iter_mut().for_each(|half| half.tag = wedges[half.tag as usize]);
        Self {
            triangles,
            has_moved: vec![false; positions.len()],
            positions,
            quadrics,
            lines,
            count,
            care: Care::Junctions,
        }
    }

    fn run(&mut self, goal: Goal, job: &Job) -> Result<(), NodeError> {
        let bucket_of = |cost: f64| ((cost as f32).abs().to_bits() >> SHIFT) as usize;
        // No cost comes near this, in units of the mesh's size.
        let mut buckets: Vec<Vec<u32>> = vec![Vec::new(); bucket_of(1e6)];
        let firsts: Vec<usize> = parallel::map(self.triangles.edges.len(), 8192, |edge: usize| {
            let plan: Option<Collapse> = self.triangles.is_edge(edge as u32).then(|| self.plan(edge as u32)).flatten();
            plan.map_or(usize::MAX, |own: Collapse| bucket_of(own.cost.max(1e-30)))
        });
        (0..).zip(firsts).for_each(|(edge, first)| _ = buckets.get_mut(first).map(|own| own.push(edge)));

        let (start, most_error) = (self.count, (f64::from(goal.error) / PEAK).powi(2));
        for bucket in 0..buckets.len() {
            for (turn, edge) in std::mem::take(&mut buckets[bucket]).into_iter().enumerate() {
                if self.count <= goal.triangles {
                    return Ok(());
                } else if turn % 4096 == 0 {
                    job.checkpoint((start - self.count) as f32 / (start - goal.triangles) as f32)?;
                }
                let Some(plan) = (self.triangles.from(edge) != NONE).then(|| self.plan(edge)).flatten() else {
                    continue;
                };
                let mut queue = |bucket: usize, edge: u32| _ = buckets.get_mut(bucket).map(|own| own.push(edge));
                if bucket_of(plan.cost) > bucket {
                    queue(bucket_of(plan.cost), edge);
                } else if plan.cost > most_error * self.sum(edge).weight() {
                    continue;
                } else if self.allows(edge, &plan) {
                    self.collapse(edge, &plan).into_iter().for_each(|merged: u32| queue(bucket + 1, merged));
                } else {
                    queue(bucket + DELAY, edge);
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn sum(&self, edge: u32) -> Quadric {
        self.quadrics[self.triangles.from(edge) as usize] + self.quadrics[self.triangles.to(edge) as usize]
    }

    /// The cheapest collapse of an edge that leaves its lines where they are.
    #[inline]
    fn plan(&self, edge: u32) -> Option<Collapse> {
        let (mesh, sum) = (&self.triangles, self.sum(edge));
        let (a, b) = (mesh.from(edge), mesh.to(edge));
        let at = |gone: u32, position: DVec3| Collapse { gone, position, cost: sum.at(position) };
        if self.lines[a as usize] == 0
            && self.lines[b as usize] == 0
            && let Some(best) = sum.minimum()
        {
            return Some(at(a, best));
        }
        let may_go = |&(gone, _): &(u32, u32)| match self.lines[gone as usize] {
            LOCKED => false,
            _ if mesh.hub(gone).on_border && mesh.twin(edge) != NONE => false,
            0 => true,
            lines => self.care >= Care::Folds || (mesh.is_feature(edge) && (lines == 2 || self.care >= Care::Seams)),
        };
        let ways = [(a, b), (b, a)].into_iter().filter(may_go);
        ways.map(|(gone, kept)| at(gone, self.positions[kept as usize].as_dvec3()))
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    fn allows(&self, edge: u32, plan: &Collapse) -> bool {
        let (mesh, position) = (&self.triangles, plan.position.as_vec3());
        let ends: [u32; 2] = [mesh.from(edge), mesh.to(edge)];
        let merges_lines = |half: u32| mesh.is_feature(next(half)) && mesh.is_feature(previous(half));
        let turns = |spoke: u32| {
            let corners: [u32; 3] = [mesh.from(spoke), mesh.to(spoke), mesh.apex(spoke)];
            let [old, b, c] = corners.map(|vertex: u32| self.positions[vertex as usize]);
            let (before, after) = ((b - old).cross(c - old), (b - position).cross(c - position));
            let (agreement, lengths) =
                (f64::from(before.dot(after)), f64::from(before.length_squared()) * f64::from(after.length_squared()));
            agreement * agreement.abs() <= f64::from(MOST_TURN * MOST_TURN) * lengths
                && before != Vec3::ZERO
                && !ends.contains(&corners[1])
                && !ends.contains(&corners[2])
        };
        let folds = |&end: &u32| self.positions[end as usize] != position && mesh.fan(end).any(turns);
        let is_careful =
            || mesh.hub(ends[0]).valence + mesh.hub(ends[1]).valence <= MOST_NEIGHBOURS && !ends.iter().any(folds);
        (self.care >= Care::Folds || !mesh.sides(edge).any(merges_lines))
            && (self.care == Care::Topology || is_careful())
            && mesh.can_contract(edge, plan.gone)
    }

    /// Returns the edges that have merged.
    fn collapse(&mut self, edge: u32, plan: &Collapse) -> SmallVec<[u32; 2]> {
        let (sum, mesh, gone) = (self.sum(edge), &mut self.triangles, plan.gone);
        let (mut merged, mut names): (SmallVec<[u32; 2]>, SmallVec<[[u32; 2]; 2]>) = Default::default();
        for half in mesh.sides(edge) {
            let [own, other] = if mesh.from(half) == gone { [half, next(half)] } else { [next(half), half] };
            names.push([own, other].map(|corner: u32| mesh.edges[corner as usize].tag));
            merged.push(mesh.twin(next(half)).min(mesh.twin(previous(half))));
        }
        for spoke in mesh.fan(gone).collect::<SmallVec<[u32; 16]>>() {
            let tag: &mut u32 = &mut mesh.edges[spoke as usize].tag;
            *tag = names.iter().find(|own| own[0] == *tag).map_or(*tag, |own| own[1]);
        }
        let kept = mesh.contract(edge, gone) as usize;
        if self.lines[gone as usize] > 0 && self.lines[kept] != LOCKED {
            self.lines[kept] = mesh.features_at(kept as u32).take(usize::from(LOCKED - 1)).count() as u8;
        }
        self.has_moved[kept] |= self.positions[kept] != plan.position.as_vec3();
        (self.positions[kept], self.quadrics[kept]) = (plan.position.as_vec3(), sum);
        self.count -= merged.len();
        merged
    }
}
