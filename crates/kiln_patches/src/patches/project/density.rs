//! Evening out the size of projected patches, by as-rigid-as-possible parametrisation (Liu et al. 2008).
//!
//! A projection stretches a patch where the surface turns away from its triangle, as around the rim of an ear. Here the
//! vertices slide within their patches, and those on an edge along it, so that no seam opens. Faces may also flip over.
//! A part with more area than its patch then folds the texture back on itself, which shows far less than stretching it.

use bevy_math::{DMat2, DVec2, Vec2, Vec3};
use kiln_core::base::{Job, NodeError};
use kiln_core::mesh::{PolyMesh, Topology};

use crate::patches::set::{CORNERS, barycentric};

/// A patch is evened out if any of its faces is stretched or squeezed by more than this.
const UNEVEN: f64 = 1.6;

const ROUNDS: u32 = 10;
const SOLVER_STEPS: u32 = 12;

/// Where the faces of a surface lie in the triangles of a tiling.
pub(super) struct Placement {
    pub tiles: Vec<usize>,
    /// For each corner, its barycentric coordinates in its face's tile.
    pub coordinates: Vec<Vec3>,
    /// For each tile, the length that one side of a patch should have there.
    pub sides: Vec<f32>,
}

impl Placement {
    /// The sides are the means of the edges around each tile, since a tile on a thin part has shrunk.
    pub fn new(tiling: &PolyMesh, tiles: Vec<usize>, coordinates: Vec<Vec3>) -> Self {
        let topology: &Topology = tiling.topology();
        let mean = |value: &dyn Fn(usize) -> f32| {
            Vec::from_iter(
                (0..topology.face_count()).map(|tile: usize| topology.corners(tile).map(value).sum::<f32>() / 3.0),
            )
        };
        let own: Vec<f32> =
            mean(&|edge: usize| tiling.corner_position(edge).distance(tiling.corner_position(topology.next(edge))));
        let sides: Vec<f32> =
            (0..8).fold(own.clone(), |sides: Vec<f32>, _| mean(&|edge| sides[topology.twin(edge).unwrap_or(edge) / 3]));
        Self { tiles, coordinates, sides: sides.into_iter().zip(own).map(|(side, own)| side.max(own / 1.25)).collect() }
    }

    /// Whether each face is stretched or squeezed by more than a factor.
    pub fn exceeds(&self, mesh: &PolyMesh, factor: f64) -> Vec<bool> {
        let points: Vec<DVec2> = self.coordinates.iter().map(|&own: &Vec3| in_patch(own)).collect();
        (0..self.tiles.len())
            .map(|face: usize| Facet::new(mesh, face, self).is_some_and(|own| own.fit(&points).1 > factor))
            .collect()
    }
}

/// A triangle, measured in sides of its tile.
struct Facet {
    face: usize,
    area: f64,
    /// Those of its corners' barycentric coordinates.
    gradients: [DVec2; 3],
}

pub(super) fn even_out(
    mesh: &PolyMesh,
    tiling: &PolyMesh,
    placement: &mut Placement,
    job: &Job,
) -> Result<(), NodeError> {
    let topology: &Topology = mesh.topology();
    let mut points: Vec<DVec2> = placement.coordinates.iter().map(|&own: &Vec3| in_patch(own)).collect();
    let all: Vec<Facet> = (0..topology.face_count()).filter_map(|face| Facet::new(mesh, face, placement)).collect();

    let mut is_uneven: Vec<bool> = vec![false; tiling.topology().face_count()];
    all.iter().filter(|own| own.fit(&points).1 > UNEVEN).for_each(|own| is_uneven[placement.tiles[own.face]] = true);
    let mut slides: Vec<DMat2> = vec![DMat2::ZERO; points.len()];
    for vertex in 0..topology.vertex_count() {
        if topology.corners_at(vertex).any(|corner: usize| is_uneven[placement.tiles[corner / 3]]) {
            free(topology, vertex, tiling.topology(), placement, &mut slides);
        }
    }
    let moving: Vec<&Facet> =
        all.iter().filter(|own| own.corners().iter().any(|&at| slides[at] != DMat2::ZERO)).collect();
    let mut unknowns: Vec<usize> = moving.iter().flat_map(|own| own.corners()).map(|at| topology.vertex(at)).collect();
    unknowns.sort_unstable();
    unknowns.dedup();
    let unknown = |corner: usize| unknowns.partition_point(|&vertex: &usize| vertex < topology.vertex(corner));
    let links: Vec<[usize; 3]> = moving.iter().map(|own| own.corners().map(unknown)).collect();

    let system = System { facets: &moving, links: &links, slides: &slides, count: unknowns.len() };
    for round in (0..ROUNDS).filter(|_| !moving.is_empty()) {
        job.checkpoint(round as f32 / ROUNDS as f32)?;
        for (&vertex, step) in unknowns.iter().zip(system.steps(&points)) {
            for corner in topology.corners_at(vertex).filter(|&corner: &usize| slides[corner] != DMat2::ZERO) {
                placement.coordinates[corner] = slid(placement.coordinates[corner], slides[corner], step);
                points[corner] = in_patch(placement.coordinates[corner]);
            }
        }
    }
    Ok(())
}

/// A point of a patch, with Y up.
fn in_patch(barycentric: Vec3) -> DVec2 {
    ((0..3).map(|at: usize| CORNERS[at] * barycentric[at]).sum::<Vec2>() * Vec2::new(1.0, -1.0)).as_dvec2()
}

/// A point after a step, kept on its edge or within its patch.
fn slid(old: Vec3, slide: DMat2, step: DVec2) -> Vec3 {
    let point: Vec2 = (in_patch(old) + slide * step).as_vec2() * Vec2::new(1.0, -1.0);
    let mut moved: Vec3 = barycentric(point).max(Vec3::ZERO);
    if slide.y_axis == DVec2::ZERO {
        moved = Vec3::select(old.cmpeq(Vec3::ZERO), Vec3::ZERO, moved.max(Vec3::splat(1e-6)));
    }
    Some(moved / moved.element_sum()).filter(|own: &Vec3| own.is_finite()).unwrap_or(old)
}

/// Says how a step of a vertex moves each of its corners: anywhere within one tile, or along the edge between two.
fn free(topology: &Topology, vertex: usize, tiling: &Topology, placement: &Placement, slides: &mut [DMat2]) {
    let Placement { tiles, coordinates, .. } = placement;
    let corners = || topology.corners_at(vertex);
    let Some(first) = corners().next() else { return };
    if corners().all(|corner: usize| tiles[corner / 3] == tiles[first / 3]) {
        return corners().for_each(|corner: usize| slides[corner] = DMat2::IDENTITY);
    }
    // The half-edge of the tiling that a corner lies on, between its ends.
    let edge_of = |corner: usize| {
        let is_zero = |at: &usize| coordinates[corner][*at] == 0.0;
        let across: usize = (0..3).find(is_zero).filter(|_| (0..3).filter(is_zero).count() == 1)?;
        Some(3 * tiles[corner / 3] + (across + 1) % 3)
    };
    let Some(edge) = edge_of(first) else { return };
    if corners().all(|corner: usize| edge_of(corner).is_some_and(|own| own == edge || Some(own) == tiling.twin(edge))) {
        for (corner, own) in corners().filter_map(|corner: usize| Some((corner, edge_of(corner)?))) {
            let along: DVec2 = in_patch(Vec3::AXES[(own + 1) % 3]) - in_patch(Vec3::AXES[own % 3]);
            slides[corner] = DMat2::from_cols(if own == edge { along } else { -along }, DVec2::ZERO);
        }
    }
}

impl Facet {
    /// `None` if it is too small to be seen.
    fn new(mesh: &PolyMesh, face: usize, placement: &Placement) -> Option<Self> {
        let [a, b, c] = [0, 1, 2].map(|at: usize| mesh.corner_position(3 * face + at).as_dvec3());
        let side: f64 = placement.sides[placement.tiles[face]].into();
        let (u, v) = ((b - a) / side, (c - a) / side);
        let flat = [DVec2::ZERO, DVec2::X * u.length(), DVec2::new(u.dot(v), u.cross(v).length()) / u.length()];
        let twice: f64 = flat[1].x * flat[2].y;
        let gradients = [0, 1, 2].map(|at: usize| (flat[(at + 2) % 3] - flat[(at + 1) % 3]).perp() / twice);
        (twice > 1e-7).then_some(Self { face, area: twice / 2.0, gradients })
    }

    fn corners(&self) -> [usize; 3] {
        [0, 1, 2].map(|at: usize| 3 * self.face + at)
    }

    fn jacobian(&self, points: [DVec2; 3]) -> DMat2 {
        (0..3).map(|at| DMat2::from_cols(points[at] * self.gradients[at].x, points[at] * self.gradients[at].y)).sum()
    }

    /// What its Jacobian lacks of the nearest rotation or reflection, and the greatest factor by which a length is off.
    fn fit(&self, points: &[DVec2]) -> (DMat2, f64) {
        let own @ DMat2 { x_axis: x, y_axis: y } = self.jacobian(self.corners().map(|corner: usize| points[corner]));
        let (turning, flipping) = ((x - y.perp()) / 2.0, (x + y.perp()) / 2.0);
        let (axis, sign) = if turning.length() >= flipping.length() { (turning, 1.0) } else { (flipping, -1.0) };
        let (axis, most) = (axis.normalize_or(DVec2::X), turning.length() + flipping.length());
        (
            DMat2::from_cols(axis, axis.perp() * sign) - own,
            most.max((turning.length() - flipping.length()).abs().recip()),
        )
    }
}

/// The least squares problem of one round, with a step for each vertex as its unknowns.
struct System<'a> {
    facets: &'a [&'a Facet],
    /// The unknowns at the corners of each facet.
    links: &'a [[usize; 3]],
    slides: &'a [DMat2],
    count: usize,
}

impl System<'_> {
    /// Solves it roughly, by conjugate gradients. The worst faces weigh most.
    fn steps(&self, points: &[DVec2]) -> Vec<DVec2> {
        let fits: Vec<(DMat2, f64)> = self.facets.iter().map(|own| own.fit(points)).collect();
        let weights: Vec<f64> =
            self.facets.iter().zip(&fits).map(|(own, fit)| own.area * fit.1.min(3.0).powi(4)).collect();
        let gather = |jacobian: &dyn Fn(usize) -> DMat2| {
            let mut sums: Vec<DVec2> = vec![DVec2::ZERO; self.count];
            for (index, facet) in self.facets.iter().enumerate() {
                let own: DMat2 = jacobian(index) * weights[index];
                for (at, corner) in facet.corners().into_iter().enumerate() {
                    sums[self.links[index][at]] += self.slides[corner].transpose() * (own * facet.gradients[at]);
                }
            }
            sums
        };
        let mut diagonal: Vec<f64> = vec![1e-12; self.count];
        for (index, facet) in self.facets.iter().enumerate() {
            (0..3).for_each(|at| {
                diagonal[self.links[index][at]] += weights[index] * facet.gradients[at].length_squared()
            });
        }
        let dot = |a: &[DVec2], b: &[DVec2]| a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum::<f64>();

        let (mut steps, mut residual) = (vec![DVec2::ZERO; self.count], gather(&|index: usize| fits[index].0));
        let (mut direction, mut before) = (steps.clone(), f64::INFINITY);
        for _ in 0..SOLVER_STEPS {
            let scaled: Vec<DVec2> = residual.iter().zip(&diagonal).map(|(own, scale)| *own / *scale).collect();
            let left: f64 = dot(&residual, &scaled);
            direction.iter_mut().zip(scaled).for_each(|(own, new)| *own = new + *own * (left / before));
            let change: Vec<DVec2> = gather(&|index: usize| {
                let (facet, links) = (self.facets[index], self.links[index]);
                facet.jacobian([0, 1, 2].map(|at: usize| self.slides[3 * facet.face + at] * direction[links[at]]))
            });
            let length: f64 = left / dot(&direction, &change);
            if !length.is_normal() {
                break;
            }
            steps.iter_mut().zip(&direction).for_each(|(own, along)| *own += *along * length);
            residual.iter_mut().zip(change).for_each(|(own, along)| *own -= along * length);
            before = left;
        }
        steps
    }
}
