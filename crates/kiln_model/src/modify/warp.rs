//! Deformations of space itself: bending, and the free-form lattice.

use bevy_math::{Mat3, UVec3, Vec2, Vec3};
use kiln_core::base::{NodeError, math};
use kiln_core::mesh::{PolyMesh, deform};
use kiln_core::parameters;
use kiln_core::varying::Varying;

use super::deform::Frame;

/// Bends the line from `start` along the unit vector `along` into an arc towards `toward`, which is
/// a unit vector at right angles to it (Barr 1984). Beyond `length` it runs straight on.
pub fn bend(
    mesh: &PolyMesh,
    start: &Varying<Vec3>,
    [along, toward]: [Vec3; 2],
    length: &Varying<f32>,
    degrees: &Varying<f32>,
) -> PolyMesh {
    deform(mesh, |vertex: usize, position: Vec3, weight: f32| {
        let (start, length, degrees) = (start.at(vertex), length.at(vertex), degrees.at(vertex));
        let (ahead, aside) = ((position - start).dot(along), (position - start).dot(toward));
        let on_arc: f32 = ahead.clamp(0.0, length);
        let turned: f32 = degrees * weight * (on_arc / length);
        // The chord of the arc points half way round it. Written so, no turn is no special case.
        let half: Vec2 = math::circle_point(f64::from(turned) / 720.0);
        let chord: f32 = on_arc * if turned.abs() > 1e-3 { half.y / (turned / 2.0).to_radians() } else { 1.0 };
        let bent: Vec2 = half * chord + half.rotate(half).rotate(Vec2::new(ahead - on_arc, aside));
        position + along * (bent.x - ahead) + toward * (bent.y - aside)
    })
}

parameters! {
    /// A control point of a lattice, and how far it is moved.
    #[type_path = "bevy_kiln::modify::warp"]
    pub struct LatticeMove {
        /// Which point, counted from 0 along X, Y and Z.
        point: UVec3 = UVec3::ZERO,
        /// How far it moves.
        offset: Vec3 = Vec3::ZERO,
    }
}

/// Free-form deformation by a Bézier lattice of `counts` points over `frame` (Sederberg and Parry
/// 1986). A vertex outside moves as the nearest point of the box does, so nothing tears.
pub fn lattice(mesh: &PolyMesh, frame: Frame, counts: UVec3, moves: &[LatticeMove]) -> Result<PolyMesh, NodeError> {
    if let Some(index) = moves.iter().position(|step| step.point.cmpge(counts).any()) {
        return Err(NodeError::parameter(
            format!("moves[{index}].point"),
            format!("is outside the lattice of {counts} points"),
        ));
    }
    let (unturn, inverse): (Mat3, Vec3) = (math::euler_rotation(frame.rotation).transpose(), frame.inverse_size());
    Ok(deform(mesh, |_, position: Vec3, weight: f32| {
        let at: Vec3 = (unturn * (position - frame.center) * inverse + 0.5).clamp(Vec3::ZERO, Vec3::ONE);
        let [x, y, z] = [0, 1, 2].map(|axis: usize| bernstein(counts[axis] as usize, at[axis]));
        let pull = |step: &LatticeMove| {
            step.offset * (x[step.point.x as usize] * y[step.point.y as usize] * z[step.point.z as usize])
        };
        position + moves.iter().map(pull).sum::<Vec3>() * weight
    }))
}

/// The most points along one side of a lattice.
const MOST_POINTS: usize = 16;

/// The `count` Bernstein polynomials of degree `count - 1` at `t`, by de Casteljau's recurrence.
fn bernstein(count: usize, t: f32) -> [f32; MOST_POINTS] {
    let mut basis: [f32; MOST_POINTS] = [0.0; MOST_POINTS];
    basis[0] = 1.0;
    for degree in 1..count {
        (1..=degree).rev().for_each(|index| basis[index] = basis[index] * (1.0 - t) + basis[index - 1] * t);
        basis[0] *= 1.0 - t;
    }
    basis
}
