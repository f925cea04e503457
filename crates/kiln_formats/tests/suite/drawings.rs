//! Paths from SVG files.

use std::f64::consts::PI;

use kiln_testing::*;

fn import(game: &Game, shapes: &str) -> String {
    let name = format!("{:x}.svg", xxhash_rust::xxh3::xxh3_64(shapes.as_bytes()));
    game.write(&name, format!("<?xml version=\"1.0\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\">\n{shapes}</svg>"));
    format!("Import(source: \"{name}\")")
}

#[test]
fn each_kind_of_shape_has_its_area() {
    let mut game = Game::new();
    for (shapes, area) in [
        (r#"<rect width="4" height="3"/>"#, 12.0),
        (r#"<rect x="1" width="4" height="3" rx="1"/>"#, 8.0 + PI),
        (r#"<rect width="1in" height="1"/><rect width="100%" height="100%"/>"#, 96.0),
        (r#"<g transform="rotate(30) scale(2 1)"><circle r="1"/></g>"#, 2.0 * PI),
        (r#"<ellipse rx="2" ry="3"/><circle r="9" style="display: none"/>"#, 6.0 * PI),
        (r#"<polygon points="0,0 4,0 0,3"/>"#, 6.0),
        (r#"<path d="M0 0h4v4H0zm1 1h1v1h-1z"/>"#, 15.0),
        (r#"<path d="M-1 0A1 1 0 0 1 1 0Z"/>"#, PI / 2.0),
        (r#"<path d="M-1 0Q0 2 1 0Z"/>"#, 4.0 / 3.0),
        (r##"<defs><rect id="a" width="1" height="1"/></defs><use href="#a"/><use href="#a" x="5"/>"##, 2.0),
    ] {
        let mesh = game.written(&format!("{}, Fill(segments: 512)", import(&game, shapes)));
        assert!((mesh.area() / area - 1.0).abs() < 1e-3, "{shapes}: {}", mesh.area());
    }
}

#[test]
fn shapes_merge_whichever_way_they_were_drawn() {
    let mut game = Game::new();
    for points in ["5,5 5,15 15,15 15,5", "5,5 15,5 15,15 5,15"] {
        let drawing = import(&game, &format!(r#"<rect width="10" height="10"/><polygon points="{points}"/>"#));
        assert_near(game.written(&format!("{drawing}, Fill(merge: true)")).area(), 175.0, 1e-3);
    }
}

#[test]
fn a_faulty_drawing_is_refused_at_its_place() {
    let mut game = Game::new();
    let doubling =
        |level: u32| format!(r##"<g id="a{}"><use href="#a{level}"/><use href="#a{level}"/></g>"##, level + 1);
    for (shapes, cause) in [
        (r#"<path d="M0 0L1 x"/>"#, ".svg:3:1: `d`"),
        (r#"<circle r="1e39"/>"#, ".svg:3:1: a coordinate is not a finite number"),
        (r##"<use href="#gone"/>"##, "there is no \"#gone\""),
        (r##"<g id="a"><use href="#a"/></g>"##, "inside one another"),
        (&String::from_iter((0..30).map(doubling)), "with each `use` written out"),
        ("<g>", ".svg:3:"),
        (&"<g>".repeat(100_000), "inside one another"),
    ] {
        assert_contains(game.refusal("", &import(&game, shapes)), cause);
    }
    let text = import(&game, r#"<circle r="1"/><text>Inn</text>"#);
    assert_contains(game.warnings(&format!(r#""main": [{text}, Fill(), Output()]"#)).concat(), "its text is left out");
}
