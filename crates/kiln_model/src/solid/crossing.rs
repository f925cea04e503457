//! A quick proof that a solid does not cross itself. Where it fails, `manifold-rust` decides in exact numbers.

use bevy_math::DVec3;
use kiln_core::base::{Job, parallel};
use manifold_rust::impl_mesh::ManifoldImpl;
use manifold_rust::types;

/// The triangles that one thread looks at in one go.
const RUN: usize = 512;
/// A gap counts if it is wider than this share of the lengths that it is found from.
const CLEAR: f64 = 1e-10;

/// Whether each two triangles are plainly apart, but for the vertices that they share.
pub(super) fn is_plainly_untangled(solid: &ManifoldImpl, job: &Job) -> bool {
    let vertices: Vec<[i32; 3]> =
        solid.halfedge.chunks_exact(3).map(|own| [own[0].start_vert, own[1].start_vert, own[2].start_vert]).collect();
    let point = |vertex: i32| {
        let own = solid.vert_pos[vertex as usize];
        DVec3::new(own.x, own.y, own.z)
    };
    let is_clear = |triangle: usize| {
        let (mut bounds, mut is_clear) = (types::Box::new(), !job.is_cancelled());
        vertices[triangle].iter().for_each(|&own: &i32| bounds.union_point(solid.vert_pos[own as usize]));
        solid.collider.collisions_one(&bounds, 0, |_, other: usize| {
            is_clear = is_clear && (other <= triangle || are_apart(vertices[triangle], vertices[other], point));
        });
        is_clear
    };
    let run = |index: usize| (index * RUN..vertices.len().min((index + 1) * RUN)).all(is_clear);
    !parallel::map(vertices.len().div_ceil(RUN), 1, run).contains(&false)
}

fn are_apart(first: [i32; 3], second: [i32; 3], point: impl Fn(i32) -> DVec3) -> bool {
    // Both triangles start at a vertex that they share, if there is one. All is measured from the first's start.
    let shared = |own: [i32; 3], other: [i32; 3]| (0..3).filter(move |&at: &usize| other.contains(&own[at]));
    let (start, count) = (shared(first, second).next().unwrap_or(0), shared(first, second).count());
    let origin: DVec3 = point(first[start]);
    let from = |own: [i32; 3], at: usize| {
        [point(own[at]) - origin, point(own[(at + 1) % 3]) - origin, point(own[(at + 2) % 3]) - origin]
    };
    let (a, b) = (from(first, start), from(second, shared(second, first).next().unwrap_or(0)));
    let (normal_a, normal_b) = (a[1].cross(a[2]), (b[1] - b[0]).cross(b[2] - b[0]));
    match count {
        0 => {
            let sides = |own: [DVec3; 3]| [own[1] - own[0], own[2] - own[1], own[0] - own[2]];
            let within = sides(a)
                .into_iter()
                .map(|own| own.cross(normal_a))
                .chain(sides(b).into_iter().map(|own| own.cross(normal_b)));
            let across =
                sides(a).into_iter().flat_map(|own: DVec3| sides(b).into_iter().map(move |other| own.cross(other)));
            [normal_a, normal_b].into_iter().chain(within).chain(across).any(|axis: DVec3| {
                let [own, other] = [a, b].map(|all| DVec3::new(all[0].dot(axis), all[1].dot(axis), all[2].dot(axis)));
                let gap: f64 = (own.min_element() - other.max_element()).max(other.min_element() - own.max_element());
                gap > CLEAR * axis.length() * (a[1].length() + b[0].length())
            })
        }
        // A plane through the vertex has one triangle wholly on one side, and none of the other there.
        1 => {
            let side =
                |axis: DVec3, ray: DVec3| axis.dot(ray) - CLEAR * (axis.length_squared() * ray.length_squared()).sqrt();
            let is_beyond = |axis: DVec3, [_, u, v]: [DVec3; 3]| side(axis, u) > 0.0 && side(axis, v) > 0.0;
            let is_off = |normal: DVec3, other: [DVec3; 3]| is_beyond(normal, other) || is_beyond(-normal, other);
            let fences = |[_, u, v]: [DVec3; 3], normal: DVec3, other: [DVec3; 3]| {
                is_beyond(u.cross(normal), other) || is_beyond(normal.cross(v), other)
            };
            is_off(normal_a, b) || is_off(normal_b, a) || fences(a, normal_a, b) || fences(b, normal_b, a)
        }
        2 => normal_a.dot(normal_b) > -0.999_999 * normal_a.length() * normal_b.length(),
        _ => false,
    }
}
