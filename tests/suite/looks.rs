//! What files and nodes say of a material, as it reaches the game and an exported file.

use bevy::image::{ImageAddressMode, ImageFilterMode, ImageSampler};
use bevy::mesh::{UvChannel, VertexAttributeValues};
use bevy::prelude::*;
use bevy_kiln::prelude::*;
use kiln_testing::*;

const QUAD: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n";

/// A game with a few images of two pixels each.
fn gallery() -> Game {
    let game = Game::new();
    std::fs::create_dir(game.path("Maps")).unwrap();
    for (name, pixels) in [
        ("paint.png", [[255, 0, 0], [0, 0, 255]]),
        ("Maps/Paint.tga", [[255, 0, 0], [0, 0, 255]]),
        ("mask.png", [[0; 3], [255; 3]]),
        ("grey.png", [[102; 3]; 2]),
        ("slope.png", [[218, 128, 218]; 2]),
        ("photo.jpg", [[200, 100, 50]; 2]),
    ] {
        image::RgbImage::from_raw(2, 1, pixels.concat()).unwrap().save(game.path(name)).unwrap();
    }
    game
}

#[easy_ext::ext(Looks)]
impl Game {
    /// A quad whose material, `Wood`, has these statements.
    fn wooden(&mut self, statements: &str) -> Entity {
        let library = format!("{:x}.mtl", xxhash_rust::xxh3::xxh3_64(statements.as_bytes()));
        self.write(&library, format!("newmtl Wood\n{statements}\n"));
        let import = self.import(&format!("mtllib {library}\n{QUAD}usemtl Wood\nf 1/1 2/2 3/3 4/4\n"));
        self.spawn_chains(&format!(r#""a": [{import}, Output()]"#))
    }

    /// A grid in a material, after chains that each end in a comma.
    fn dressed(&mut self, chains: &str, material: &str) -> Entity {
        let grid = r#"Grid(segments: (1, 1)), ProjectUvs(channel: 1), ApplyMaterial(inputs: { "material": "m" })"#;
        self.spawn_chains(&format!(r#"{chains} "m": [{material}], "grid": [{grid}, Output()]"#))
    }

    fn material(&self, entity: Entity) -> &StandardMaterial {
        self.assets().get(&self.get::<MeshMaterial3d<StandardMaterial>>(self.parts(entity)[0]).0).unwrap()
    }

    fn image(&self, map: &Option<Handle<Image>>) -> &Image {
        self.assets().get(map.as_ref().unwrap()).unwrap()
    }

    fn texels(&self, map: &Option<Handle<Image>>) -> &[u8] {
        &self.image(map).data.as_ref().unwrap()[..8]
    }

    /// Exports an entity, and imports that again.
    fn round_trip(&mut self, entity: Entity, name: &str) -> Entity {
        let files = self.get::<ProceduralOutput>(entity).export(name).unwrap();
        files.iter().for_each(|(name, bytes)| self.write(name, bytes));
        self.spawn_chains(&format!(r#""a": [Import(source: "{name}"), Output()]"#))
    }
}

#[test]
fn pixel_art_stays_sharp_whether_the_image_or_the_material_says_so() {
    let mut game = gallery();
    let settings = "filter: Nearest, wrap: Mirror, channel: 1, uv_scale: (4, 2), uv_offset: (0.5, 0)";
    for (on_image, on_material) in [(settings, ""), ("", settings)] {
        let entity = game.dressed("", &format!(r#"Image(source: "paint.png", {on_image}), Material({on_material})"#));
        for entity in [entity, game.round_trip(entity, &format!("{}.glb", on_image.len()))] {
            let material = game.material(entity);
            let ImageSampler::Descriptor(sampler) = &game.image(&material.base_color_texture).sampler else { panic!() };
            assert_eq!((sampler.mag_filter, sampler.anisotropy_clamp), (ImageFilterMode::Nearest, 1));
            assert_eq!(
                (sampler.address_mode_v, &material.base_color_channel),
                (ImageAddressMode::MirrorRepeat, &UvChannel::Uv1)
            );
            assert_eq!(material.uv_transform.transform_point2(Vec2::ONE), Vec2::new(4.5, 2.0));
            assert_eq!(game.texels(&material.base_color_texture), [255, 0, 0, 255, 0, 0, 255, 255]);
        }
    }
}

#[test]
fn nodes_read_an_image_as_a_material_does() {
    let mut game = gallery();
    for (fields, expected) in [
        ("filter: Nearest", [0.0, 0.0, 1.0, 1.0]),
        ("filter: Nearest, uv_scale: (2.9, 1), wrap: Mirror", [0.0, 1.0, 0.0, 1.0]),
        ("uv_offset: (0.5, 0), wrap: Clamp", [0.5, 1.0, 1.0, 1.0]),
    ] {
        let field =
            game.written(&format!(r#"Image(source: "mask.png", {fields}), Heightfield(height: 1, segments: (3, 1))"#));
        assert_eq!(field.positions()[..4].iter().map(|at| at.y).collect::<Vec<f32>>(), expected, "{fields}");
    }
}

#[test]
fn maps_that_lie_differently_each_get_their_own_uvs() {
    let mut game = gallery();
    let images = r#""a": [Image(source: "paint.png", uv_scale: (4, 4))], "b": [Image(source: "slope.png", uv_rotation: 90)],
        "c": [Image(source: "grey.png")],"#;
    let entity = game.dressed(images, r#"Material(inputs: { "color": "a", "normal": "b" })"#);
    let (material, mesh) = (game.material(entity), game.drawn(game.parts(entity)[0]));
    assert_eq!((material.uv_transform, &material.normal_map_channel), (default(), &UvChannel::Uv1));
    let [first, second] = [Mesh::ATTRIBUTE_UV_0, Mesh::ATTRIBUTE_UV_1]
        .map(|set| bytemuck::cast_slice::<u8, Vec2>(mesh.attribute(set).unwrap().get_bytes()));
    assert!(
        first.iter().zip(second).all(|(a, b)| b.abs_diff_eq(Vec2::new(a.y, -a.x) / 4.0, 1e-6))
            && first.contains(&Vec2::splat(4.0))
    );
    // The turned map's U runs along the grid's V, which is Z.
    let Some(VertexAttributeValues::Float32x4(tangents)) = mesh.attribute(Mesh::ATTRIBUTE_TANGENT) else { panic!() };
    assert!(tangents.iter().all(|tangent| tangent[2] > 0.999), "{tangents:?}");

    let crowded = r#""m": [Material(inputs: { "color": "a", "normal": "b", "occlusion": "c" })],
        "grid": [Grid(), ApplyMaterial(inputs: { "material": "m" }), Output()]"#;
    assert_contains(game.warnings(&format!("{images} {crowded}")).concat(), "more than two ways");
}

#[test]
fn strengths_cutoffs_and_glass_reach_the_game_and_survive_an_export() {
    let mut game = gallery();
    let entity = game.dressed(
        r#""n": [Image(source: "slope.png")], "o": [Image(source: "mask.png")],"#,
        r#"Material(transparency: Cutout, cutoff: 0.1, normal_strength: 0.5, occlusion_strength: 0.2,
            transmission: 0.9, thickness: 0.3, ior: 1.3, clearcoat: 0.7, inputs: { "normal": "n", "occlusion": "o" })"#,
    );
    for entity in [entity, game.round_trip(entity, "glass.glb")] {
        let own = game.material(entity);
        assert_eq!(own.alpha_mode, AlphaMode::Mask(0.1));
        assert_eq!([own.specular_transmission, own.thickness, own.ior, own.clearcoat], [0.9, 0.3, 1.3, 0.7]);
        assert_eq!(game.texels(&own.occlusion_texture)[..5], [204, 204, 204, 255, 255]);
        let [x, _, z] = [0, 1, 2].map(|axis| f32::from(game.texels(&own.normal_map_texture)[axis]) - 127.5);
        assert_near(x / z, 0.5, 0.01);
    }
}

#[test]
fn the_maps_of_an_mtl_library_are_read_and_written() {
    let mut game = gallery();
    let entity = game.wooden(
        "Pr 0.1\nmap_Kd -s 4 4 1 -o 0.5 0.25 0 paint.png\nmap_d -s 4 4 -o 0.5 0.25 mask.png\n\
         map_Ns -s 4 4 -o 0.5 0.25 grey.png\nmap_Pm -s 4 4 -o 0.5 0.25 mask.png\nmap_Bump -s 4 4 -o 0.5 0.25 -bm 0 slope.png",
    );
    for entity in [entity, game.round_trip(entity, "copy.obj")] {
        let own = game.material(entity);
        assert_eq!((own.alpha_mode, own.perceptual_roughness, own.metallic), (AlphaMode::Mask(0.5), 1.0, 1.0));
        assert_eq!(game.texels(&own.base_color_texture), [255, 0, 0, 0, 0, 0, 255, 255]);
        assert_eq!(game.texels(&own.metallic_roughness_texture), [255, 102, 0, 255, 255, 102, 255, 255]);
        assert_eq!(game.texels(&own.normal_map_texture)[..3], [128, 128, 255]);
        // The first corner has `vt 0 0`, and reads the image at (0.5, 0.25) from its bottom left.
        let geometry = game.geometry(entity);
        assert_eq!(own.uv_transform.transform_point2(geometry.mesh.uvs(0).unwrap()[0]), Vec2::new(0.5, 0.75));
        assert_eq!(geometry.material(0).unwrap().label, "Wood");
    }
}

#[test]
fn a_map_is_found_in_any_letter_case_and_a_lost_one_leaves_a_visible_model() {
    let mut game = gallery();
    let found = game.wooden("Kd 0 0 0\nmap_Kd maps\\PAINT.TGA");
    assert_eq!(game.texels(&game.material(found).base_color_texture), [255, 0, 0, 255, 0, 0, 255, 255]);
    let mut lost = None;
    let log =
        logged(|| lost = Some(game.wooden("Kd 0 0 0\nKe 1 1 1\nmap_Kd gone.png\nmap_Ke gone.png\nmap_Ks grey.png")));
    let own = game.material(lost.unwrap());
    assert_eq!((own.base_color.to_linear(), own.emissive), (LinearRgba::WHITE, LinearRgba::BLACK));
    assert_contains(&log, "`gone.png` cannot be read");
    assert_contains(&log, "material `Wood` is without its `map_ks`");
}

#[test]
fn an_unchanged_image_is_exported_as_it_came_and_what_obj_lacks_is_named() {
    let mut game = gallery();
    let entity = game.dressed("", r#"Image(source: "photo.jpg", filter: Nearest), Material()"#);
    let (photo, output) = (std::fs::read(game.path("photo.jpg")).unwrap(), game.get::<ProceduralOutput>(entity));
    assert!(output.export("a.glb").unwrap()[0].1.windows(photo.len()).any(|bytes| bytes == photo));
    let log = logged(|| assert_eq!(output.export("a.obj").unwrap()[2], ("a_color_0.jpg".to_owned(), photo)));
    assert_contains(log, "OBJ cannot hold a material's sharp pixels");
}

#[test]
fn one_part_of_a_file_and_the_faces_of_one_material_are_picked_by_name() {
    let mut game = Game::new();
    let house = game.spawn_chains(
        r#""oak": [Material(label: "Oak")], "iron": [Material(label: "Iron")],
        "knob": [Cube(size: (0.5, 0.5, 0.5)), ApplyMaterial(inputs: { "material": "iron" })],
        "wall": [Cube(size: (2, 2, 2)), Output()],
        "door": [
            Cube(), ApplyMaterial(inputs: { "material": "oak" }), Scatter(count: 1, inputs: { "instance": "knob" }),
            Output(transform: (translation: (1.5, 0, 0))),
        ]"#,
    );
    for name in ["house.glb", "house.obj"] {
        game.round_trip(house, name);
        let import = |fields: &str| format!(r#"Import(source: "{name}", {fields})"#);
        assert_solid(&game.written(&import(r#"part: "wall""#)), 0);
        let door = game.written(&import(r#"part: "door""#));
        assert_near(door.volume(), 1.125, 1e-5);
        assert!(door.topology().is_closed() && door.bounds().unwrap().0.x > 0.2);
        assert_near(
            selected_area(&game.written(&format!(r#"{}, SelectByMaterial(label: "Iron")"#, import("")))),
            1.5,
            1e-5,
        );
        let wrong = game.spawn_chains(&format!(r#""a": [{}, Output()]"#, import(r#"part: "doer""#)));
        assert_contains(game.error(wrong), "did you mean `door`?");
    }
    let leaf =
        r#"Import(source: "house.glb", part: "door", at_origin: true), SelectByMaterial(label: "Iron"), Delete()"#;
    assert_eq!(game.written(leaf).bounds(), Some((Vec3::splat(-0.5), Vec3::splat(0.5))));
    assert_near(game.written(r#"Import(source: "house.glb", part: "door copy")"#).volume(), 0.125, 1e-5);
    let wall = game.written(r#"Import(source: "house.obj", part: "wall", at_origin: true)"#);
    assert_eq!(wall.bounds(), Some((Vec3::new(-1.0, 0.0, -1.0), Vec3::new(1.0, 2.0, 1.0))));
    let misspelt = r#""a": [Import(source: "house.obj"), SelectByMaterial(label: "Oka"), Output()]"#;
    assert_contains(game.warnings(misspelt).concat(), "did you mean `Oak`?");
}
