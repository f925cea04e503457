//! Grouping faces into compact charts that are nearly flat, by merging neighbours (Garland et al. 2001).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bevy_math::Vec3;
use kiln_core::base::{Job, NodeError};
use kiln_core::mesh::{DisjointSets, PolyMesh, Topology, area_vector};

/// The least share of its area that a chart shows when it is seen along its mean normal.
const FLATNESS: f32 = 0.72;
/// What a ragged outline costs, against the curvature.
const RAGGEDNESS: f32 = 0.06;
/// What a hard edge inside a chart costs. A normal map shows a faint line there.
const HARD_EDGE: f32 = 0.05;
/// A chart with more neighbours than this offers itself only to the first.
const MOST_OFFERS: usize = 64;

struct Cluster {
    area: f32,
    /// The sum of the faces' normals, each as long as its area.
    facing: Vec3,
    perimeter: f32,
    bounds: (Vec3, Vec3),
    /// Other clusters, which may have merged since, with the length of the border with each and of its hard part.
    neighbours: Vec<(u32, f32, f32)>,
    /// Its place among the charts.
    chart: usize,
}

/// A history of merges, so that a chart which cannot be flattened can be taken apart again.
pub(super) struct Charts {
    faces: usize,
    /// The two halves of each chart that is more than a face. Those are numbered on from the faces.
    halves: Vec<[usize; 2]>,
    pub roots: Vec<usize>,
}

impl Charts {
    /// Charts of the selected faces.
    pub fn of(mesh: &PolyMesh, job: &Job) -> Result<Self, NodeError> {
        let topology: &Topology = mesh.topology();
        let mut clusters: Vec<Cluster> =
            (0..topology.face_count()).map(|face: usize| Cluster::of_face(mesh, face)).collect();
        // A longer chart would not fit a square that the others fill.
        let longest: f32 = mesh.selected_faces().map(|face: usize| clusters[face].area).sum::<f32>().sqrt();
        let offers = |clusters: &[Cluster], own: usize| {
            let offer = |&(other, length, hard): &(u32, f32, f32)| {
                let cost: f32 = clusters[own].cost(&clusters[other as usize], length, hard, longest)?;
                Some(Reverse((
                    cost.to_bits(),
                    own as u32,
                    other,
                    (clusters[own].chart + clusters[other as usize].chart) as u32,
                )))
            };
            clusters[own].neighbours.iter().take(MOST_OFFERS).filter_map(offer).collect::<Vec<_>>()
        };
        let mut queue: BinaryHeap<_> =
            mesh.selected_faces().flat_map(|face| offers(&clusters, face)).filter(|own| own.0.1 < own.0.2).collect();
        let (mut sets, mut halves): (DisjointSets, Vec<[usize; 2]>) = (DisjointSets::new(clusters.len()), Vec::new());
        while let Some(Reverse((_, a, b, stamp))) = queue.pop() {
            let (a, b) = (a.min(b) as usize, a.max(b) as usize);
            if sets.find(a) != a || sets.find(b) != b || (clusters[a].chart + clusters[b].chart) as u32 != stamp {
                continue;
            }
            job.checkpoint(halves.len() as f32 / clusters.len() as f32)?;
            sets.join(a, b);
            halves.push([clusters[a].chart, clusters[b].chart]);
            let other: Cluster = Cluster { neighbours: std::mem::take(&mut clusters[b].neighbours), ..clusters[b] };
            let chart: usize = clusters.len() + halves.len() - 1;
            clusters[a].absorb(other, a, chart, &mut sets);
            queue.extend(offers(&clusters, a));
        }
        let roots =
            mesh.selected_faces().filter(|&face| sets.find(face) == face).map(|face: usize| clusters[face].chart);
        Ok(Self { faces: clusters.len(), roots: roots.collect(), halves })
    }

    pub fn halves(&self, chart: usize) -> Option<[usize; 2]> {
        chart.checked_sub(self.faces).map(|merge: usize| self.halves[merge])
    }

    pub fn faces(&self, chart: usize) -> Vec<usize> {
        let (mut pending, mut faces): (Vec<usize>, Vec<usize>) = (vec![chart], Vec::new());
        while let Some(own) = pending.pop() {
            match self.halves(own) {
                Some(halves) => pending.extend(halves),
                None => faces.push(own),
            }
        }
        faces
    }
}

impl Cluster {
    fn of_face(mesh: &PolyMesh, face: usize) -> Self {
        let (topology, corners) = (mesh.topology(), mesh.topology().corners(face));
        let facing: Vec3 = area_vector(corners.clone(), |corner: usize| mesh.corner_position(corner)) / 2.0;
        let length = |edge: usize| mesh.corner_position(edge).distance(mesh.corner_position(topology.next(edge)));
        let neighbour = |edge: usize| {
            let other: usize =
                topology.twin(edge).map(|twin| topology.face(twin)).filter(|&own| mesh.selection().has_face(own))?;
            Some((
                other as u32,
                length(edge),
                if mesh.is_hard_edge(edge) { length(edge) * mesh.bend(edge).abs() } else { 0.0 },
            ))
        };
        Self {
            area: facing.length(),
            facing,
            perimeter: corners.clone().map(length).sum(),
            bounds: kiln_core::base::math::bounds(corners.clone().map(|corner| mesh.corner_position(corner)))
                .unwrap_or_default(),
            neighbours: corners.filter_map(neighbour).collect(),
            chart: face,
        }
    }

    /// The cost of merging with a neighbour across a border of this `length`, unless the result is unfit.
    fn cost(&self, other: &Self, length: f32, hard: f32, longest: f32) -> Option<f32> {
        let (area, shown) = (self.area + other.area, (self.facing + other.facing).length());
        let size: Vec3 = self.bounds.1.max(other.bounds.1) - self.bounds.0.min(other.bounds.0);
        // Both terms are areas, so that small charts merge first and all grow evenly.
        let (hidden, perimeter) =
            (self.facing.length() + other.facing.length() - shown, self.perimeter + other.perimeter - 2.0 * length);
        let ragged: f32 = perimeter
            * self.perimeter.min(other.perimeter)
            * (1.0 - length / self.perimeter.min(other.perimeter)).powi(3);
        let cost: f32 = hidden.max(0.0) + RAGGEDNESS * ragged.max(0.0) + HARD_EDGE * hard * perimeter.abs();
        (shown >= FLATNESS * area && size.max_element() <= longest && cost.is_finite()).then_some(cost)
    }

    fn absorb(&mut self, other: Self, own: usize, chart: usize, sets: &mut DisjointSets) {
        self.neighbours.extend(other.neighbours);
        self.neighbours.iter_mut().for_each(|each| each.0 = sets.find(each.0 as usize) as u32);
        self.neighbours.sort_by_key(|each| each.0);
        self.neighbours.dedup_by(|later, first| {
            let is_same: bool = later.0 == first.0;
            *first = if is_same { (first.0, first.1 + later.1, first.2 + later.2) } else { *first };
            is_same
        });
        let inner: f32 = self.neighbours.extract_if(.., |each| each.0 as usize == own).map(|each| each.1).sum();
        (self.area, self.facing, self.chart) = (self.area + other.area, self.facing + other.facing, chart);
        self.perimeter += other.perimeter - inner;
        self.bounds = (self.bounds.0.min(other.bounds.0), self.bounds.1.max(other.bounds.1));
    }
}
