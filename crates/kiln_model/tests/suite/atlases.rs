//! `Unwrap`, `Bake`, `BakeTexture` and `AtDetail`.

use bevy::prelude::*;
use bevy_kiln::mesh::PolyMesh;
use kiln_testing::*;

/// The share of the square in use and the L2 stretch. Asserts that nothing is flipped, and that charts keep their gutter.
pub fn measure_atlas(mesh: &PolyMesh, name: &str) -> (f32, f32) {
    const SIDE: usize = 512;
    let (uvs, topology, triangles) = (values::<Vec2>(mesh, "uv"), mesh.topology(), mesh.triangles());
    let mut charts: Vec<usize> = (0..topology.face_count()).collect();
    let find = |charts: &[usize], face: usize| {
        std::iter::successors(Some(face), |&own| (charts[own] != own).then_some(charts[own])).last().unwrap()
    };
    for edge in
        topology.edges().filter(|&edge| topology.twin(edge).is_some_and(|twin| uvs[edge] == uvs[topology.next(twin)]))
    {
        let [a, b] = [edge, topology.twin(edge).unwrap()].map(|own| find(&charts, topology.face(own)));
        charts[a.max(b)] = a.min(b);
    }
    let (mut owners, mut used, mut sum) = (vec![None; SIDE * SIDE], 0.0, 0.0);
    for corners in triangles.into_iter().map(|own| own.map(|corner| corner as usize)) {
        let ([a, b, c], [p, q, r]) = (corners.map(|own| uvs[own]), corners.map(|own| mesh.corner_position(own)));
        let (flat, solid) = ((c - a).perp_dot(b - a) / 2.0, (q - p).cross(r - p).length() / 2.0);
        assert!(a.min(b).min(c).min_element() > 0.0 && a.max(b).max(c).max_element() < 1.0, "{name}");
        if solid < 1e-7 * mesh.area() as f32 {
            continue;
        }
        assert!(flat > 0.0, "{name} is flipped");
        let slopes = [0, 1].map(|axis| ((q - p) * (c - a)[axis] - (r - p) * (b - a)[axis]) / (2.0 * flat));
        (used, sum) = (used + flat, sum + solid * (slopes[0].length_squared() + slopes[1].length_squared()) / 2.0);
        let (low, high) = ((a.min(b).min(c) * SIDE as f32).as_uvec2(), (a.max(b).max(c) * SIDE as f32).as_uvec2());
        for pixel in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| UVec2::new(x, y))) {
            let at = (pixel.as_vec2() + 0.5) / SIDE as f32;
            if [(a, b), (b, c), (c, a)].iter().all(|(from, to)| (at - from).perp_dot(to - from) > 1e-3 * flat) {
                let old = owners[pixel.y as usize * SIDE + pixel.x as usize]
                    .replace(find(&charts, topology.face(corners[0])));
                assert_eq!(old, None, "{name} overlaps");
            }
        }
    }
    for (pixel, own) in owners.iter().enumerate().filter(|(_, own)| own.is_some()) {
        let mut near = [1, 2, 3, SIDE, 2 * SIDE, 3 * SIDE].into_iter().filter_map(|step| owners.get(pixel + step));
        assert!(near.all(|other| other.is_none() || other == own), "{name} has no gutter");
    }
    (used, (sum * used).sqrt() / mesh.area() as f32)
}

#[test]
fn an_atlas_has_no_overlap_little_stretch_and_little_waste() {
    let mut game = Game::new();
    for steps in [
        "Sphere()",
        "Cube(size: (1, 2, 3))",
        "Torus()",
        "Cylinder()",
        "Platonic(solid: Dodecahedron), Bevel()",
        r#"Sphere(radial: 64, lateral: 32), Expand(distance: "0.5 * noise(2 * @position, 3)")"#,
    ] {
        let (used, stretch) = measure_atlas(&game.written(&format!("{steps}, Unwrap()")), steps);
        assert!(used >= 0.55 && stretch <= 1.05, "{steps}: {used} {stretch}");
    }
    // Gutters take much of the room around the narrow charts of a thin tube.
    assert!(measure_atlas(&game.written("HelixPath(), Sweep(), Unwrap()"), "the tube").1 <= 1.05);
    // A ramp that winds over itself is flat enough for one chart, but not in one piece.
    let ramp = r#"HelixPath(height: 0.3), Sweep(facing: Level, inputs: { "profile": "strip" }), Unwrap()"#;
    measure_atlas(&game.written_with(r#""strip": [Path(points: [(-0.6, 0, 0), (0.6, 0, 0)])],"#, ramp), "the ramp");
}

#[test]
fn baked_maps_give_the_colours_and_the_normals_of_the_detailed_mesh_under_bevys_tangents() {
    let mut game = Game::new();
    for coarse in ["Sphere(radial: 9, lateral: 5)", "Platonic(solid: Icosahedron)"] {
        let entity = game.spawn_chains(&format!(
            r#""fine": [Sphere(radial: 128, lateral: 64), VertexColor(color: "rgb(0.5 + @position.x / 2, 0.5 + @position.y / 2, 1)")],
            "main": [{coarse}, Unwrap(resolution: 256), Bake(resolution: 256, reach: 0.4, color: "rgb(1, 1, 0.5 + @position.z / 2)", inputs: {{ "detailed": "fine" }}), Output()]"#
        ));
        let (geometry, mut drawn) = (game.geometry(entity), game.drawn(game.parts(entity)[0]).clone());
        let material = geometry.material(0).unwrap();
        drawn.generate_tangents().unwrap();
        let all = |own| bytemuck::cast_slice::<u8, f32>(drawn.attribute(own).unwrap().get_bytes());
        for corners in Vec::from_iter(drawn.indices().unwrap().iter()).chunks(3) {
            let mixed = |own, width: usize| {
                let at = |corner: usize| {
                    Vec4::from_array(std::array::from_fn(|part| {
                        all(own)[corners[corner] * width + part.min(width - 1)]
                    }))
                };
                0.6 * at(0) + 0.25 * at(1) + 0.15 * at(2)
            };
            let (uv, normal, tangent) = (
                mixed(Mesh::ATTRIBUTE_UV_0, 2).xy(),
                mixed(Mesh::ATTRIBUTE_NORMAL, 3).xyz(),
                mixed(Mesh::ATTRIBUTE_TANGENT, 4),
            );
            let [color, bent] = [&material.color_map, &material.normal_map]
                .map(|map| 2.0 * map.as_ref().unwrap().sample(uv).xyz() - 1.0);
            let shaded = (bent.x * tangent.xyz() + bent.y * tangent.w * normal.cross(tangent.xyz()) + bent.z * normal)
                .normalize();
            // On a unit sphere, the normal is the position, which the colour holds.
            assert!(
                shaded.abs_diff_eq(color, 0.025)
                    && shaded.dot(mixed(Mesh::ATTRIBUTE_POSITION, 3).xyz().normalize()) > 0.998,
                "{coarse}: {shaded} {color}"
            );
        }
    }
}

#[test]
fn occlusion_and_solid_textures_are_baked() {
    let mut game = Game::new();
    let side = r#""ball": [Sphere(radius: 0.5, radial: 64, lateral: 32), Translate(offset: (0, 1, 0))],
        "floor": [Grid(size: (4, 4))], "scene": [Join(inputs: { "meshes": ["floor", "ball"] })],
        "ramp": [Gradient(space: Solid, from: (-2, 0, 0), to: (2, 0, 0))],
        "look": [BakeTexture(resolution: 32, inputs: { "mesh": "floor", "texture": "ramp" }), Material()],"#;
    let shaded = game.made(
        side,
        r#"Grid(size: (4, 4)), Bake(resolution: 32, occlusion_reach: 9, rays: 1024, inputs: { "detailed": "scene" })"#,
    );
    let painted = game.made(side, r#"Grid(size: (4, 4)), ApplyMaterial(inputs: { "material": "look" })"#);
    for (x, y) in [(8, 8), (3, 9), (14, 1)] {
        let at = Vec3::new(x as f32 + 0.5, 8.0, y as f32 + 0.5) / 4.0 - 2.0;
        assert_near(
            shaded.material(0).unwrap().occlusion_map.as_ref().unwrap().texel(x, y).x,
            1.0 - 0.25 / at.distance(Vec3::Y).powi(3),
            0.012,
        );
        assert_near(
            painted.material(0).unwrap().color_map.as_ref().unwrap().texel(2 * x, y).x,
            (2.0 * x as f32 + 0.5) / 32.0,
            0.005,
        );
    }
    assert_contains(game.refusal("", "Fuse(volumes: [(shape: Sphere())], cells: 8), Bake()"), "put `Unwrap` before");
    assert_contains(game.refusal("", "Cube(), Bake(resolution: 4096, occlusion_reach: 1, rays: 1000)"), "rays");
    assert_contains(game.warnings(r#""main": [Cube(), Bake(resolution: 16), Output()]"#).concat(), "the UVs overlap");
}

#[test]
fn one_chain_is_evaluated_at_two_details() {
    let mut game = Game::new();
    let side = r#""ball": [Sphere(radial: 8, lateral: 4), Scale(factor: "detail")],"#;
    let both = r#"AtDetail(factor: 3, inputs: { "mesh": "ball" }), Join(inputs: { "meshes": "ball" })"#;
    let mesh = game.written_with(side, both);
    assert_eq!((mesh.topology().face_count(), size(&mesh).y), (32 * 9 + 32, 6.0));
    assert_eq!(game.written("Sphere(radial: 8, lateral: 4), AtDetail(bypass: true)").topology().face_count(), 32);

    let body = r#""body": [Item(), Translate(offset: ("detail + index", 0, 0)), AtDetail(factor: 10)],"#;
    let moved = game.written_with(body, r#"Cube(), Repeat(count: 3, inputs: { "body": "body" })"#);
    assert_eq!(moved.bounds().unwrap().1.x, 33.5);
}
