//! Joining vertices on import and by `MergeVertices`.

use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use kiln_testing::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// How a file numbers the vertices that lie at one place.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Numbering {
    Shared,
    ByPart,
    ByFace,
}

const NUMBERINGS: [Numbering; 3] = [Numbering::Shared, Numbering::ByPart, Numbering::ByFace];

type Part = Vec<Vec<Vec3>>;

fn obj(parts: &[Part], numbering: Numbering) -> String {
    let (mut text, mut known, mut first) = (String::new(), Vec::new(), 0);
    for part in parts {
        for (index, face) in part.iter().enumerate() {
            if numbering == Numbering::ByFace || (numbering == Numbering::ByPart && index == 0) {
                first = known.len();
            }
            let mut line = "f".to_owned();
            for point in face {
                if !known[first..].contains(point) {
                    known.push(*point);
                    text += &format!("v {} {} {}\n", point.x, point.y, point.z);
                }
                line += &format!(" {}", known.iter().rposition(|other| other == point).unwrap() + 1);
            }
            text += &(line + "\n");
        }
    }
    text
}

fn faces(mesh: &PolyMesh, offset: Vec3) -> Part {
    let face = |face| mesh.topology().corners(face).map(|corner| mesh.corner_position(corner) + offset).collect();
    (0..mesh.topology().face_count()).map(face).collect()
}

fn reversed(part: &Part) -> Part {
    part.iter().map(|face| face.iter().rev().copied().collect()).collect()
}

#[test]
fn blocks_that_touch_stay_closed_blocks() {
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(1));
    for (round, cube) in
        ["Cube()", "Cube(), Triangulate()", "Cube(segments: (2, 2, 2))"].iter().cycle().take(9).enumerate()
    {
        let cube = game.written(cube);
        let cells =
            (0..27).filter(|_| round < 3 || rng.random()).map(|cell| IVec3::new(cell % 3, cell / 3 % 3, cell / 9));
        let blocks: Vec<Part> = cells.map(|cell| faces(&cube, cell.as_vec3())).collect();
        for numbering in NUMBERINGS {
            let import = game.import(&obj(&blocks, numbering));
            for steps in [import.clone(), format!("{import}, Rotate(angle: 31, axis: (1, 2, 3)), MergeVertices()")] {
                let mesh = game.written(&steps);
                assert!(mesh.topology().is_closed(), "{round} {numbering:?}");
                assert_eq!(
                    (mesh.topology().component_count(), mesh.topology().genus()),
                    (blocks.len(), 0),
                    "{round} {numbering:?}"
                );
                assert_near(mesh.volume(), blocks.len() as f64, 1e-4);
            }
        }
    }
}

#[test]
fn the_skin_of_random_voxels_is_closed() {
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(2));
    let cube = game.written("Cube()");
    for numbering in NUMBERINGS.into_iter().cycle().take(12) {
        let cells: Vec<Vec3> = (0..64)
            .filter(|_| rng.random_bool(0.6))
            .map(|at| IVec3::new(at % 4, at / 4 % 4, at / 16).as_vec3())
            .collect();
        let is_bare = |cell: &Vec3, face: &Vec<Vec3>| !cells.contains(&(face.iter().sum::<Vec3>() / 2.0 - cell));
        let skin =
            cells.iter().flat_map(|cell| faces(&cube, *cell).into_iter().filter(move |face| is_bare(cell, face)));
        let mesh = game.written(&game.import(&obj(&[skin.collect()], numbering)));
        assert!(mesh.topology().is_closed());
        assert_near(mesh.volume(), cells.len() as f64, 1e-4);
    }
}

#[test]
fn a_fin_or_a_partition_does_not_open_the_solid_that_it_stands_on() {
    let mut game = Game::new();
    let block = faces(&game.written("Cube(segments: (2, 1, 1))"), Vec3::ZERO);
    let sheet = |low: f32| {
        vec![[(low, -0.5), (low, 0.5), (low + 1.0, 0.5), (low + 1.0, -0.5)].map(|(y, z)| Vec3::new(0.0, y, z)).to_vec()]
    };
    for extra in [sheet(0.5), reversed(&sheet(0.5)), sheet(-0.5), reversed(&sheet(-0.5))] {
        for numbering in NUMBERINGS {
            let mesh = game.written(&game.import(&obj(&[extra.clone(), block.clone()], numbering)));
            assert_eq!((mesh.topology().component_count(), mesh.topology().borders().concat().len()), (2, 4));
        }
    }
}

#[test]
fn each_side_of_a_two_sided_sheet_stays_whole() {
    let mut game = Game::new();
    for sheet in [
        "Grid(segments: (1, 1)), Triangulate()",
        "Grid(segments: (4, 3))",
        "Grid(segments: (7, 6)), Triangulate()",
        "Grid(), Bend(angle: 80, along: (1, 0, 0), toward: (0, 1, 0))",
    ] {
        let one = game.written(sheet);
        let front = faces(&one, Vec3::ZERO);
        let imports = NUMBERINGS.map(|numbering| game.import(&obj(&[front.clone(), reversed(&front)], numbering)));
        for steps in
            imports.into_iter().chain([format!("{sheet}, Copy(), FlipNormals(), SelectAll(), MergeVertices()")])
        {
            let mesh = game.written(&steps);
            let counts = |mesh: &PolyMesh| {
                [mesh.positions().len(), mesh.topology().triangle_count(), mesh.topology().component_count()]
            };
            assert_eq!(counts(&mesh), counts(&one).map(|count| 2 * count), "{steps}");
        }
    }
}

#[test]
fn a_twisted_sheet_stays_whole_when_its_sides_have_other_diagonals() {
    let (mut game, mut rng) = (Game::new(), Xoshiro256PlusPlus::seed_from_u64(3));
    let point = |x: usize, z: usize| Vec3::new(x as f32, 0.15 * (x as f32 - 1.3) * z as f32, z as f32);
    let mut side = || -> Part {
        let halves = |(x, z): (usize, usize)| {
            let mut quad = [point(x, z), point(x, z + 1), point(x + 1, z + 1), point(x + 1, z)];
            quad.rotate_left(rng.random_range(0..2));
            [quad[..3].to_vec(), vec![quad[2], quad[3], quad[0]]]
        };
        (0..16).map(|cell| (cell % 4, cell / 4)).flat_map(halves).collect()
    };
    for numbering in NUMBERINGS.repeat(3) {
        let mesh = game.written(&game.import(&obj(&[side(), reversed(&side())], numbering)));
        assert_eq!((mesh.positions().len(), mesh.topology().component_count()), (50, 2), "{numbering:?}");
    }
}

#[test]
fn a_leaf_with_two_sides_keeps_both_when_it_is_retiled() {
    let mut game = Game::new();
    let leaf = game.import("v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\nf 4 3 2 1\n");
    for fields in ["", "keep_creases: true", "keep_creases: true, field_aligned: true"] {
        let steps = format!("{leaf}, Transform(rotation: (23, 41, 77)), Retile(vertices: 300, {fields})");
        assert_near(game.written(&steps).area(), 2.0, 0.01);
    }
}

#[test]
fn merging_at_any_distance_leaves_a_solid_closed() {
    let mut game = Game::new();
    for solid in
        ["Cube(size: (2, 0.01, 2), segments: (5, 1, 5))", "Sphere()", "Torus()", "Cylinder(hole: 0.97), Triangulate()"]
    {
        for distance in [0.02, 0.05, 0.15, 0.3, 0.6] {
            let mesh = game.written(&format!("{solid}, MergeVertices(distance: {distance})"));
            assert!(mesh.topology().is_closed() && !mesh.is_empty(), "{solid} at {distance}");
        }
    }
}
