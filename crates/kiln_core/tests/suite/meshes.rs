//! The mesh type itself.

use bevy::prelude::*;
use bevy_kiln::mesh::{MeshBuilder, MeshEdit, MeshError, PolyMesh};
use bevy_kiln::nodes;
use kiln_testing::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

fn polygon(points: &[Vec3]) -> PolyMesh {
    let mut builder = MeshBuilder::default();
    builder.positions = points.to_vec();
    builder.face(0..points.len());
    builder.build().unwrap()
}

#[test]
fn any_soup_of_polygons_becomes_a_manifold_of_the_same_area() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for round in 0..600 {
        let mut builder = MeshBuilder::default();
        let count = rng.random_range(3..9_u32);
        builder.positions = (0..count).map(|_| Vec3::new(rng.random(), rng.random(), rng.random())).collect();
        let mut area = 0.0;
        for _ in 0..rng.random_range(1..30) {
            let sides = if round % 2 == 0 { 3 } else { rng.random_range(0..7) };
            let face: Vec<usize> = (0..sides).map(|_| rng.random_range(0..count) as usize).collect();
            if let [a, b, c] = face[..] {
                area += Triangle3d::new(builder.positions[a], builder.positions[b], builder.positions[c]).area();
            }
            builder.face(face);
        }
        let mesh = builder.build().unwrap();
        mesh.validate().unwrap();
        assert!(mesh.corner_normals().iter().all(|normal| normal.is_normalized()));
        assert_eq!(mesh.triangles().len(), mesh.topology().triangle_count());
        if round % 2 == 0 {
            assert_near(mesh.area(), area, 1e-4);
        }
    }
}

#[test]
fn solids_that_share_an_edge_come_apart_whole() {
    let cube = model(chain(nodes::Cube::default()));
    let mut builder = MeshBuilder::default();
    for shift in [Vec3::ZERO, Vec3::new(1.0, 1.0, 0.0)] {
        let first = builder.positions.len();
        builder.positions.extend(cube.positions().iter().map(|&point| point + shift));
        (0..6).for_each(|face| builder.face(cube.topology().face_vertices(face).map(|vertex| first + vertex)));
    }
    let both = builder.build_welded().unwrap();
    assert!(both.topology().is_closed());
    assert_eq!((both.topology().component_count(), both.topology().vertex_count()), (2, 16));
    assert_near(both.volume(), 2.0, 1e-6);
}

#[test]
fn bad_arrays_are_refused() {
    let mut triangle = MeshBuilder::default();
    triangle.positions = vec![Vec3::ZERO, Vec3::X, Vec3::Y];
    triangle.face([0, 1, 2]);
    let broken = |damage: fn(&mut MeshBuilder)| {
        let mut builder = triangle.clone();
        damage(&mut builder);
        builder.build().unwrap_err()
    };
    assert!(matches!(broken(|builder| builder.face([0, 1, 5])), MeshError::NoSuchElement { index: 5, .. }));
    assert_eq!(broken(|builder| builder.positions[1].x = f32::NAN), MeshError::NotFinite("position"));
    assert_eq!(broken(|builder| builder.uvs.push(vec![Vec2::ZERO])), MeshError::Misfit("UV"));
}

#[test]
fn concave_faces_keep_their_area_and_their_straight_corners() {
    let comb = [(0, 0), (1, 0), (2, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (0, 2)];
    let dart = [(0, 0), (2, 1), (4, 0), (2, 9)];
    for (outline, area) in [(&comb[..], 5.0), (&dart[..], 16.0)] {
        for start in 0..outline.len() {
            let turn = Quat::from_euler(EulerRot::XYZ, start as f32, 2.0, 0.5);
            let mut points: Vec<Vec3> =
                outline.iter().map(|&(x, y)| turn * Vec3::new(x as f32, y as f32, 0.0)).collect();
            points.rotate_left(start);
            assert_near(polygon(&points).area(), area, 1e-4);
        }
    }
}

#[test]
fn an_edit_carries_every_channel() {
    let mut square = polygon(&[Vec3::ZERO, Vec3::X, Vec3::X + Vec3::Y, Vec3::Y]);
    square.uvs_mut(2).copy_from_slice(&[Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y]);
    square.colors_mut(1)[0] = Vec4::ZERO;
    square.weights_mut(0)[2] = 4.0;
    square.material_slots_mut()[0] = 7;
    square.smooth_groups_mut()[0] = 3;

    let mut edit = MeshEdit::new(&square);
    let middle = (edit.vertex(square.face_center(0), 1.0), edit.blend((0..4).map(|corner| (corner, 0.25))));
    (0..4).for_each(|side| _ = edit.face(0, [middle, (side, side), ((side + 1) % 4, (side + 1) % 4)]));
    let fan = edit.finish().unwrap();

    assert_eq!((fan.area(), fan.topology().euler_characteristic()), (1.0, 1));
    assert!((0..12).all(|corner| fan.uvs(2).unwrap()[corner] == fan.corner_position(corner).truncate()));
    assert_eq!((fan.colors(1).unwrap()[0], fan.weights(0).unwrap()[0]), (Vec4::splat(0.75), 1.0));
    assert_eq!((fan.material_slots(), fan.smooth_groups()), (&[7; 4][..], &[3; 4][..]));
}

#[test]
fn moving_vertices_copies_no_other_channel() {
    let sphere = model(chain(nodes::Sphere::default()));
    let mut moved = sphere.clone();
    moved.positions_mut()[0].y = 2.0;
    assert_eq!(sphere.positions()[0].y, 1.0);
    assert!(std::ptr::eq(sphere.topology(), moved.topology()));
    assert!(std::ptr::eq(sphere.uvs(0).unwrap(), moved.uvs(0).unwrap()));
}

#[test]
fn smooth_groups_decide_the_normals() {
    let mut cube = model(chain(nodes::Cube::default()));
    let flat = cube.corner_normals();
    assert!((0..24).all(|corner| flat[corner] == cube.face_normal(corner / 4)));
    cube.smooth_groups_mut().fill(1);
    let round = cube.corner_normals();
    assert!((0..24).all(|corner| round[corner].abs_diff_eq(cube.corner_position(corner).normalize(), 1e-5)));
    cube.smooth_groups_mut().fill(PolyMesh::FLAT);
    assert_eq!(cube.corner_normals(), flat);
}
