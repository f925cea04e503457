//! Laying one chart flat, as rigidly as possible (Liu et al. 2008), from its projection along its mean normal.

use std::collections::HashMap;

use bevy_math::{DVec2, Vec3};
use kiln_core::base::Job;
use kiln_core::mesh::planar::PlaneFrame;
use kiln_core::mesh::{PolyMesh, Topology, planar};

/// The most L2 stretch (Sander et al. 2001) that a chart may have. 1 is none.
const MOST_STRETCH: f64 = 1.045;
/// The times that each triangle's rotation is found afresh, and the steps towards those after each.
const ROUNDS: u32 = 8;
const STEPS: u32 = 16;

/// A flat chart, in the mesh's units. Its faces run anticlockwise.
#[derive(Clone, Default)]
pub(super) struct Chart {
    pub points: Vec<DVec2>,
    /// Each of the mesh's corners that it has, with its point.
    pub corners: Vec<(usize, usize)>,
    /// The ends of each edge of its outline.
    pub outline: Vec<[usize; 2]>,
    pub area: f64,
}

/// A triangle as it truly is.
struct Triangle {
    points: [usize; 3],
    /// Side `i` goes from point `i` to the next. Its weight is the cotangent of the angle across from it.
    sides: [DVec2; 3],
    weights: [f64; 3],
    area: f64,
}

impl Triangle {
    /// `None` if it is too thin to have a shape.
    fn new(points: [usize; 3], corners: [Vec3; 3]) -> Option<Self> {
        let [u, v] = [1, 2].map(|at: usize| (corners[at] - corners[0]).as_dvec3());
        let (base, twice) = (u.length(), u.cross(v).length());
        let (second, third) = (DVec2::new(base, 0.0), DVec2::new(u.dot(v), twice) / base);
        let sides: [DVec2; 3] = [second, third - second, -third];
        let weights: [f64; 3] = [0, 1, 2].map(|at: usize| -sides[(at + 1) % 3].dot(sides[(at + 2) % 3]) / twice);
        (twice > 1e-6 * (u.length_squared() + v.length_squared())).then_some(Self {
            points,
            sides,
            weights,
            area: twice / 2.0,
        })
    }

    #[inline]
    fn sides_in(&self, points: &[DVec2]) -> [DVec2; 3] {
        let [a, b, c] = self.points.map(|own: usize| points[own]);
        [b - a, c - b, a - c]
    }

    /// Adds the pull of its three sides to their ends.
    #[inline]
    fn pull(&self, sides: [DVec2; 3], sums: &mut [DVec2]) {
        let pulls: [DVec2; 3] = [0, 1, 2].map(|at: usize| sides[at] * self.weights[at]);
        (0..3).for_each(|at: usize| sums[self.points[at]] += pulls[(at + 2) % 3] - pulls[at]);
    }
}

/// The faces laid flat, unless they would fold, overlap or stretch too much. A single face always can be.
pub(super) fn flatten(mesh: &PolyMesh, faces: &[usize], job: &Job) -> Option<Chart> {
    let (topology, mut chart): (&Topology, Chart) = (mesh.topology(), Chart::default());
    let facing: Vec3 = faces.iter().map(|&face: &usize| mesh.face_normal(face) * mesh.face_area(face)).sum();
    let frame =
        PlaneFrame::new(mesh.face_center(faces[0]), (facing / facing.abs().max_element()).normalize_or(Vec3::Y))?;
    let (mut numbers, mut triangles, mut pieces): (HashMap<usize, usize>, Vec<Triangle>, Vec<[u32; 3]>) =
        Default::default();
    let mut slivers: Vec<[usize; 3]> = Vec::new();
    for &face in faces {
        let (first, corners) = (chart.corners.len(), topology.corners(face));
        for corner in corners.clone() {
            let point: usize = *numbers.entry(topology.vertex(corner)).or_insert(chart.points.len());
            chart.points.extend((point == chart.points.len()).then(|| frame.flatten(mesh.corner_position(corner))));
            chart.corners.push((corner, point));
        }
        mesh.push_triangles(face, &mut pieces);
        triangles.extend(pieces.drain(..).filter_map(|own: [u32; 3]| {
            let points: [usize; 3] = own.map(|corner: u32| chart.corners[first + corner as usize - corners.start].1);
            let shape: Option<Triangle> =
                Triangle::new(points, own.map(|corner: u32| mesh.corner_position(corner as usize)));
            slivers.extend(shape.is_none().then_some(points));
            shape
        }));
    }
    let mut sorted: Vec<usize> = faces.to_vec();
    sorted.sort_unstable();
    let is_outer =
        |edge: usize| topology.twin(edge).is_none_or(|twin| sorted.binary_search(&topology.face(twin)).is_err());
    let outline = chart.corners.iter().filter(|own| is_outer(own.0));
    chart.outline = outline.map(|&(edge, point)| [point, numbers[&topology.target(edge)]]).collect();
    chart.area = triangles.iter().map(|own: &Triangle| own.area).sum();

    if stretch(&triangles, &chart.points).is_none_or(|own: f64| own > 1.0005) {
        (0..ROUNDS).take_while(|_| !job.is_cancelled()).for_each(|_| relax(&triangles, &mut chart.points));
    }
    let is_fit: bool =
        stretch(&triangles, &chart.points).is_some_and(|own: f64| own <= MOST_STRETCH || faces.len() == 1);
    // A triangle with no area holds nothing together, so what lies on its two sides may have slid over each other.
    let has_opened = |own: &[usize; 3]| {
        let [a, b, c] = own.map(|point: usize| chart.points[point]);
        (b - a).perp_dot(c - a).abs() > 1e-6 * chart.area
    };
    let is_fit: bool = is_fit && (faces.len() == 1 || !slivers.iter().any(has_opened));
    if faces.len() == 1 && !is_fit {
        let on_circle =
            |at: usize| kiln_core::base::math::circle_point(at as f64 / chart.corners.len() as f64).as_dvec2();
        chart.points = (0..chart.points.len()).map(on_circle).collect();
    } else if faces.len() > 1 && (!is_fit || planar::crosses(&chart.points, &chart.outline) || covers_itself(&chart)) {
        return None;
    }
    let flat: f64 = chart.outline.iter().map(|&[from, to]| chart.points[from].perp_dot(chart.points[to]) / 2.0).sum();
    let scale: f64 = Some((chart.area / flat).sqrt()).filter(|own| own.is_finite()).unwrap_or(0.0);
    chart.points.iter_mut().for_each(|point: &mut DVec2| *point *= scale);
    Some(chart)
}

/// The L2 stretch at the best scale; `None` if a triangle is folded.
fn stretch(triangles: &[Triangle], points: &[DVec2]) -> Option<f64> {
    let (mut sum, mut flat, mut area): (f64, f64, f64) = (0.0, 0.0, 0.0);
    for own in triangles {
        let sides: [DVec2; 3] = own.sides_in(points);
        let laid: f64 = Some(sides[0].perp_dot(sides[1]) / 2.0).filter(|&laid| laid > 1e-3 * own.area)?;
        // Dirichlet's energy of the map from the plane back to the surface.
        let energy: f64 = (0..3).map(|at: usize| own.weights[at] * sides[at].length_squared()).sum::<f64>() / 4.0;
        (sum, flat, area) = (sum + energy * (own.area / laid).powi(2), flat + laid, area + own.area);
    }
    Some(if triangles.is_empty() { 1.0 } else { (sum * flat).sqrt() / area })
}

/// Turns each true triangle to where it lies, and moves the points towards those by conjugate gradients.
fn relax(triangles: &[Triangle], points: &mut [DVec2]) {
    let (mut residual, mut diagonal): (Vec<DVec2>, Vec<f64>) =
        (vec![DVec2::ZERO; points.len()], vec![1e-9; points.len()]);
    for own in triangles {
        let sides: [DVec2; 3] = own.sides_in(points);
        let turn =
            |at: usize| DVec2::new(own.sides[at].dot(sides[at]), own.sides[at].perp_dot(sides[at])) * own.weights[at];
        let rotation: DVec2 = (0..3).map(turn).sum::<DVec2>().normalize_or(DVec2::X);
        own.pull([0, 1, 2].map(|at: usize| rotation.rotate(own.sides[at]) - sides[at]), &mut residual);
        (0..3).for_each(|at: usize| diagonal[own.points[at]] += own.weights[at] + own.weights[(at + 2) % 3]);
    }
    let (mut direction, mut image, mut before) =
        (vec![DVec2::ZERO; points.len()], vec![DVec2::ZERO; points.len()], f64::INFINITY);
    let least: f64 = 1e-14 * triangles.iter().map(|own: &Triangle| own.area).sum::<f64>();
    for _ in 0..STEPS + points.len().isqrt() as u32 / 2 {
        let now: f64 = residual.iter().zip(&diagonal).map(|(own, scale)| own.length_squared() / scale).sum();
        // Once it has converged, rounding would send all the points off together.
        if now < least {
            return;
        }
        (0..points.len())
            .for_each(|at: usize| direction[at] = residual[at] / diagonal[at] + direction[at] * (now / before));
        image.fill(DVec2::ZERO);
        triangles.iter().for_each(|own: &Triangle| own.pull(own.sides_in(&direction), &mut image));
        let step: f64 = now / direction.iter().zip(&image).map(|(a, b)| a.dot(*b)).sum::<f64>();
        if !step.is_normal() {
            return;
        }
        for at in 0..points.len() {
            (points[at], residual[at]) = (points[at] + direction[at] * step, residual[at] - image[at] * step);
        }
        before = now;
    }
}

/// Whether what lies just outside the outline is inside it too. That happens with no crossing where a lobe hangs on by
/// one point. Of a long outline, some sides are tried.
fn covers_itself(Chart { points, outline, area, .. }: &Chart) -> bool {
    let sides = || outline.iter().map(|ends: &[usize; 2]| (points[ends[0]], points[ends[1]]));
    let winding = |at: DVec2| {
        let passing = sides().filter(|(from, to)| (from.y > at.y) != (to.y > at.y));
        let on_right = passing.filter(|&(from, to)| ((to - from).perp_dot(at - from) > 0.0) == (to.y > from.y));
        on_right.map(|(from, to)| if to.y > from.y { 1 } else { -1 }).sum::<i32>()
    };
    let tried = sides().filter(|(from, to)| from.distance_squared(*to) > 1e-8 * area).step_by(outline.len() / 512 + 1);
    tried.map(|(from, to)| from.midpoint(to) - (to - from).perp() * 1e-4).any(|beside: DVec2| winding(beside) != 0)
}
