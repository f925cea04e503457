use std::sync::Arc;

use bevy_color::LinearRgba;
use bevy_math::{Vec2, Vec3, Vec4};
use kiln_core::base::Limits;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::PolyMesh;
use kiln_core::texture::{Encoding, Sampling, Surface, Transparency, Wrap};

use super::write;
use crate::image::write_png;
use crate::import::{Progress, Sidecars};
use crate::source::decode;
use crate::source::testing::{load, mutations, swatch};

const CORNERS: &str = "v 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\nv 0 0 2\nv 2 0 2\nv 2 2 2\nv 0 2 2\n";
const SIDES: &str = "f 4 3 2 1\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n";

const PAINTED: &str = "# café\nmtllib looks\\Été 1.MTL\nv 0 0 0 1 0 0\nv 1 0 0 0 0.5 0\nv 1 1 0\nv 0 1 0\n\
    vt 0 0\nvt 1 0.25\nvn 0 0 1\ns 2\nusemtl Mât #25\nf 1/1/1 2/2/1 3/2/1\nusemtl glass\nf -4//1 -2//1 -1//1\n";
const LIBRARY: &str = "newmtl Mât #25\nKd 0 0 0\nNs 250\nmap_Kd -s 1 1 -clamp on ..\\maps\\old wall.png # 2\n\
    map_Bump -bm 1 C:\\art\\n.png\nnewmtl glass\nKd 0.5\nKe 1 2 3\nd 0.25\nPr 0.125\nPm 1\n";

fn mesh(text: &str) -> PolyMesh {
    load("a.obj", text.as_bytes(), &[]).unwrap().0.mesh
}

fn hard_edges(mesh: &PolyMesh) -> usize {
    mesh.topology().edges().filter(|&corner| mesh.is_hard_edge(corner)).count()
}

fn painted(model: &[u8], library: &[u8]) -> Result<(Geometry, Vec<String>), String> {
    let png = write_png(&swatch()).unwrap();
    let files = [("looks/Été 1.MTL", library), ("maps/old wall.png", &png), ("looks/n.png", &png)];
    load("art/a.OBJ", model, &files).map_err(|error| error.to_string())
}

fn reload(files: &[(String, Vec<u8>)]) -> Geometry {
    let files: Vec<(&str, &[u8])> = files.iter().map(|(name, bytes)| (name.as_str(), bytes.as_slice())).collect();
    let (geometry, warnings) = load(files[0].0, files[0].1, &files).unwrap();
    assert_eq!(warnings, [""; 0]);
    geometry
}

#[test]
fn polygons_stay_polygons_and_indices_may_point_ahead() {
    let cube = mesh(&format!("{SIDES}{CORNERS}"));
    assert_eq!((cube.topology().face_count(), cube.volume(), cube.topology().is_closed()), (6, 8.0, true));
}

#[test]
fn shading_follows_groups_or_else_sharp_edges() {
    assert_eq!(hard_edges(&mesh(&format!("{CORNERS}{SIDES}"))), 12);
    assert_eq!(hard_edges(&mesh(&format!("{CORNERS}s 1\n{SIDES}"))), 0);
    assert_eq!(hard_edges(&mesh(&format!("{CORNERS}s 1\n{}", SIDES.replace("f 4 1", "s 2\nf 4 1")))), 4);
    let fold = "v 0 0 0\nv 0 1 0\nv 1 0 0.2\nv -1 0 0.2\nf 1 3 2\nf 1 2 4\n";
    assert!(mesh(fold).corner_normals()[0].abs_diff_eq(Vec3::Z, 1e-6));
    assert_eq!(hard_edges(&mesh(&format!("s off\n{fold}"))), 1);
}

#[test]
fn faces_without_normals_are_smoothed_beside_faces_with_them() {
    let text = "v 0 0 0\nv 0 1 0\nv 1 0 0.2\nv -1 0 0.2\nv 5 0 0\nv 6 0 0\nv 5 1 0\nvn 0 2 0\n\
        f 1 1 2\nf 5//1 6//1 7//1\nf 1 3 2\nf 1 2 4";
    let normals = mesh(text).corner_normals();
    assert_eq!(normals[..3], [Vec3::Y; 3]);
    assert!(normals[3].abs_diff_eq(Vec3::Z, 1e-6));
}

#[test]
fn channels_and_materials_are_kept() {
    let (geometry, warnings) = painted(PAINTED.as_bytes(), LIBRARY.as_bytes()).unwrap();
    assert_eq!(warnings, [""; 0]);
    let mesh = &geometry.mesh;
    assert_eq!(mesh.uvs(0).unwrap()[..2], [Vec2::Y, Vec2::new(1.0, 0.75)]);
    assert!(mesh.colors(0).unwrap()[1].abs_diff_eq(Vec4::new(0.0, 0.214, 0.0, 1.0), 1e-3));
    assert_eq!((mesh.smooth_groups(), mesh.material_slots()), (&[2, 2][..], &[0, 1][..]));
    let clamped = Sampling { wrap: [Wrap::Clamp; 2], ..Sampling::default() };
    let normal_map = Some(swatch().reinterpreted(Encoding::Linear));
    assert_eq!(
        **geometry.material(0).unwrap(),
        Surface {
            label: "Mât #25".into(),
            color_map: Some(swatch().with_sampling(clamped)),
            normal_map,
            ..Surface::default()
        }
    );
    let glass = geometry.material(1).unwrap();
    assert_eq!((glass.color, glass.emissive), (LinearRgba::new(0.5, 0.5, 0.5, 0.25), LinearRgba::rgb(1.0, 2.0, 3.0)));
    assert_eq!((glass.roughness, glass.metallic, glass.transparency), (0.125, 1.0, Transparency::Blend));
}

#[test]
fn colours_may_be_bytes() {
    let mesh = mesh("v 0 0 0 255 0 0\nv 1 0 0 0 0 0\nv 0 1 0 0 128 0\nf 1 2 3");
    assert!(mesh.colors(0).unwrap()[2].abs_diff_eq(Vec4::new(0.0, 0.216, 0.0, 1.0), 1e-3));
}

#[test]
fn the_way_a_file_is_saved_changes_nothing() {
    let expected = painted(PAINTED.as_bytes(), LIBRARY.as_bytes());
    let ways: [fn(&str) -> Vec<u8>; 7] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.replace(" 0", "\t 0").replace('\n', " \t\n\t").into(),
        |text| text.replace(" 0", " \\ \r\n0").into(),
        |text| text.replace(" 0\n", " 0# from C:\\art\\\n").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    for (number, save) in ways.into_iter().enumerate() {
        assert_eq!(painted(&save(PAINTED), &save(LIBRARY)), expected, "{number}");
    }
}

#[test]
fn errors_name_their_place_and_cause() {
    for (line, message) in [
        ("v 1 0,5 0", "2:5: `0,5` has a decimal comma; write a point instead"),
        ("v 1 2 nan", "2:7: `nan` is not a finite number"),
        ("vn 1e39 0 0", "2:4: `1e39` is not a finite number"),
        ("v 0 \\\r\n -1.#IND 0", "3:2: `-1.#IND` is not a finite number"),
        ("v 1 2", "2:1: `v` has 2 numbers and needs 3"),
        ("f 1 1 2", "2:7: the index `2` is out of range: the file has 1 `v` lines"),
        ("f 1 1//-1 1", "2:8: the index `-1` is out of range: 0 `vn` lines come before it"),
        ("f 0 1 1", "2:3: the index `0` is not valid: indices count from 1"),
        ("f 1 1", "2:1: a face needs at least three vertices"),
        ("", " the file has no faces"),
    ] {
        let error = load("a.obj", format!("v 0 0 0\r\n{line}").as_bytes(), &[]).unwrap_err();
        assert_eq!(error.to_string(), format!("a.obj:{message}"));
    }
    let error = painted(PAINTED.as_bytes(), b"newmtl a\nKd 0,8 0,8 0,8").unwrap_err();
    assert!(error.starts_with("art/looks/Été 1.MTL:2:4: `0,8` has a decimal comma"), "{error}");
}

#[test]
fn missing_files_are_warnings() {
    let (geometry, warnings) = load("a.obj", PAINTED.as_bytes(), &[]).unwrap();
    let plain = ["Mât #25", "glass"].map(|name| Some(Arc::new(Surface { label: name.into(), ..Surface::default() })));
    assert_eq!((geometry.mesh.area(), geometry.materials), (1.0, plain.into()));
    assert_eq!(warnings, ["a.obj: materials are left out: `looks/Été 1.MTL` cannot be read: no such file"]);
    let (geometry, warnings) = load("a.obj", PAINTED.as_bytes(), &[("looks/Été 1.MTL", LIBRARY.as_bytes())]).unwrap();
    assert_eq!((geometry.material(0).unwrap().maps().count(), warnings.len()), (0, 2));
}

#[test]
fn needs_come_before_the_parse_and_limits_before_the_mesh() {
    let progress = decode("a.obj", b"mtllib b c.mtl a.mtl # x\nv broken", &Sidecars::new(), &Limits::default());
    assert!(matches!(progress, Ok(Progress::Needs(names)) if names == ["a.mtl", "b c.mtl"]));
    let limits = Limits { vertices: 7, ..Limits::default() };
    let error = decode("a.obj", CORNERS.as_bytes(), &Sidecars::new(), &limits).unwrap_err();
    assert_eq!(error.cause, "8 vertices would pass the limit of 7");
}

#[test]
fn a_written_model_reads_back() {
    let original = painted(PAINTED.as_bytes(), LIBRARY.as_bytes()).unwrap().0;
    let files = write(&[("a", &original)], "my model").unwrap();
    let names: Vec<&str> = files.iter().map(|file| file.0.as_str()).collect();
    assert_eq!(names, ["my model.obj", "my model.mtl", "my model_color_0.png", "my model_normal_1.png"]);
    let copy = reload(&files);
    assert_eq!(copy.materials, original.materials);
    assert_eq!((copy.mesh.uvs(0), copy.mesh.smooth_groups()), (original.mesh.uvs(0), original.mesh.smooth_groups()));
    let mut colors = copy.mesh.colors(0).unwrap().iter().zip(original.mesh.colors(0).unwrap());
    assert!(colors.all(|(a, b)| a.abs_diff_eq(*b, 1e-5)));
}

#[test]
fn parts_stay_closed_exact_and_apart() {
    let cube = Geometry::from(mesh(&format!("{CORNERS}{SIDES}")));
    let files = write(&[("a", &cube)], "a").unwrap();
    let count = |start| str::from_utf8(&files[0].1).unwrap().lines().filter(|line| line.starts_with(start)).count();
    assert_eq!((files.len(), count("v "), count("vn "), count("vt "), count("mtllib")), (1, 8, 6, 0, 0));

    let mut moved = cube.clone();
    moved.mesh.positions_mut().iter_mut().for_each(|position| *position += 10.0 / 3.0);
    moved.materials = vec![Some(Arc::new(Surface { metallic: 1.0, ..Surface::default() }))];
    let both = reload(&write(&[("a", &moved), ("empty", &Geometry::default()), ("b", &cube)], "a").unwrap());
    assert_eq!(both.mesh.positions(), [moved.mesh.positions(), cube.mesh.positions()].concat());
    assert!(both.mesh.topology().is_closed() && (both.mesh.volume() - 16.0).abs() < 1e-5);
    assert_eq!([0, 1].map(|slot| both.material(slot).unwrap().metallic), [1.0, 0.0]);
}

#[test]
fn names_stay_in_their_line_and_folder() {
    let geometry = painted(PAINTED.as_bytes(), LIBRARY.as_bytes()).unwrap().0;
    let files = write(&[("a\nf 9 9 9\u{2028}\\", &geometry)], "../b\r\\c").unwrap();
    assert!(files.iter().all(|file| file.0.starts_with(".._b__c")));
    assert_eq!(reload(&files).mesh.positions(), geometry.mesh.positions());
}

#[test]
fn damaged_files_give_an_error_or_a_valid_mesh() {
    let models = mutations(PAINTED.as_bytes(), 1500).map(|model| painted(&model, LIBRARY.as_bytes()));
    let libraries = mutations(LIBRARY.as_bytes(), 500).map(|library| painted(PAINTED.as_bytes(), &library));
    let cube = format!("{CORNERS}{SIDES}");
    let cubes = mutations(cube.as_bytes(), 1000).map(|model| painted(&model, b""));
    let loaded = models.chain(libraries).chain(cubes).flatten();
    assert!(loaded.inspect(|(geometry, _)| assert_eq!(geometry.mesh.validate(), Ok(()))).count() > 500);
}

#[test]
fn odd_statements_are_followed_or_named() {
    let model = format!("mtllib a.mtl\n{CORNERS}usemtl a\nf 1 2 3\nusemtl (null)\nf 5 6 7");
    let read = |statement: &str| {
        let (library, png) = (format!("newmtl a\n{statement}"), write_png(&swatch()).unwrap());
        load("a.obj", model.as_bytes(), &[("a.mtl", library.as_bytes()), ("n.png", &png)]).unwrap()
    };
    let (geometry, warnings) = read("bump n.png -bm 0.5\nTf 1 1 1");
    assert_eq!((geometry.material(0).unwrap().normal_strength, geometry.material(1), warnings), (0.5, None, vec![]));
    assert_eq!(read("Tf 0.1 0.1 0.1").1, ["a.obj: material `a` is without its `Tf`"]);
    assert_eq!(read("Kd xyz 0.4 0.2 0.1").1, ["a.obj: material `a` is without its colours that are not RGB"]);
}
