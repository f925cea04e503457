//! Faces and borders that have holes, or touch themselves.

use std::f64::consts::PI;

use bevy::prelude::*;
use bevy_kiln::mesh::MeshBuilder;
use kiln_testing::*;

/// Anticlockwise outlines on graph paper, and their areas.
const OUTLINES: [(&[(i32, i32)], f64); 7] = [
    (&[(0, 0), (4, 0), (4, 4), (0, 4), (0, 0), (1, 1), (1, 3), (3, 3), (3, 1), (1, 1)], 12.0),
    // Two holes, the second reached from the first.
    (
        &[
            (0, 0),
            (7, 0),
            (7, 3),
            (0, 3),
            (0, 0),
            (1, 1),
            (1, 2),
            (2, 2),
            (4, 2),
            (5, 2),
            (5, 1),
            (4, 1),
            (4, 2),
            (2, 2),
            (2, 1),
            (1, 1),
        ],
        19.0,
    ),
    // A hole that touches the outline at a corner.
    (&[(0, 0), (4, 0), (4, 4), (0, 4), (0, 0), (1, 3), (3, 1)], 12.0),
    // Two squares that touch at a corner.
    (&[(0, 0), (1, 0), (1, 1), (2, 1), (2, 2), (1, 2), (1, 1), (0, 1)], 2.0),
    // A notch whose tip lies on the far side.
    (&[(0, 0), (4, 0), (4, 2), (3, 2), (2, 0), (1, 2), (0, 2)], 6.0),
    // A slit with no width.
    (&[(0, 0), (2, 0), (2, 2), (2, 0), (4, 0), (4, 3), (0, 3)], 12.0),
    // A U with a corner given twice.
    (&[(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (2, 1), (1, 1), (1, 3), (0, 3)], 7.0),
];

#[test]
fn an_outline_that_touches_itself_covers_its_area_from_any_first_corner() {
    let mut game = Game::new();
    for (outline, area) in OUTLINES {
        for first in 0..outline.len() {
            let points: Vec<(i32, i32)> = [&outline[first..], &outline[..first]].concat();
            let vertices: String = points.iter().map(|(x, y)| format!("v {x} 0 {}\n", -y)).collect();
            let face = |index: &dyn Fn(usize) -> usize| {
                (0..points.len()).map(|at| format!(" {}", index(at) + 1)).collect::<String>()
            };
            let [apart, shared] =
                [face(&|at| at), face(&|at| points.iter().position(|own| *own == points[at]).unwrap())];
            let [apart, shared] = [apart, shared].map(|face| game.import(&format!("{vertices}f{face}\n")));
            for start in [format!("Polygon(points: {points:?})"), apart, shared] {
                for mesh in [game.written(&start), game.written(&format!("{start}, Triangulate()"))] {
                    assert!(
                        (mesh.area() - area).abs() < 1e-5 && folded_area(&mesh, Vec3::Y, false) == 0.0,
                        "{points:?} by {start}"
                    );
                }
            }

            let (mut builder, turn) = (MeshBuilder::default(), Quat::from_euler(EulerRot::XYZ, 0.3, 1.1, first as f32));
            builder.positions = points.iter().map(|&(x, y)| turn * Vec3::new(x as f32, y as f32, 0.0)).collect();
            builder.face(0..points.len());
            assert!((builder.build().unwrap().area() - area).abs() < 1e-4, "{points:?} turned");
        }
    }
}

#[test]
fn a_polygon_with_a_hole_extrudes_to_a_frame_whichever_way_the_hole_runs() {
    let mut game = Game::new();
    for hole in ["(1, 3), (3, 3), (3, 1)", "(3, 1), (3, 3), (1, 3)"] {
        let polygon = format!("Polygon(points: [(0, 0), (4, 0), (4, 4), (0, 4), (0, 0), (1, 1), {hole}, (1, 1)])");
        let frame = game.written(&format!("{polygon}, Extrude(distance: 2), SelectAll(), PlugHoles()"));
        assert_solid(&frame, 1);
        assert_eq!((frame.volume(), frame.area()), (24.0, 72.0));
    }
}

#[test]
fn a_pipe_whose_bore_stands_proud_is_plugged_around_it() {
    let lift = "Select(volumes: [(shape: Cylinder(center: (0, 0.5, 0), radius: 0.6, height: 0.2))])";
    for rise in [0.1, 0.3, 0.9] {
        let pipe = format!("Cylinder(hole: 0.5), {lift}, Translate(offset: (0, {rise}, 0))");
        let mut game = Game::new();
        let plugged = game.written(&format!("{pipe}, SelectByNormal(angle: 80), Delete(), SelectAll(), PlugHoles()"));
        assert_solid(&plugged, 1);
        assert_near(plugged.volume(), game.written(&pipe).volume(), 1e-3);
    }
}

#[test]
fn borders_inside_one_another_are_plugged_as_a_ring() {
    let mut game = Game::new();
    let disc = 16.0 * (PI / 16.0).sin();
    let cut = "Select(ideal: true, volumes: [(shape: Above(height: 0.1))]), Delete()";
    let open_ends = "SelectByNormal(), SelectByNormal(direction: (0, -1, 0), op: Or), Delete(), SelectAll()";
    let band = "Circle(rings: 4), Select(volumes: [(shape: Sphere(radius: 0.8)), (shape: Sphere(radius: 0.4), op: AndNot)]), Delete()";
    for (steps, plugged, parts, genus) in [
        (format!("Cylinder(hole: 0.5), {cut}"), 0.75 * disc, 1, 1),
        (format!("Cylinder(hole: 0.5, height: 0.05), {open_ends}"), 1.5 * disc, 1, 1),
        (format!("Cylinder(hole: 0.5), Copy(), Scale(factor: (0.25, 1, 0.25)), {cut}"), 0.75 * 1.0625 * disc, 2, 2),
        (
            format!(
                "Sphere(lateral: 16), Copy(), Scale(factor: (0.5, 0.5, 0.5)), FlipNormals(), {}",
                cut.replace("0.1", "0")
            ),
            0.75 * disc,
            1,
            0,
        ),
        (band.to_owned(), (0.5625 - 0.25) * disc, 1, 0),
        // A lampshade's borders are no ring, however flat it is.
        (
            format!(
                "Cone(top: 0.5, height: 0.05, lateral: 1), {}",
                open_ends.replace("SelectByNormal(", "SelectByNormal(angle: 1, ")
            ),
            1.25 * disc,
            1,
            0,
        ),
    ] {
        let mesh = game.written(&format!("{steps}, PlugHoles()"));
        assert!((selected_area(&mesh) - plugged).abs() < 2e-3, "{steps} gets {}", selected_area(&mesh));
        assert_eq!((mesh.topology().component_count(), mesh.topology().genus()), (parts, genus), "{steps}");
    }
}

#[test]
fn holes_that_touch_at_a_corner_are_plugged_with_their_own_area() {
    let cell = |x: f32| format!("(shape: Box(center: ({x}, 0, {x}), size: (1.1, 1, 1.1)))");
    let steps = format!(
        "Grid(size: (4, 4), segments: (4, 4)), Select(volumes: [{}, {}]), Delete(), PlugHoles()",
        cell(-0.5),
        cell(0.5)
    );
    let mesh = Game::new().written(&steps);
    assert_eq!((mesh.area(), selected_area(&mesh), mesh.topology().borders().len()), (16.0, 2.0, 1));
}
