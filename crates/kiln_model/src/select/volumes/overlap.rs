//! Closed meshes whose parts overlap, touch or cross themselves, as one volume.
//!
//! A point is inside if the surface winds round it at all (Jacobson et al. 2013), so a shell that faces
//! inwards within another is a cavity. Distances are to the *skin*, which leaves out what is buried.

use bevy_math::{DVec3, Vec3};
use kiln_core::base::{Job, Limits, NodeError, parallel};
use kiln_core::mesh::{BoxTree, DisjointSets, PolyMesh, Topology};
use robust::Coord;

/// Surfaces within this share of the mesh's reach from the origin touch.
const TOUCH: f64 = 2e-6;

/// The most comparisons for one triangle. Past them its pieces stay coarse, which blurs distances but not the inside.
const MOST_TESTS: usize = 200_000;

type Triangle = [DVec3; 3];

/// Triangles that can be asked how often they wind round a point.
pub(super) struct Winding {
    triangles: Vec<Triangle>,
    tree: BoxTree,
}

impl Winding {
    fn new(triangles: Vec<Triangle>) -> Self {
        Self { tree: BoxTree::new(triangles.iter().map(|own: &Triangle| bounds(own, 0.0))), triangles }
    }

    pub fn contains(&self, point: DVec3) -> bool {
        self.number(point) != 0
    }

    /// The exits less the entries of a ray along X.
    fn number(&self, point: DVec3) -> i32 {
        let (low, high) = (point.as_vec3().map(f32::next_down), point.as_vec3().map(f32::next_up));
        let seen = |at: DVec3| Coord { x: at.y, y: at.z };
        // A ray along an edge counts as passing a hair to one side of it, the same for every triangle.
        let side = |from: DVec3, to: DVec3| {
            let ties = [robust::orient2d(seen(from), seen(to), seen(point)), from.z - to.z, to.y - from.y];
            ties.into_iter().find(|&tie: &f64| tie != 0.0).map_or(0, |tie: f64| if tie > 0.0 { 1 } else { -1 })
        };
        let crossing = |&[a, b, c]: &Triangle| {
            let sign: i32 = side(a, b);
            let is_hit: bool = sign == side(b, c) && sign == side(c, a);
            if is_hit && (b - a).cross(c - a).dot(a - point) * f64::from(sign) > 0.0 { sign } else { 0 }
        };
        self.tree.within(low, high.with_x(f32::MAX)).map(|index: usize| crossing(&self.triangles[index])).sum()
    }

    /// The winding numbers just behind and just in front of the middle of a convex polygon.
    fn beside(&self, polygon: &[DVec3], step: DVec3) -> [i32; 2] {
        let middle: DVec3 = polygon.iter().sum::<DVec3>() / polygon.len() as f64;
        [self.number(middle - step), self.number(middle + step)]
    }
}

/// The inside and the skin of a closed mesh; `None` if it is its own skin, and faces one way.
pub(super) fn resolve(mesh: &PolyMesh, job: &Job) -> Result<Option<(Winding, Vec<[Vec3; 3]>)>, NodeError> {
    let (topology, corners): (&Topology, Vec<[u32; 3]>) = (mesh.topology(), mesh.triangles());
    let vertices: Vec<[usize; 3]> =
        corners.iter().map(|own| own.map(|corner| topology.vertex(corner as usize))).collect();
    let winding =
        Winding::new(vertices.iter().map(|own| own.map(|vertex| mesh.positions()[vertex].as_dvec3())).collect());
    let touch: f64 = TOUCH * f64::from(mesh.positions().iter().map(|at| at.abs().max_element()).fold(0.0, f32::max));
    let pieces: Vec<Option<Vec<Vec<DVec3>>>> = parallel::map(vertices.len(), 256, |index: usize| {
        if job.is_cancelled() { None } else { cut(&winding, &vertices, index, touch) }
    });
    job.checkpoint(0.5)?;
    let count: usize = pieces.iter().flatten().map(Vec::len).sum();
    Limits::check("pieces of overlapping faces", count as u64, job.limits().vertices)?;

    // Faces that touch nothing are buried or not together with their neighbours, so one answers for all.
    let mut is_touched: Vec<bool> = vec![false; topology.face_count()];
    let face_of = |index: usize| topology.face(corners[index][0] as usize);
    (0..pieces.len()).for_each(|index: usize| is_touched[face_of(index)] |= pieces[index].is_some());
    let mut regions = DisjointSets::new(topology.face_count());
    for edge in topology.edges() {
        let [here, there] = [edge, topology.twin(edge).unwrap_or(edge)].map(|half: usize| topology.face(half));
        if !is_touched[here] && !is_touched[there] {
            regions.join(here, there);
        }
    }
    let mut answers: Vec<Option<[i32; 2]>> = vec![None; topology.face_count()];
    let (mut skin, mut kinds): (Vec<[Vec3; 3]>, Vec<[i32; 2]>) = (Vec::new(), Vec::new());
    for (index, (triangle, pieces)) in winding.triangles.iter().zip(pieces).enumerate() {
        job.checkpoint(0.5)?;
        let Some(normal) = normal_of(triangle) else { continue };
        for piece in pieces.unwrap_or_else(|| vec![triangle.to_vec()]) {
            let ask = || winding.beside(&piece, normal * 2.0 * touch);
            let numbers: [i32; 2] = match face_of(index) {
                face if is_touched[face] => ask(),
                face => *answers[regions.find(face)].get_or_insert_with(ask),
            };
            if numbers.contains(&0) {
                skin.extend(
                    (2..piece.len()).map(|at: usize| [piece[0], piece[at - 1], piece[at]].map(|own| own.as_vec3())),
                );
            }
            kinds.extend((kinds.len() < 2 && !kinds.contains(&numbers)).then_some(numbers));
        }
    }
    Ok((kinds.len() > 1 || kinds.iter().any(|numbers| !numbers.contains(&0))).then_some((winding, skin)))
}

/// A triangle cut into convex pieces by the planes of those that pass through it; `None` if none touches it.
fn cut(winding: &Winding, vertices: &[[usize; 3]], index: usize, touch: f64) -> Option<Vec<Vec<DVec3>>> {
    let own: &Triangle = &winding.triangles[index];
    let (normal, (low, high)) = (normal_of(own)?, bounds(own, touch));
    let mut pieces: Option<Vec<Vec<DVec3>>> = None;
    let mut tests: usize = 0;
    for other in winding.tree.within(low, high) {
        tests += pieces.as_ref().map_or(1, Vec::len);
        if tests > MOST_TESTS {
            return pieces.or_else(|| Some(vec![own.to_vec()]));
        }
        let blade: &Triangle = &winding.triangles[other];
        let is_neighbour: bool = vertices[other].iter().any(|vertex: &usize| vertices[index].contains(vertex));
        if is_neighbour || !reaches(blade, own[0], normal, touch) {
            continue;
        }
        // Faces in one plane do not cut each other. The faces around them do.
        let cuts = |across: &DVec3| across.cross(normal).length() > 1e-4 && reaches(own, blade[0], *across, touch);
        let Some(across) = normal_of(blade).filter(cuts) else { continue };
        let (all, (low, high)) = (pieces.get_or_insert_with(|| vec![own.to_vec()]), bounds(blade, touch));
        for at in 0..all.len() {
            let (own_low, own_high) = bounds(&all[at], 0.0);
            let is_near: bool = own_low.cmple(high).all() && low.cmple(own_high).all();
            if let Some([under, over]) = is_near.then(|| split(&all[at], blade[0], across, touch)).flatten() {
                all[at] = under;
                all.push(over);
            }
        }
    }
    pieces
}

/// Whether a triangle touches a plane.
fn reaches(triangle: &Triangle, origin: DVec3, normal: DVec3, touch: f64) -> bool {
    let heights = DVec3::from(triangle.map(|point: DVec3| (point - origin).dot(normal)));
    heights.min_element() <= touch && heights.max_element() >= -touch
}

/// The parts of a convex polygon under and over a plane, if it has both.
fn split(polygon: &[DVec3], origin: DVec3, normal: DVec3, touch: f64) -> Option<[Vec<DVec3>; 2]> {
    let height = |point: &DVec3| (point - origin).dot(normal);
    if !polygon.iter().any(|point| height(point) > touch) || !polygon.iter().any(|point| height(point) < -touch) {
        return None;
    }
    let mut parts: [Vec<DVec3>; 2] = [Vec::new(), Vec::new()];
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        parts[usize::from(height(from) > 0.0)].push(*from);
        if (height(from) > 0.0) != (height(to) > 0.0) {
            let crossing: DVec3 = from.lerp(*to, height(from) / (height(from) - height(to)));
            parts.iter_mut().for_each(|part: &mut Vec<DVec3>| part.push(crossing));
        }
    }
    Some(parts)
}

fn normal_of(&[a, b, c]: &Triangle) -> Option<DVec3> {
    (b - a).cross(c - a).try_normalize()
}

fn bounds(points: &[DVec3], margin: f64) -> (Vec3, Vec3) {
    let (low, high) = points.iter().fold((DVec3::MAX, DVec3::MIN), |(low, high), &at| (low.min(at), high.max(at)));
    ((low - margin).as_vec3(), (high + margin).as_vec3())
}
