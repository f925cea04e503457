//! Joining vertices on import and by `MergeVertices`.

use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::game::*;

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
