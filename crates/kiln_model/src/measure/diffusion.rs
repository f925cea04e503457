//! Smoothing by letting values spread over the surface as heat does (Desbrun et al. 1999).
//!
//! The time follows from a radius, and each step is implicit. The result therefore does not depend on the
//! resolution, as it would with a number of rounds of averaging.

use bevy_math::{DVec3, Vec3, Vec4};
use kiln_core::base::{Job, NodeError};
use kiln_core::mesh::{Attribute, Domain, PolyMesh, Topology};

use super::multigrid::{Network, Solver};

/// One step would leave a spike where a value stood alone. Two are close to a Gaussian blur.
const STEPS: u32 = 2;

/// A mesh's cotangent Laplacian.
pub(super) struct Diffusion {
    /// The area that is nearer to each vertex than to the others (Meyer et al. 2003). It is never 0.
    pub areas: Vec<f64>,
    /// Where each vertex's run of `links` starts.
    starts: Vec<u32>,
    /// A neighbour, and how well the edge to it conducts.
    links: Vec<(u32, f32)>,
}

impl Diffusion {
    pub fn new(mesh: &PolyMesh) -> Self {
        let mut areas: Vec<f64> = vec![0.0; mesh.positions().len()];
        let mut halves: Vec<(u32, u32, f32)> = Vec::with_capacity(6 * mesh.topology().triangle_count());
        for corners in mesh.triangles() {
            let vertices: [usize; 3] = corners.map(|corner: u32| mesh.topology().vertex(corner as usize));
            let points: [DVec3; 3] = vertices.map(|vertex: usize| mesh.positions()[vertex].as_dvec3());
            let opposite: [DVec3; 3] = [0, 1, 2].map(|at: usize| points[(at + 2) % 3] - points[(at + 1) % 3]);
            let area: f64 = opposite[0].cross(opposite[1]).length() / 2.0;
            let cotangent = |at: usize| -opposite[(at + 1) % 3].dot(opposite[(at + 2) % 3]) / (2.0 * area).max(1e-300);
            let cotangents: [f64; 3] = [0, 1, 2].map(|at: usize| cotangent(at).clamp(-1e4, 1e4));
            for (at, next, last) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
                let part = |side: usize| opposite[side].length_squared() * cotangents[side] / 8.0;
                areas[vertices[at]] += match cotangents.iter().position(|&own| own < 0.0) {
                    None => part(next) + part(last),
                    Some(obtuse) => area / if obtuse == at { 2.0 } else { 4.0 },
                };
                let (a, b, weight) = (vertices[next] as u32, vertices[last] as u32, cotangents[at] as f32 / 2.0);
                halves.extend([(a, b, weight), (b, a, weight)]);
            }
        }
        let least: f64 = (1e-9 * areas.iter().sum::<f64>() / areas.len() as f64).max(1e-100);
        areas.iter_mut().for_each(|area: &mut f64| *area = area.max(least));

        halves.sort_by_key(|&(from, to, _)| (from, to));
        let (mut starts, mut links) = (vec![0; areas.len() + 1], Vec::new());
        for edge in halves.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            // A negative weight would let values overshoot.
            links.push((edge[0].1, edge.iter().map(|half| half.2).sum::<f32>().max(0.0)));
            starts[edge[0].0 as usize + 1] += 1;
        }
        (1..starts.len()).for_each(|vertex: usize| starts[vertex] += starts[vertex - 1]);
        Self { areas, starts, links }
    }

    /// Blurs values over about `radius`, times each vertex's `freedom`. The blur's standard deviation is half that.
    pub fn spread(
        &self,
        mut values: Vec<DVec3>,
        radius: f32,
        freedom: &dyn Fn(usize) -> f32,
        job: &Job,
    ) -> Result<Vec<DVec3>, NodeError> {
        let time = |vertex: usize| (f64::from(radius) * f64::from(freedom(vertex))).powi(2) / f64::from(8 * STEPS);
        let capacities: Vec<f64> = self.areas.iter().enumerate().map(|(vertex, area)| area / time(vertex)).collect();
        // A vertex of infinite capacity keeps its value, and so is ground to its neighbours' changes.
        let (is_free, mut network) = (|vertex: usize| capacities[vertex].is_finite(), Network::new());
        for (vertex, capacity) in capacities.iter().enumerate() {
            let links = self.links_of(vertex).iter().copied().filter(|_| is_free(vertex));
            let held: f64 = links.clone().filter(|own| !is_free(own.0 as usize)).map(|own| f64::from(own.1)).sum();
            network
                .push(if is_free(vertex) { capacity + held } else { 1.0 }, links.filter(|own| is_free(own.0 as usize)));
        }
        let (solver, mut is_settled): (Solver, bool) = (Solver::new(network), true);
        for _ in 0..STEPS {
            // One backward Euler step.
            let inflow = |vertex: usize| if is_free(vertex) { -self.outflow(&values, vertex) } else { DVec3::ZERO };
            let (changes, is_done) = solver.solve((0..values.len()).map(inflow).collect(), job)?;
            values.iter_mut().zip(changes).for_each(|(value, change)| *value += change);
            is_settled &= is_done;
        }
        if !is_settled {
            job.warn("the radius spans so many faces that the smoothing falls short of it");
        }
        Ok(values)
    }

    fn links_of(&self, vertex: usize) -> &[(u32, f32)] {
        &self.links[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    /// What leaves a vertex for its neighbours.
    fn outflow(&self, values: &[DVec3], vertex: usize) -> DVec3 {
        self.links_of(vertex)
            .iter()
            .map(|&(other, weight)| (values[vertex] - values[other as usize]) * f64::from(weight))
            .sum()
    }
}

/// Smooths the selection. Borders stay. With `keeps_size`, what was lost of the broad shape is given back.
pub fn smooth_positions(mesh: &PolyMesh, radius: f32, keeps_size: bool, job: &Job) -> Result<PolyMesh, NodeError> {
    if mesh.selection().is_empty() || mesh.is_empty() || radius == 0.0 {
        return Ok(mesh.clone());
    }
    let (topology, diffusion): (&Topology, Diffusion) = (mesh.topology(), Diffusion::new(mesh));
    let is_inner = |vertex: usize| topology.corners_at(vertex).all(|edge: usize| topology.twin(edge).is_some());
    let freedom = |vertex: usize| if is_inner(vertex) { mesh.selection().weight(vertex) } else { 0.0 };
    let before = || mesh.positions().iter().map(|position: &Vec3| position.as_dvec3());
    let mut smooth: Vec<DVec3> = diffusion.spread(before().collect(), radius, &freedom, job)?;
    if keeps_size {
        // Tukey's twicing: the smooth part of what was taken away is the shrinkage.
        let taken: Vec<DVec3> = before().zip(&smooth).map(|(old, new)| old - new).collect();
        smooth.iter_mut().zip(diffusion.spread(taken, radius, &freedom, job)?).for_each(|(own, back)| *own += back);
    }
    Ok(mesh.with_positions(smooth.into_iter().map(|position: DVec3| position.as_vec3()).collect()))
}

/// An attribute of the mesh, blurred over its surface. It passes through the vertices, and so loses any seams.
pub fn smooth_attribute(
    mesh: &PolyMesh,
    attribute: &Attribute,
    radius: f32,
    job: &Job,
) -> Result<Attribute, NodeError> {
    let (at_vertices, diffusion) = (mesh.convert(attribute, Domain::Vertex), Diffusion::new(mesh));
    let spread = |part: fn(Vec4) -> Vec3| {
        let values = (0..at_vertices.len()).map(|vertex: usize| part(at_vertices.at(vertex)).as_dvec3());
        diffusion.spread(values.collect(), radius, &|_| 1.0, job)
    };
    let (first, alphas) = (spread(Vec4::truncate)?, spread(|own: Vec4| Vec3::splat(own.w))?);
    let value = |vertex: usize| first[vertex].extend(alphas[vertex].x).as_vec4();
    Ok(mesh.convert(&Attribute::from_fn(Domain::Vertex, attribute.width(), first.len(), &value), attribute.domain()))
}
