//! Triangles whose size differs from place to place.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bevy_math::Vec3;
use kiln_core::base::{Job, NodeError};
use kiln_core::mesh::{Attribute, Domain, PolyMesh, Topology};
use kiln_model::measure;

/// The attribute that takes the given sizes through triangulation. No graph can name it.
const GIVEN: &str = "given size";

/// The smallest size, as a share of the largest.
const SMALLEST: f32 = 1.0 / 32.0;

/// How much longer an edge may be than its neighbour, as a share of its length.
const GRADE: f32 = 0.35;

/// The edge length at each vertex of a mesh of triangles, as a share of the greatest. It is empty if all are alike.
#[derive(Default)]
pub(super) struct Sizes {
    shares: Vec<f32>,
}

impl Sizes {
    /// Keeps a factor for each vertex with a mesh, for [`take`](Self::take).
    pub fn attach(mesh: &mut PolyMesh, factors: &[f32]) {
        mesh.set_attribute(GIVEN, Attribute::new(Domain::Vertex, factors.to_vec()));
    }

    /// The attached sizes, made smaller where the mesh is curved. Also returns the greatest factor.
    pub fn take(mesh: &mut PolyMesh, adaptivity: f32, job: &Job) -> Result<(Self, f32), NodeError> {
        let given: Option<Vec<f32>> = mesh.attributes().values(GIVEN).map(<[f32]>::to_vec);
        let Some(mut factors) = given else { return Ok((Self::default(), 1.0)) };
        mesh.remove_attribute(GIVEN);
        if adaptivity > 0.0 {
            let bends: Vec<f32> = measure::principal_curvatures(mesh, 2, job)?.iter().map(|own| own.greatest).collect();
            let usual: f32 = (bends.iter().map(|&own| f64::from(own)).sum::<f64>() / bends.len() as f64) as f32;
            for (factor, bend) in factors.iter_mut().zip(bends).filter(|_| usual.is_normal()) {
                *factor *= libm::powf((0.2 + 0.8 * bend / usual).min(12.0), -0.75 * adaptivity);
            }
        }
        let greatest: f32 = factors.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
        let shares: Vec<f32> = factors.iter().map(|own: &f32| (own / greatest).max(SMALLEST)).collect();
        Ok((if shares.iter().all(|&own| own == 1.0) { Self::default() } else { Self { shares } }, greatest))
    }

    pub fn is_even(&self) -> bool {
        self.shares.is_empty()
    }

    /// Lowers sizes that are too near to much smaller ones for well-shaped triangles. A size of 1 is `unit` long.
    pub fn grade(&mut self, mesh: &PolyMesh, unit: f32) {
        let topology: &Topology = mesh.topology();
        let mut queue: BinaryHeap<Reverse<(u32, usize)>> =
            self.shares.iter().enumerate().map(|(vertex, own)| Reverse((own.to_bits(), vertex))).collect();
        while let Some(Reverse((_, vertex))) = queue.pop() {
            for other in topology.corners_at(vertex).flat_map(|own: usize| [topology.next(own), topology.previous(own)])
            {
                let distance: f32 = mesh.positions()[vertex].distance(mesh.corner_position(other));
                let (other, most) = (topology.vertex(other), self.shares[vertex] + GRADE * distance / unit);
                if most < self.shares[other] {
                    self.shares[other] = most;
                    queue.push(Reverse((most.to_bits(), other)));
                }
            }
        }
    }

    /// The size at a point of a triangle.
    #[inline]
    pub fn at(&self, topology: &Topology, triangle: usize, barycentric: Vec3) -> f32 {
        let corners: Vec3 = [0, 1, 2].map(|at: usize| self.shares[topology.vertex(3 * triangle + at)]).into();
        corners.dot(barycentric).max(corners.min_element()).min(corners.max_element())
    }

    /// How many times as many vertices a triangle needs as at size 1, and the same for each of its sides.
    pub fn crowding(&self, topology: &Topology, triangle: usize) -> (f64, [f64; 3]) {
        if self.is_even() {
            return (1.0, [1.0; 3]);
        }
        const STEPS: usize = 6;
        let inverse = |barycentric: Vec3| f64::from(self.at(topology, triangle, barycentric)).recip();
        let share = |step: usize| (step as f32 + 0.5) / STEPS as f32;
        let inside = (0..STEPS * STEPS).map(|at: usize| {
            let (out, across) = (share(at / STEPS).sqrt(), share(at % STEPS));
            inverse(Vec3::new(1.0 - out, out * across, out * (1.0 - across))).powi(2)
        });
        let side = |at: usize| {
            (0..STEPS).map(|step| inverse(Vec3::AXES[at].lerp(Vec3::AXES[(at + 1) % 3], share(step)))).sum::<f64>()
        };
        (inside.sum::<f64>() / (STEPS * STEPS) as f64, [0, 1, 2].map(|at: usize| side(at) / STEPS as f64))
    }
}
