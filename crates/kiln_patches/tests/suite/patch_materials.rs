//! Patches of real materials: their corners, their grain, whole sets of maps, and thin parts.

use std::f32::consts::TAU;

use bevy::prelude::*;
use bevy_kiln::Geometry;
use bevy_kiln::mesh::PolyMesh;
use bevy_kiln::texture::{Bitmap, Surface};
use kiln_testing::*;

use crate::patches::{colors, deviation, mean, meetings};

const TILE: &str = r#"TilePatches(inputs: { "patches": "set" })"#;
const PLANE: &str = "Grid(size: (2, 2)), Retile(vertices: 60)";

fn hash(x: u32, y: u32) -> f32 {
    let bits = (x.wrapping_mul(0x9e37_79b9) ^ y.wrapping_mul(0x85eb_ca6b)).wrapping_mul(0xc2b2_ae35);
    ((bits ^ bits >> 15).wrapping_mul(0x27d4_eb2f) >> 24) as f32 / 255.0
}

/// A game that has a few photographs. Their grain, if they have one, runs up and down.
fn studio() -> Game {
    let game = Game::new();
    let photos: [(&str, fn(u32, u32) -> f32); 4] = [
        ("stripes", |x, _| 0.5 + 0.4 * (x as f32 * TAU / 24.0).sin()),
        (
            "bricks",
            |x, y| if x % 20 < 3 || (y + x / 20 * 29) % 64 < 3 { 0.85 } else { 0.3 + 0.1 * hash(x / 20, y / 64) },
        ),
        ("gravel", |x, y| 0.1 + 0.8 * hash(x / 7, (y + x / 3) / 6)),
        ("blobs", |x, y| 0.5 + 0.4 * (x as f32 * 0.11 + (y as f32 * 0.05).sin() * 3.0).sin() * (y as f32 * 0.09).sin()),
    ];
    for (name, level) in photos {
        let photo = image::GrayImage::from_fn(256, 256, |x, y| [(255.0 * level(x, y)) as u8].into());
        photo.save(game.path(&format!("{name}.png"))).unwrap();
    }
    game
}

fn material(geometry: &Geometry, face: usize) -> &Surface {
    geometry.material(geometry.mesh.material_slots()[face]).unwrap()
}

fn read(mesh: &PolyMesh, map: &Bitmap, face: usize, point: Vec3) -> Vec4 {
    map.sample((0..3).map(|at| mesh.uvs(0).unwrap()[3 * face + at] * point[at]).sum())
}

fn place(mesh: &PolyMesh, face: usize, point: Vec3) -> Vec3 {
    (0..3).map(|at| mesh.corner_position(3 * face + at) * point[at]).sum()
}

/// Points all over the faces, as barycentric coordinates.
fn points(mesh: &PolyMesh, each: u32) -> impl Iterator<Item = (usize, Vec3)> + use<> {
    (0..mesh.topology().face_count() as u32 * each).map(move |index| {
        let (out, across) = (hash(index, 1).sqrt() * 0.98 + 0.01, hash(index, 2) * 0.98 + 0.01);
        ((index / each) as usize, Vec3::new(1.0 - out, out * across, out * (1.0 - across)))
    })
}

/// The gradient of green on the surface.
fn gradient(mesh: &PolyMesh, map: &Bitmap, face: usize, point: Vec3) -> Vec3 {
    let steps = [Vec3::new(-0.01, 0.01, 0.0), Vec3::new(-0.01, 0.0, 0.01)];
    let [a, b] = steps.map(|step| place(mesh, face, step));
    let [da, db] = steps.map(|step| read(mesh, map, face, point + step).y - read(mesh, map, face, point).y);
    Mat3::from_cols(a, b, a.cross(b).normalize()).transpose().inverse() * Vec3::new(da, db, 0.0)
}

fn seam(geometry: &Geometry) -> f32 {
    let (mesh, map) = (&geometry.mesh, colors(geometry));
    let all: Vec<f32> = points(mesh, 8).map(|(face, point)| read(mesh, map, face, point).y).collect();
    mean(meetings(mesh).into_iter().map(|[(_, a), (_, b)]| (map.sample(a) - map.sample(b)).y.abs())) / deviation(&all)
}

#[test]
fn no_ring_around_the_corners_stands_out_or_looks_the_same_at_each() {
    let mut game = studio();
    for photo in ["bricks", "gravel", "blobs", "stripes"] {
        for (seed, types) in ["edge_types: 1", "edge_types: 2", "corner_types: 2"].into_iter().enumerate() {
            let set =
                format!(r#""set": [Image(source: "{photo}.png"), Patches({types}, resolution: 160, seed: {seed})],"#);
            let geometry = game.made(&set, &format!("Sphere(), Retile(vertices: 400), {TILE}"));
            let (mesh, map) = (&geometry.mesh, colors(&geometry));
            assert!(seam(&geometry) < 0.25, "{photo}, {types}: {}", seam(&geometry));
            let all: Vec<f32> = points(mesh, 16).map(|(face, point)| read(mesh, map, face, point).y).collect();
            for radius in [0.0, 0.01, 0.03, 0.06, 0.1, 0.15, 0.25] {
                let at = |corner: usize, across: f32| {
                    let (mut point, out) = (Vec3::ZERO, radius / (1.0 - across + across * across).sqrt());
                    (point[corner % 3], point[(corner + 1) % 3], point[(corner + 2) % 3]) =
                        (1.0 - out, out * (1.0 - across), out * across);
                    read(mesh, map, corner / 3, point).y
                };
                let corners = 0..mesh.topology().corner_count();
                let ring =
                    corners.clone().flat_map(|corner| (0..8).map(move |step| at(corner, (step as f32 + 0.5) / 8.0)));
                let bias = (mean(ring) - mean(all.iter().copied())) / deviation(&all);
                assert!(bias.abs() < 0.3, "{photo}, {types}: off by {bias} at {radius}");
                let variety = deviation(&Vec::from_iter(corners.map(|corner| at(corner, 0.5)))) / deviation(&all);
                assert!(
                    radius < 0.1 || seed == 0 || variety > 0.6,
                    "{photo}, {types}: varies by {variety} at {radius}"
                );
            }
        }
    }
}

#[test]
fn the_grain_follows_a_vector_an_expression_a_path_or_the_curvature_with_no_seam() {
    let mut game = studio();
    let around: fn(Vec3) -> Vec3 = |at| Vec3::new(-at.z, 0.0, at.x);
    let ring = "Grid(size: (2, 2)), Translate(offset: (2.5, 0, 0)), Retile(vertices: 60)";
    let cases: [(&str, &str, fn(Vec3) -> Vec3, f32); 6] = [
        (PLANE, "direction: (1, 0, 2), inputs: {", |_| Vec3::new(1.0, 0.0, 2.0), 0.005),
        (PLANE, "direction: (1, 0, 0), angle: 90, inputs: {", |_| Vec3::Z, 0.005),
        (ring, r#"direction: "cross(@position, vec3(0, 1, 0))", inputs: {"#, around, 0.02),
        (ring, r#"inputs: { "path": "circle","#, around, 0.02),
        ("Torus(radial: 48, lateral: 24), Retile(vertices: 250)", "follow_curvature: true, inputs: {", around, 0.06),
        ("Sphere(), Retile(vertices: 150)", "direction: (0, 1, 0), inputs: {", |at| Vec3::Y.reject_from(at), 0.15),
    ];
    for (shape, fields, wanted, most) in cases {
        let chains = r#""set": [Image(source: "stripes.png"), Patches(scale: 0.2, resolution: 32)], "circle": [ArcPath(radius: 2.5, angle: 360)],"#;
        let geometry =
            game.made(chains, &format!(r#"{shape}, PaintPatches(resolution: 768, {fields} "patches": "set" }})"#));
        let (mesh, map) = (&geometry.mesh, colors(&geometry));
        let slopes = points(mesh, 16)
            .map(|(face, at)| (gradient(mesh, map, face, at), wanted(place(mesh, face, at)).normalize()));
        let (along, all) = slopes
            .fold((0.0, 0.0), |sum, (slope, way)| (sum.0 + slope.dot(way).powi(2), sum.1 + slope.length_squared()));
        assert!(
            along / all < most && seam(&geometry) < 0.03,
            "{fields}: {} along the grain, seam {}",
            along / all,
            seam(&geometry)
        );
    }
}

#[test]
fn every_map_of_a_material_is_cut_alike() {
    let mut game = studio();
    let chains = r#""photo": [Image(source: "blobs.png")], "bumps": [NormalMap(inputs: { "texture": "photo" })],
        "set": [Patches(corner_types: 2, resolution: 160, scale: 0.3, inputs: { "texture": "photo", "normal": "bumps", "height": "photo", "roughness": "photo", "occlusion": "photo" })],"#;
    for last in [TILE, r#"PaintPatches(resolution: 768, inputs: { "patches": "set" })"#] {
        let geometry = game.made(chains, &format!("{PLANE}, {last}"));
        let (mesh, own) = (&geometry.mesh, material(&geometry, 0));
        let [color, normal, rough, open] =
            [&own.color_map, &own.normal_map, &own.metallic_roughness_map, &own.occlusion_map]
                .map(|map| map.as_ref().unwrap());
        let (mut misses, mut agreements) = (Vec::new(), Vec::new());
        for (face, point) in points(mesh, 16) {
            let grey = Srgba::gamma_function_inverse(read(mesh, color, face, point).y);
            misses.extend(
                [read(mesh, rough, face, point).y, read(mesh, open, face, point).x].map(|own| (own - grey).abs()),
            );
            // A normal leans away from where the height rises.
            let uv: Vec2 = (0..3).map(|at| mesh.uvs(0).unwrap()[3 * face + at] * point[at]).sum();
            let rise = |step: Vec2| color.sample(uv + 1e-3 * step).y - color.sample(uv - 1e-3 * step).y;
            let (slope, lean) = (Vec2::new(rise(Vec2::X), rise(Vec2::NEG_Y)), normal.sample(uv).xy() - 0.5);
            agreements.push(-slope.normalize_or_zero().dot(lean.normalize_or_zero()));
        }
        assert!(
            own.roughness == 1.0 && mean(misses.clone()) < 0.03 && mean(agreements.clone()) > 0.7,
            "{last}: {} {}",
            mean(misses),
            mean(agreements)
        );
    }
}

#[test]
fn moss_meets_rock_along_a_soft_selection_and_gathers_in_its_hollows() {
    let mut game = studio();
    let chains = r##""photo": [Image(source: "blobs.png")], "green": [Formula(color: "#00ff00"), Patches(resolution: 32)],
        "set": [Formula(color: "#ff0000"), Patches(scale: 0.3, inputs: { "height": "photo", "roughness": "photo" })],"##;
    let rock = format!("Grid(size: (2, 2)), Retile(vertices: 120), {TILE}");
    let paint = r#"SelectWhere(weight: "clamp(@position.x + 0.5, 0, 1)"), PaintPatches(resolution: 512, softness: 0.05, inputs: { "patches": "green" })"#;
    let (before, after) = (game.made(chains, &rock), game.made(chains, &format!("{rock}, {paint}")));
    let (mut covers, mut heights) = ([const { Vec::new() }; 10], [const { Vec::new() }; 2]);
    for (face, point) in points(&after.mesh, 64) {
        let cover = read(&after.mesh, material(&after, face).color_map.as_ref().unwrap(), face, point).y;
        let x = place(&after.mesh, face, point).x;
        covers[((x + 1.0) * 5.0) as usize].push(cover);
        let height =
            read(&before.mesh, material(&before, face).metallic_roughness_map.as_ref().unwrap(), face, point).y;
        heights[usize::from(cover > 0.5)].extend((x.abs() < 0.1).then_some(height));
    }
    let (covers, [bare, mossy]) = (covers.map(mean), heights.map(mean));
    assert!(
        covers[0] == 0.0 && covers[9] > 0.99 && covers[3] < covers[4] && covers[4] < covers[5] && covers[5] < covers[6],
        "{covers:?}"
    );
    assert!(bare > mossy + 0.15, "{bare} {mossy}");
    let far = (0..after.mesh.topology().face_count()).find(|&face| after.mesh.face_center(face).x < -0.8).unwrap();
    assert_eq!(material(&after, far), material(&before, far));
}

#[test]
fn paint_covers_vertex_colours_metal_and_glow_and_keeps_them_where_it_ends() {
    let chains = r##""set": [Formula(color: "#00ff00"), Patches(resolution: 32)], "lamp": [Material(metallic: 0.8, emissive: "#ffffff")],"##;
    let steps = r##"VertexColor(color: "#ff0000"), ApplyMaterial(inputs: { "material": "lamp" }),
        SelectWhere(weight: "clamp(0.6 * @position.x + 0.6, 0.01, 1)"), PaintPatches(resolution: 256, inputs: { "patches": "set" })"##;
    let geometry = Game::new().made(chains, &format!("{PLANE}, {steps}"));
    let mesh = &geometry.mesh;
    for (face, point) in points(mesh, 4).filter(|&(face, point)| place(mesh, face, point).x.abs() > 0.9) {
        let (own, bare) = (material(&geometry, face), f32::from(place(mesh, face, point).x < 0.0));
        let [color, finish, glow] = [&own.color_map, &own.metallic_roughness_map, &own.emissive_map]
            .map(|map| read(mesh, map.as_ref().unwrap(), face, point));
        let found = (color * mesh.colors(0).unwrap()[3 * face])
            .xy()
            .extend(finish.z * own.metallic)
            .extend(glow.x * own.emissive.red);
        assert!(found.abs_diff_eq(Vec4::new(bare, 1.0 - bare, 0.8 * bare, bare), 0.03), "{found}");
    }
}

#[test]
fn painting_needs_a_cut_set_and_a_path_that_is_one() {
    let mut game = studio();
    let paint = r#"Sphere(), PaintPatches(resolution: 64, inputs: { "patches": "set", "path": "guide" })"#;
    assert_contains(
        game.refusal(r#""set": [NumberedPatches()], "guide": [ArcPath()],"#, paint),
        "must come from `Patches`",
    );
    assert_contains(game.refusal(r#""set": [Noise(), Patches()], "guide": [Cube()],"#, paint), "has no paths");
    let warnings =
        game.warnings(&format!(r#""set": [Noise(), Patches()], "guide": [ArcPath()], "main": [{paint}, Output()]"#));
    assert_contains(warnings.concat(), "raise `resolution`");
}

/// The share of the area on which a length in the texture is off its mean by more than a factor of 2.
fn stretched_share(mesh: &PolyMesh) -> f32 {
    let measure = |face: usize| {
        let [a, b] = [1, 2].map(|at| mesh.corner_position(3 * face + at) - mesh.corner_position(3 * face));
        let [s, t] = [1, 2].map(|at| mesh.uvs(0).unwrap()[3 * face + at] - mesh.uvs(0).unwrap()[3 * face]);
        let flat = Mat2::from_cols(Vec2::X * a.length(), Vec2::new(a.dot(b), a.cross(b).length()) / a.length());
        let [x, y] = Vec2::AXES.map(|axis| Mat2::from_cols(s, t) * (flat.inverse() * axis));
        let (turning, flipping) = ((x - y.perp()).length() / 2.0, (x + y.perp()).length() / 2.0);
        (flat.determinant(), turning + flipping, (turning - flipping).abs())
    };
    let faces: Vec<(f32, f32, f32)> =
        (0..mesh.topology().face_count()).map(measure).filter(|own| own.1.is_finite()).collect();
    let total: f32 = faces.iter().map(|own| own.0).sum();
    let usual = faces.iter().map(|own| own.0 * (own.1 * own.2).sqrt()).sum::<f32>() / total;
    faces.iter().filter(|own| own.1 > 2.0 * usual || own.2 < usual / 2.0).map(|own| own.0).sum::<f32>() / total
}

fn projected(game: &mut Game, shape: &str, vertices: u32) -> PolyMesh {
    let chains = format!(
        r#""set": [Noise(space: Flat), Patches(resolution: 64)], "shape": [{shape}], "tiling": [Retile(vertices: {vertices}, inputs: {{ "mesh": "shape" }}), {TILE}],"#
    );
    game.made(&chains, r#"ProjectPatches(inputs: { "mesh": "shape", "tiling": "tiling" })"#).mesh
}

#[test]
fn projected_patches_keep_their_size_on_thin_parts() {
    let horned = r#"Sphere(radial: 96, lateral: 64), Expand(distance: "0.5 * smoothstep(0.975, 0.995, max(@normal.y, abs(@normal.x)))")"#;
    let share = stretched_share(&projected(&mut Game::new(), horned, 120));
    assert!(share < 0.002, "{share}");
    let astray = format!(
        r#""set": [NumberedPatches()], "tiling": [Sphere(), Translate(offset: (5, 0, 0)), Retile(vertices: 50), {TILE}],"#
    );
    let warnings = Game::new().warnings(&format!(
        r#"{astray} "main": [Sphere(), ProjectPatches(inputs: {{ "tiling": "tiling" }}), Output()]"#
    ));
    assert_contains(warnings.concat(), "does not follow");
    let (Some(folder), mut game) = (corpus(), Game::new()) else { return };
    game.write("spot.obj", std::fs::read(folder.join("spot.obj")).unwrap());
    for vertices in [150, 400, 2000] {
        let share = stretched_share(&projected(&mut game, r#"Import(source: "spot.obj")"#, vertices));
        assert!(share < 0.002, "{vertices}: {share}");
    }
}

/// Each edge's middle and length.
fn edges(mesh: &PolyMesh) -> Vec<(Vec3, f32)> {
    let ends =
        mesh.topology().edges().map(|edge| [edge, mesh.topology().next(edge)].map(|own| mesh.corner_position(own)));
    ends.map(|[from, to]| (from.midpoint(to), from.distance(to))).collect()
}

#[test]
fn the_size_of_triangles_follows_an_expression_or_the_curvature() {
    let mut game = Game::new();
    let graded = game.written(r#"Grid(size: (4, 2)), Retile(edge_length: 0.05, size: "2 + 0.5 * @position.x")"#);
    for x in [-1.5, 0.0, 1.5] {
        let near = edges(&graded).into_iter().filter(|own| (own.0.x - x).abs() < 0.25);
        assert_near(mean(near.map(|own| own.1)) / (0.05 * (2.0 + 0.5 * x)), 1.0, 0.08);
    }
    let egg = game
        .written("Sphere(radial: 96, lateral: 64), Scale(factor: (1, 0.3, 1)), Retile(vertices: 1500, adaptivity: 1)");
    let size = |is_there: fn(f32) -> bool| {
        mean(edges(&egg).into_iter().filter(|own| is_there(own.0.xz().length())).map(|own| own.1))
    };
    assert_solid(&egg, 0);
    assert!(egg.positions().len() == 1500 && size(|radius| radius < 0.5) > 2.0 * size(|radius| radius > 0.97));
    for mesh in [graded, egg] {
        let fatness = triangle_points(&mesh).into_iter().map(|[a, b, c]| {
            (b - a).angle_between(c - a).min((a - b).angle_between(c - b)).min((a - c).angle_between(b - c))
        });
        assert!(mean(fatness) > 48_f32.to_radians());
    }
    assert_contains(
        game.refusal("", r#"Sphere(), Retile(field_aligned: true, size: "2 + @position.x")"#),
        "triangles of one size",
    );
}

#[test]
fn a_tiling_can_keep_the_uvs_with_their_seams() {
    let mut game = Game::new();
    let area = |mesh: &PolyMesh| {
        let corners = mesh.triangles().into_iter().map(|own| own.map(|corner| mesh.uvs(0).unwrap()[corner as usize]));
        corners.map(|[a, b, c]| (b - a).perp_dot(c - a).abs()).sum::<f32>()
    };
    for shape in ["Torus(radial: 64, lateral: 32)", "Cube()", "Superellipsoid(radial: 48, lateral: 24), Unwrap()"] {
        let [before, after] =
            ["", ", Retile(vertices: 700, keep_uvs: true)"].map(|last| game.written(&format!("{shape}{last}")));
        assert_near(area(&after) / area(&before), 1.0, 0.02);
    }
    let torus = game.written("Torus(radial: 64, lateral: 32), StoreAttribute(attribute: \"was\", value: \"@uv\", on: Corner), Retile(vertices: 700, keep_uvs: true)");
    assert_eq!(torus.uvs(0).unwrap(), values::<Vec2>(&torus, "was"));
    assert!(torus.uvs(0).unwrap().chunks(3).all(|own| own[0].distance(own[1]).max(own[1].distance(own[2])) < 0.25));
    assert_eq!(game.written("Torus(), Retile()").uvs(0), None);
}
