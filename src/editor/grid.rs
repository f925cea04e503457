//! The grid on the ground, whose cells follow the distance of the camera.

use bevy::asset::RenderAssetUsages;
use bevy::light::NotShadowCaster;
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;
use bevy_panorbit_camera::PanOrbitCamera;

use super::session::{Session, Viewpoint};
use crate::runtime::Viewer;

/// The colours of the X, Y and Z axes.
pub(super) const TINTS: [[u8; 3]; 3] = [[240, 80, 85], [125, 205, 60], [75, 140, 255]];
/// The cells from its middle to where it has faded, and those between two strong lines.
const REACH: i32 = 60;
const MAJOR: i32 = 10;

/// A grid's cell, its middle in cells, and the two axes of its plane.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Ruling {
    cell: f32,
    middle: IVec2,
    axes: [usize; 2],
}

/// The side of a cell, as seen from a distance: a power of ten.
pub(super) fn cell_at(distance: f32) -> f32 {
    10_f32.powi((distance / 4.0).max(1e-6).log10().floor() as i32)
}

impl Ruling {
    fn mesh(self) -> Mesh {
        let [u, v] = self.axes.map(|axis: usize| Vec3::AXES[axis] * self.cell);
        let (mut points, mut colors): (Vec<Vec3>, Vec<[f32; 4]>) = (Vec::new(), Vec::new());
        for (way, line) in (0..2).flat_map(|way: usize| (-REACH..=REACH).map(move |line: i32| (way, line))) {
            let number: i32 = self.middle[1 - way] + line;
            let [red, green, blue] = if number == 0 { TINTS[self.axes[way]] } else { [200; 3] };
            let strength: f32 = if number == 0 {
                0.7
            } else if number % MAJOR == 0 {
                0.16
            } else {
                0.05
            };
            for along in (-REACH..REACH).step_by(4).flat_map(|start: i32| [start, start + 4]) {
                let offset: IVec2 = if way == 0 { IVec2::new(along, line) } else { IVec2::new(line, along) };
                let (at, fade) =
                    ((self.middle + offset).as_vec2(), (1.0 - offset.as_vec2().length() / REACH as f32).max(0.0));
                points.push(u * at.x + v * at.y);
                colors.push(Color::srgb_u8(red, green, blue).with_alpha(strength * fade).to_linear().to_f32_array());
            }
        }
        Mesh::new(PrimitiveTopology::LineList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, points)
            .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors)
    }
}

/// Keeps a grid in the space of what is shown: on the ground, or upright for a view from the front or the side.
pub(super) fn draw(
    mut commands: Commands,
    session: Res<Session>,
    (cameras, places): (Query<&PanOrbitCamera, With<Viewer>>, Query<&GlobalTransform>),
    (mut meshes, mut materials): (ResMut<Assets<Mesh>>, ResMut<Assets<StandardMaterial>>),
    mut drawn: Local<Option<((Ruling, GlobalTransform), Entity)>>,
) {
    let place = session.current().and_then(|open| places.get(open.entity).ok()).filter(|_| session.shows_grid);
    let wanted = cameras.iter().next().zip(place).map(|(orbit, &place)| {
        let axes: [usize; 2] = match session.viewpoint {
            Viewpoint::Front => [0, 1],
            Viewpoint::Side => [2, 1],
            Viewpoint::Perspective | Viewpoint::Top => [0, 2],
        };
        let (cell, focus) =
            (cell_at(orbit.target_radius / place.scale().x), place.affine().inverse().transform_point3(orbit.focus));
        let middle: Vec2 = (Vec2::from(axes.map(|axis: usize| focus[axis])) / cell).clamp_length_max(1e6);
        (Ruling { cell, middle: (middle / MAJOR as f32).round().as_ivec2() * MAJOR, axes }, place)
    });
    if wanted != drawn.map(|(known, _)| known) {
        drawn.take().into_iter().for_each(|(_, lines)| commands.entity(lines).try_despawn());
        *drawn = wanted.map(|(ruling, place)| {
            let ink = StandardMaterial { unlit: true, alpha_mode: AlphaMode::Blend, fog_enabled: false, ..default() };
            let lines = (Mesh3d(meshes.add(ruling.mesh())), MeshMaterial3d(materials.add(ink)), NotShadowCaster);
            ((ruling, place), commands.spawn((lines, place.compute_transform(), Pickable::IGNORE)).id())
        });
    }
}
