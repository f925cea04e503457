//! Patch sets, and how they cover a surface.

use std::collections::{BTreeMap, BTreeSet};

use bevy::prelude::*;
use bevy_kiln::Geometry;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::prelude::*;
use bevy_kiln::texture::Bitmap;
use kiln_testing::*;

const TILE: &str = r#"TilePatches(inputs: { "patches": "set" })"#;

fn tiled(game: &mut Game, set: &str, mesh: &str) -> Entity {
    game.spawn_chains(&format!("\"set\": [{set}], \"main\": [{mesh}, {TILE}, Output()]"))
}

pub fn colors(geometry: &Geometry) -> &Bitmap {
    geometry.material(geometry.mesh.material_slots()[0]).unwrap().color_map.as_ref().unwrap()
}

pub fn mean(values: impl IntoIterator<Item = f32>) -> f32 {
    let values: Vec<f32> = values.into_iter().collect();
    values.iter().sum::<f32>() / values.len() as f32
}

pub fn deviation(values: &[f32]) -> f32 {
    let average = mean(values.iter().copied());
    mean(values.iter().map(|value| (value - average).powi(2))).sqrt()
}

/// Pairs of UVs that meet, at points along every inner edge, with the corner of each.
pub fn meetings(mesh: &PolyMesh) -> Vec<[(usize, Vec2); 2]> {
    let (topology, uvs) = (mesh.topology(), mesh.uvs(0).unwrap());
    let along = |corner: usize, share: f32| (corner, uvs[corner].lerp(uvs[topology.next(corner)], share));
    let inner = topology.edges().filter_map(|edge| Some((edge, topology.twin(edge)?)));
    inner
        .flat_map(|(edge, twin)| {
            (0..=12).map(move |step| [along(edge, step as f32 / 12.0), along(twin, 1.0 - step as f32 / 12.0)])
        })
        .collect()
}

/// Green at points of every triangle that are `depth` of the way from an edge to the far corner.
fn greens(mesh: &PolyMesh, image: &Bitmap, depth: f32) -> Vec<f32> {
    let at = |uv: &[Vec2], side: usize, step: usize| {
        uv[side].lerp(uv[(side + 1) % 3], step as f32 / 16.0).lerp(uv[(side + 2) % 3], depth)
    };
    mesh.triangles()
        .into_iter()
        .map(|corners| corners.map(|corner| mesh.uvs(0).unwrap()[corner as usize]))
        .flat_map(|uv| (0..45).map(move |index| image.sample(at(&uv, index % 3, 1 + index / 3)).y))
        .collect()
}

/// The mean step in colour across the edges, as a share of the deviation within the patches.
fn seam(mesh: &PolyMesh, image: &Bitmap, full: &Bitmap) -> f32 {
    mean(meetings(mesh).into_iter().map(|[(_, a), (_, b)]| (image.sample(a) - image.sample(b)).y.abs()))
        / deviation(&greens(mesh, full, 0.3))
}

/// How often each set of three UVs is used.
fn placements(mesh: &PolyMesh) -> BTreeMap<String, usize> {
    let mut uses = BTreeMap::new();
    mesh.uvs(0).unwrap().chunks(3).for_each(|triangle| *uses.entry(format!("{triangle:?}")).or_default() += 1);
    uses
}

#[test]
fn the_patches_graph_has_no_seam_near_or_far() {
    let mut game = Game::shipped();
    let entity = game.spawn(game.load("graphs/patches.kiln.ron"));
    for seed in 0..3 {
        game.set(entity, "seed", seed);
        let geometry = game.geometry(entity);
        let (mesh, image) = (&geometry.mesh, colors(&geometry));
        assert_eq!(placements(mesh).len(), 12);
        let seams: Vec<f32> = image.mipmaps().map(|level| seam(mesh, &level, image)).collect();
        assert!(seams[0] < 0.1 && seams.iter().all(|&seam| seam < 0.35), "{seams:?}");
    }
}

#[test]
fn a_set_cut_from_a_photograph_keeps_its_contrast_up_to_the_edges() {
    let mut game = Game::new();
    let pebbles = |x: u32, y: u32| {
        (x as f32 * 0.21 + (y as f32 * 0.083).sin() * 3.0).sin()
            * (y as f32 * 0.19 + (x as f32 * 0.071).cos() * 3.0).sin()
    };
    image::GrayImage::from_fn(400, 300, |x, y| [(140.0 + 90.0 * pebbles(x, y)) as u8].into())
        .save(game.path("photo.png"))
        .unwrap();
    let entity = tiled(&mut game, "Image(source: \"photo.png\"), Patches(edge_types: 2, resolution: 160)", "Sphere()");
    let geometry = game.geometry(entity);
    let (mesh, image) = (&geometry.mesh, colors(&geometry));
    assert!(placements(mesh).len() > 64 && seam(mesh, image, image) < 0.1);
    let inside = greens(mesh, image, 0.3);
    for depth in [0.0, 0.06, 0.115, 0.17] {
        let near = greens(mesh, image, depth);
        assert_near(deviation(&near) / deviation(&inside), 1.0, 0.15);
        assert_near((mean(near) - mean(inside.clone())) / deviation(&inside), 0.0, 0.2);
    }
}

#[test]
fn the_normal_map_agrees_across_edges_under_every_rotation() {
    let mut game = Game::new();
    let set = r#"Noise(name: "n", space: Flat, octaves: 1), Patches(scale: 1, relief: 0.3, inputs: { "height": "n" })"#;
    let entity = tiled(&mut game, set, "Circle(radial: 6, rings: 1), Retile(vertices: 127, field_aligned: true)");
    let (geometry, drawn) = (game.geometry(entity), game.drawn(game.parts(entity)[0]));
    let Some(bevy::mesh::VertexAttributeValues::Float32x4(tangents)) = drawn.attribute(Mesh::ATTRIBUTE_TANGENT) else {
        panic!()
    };
    let (vertices, map): (Vec<usize>, _) =
        (drawn.indices().unwrap().iter().collect(), geometry.material(0).unwrap().normal_map.as_ref().unwrap());
    // As the shader does it, with the tangent of either end of the edge.
    let in_world = |corner: usize, uv: Vec2| {
        let (tangent, texel) = (Vec4::from(tangents[vertices[corner]]), map.sample(uv).truncate() * 2.0 - 1.0);
        tangent.truncate() * texel.x + Vec3::Y.cross(tangent.truncate()) * tangent.w * texel.y + Vec3::Y * texel.z
    };
    let pairs: Vec<[Vec3; 2]> =
        meetings(&geometry.mesh).into_iter().map(|pair| pair.map(|(corner, uv)| in_world(corner, uv))).collect();
    let (lean, clash) = (
        mean(pairs.iter().map(|[a, _]| a.angle_between(Vec3::Y))),
        mean(pairs.iter().map(|[a, b]| a.angle_between(*b))),
    );
    assert!(lean > 0.15 && clash < lean / 5.0, "leans by {lean}, clashes by {clash}");
}

#[test]
fn strips_of_any_size_are_used_by_weight_in_every_rotation() {
    let mut game = Game::new();
    for (fields, used) in [("", 12), ("count: 1", 3), ("count: 7", 21), ("count: 3, weights: [1, 0, 3]", 6)] {
        let entity = tiled(&mut game, &format!("Gradient(), PatchStrip({fields})"), "Torus()");
        let geometry = game.geometry(entity);
        assert_eq!(placements(&geometry.mesh).len(), used);
        // V runs down, so a patch that is not mirrored has a negative area.
        assert!(geometry.mesh.uvs(0).unwrap().chunks(3).all(|uv| (uv[1] - uv[0]).perp_dot(uv[2] - uv[0]) < 0.0));
        if used == 6 {
            // The gradient is 1/4 in the middle of the first patch, and 3/4 in that of the third.
            let middles = geometry
                .mesh
                .uvs(0)
                .unwrap()
                .chunks(3)
                .map(|uv| colors(&geometry).sample(uv.iter().sum::<Vec2>() / 3.0).y);
            assert_near(mean(middles), 0.625, 0.02);
        }
    }
}

#[test]
fn an_incomplete_set_is_solved_or_its_gap_is_named() {
    let mut game = Game::new();
    let strip = |edges: &str| {
        format!(
            "NumberedPatches(), PatchImage(), PatchStrip(edges: [\"AAA\", \"AAa\", \"Aaa\", \"aaa\"], weights: {edges})"
        )
    };
    for (weights, mesh) in [
        ("[0, 1, 1, 0]", "Sphere(), Retile(vertices: 300)"),
        ("[1, 0, 0, 1]", "Platonic(solid: Octahedron)"),
        ("[1, 0, 1, 0]", "Platonic()"),
    ] {
        let entity = tiled(&mut game, &strip(weights), mesh);
        let geometry = game.geometry(entity);
        // Matching edges put their red half dots in the same place.
        let is_dot = |uv: Vec2| colors(&geometry).sample(uv).x > 0.5;
        let centres = |corner: usize| {
            [0.3, 0.7].map(|share| {
                is_dot(
                    geometry.mesh.uvs(0).unwrap()[corner]
                        .lerp(geometry.mesh.uvs(0).unwrap()[geometry.mesh.topology().next(corner)], share),
                )
            })
        };
        for edge in geometry.mesh.topology().edges() {
            let ([a, b], [c, d]) = (centres(edge), centres(geometry.mesh.topology().twin(edge).unwrap()));
            assert!(a != b && (a, b) == (d, c), "{weights}");
        }
    }
    let odd = tiled(&mut game, &strip("[1, 0, 0, 1]"), "Platonic(solid: Tetrahedron)");
    assert_contains(
        game.error(odd),
        "main.TilePatches: the set cannot cover this mesh; it has no patch with the edges `A",
    );
    let misspelt = tiled(&mut game, "Gradient(), PatchStrip(count: 1, edges: [\"AB\"])", "Cube()");
    assert_contains(game.error(misspelt), "`edges[0]` must be three");
}

#[test]
fn random_vertex_colours_are_the_three_primaries() {
    let mesh = Game::new().written("Sphere(), RandomVertexColors()");
    let distinct: BTreeSet<String> = mesh.colors(0).unwrap().iter().map(|color| color.truncate().to_string()).collect();
    assert_eq!(Vec::from_iter(distinct), ["[0, 0, 1]", "[0, 1, 0]", "[1, 0, 0]"]);
}

#[test]
fn projected_patches_keep_the_exact_shape_and_have_no_seam() {
    let mut game = Game::new();
    for shape in ["Torus(tube: 0.5, radial: 24, lateral: 12)", "Superellipsoid(radial: 64, lateral: 32)"] {
        let original = game.written(shape);
        let entity = game.spawn_chains(&format!(
            r#""set": [Noise(space: Flat, octaves: 2), Patches(scale: 1)], "shape": [{shape}], "tiling": [Retile(vertices: 150, inputs: {{ "mesh": "shape" }}), {TILE}],
            "main": [ProjectPatches(inputs: {{ "mesh": "shape", "tiling": "tiling" }}), Output()]"#
        ));
        let geometry = game.geometry(entity);
        let (mesh, image) = (&geometry.mesh, colors(&geometry));
        assert_solid(mesh, original.topology().genus());
        assert!(mesh.positions().starts_with(original.positions()));
        assert_near(mesh.volume(), original.volume(), 1e-4);
        let steps = meetings(mesh)
            .into_iter()
            .filter(|[(_, a), (_, b)]| a.distance(*b) > 0.01)
            .map(|[(_, a), (_, b)]| (image.sample(a) - image.sample(b)).y.abs());
        assert!(mean(steps) < deviation(&greens(mesh, image, 0.3)) / 10.0, "{shape}");
    }
}

#[test]
fn meshes_on_patches_are_instances_of_one_mesh() {
    let mut game = Game::new();
    let place = |fields: &str| {
        format!(
            r#""pin": [Cone()], "main": [Sphere(radius: 5), Retile(vertices: 100), MeshPatches({fields}, inputs: {{ "patch": "pin" }}), Output()]"#
        )
    };
    let bilayer = game.spawn_chains(&place("points: [(0.3, 0.2), (0.5, 0.6)], side: Both, keep_surface: false"));
    let parts = game.parts(bilayer);
    assert_eq!(parts.len(), 196 * 4);
    assert_eq!(parts.iter().map(|&part| game.get::<Mesh3d>(part).id()).collect::<BTreeSet<_>>().len(), 1);
    let outward: Vec<f32> = parts
        .iter()
        .map(|&part| game.get::<Transform>(part))
        .map(|at| at.up().dot(at.translation.normalize()))
        .collect();
    assert!(outward.iter().all(|dot| dot.abs() > 0.99) && mean(outward).abs() < 0.01);

    let each = game.spawn_chains(&place("lift: 0.5"));
    let (surface, parts) = (game.mesh(each), game.parts(each));
    for (face, &part) in parts[1..].iter().enumerate() {
        let at = game.get::<Transform>(part);
        assert!(
            at.translation.abs_diff_eq(surface.face_center(face) + surface.face_normal(face) * at.scale.x / 2.0, 1e-4)
        );
    }
    assert_near(
        parts[1..].iter().map(|&part| game.get::<Transform>(part).scale.x.powi(2) * 0.433_013).sum::<f32>(),
        surface.area(),
        0.01,
    );
}

#[test]
fn a_tiling_follows_its_surface_without_being_made_again() {
    let mut game = Game::shipped();
    let graph = game.load("graphs/patch_follow.kiln.ron");
    let entity = game.world().spawn((graph, Playback::paused_at(0.0))).id();
    game.settle();
    let bent = game.mesh(entity);
    // Here the bend is 0, and the surface is only turned.
    let ran = game.ran(|game| game.edit::<Playback>(entity).time = std::f64::consts::FRAC_PI_2 / 1.3);
    assert_eq!(ran, ["clock.Time", "result.Follow", "result.Output", "swaying.Bend", "swaying.Rotate"]);
    let straight = game.mesh(entity);
    assert!(
        bent.uvs(0) == straight.uvs(0)
            && bent.topology() == straight.topology()
            && bent.positions() != straight.positions()
    );

    let rest = game.spawn(game.load("graphs/retile.kiln.ron").with("vertices", 200));
    let turn = Quat::from_rotation_y((20.0 * (0.7 * std::f32::consts::FRAC_PI_2 / 1.3).sin()).to_radians());
    assert!(
        game.mesh(rest)
            .positions()
            .iter()
            .zip(straight.positions())
            .all(|(rest, now)| (turn * *rest).abs_diff_eq(*now, 1e-4))
    );
}

#[test]
fn a_cut_retiles_only_what_is_near_it() {
    let mut game = Game::new();
    let start = format!("Sphere(), Retile(vertices: 800), {TILE}");
    let cut = "Select(volumes: [(shape: Sphere(center: (0, 1, 0), radius: 0.4))], ideal: true), Delete(), GrowSelection(rings: 2)";
    let set = "\"set\": [Noise(space: Flat, octaves: 2), Patches(scale: 1)],";
    let whole = game.written_with(set, &start);
    let entity =
        game.spawn_chains(&format!("{set} \"main\": [{start}, {cut}, Retile(vertices: 800), {TILE}, Output()]"));
    let geometry = game.geometry(entity);
    let mesh = &geometry.mesh;

    let far = |mesh: &PolyMesh| -> BTreeSet<String> {
        let faces = (0..mesh.topology().face_count()).filter(|&face| mesh.face_center(face).distance(Vec3::Y) > 0.85);
        faces.map(|face| format!("{:?} {:?}", mesh.face_center(face), &mesh.uvs(0).unwrap()[3 * face..][..3])).collect()
    };
    assert!(far(mesh).len() > 1200 && far(mesh) == far(&whole));
    assert_eq!((mesh.topology().borders().len(), mesh.topology().euler_characteristic()), (1, 1));
    let lengths = mesh
        .selected_faces()
        .flat_map(|face| mesh.topology().corners(face))
        .map(|edge| mesh.corner_position(edge).distance(mesh.corner_position(mesh.topology().next(edge))));
    assert!(lengths.into_iter().all(|length| (0.07..0.21).contains(&length)));
    assert!(seam(mesh, colors(&geometry), colors(&geometry)) < 0.1);
}
