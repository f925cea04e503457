//! Textures, as the images that a game gets.

use bevy::prelude::*;
use bevy_kiln::texture::Bitmap;
use bevy_kiln::{ProceduralOutput, Source, nodes};
use kiln_testing::*;
use wgpu_types::TextureFormat;

fn image(game: &mut Game, chains: &str) -> Image {
    let entity = game.spawn_chains(chains);
    let handle = game.get::<ProceduralOutput>(entity).image("main").unwrap_or_else(|| panic!("{}", game.error(entity)));
    game.assets::<Image>().get(handle).unwrap().clone()
}

/// Steps rendered as linear data.
fn data(game: &mut Game, steps: &str, size: u32) -> Bitmap {
    Bitmap::try_from(&image(game, &format!("\"main\": [{steps}, OutputImage(size: ({size}, {size}), linear: true)]")))
        .unwrap()
}

/// The mean step in red between each pixel of column `x` and the one to its right.
fn step_at(bitmap: &Bitmap, x: i64) -> f32 {
    (0..128).map(|y| (bitmap.texel(x, y).x - bitmap.texel(x + 1, y).x).abs()).sum::<f32>() / 128.0
}

#[test]
fn every_noise_is_continuous_varied_seeded_and_can_tile() {
    let mut game = Game::new();
    for (kind, space) in
        ["Perlin", "Fbm", "Ridged", "Worley"].into_iter().flat_map(|kind| [(kind, "Flat"), (kind, "Solid")])
    {
        let mut noise = |extra: &str| {
            data(&mut game, &format!("Noise(kind: {kind}, space: {space}, frequency: 4.3, octaves: 2, {extra})"), 128)
        };
        let (plain, tiled, reseeded) = (noise(""), noise("tileable: true"), noise("seed: 1"));
        let reds = || plain.pixels().iter().map(|pixel| pixel[0]);
        assert!(reds().max().unwrap() - reds().min().unwrap() > 100 && plain != reseeded, "{kind} {space}");
        assert!(
            (0..127).all(|x| (0..128).all(|y| (plain.texel(x, y) - plain.texel(x + 1, y)).x.abs() < 0.2)),
            "{kind} {space}"
        );
        let roughest = (0..127).map(|x| step_at(&tiled, x)).fold(0.0, f32::max);
        assert!(step_at(&tiled, 127) <= roughest * 1.1 && step_at(&plain, 127) > 2.0 * roughest, "{kind} {space}");
    }
}

#[test]
fn a_texture_is_the_same_at_any_size_and_at_a_point() {
    let mut game = Game::new();
    let noise = "Noise(space: Flat, octaves: 2)";
    let (small, large) = (data(&mut game, noise, 16), data(&mut game, noise, 48));
    assert!((0..16).all(|x| (0..16).all(|y| small.texel(x, y).abs_diff_eq(large.texel(3 * x + 1, 3 * y + 1), 0.005))));
    let field = game.written(&format!("{noise}, Heightfield(height: 1, segments: (32, 32))"));
    assert!((0..16).all(|x| (field.positions()[33 + 2 * x + 1].y - small.texel(x as i64, 0).x).abs() < 0.005));
}

#[test]
fn globe_noise_on_a_sphere_is_solid_noise() {
    let mut game = Game::new();
    let mut bumpy = |space: &str| {
        game.written_with(
            &format!("\"n\": [Noise(space: {space})],"),
            "Sphere(), Displace(strength: 1, inputs: { \"texture\": \"n\" })",
        )
    };
    let (globe, solid) = (bumpy("Globe"), bumpy("Solid"));
    assert!(globe.positions().iter().zip(solid.positions()).all(|(a, b)| a.abs_diff_eq(*b, 1e-4)));
}

#[test]
fn simple_textures_have_their_values() {
    let mut game = Game::new();
    let quarter = |mode: &str| format!("Gradient(), Blend(mode: {mode}, color: \"#898989\")");
    for (steps, expected) in [
        ("Gradient()".to_owned(), 0.625),
        ("Gradient(from: (0.625, 0.625, 0), to: (0.625, 1.625, 0), radial: true)".to_owned(), 0.5),
        ("Checker(cells: (2, 2, 0))".to_owned(), 0.0),
        ("Checker(cells: (4, 4, 0), even: \"#898989\")".to_owned(), 0.25),
        ("Gradient(), Colorize(palette: [(0.75, \"#fff\"), (0.5, \"#000\")])".to_owned(), 0.214),
        (quarter("Mix"), 0.25),
        (quarter("Add"), 0.875),
        (quarter("Subtract"), 0.375),
        (quarter("Multiply"), 0.156),
        (quarter("Screen"), 0.719),
        (quarter("Darken"), 0.25),
        (quarter("Lighten"), 0.625),
        ("Gradient(name: \"g\"), Blend(amount: 0.5, inputs: { \"mask\": \"g\" })".to_owned(), 0.625 + 0.375 * 0.3125),
    ] {
        let found = data(&mut game, &steps, 4).texel(2, 0).x;
        assert!((found - expected).abs() < 0.004, "{steps} gives {found}");
    }
}

#[test]
fn a_normal_map_leans_away_from_the_slope() {
    let mut game = Game::new();
    let lean = 0.5_f32.sqrt();
    for (to, expected) in [("(1, 0, 0)", Vec3::new(-lean, 0.0, lean)), ("(0, 1, 0)", Vec3::new(0.0, lean, lean))] {
        let normal =
            data(&mut game, &format!("Gradient(to: {to}), NormalMap(depth: 1)"), 4).texel(1, 1).truncate() * 2.0 - 1.0;
        assert!(normal.abs_diff_eq(expected, 0.01), "{normal}");
    }
}

#[test]
fn images_have_mipmaps_that_average_in_linear_light() {
    let mut game = Game::new();
    for (linear, format, grey) in [(false, TextureFormat::Rgba8UnormSrgb, 188), (true, TextureFormat::Rgba8Unorm, 128)]
    {
        let image = image(&mut game, &format!("\"main\": [Checker(), OutputImage(size: (8, 8), linear: {linear})]"));
        assert_eq!((image.texture_descriptor.format, image.texture_descriptor.mip_level_count), (format, 4));
        let bytes = image.data.unwrap();
        assert_eq!((bytes.len(), bytes[bytes.len() - 4]), (4 * (64 + 16 + 4 + 1), grey));
    }
}

#[test]
fn an_image_file_is_colour_or_data() {
    let mut game = Game::new();
    ::image::GrayImage::from_pixel(2, 2, [137].into()).save(game.path("grey.png")).unwrap();
    assert_near(data(&mut game, "Image(source: \"grey.png\")", 4).texel(0, 0).x, 0.25, 0.004);
    assert_near(data(&mut game, "Image(source: \"grey.png\", linear: true)", 4).texel(0, 0).x, 137.0 / 255.0, 1e-6);
}

fn png(pixels: impl Into<image::DynamicImage>) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    pixels.into().write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

#[test]
fn a_height_map_keeps_16_bits_from_a_file_or_a_handle() {
    let mut game = Game::new();
    let level = |x: u32| 30_000 + 3 * x as u16;
    game.write("deep.png", png(image::ImageBuffer::from_fn(64, 2, |x, _| image::Luma([level(x)]))));
    let size = wgpu_types::Extent3d { width: 64, height: 1, depth_or_array_layers: 1 };
    let bytes = (0..64).flat_map(|x| level(x).to_le_bytes()).collect();
    let handle =
        game.add(Image::new(size, wgpu_types::TextureDimension::D2, bytes, TextureFormat::R16Unorm, default()));
    for source in [Source::from("deep.png"), handle.into()] {
        let field = nodes::Heightfield::default().height(65_535.0).segments(UVec2::new(64, 1));
        let mesh = game.model(chain(nodes::Image::default().source(source).linear(true)).then(field));
        (1..64).for_each(|x| assert_near(mesh.positions()[x].y, f32::from(level(x as u32)) - 1.5, 0.02));
    }
}

#[test]
fn an_image_ends_at_the_edges_of_a_terrain_and_wraps_round_a_cylinder() {
    let mut game = Game::new();
    game.write("ramp.png", png(image::GrayImage::from_fn(16, 16, |x, _| image::Luma([17 * x as u8]))));
    let ramp = r#""ramp": [Image(source: "ramp.png", linear: true), Colorize(), Blend(amount: 0)],"#;
    let displace = r#"Displace(strength: 1, midlevel: 0, inputs: { "texture": "ramp" })"#;
    for steps in [r#"Heightfield(height: 1, inputs: { "texture": "ramp" })"#.to_owned(), format!("Grid(), {displace}")]
    {
        let mesh = game.written_with(ramp, &steps);
        let edges = mesh.positions().iter().filter(|at| at.x.abs() > 0.499);
        edges.for_each(|at| assert_near(at.y, at.x + 0.5, 1e-4));
    }
    let tube = game.written_with(&ramp.replace(" Colorize(),", ""), &format!("Cylinder(lateral: 2), {displace}"));
    assert_near(
        tube.positions().iter().find(|at| at.y.abs() < 1e-4 && at.x.abs() < 1e-4 && at.z < 0.0).unwrap().z,
        -1.5,
        1e-4,
    );
}

fn heights(game: &mut Game, noise: &str, size: f32) -> Vec<Vec3> {
    game.written(&format!("Noise({noise}), Heightfield(size: ({size}, {size}), height: 1, segments: (48, 48))"))
        .positions()
        .to_vec()
}

#[test]
fn noise_does_not_repeat_and_has_no_step_far_from_the_origin() {
    let mut game = Game::new();
    for kind in ["Perlin", "Fbm", "Ridged", "Worley", "Fbm, space: Flat, frequency: 32"] {
        let home = heights(&mut game, &format!("kind: {kind}"), 24.0);
        let mean = home.iter().map(|at| at.y).sum::<f32>() / home.len() as f32;
        let product = |a: &[Vec3], b: &[Vec3]| a.iter().zip(b).map(|(a, b)| (a.y - mean) * (b.y - mean)).sum::<f32>();
        for offset in ["(128, 0, 0)", "(0, -256, 0)", "(1280, 128, -128)"] {
            let away = heights(&mut game, &format!("kind: {kind}, offset: {offset}"), 24.0);
            assert!((product(&home, &away) / product(&home, &home)).abs() < 0.2, "{kind} at {offset}");
            assert_near(product(&away, &away) / product(&home, &home), 1.0, 0.25);
        }
    }
    for kind in ["Fbm", "Worley"] {
        let across = heights(&mut game, &format!("kind: {kind}, octaves: 1, offset: (65, 0, 0)"), 1.0);
        assert!(across.chunks(49).all(|row| row.windows(2).all(|pair| (pair[0].y - pair[1].y).abs() < 0.1)), "{kind}");
    }
}

#[test]
fn drifting_noise_on_a_globe_has_one_value_at_each_pole() {
    let mut game = Game::new();
    let (still, drifted) =
        (heights(&mut game, "space: Globe", 1.0), heights(&mut game, "space: Globe, offset: (0.3, 0.2, 0)", 1.0));
    for pole in [0..49, 48 * 49..49 * 49] {
        assert!(drifted[pole.clone()].iter().all(|at| at.y == drifted[pole.start].y && at.y != still[pole.start].y));
    }
}

#[test]
fn a_face_on_the_border_of_two_checker_cells_takes_one_of_them() {
    let steps =
        r#"Cube(segments: (7, 7, 7)), Rotate(angle: 30), Rotate(angle: -30), VertexColor(inputs: { "texture": "t" })"#;
    let mesh = Game::new().written_with(r#""t": [Checker(cells: (2, 2, 2), space: Solid)],"#, steps);
    for corner in 0..mesh.topology().corner_count() {
        let cell = ((mesh.corner_position(corner) * 14.0).round() / 7.0).floor().element_sum();
        assert_eq!(mesh.colors(0).unwrap()[corner].x, f32::from(cell % 2.0 == 0.0));
    }
}
