//! Measures of a result, as words that can be kept in a file and compared with a later release's.
//!
//! Attributes are measured as means, weighted by a lopsided function of position. The order of vertices and faces
//! therefore does not matter, and the two halves of a symmetric mesh do not cancel.

use std::collections::BTreeSet;
use std::sync::Arc;

use bevy::math::{Affine3A, DVec3};
use bevy::prelude::*;
use bevy_kiln::mesh::{Attribute, Attributes, Domain, PolyMesh};
use bevy_kiln::path::Path;
use bevy_kiln::texture::{Bitmap, Surface};
use bevy_kiln::{Geometry, Instances};
use kiln_core::texture::Shading;

/// The name and value of each measure of one output.
pub type Measures = Vec<(&'static str, String)>;

/// Each value is that of the mesh itself, followed after a `|` by that of each instanced mesh.
pub fn geometry_measures(geometry: &Geometry, transform: Transform) -> Measures {
    let own = |geometry: &Geometry| {
        geometry.mesh.validate().unwrap();
        [mesh_measures(&geometry.mesh), material_measures(geometry)].concat()
    };
    let mut measures = own(geometry);
    for instances in &geometry.instances {
        for ((_, value), (_, instanced)) in measures.iter_mut().zip(own(&instances.geometry)) {
            *value += &format!(" | {instanced}");
        }
    }
    let placements = |Instances { transforms, .. }: &Instances| {
        let sample = |each: &Affine3A| (each.translation.as_dvec3(), 1.0, each.to_cols_array());
        format!("{} {}", transforms.len(), mean(transforms.iter().map(sample)))
    };
    measures.push(("instances", list(geometry.instances.iter().map(placements), " | ")));
    measures.push(("transform", fractions(transform.compute_affine().to_cols_array())));
    measures
}

/// The values of several channels are separated by a `;`.
pub fn mesh_measures(mesh: &PolyMesh) -> Measures {
    let (topology, selection) = (mesh.topology(), mesh.selection());
    let (faces, corners) = (face_places(mesh), corner_places(mesh));
    let vertices = || mesh.positions().iter().map(|point| point.as_dvec3()).enumerate();
    let reach = vertices().map(|(_, point)| point.length()).fold(0.0, f64::max);
    // About the origin, since the volume of an open mesh depends on the apex.
    let cone = |corners: [u32; 3]| {
        let [a, b, c] = corners.map(|corner| mesh.corner_position(corner as usize).as_dvec3());
        a.dot(b.cross(c)) / 6.0
    };
    let hard_edge = |edge: usize| {
        let [from, to] = [edge, topology.next(edge)].map(|corner| mesh.corner_position(corner).as_dvec3());
        (from.midpoint(to), from.distance(to), [1.0])
    };
    let hard: Vec<_> = topology.edges().filter(|&edge| mesh.is_hard_edge(edge)).map(hard_edge).collect();
    let uvs = (0..).map_while(|channel| mesh.uvs(channel)).map(|uvs| over(&corners, |at| uvs[at].to_array()));
    let colors = (0..).map_while(|channel| mesh.colors(channel)).map(|all| over(&corners, |at| all[at].to_array()));
    let weights = (0..).map_while(|channel| mesh.weights(channel)).map(|all| over(&corners, |at| [all[at]]));
    let normals = mesh.corner_normals();
    let selected = over(&faces, |face| [f32::from(selection.has_face(face))]);
    vec![
        ("counts", format!("{} {} {}", topology.vertex_count(), topology.face_count(), topology.corner_count())),
        ("area", fractions([mesh.area()])),
        ("volume", fractions([mesh.triangles().into_iter().map(cone).sum::<f64>()])),
        ("reach", fractions([reach])),
        ("positions", mean(vertices().map(|(_, point)| (point, 1.0, point.as_vec3().to_array())))),
        ("normals", over(&corners, |corner| normals[corner].to_array())),
        ("uvs", list(uvs, " ; ")),
        ("colors", list(colors, " ; ")),
        ("weights", list(weights, " ; ")),
        ("selection", mean(vertices().map(|(vertex, point)| (point, 1.0, [selection.weight(vertex)])))),
        ("selected_faces", format!("{} {selected}", mesh.selected_faces().count())),
        ("hard_edges", format!("{} {}", hard.len(), mean(hard))),
    ]
}

/// The values of the slots that are in use are separated by a `;`.
fn material_measures(geometry: &Geometry) -> Measures {
    let (faces, slots) = (face_places(&geometry.mesh), geometry.mesh.material_slots());
    let used = BTreeSet::from_iter(slots.iter().copied());
    let cover = |&slot: &u32| format!("{slot} {}", over(&faces, |face| [f32::from(slots[face] == slot)]));
    let each = |describe: fn(&Surface) -> String| {
        let of_slot = |&slot: &u32| geometry.material(slot).map_or("none".to_owned(), |surface| describe(surface));
        list(used.iter().map(of_slot), " ; ")
    };
    vec![("slots", list(used.iter().map(cover), " ; ")), ("materials", each(factors)), ("maps", each(maps))]
}

/// What release 0.1.1 added to a geometry: attributes, paths, points, and more of each material.
pub fn later_measures(geometry: &Geometry) -> Measures {
    let places =
        |transforms: &[Affine3A]| Vec::from_iter(transforms.iter().map(|own| (own.translation.as_dvec3(), 1.0)));
    let of_copies = |own: &Instances| attributes(&own.attributes, |_| places(&own.transforms));
    let of_mesh = |domain: Domain| match domain {
        Domain::Vertex => geometry.mesh.positions().iter().map(|own| (own.as_dvec3(), 1.0)).collect(),
        Domain::Face => face_places(&geometry.mesh),
        _ => corner_places(&geometry.mesh),
    };
    let of_path = |path: &Path| {
        let stops = (0..=16).map(|step| path.at(path.length() * (step as f32 + 0.123) / 17.0));
        let tangents = mean(stops.map(|own| (own.position.as_dvec3(), 1.0, own.tangent.to_array())));
        let start = fractions(path.at(0.0).position.to_array());
        format!("{} {} {start} {tangents}", path.is_closed(), fractions([path.length()]))
    };
    let points = &geometry.points;
    let poses = mean(points.transforms.iter().map(|own| (own.translation.as_dvec3(), 1.0, own.to_cols_array())));
    let strengths = |own: &Arc<Surface>| fractions([own.cutoff, own.normal_strength, own.occlusion_strength]);
    vec![
        ("attributes", attributes(geometry.mesh.attributes(), of_mesh)),
        ("copy_attributes", list(geometry.instances.iter().map(of_copies), " | ")),
        ("paths", list(geometry.paths.iter().map(of_path), " ; ")),
        ("points", format!("{} {poses}", points.transforms.len())),
        ("point_attributes", attributes(&points.attributes, |_| places(&points.transforms))),
        ("strengths", list(geometry.materials.iter().flatten().map(strengths), " ; ")),
    ]
}

fn attributes(all: &Attributes, places: impl Fn(Domain) -> Vec<(DVec3, f64)>) -> String {
    let describe = |(name, own): (&str, &Attribute)| {
        let places = places(own.domain());
        let means = (own.values::<f32>().map(|all| over(&places, |at| [all[at]])))
            .or_else(|| own.values::<Vec2>().map(|all| over(&places, |at| all[at].to_array())))
            .or_else(|| own.values::<Vec3>().map(|all| over(&places, |at| all[at].to_array())))
            .or_else(|| own.values::<Vec4>().map(|all| over(&places, |at| all[at].to_array())));
        format!("{name} {:?} {}", own.domain(), means.unwrap())
    };
    list(BTreeSet::from_iter(all.iter().map(describe)).into_iter(), " ; ")
}

fn factors(surface: &Surface) -> String {
    let color = |color: LinearRgba| fractions(color.to_f32_array());
    let mut words = vec![color(surface.color), fractions([surface.metallic, surface.roughness])];
    words.extend([color(surface.emissive), format!("{:?}", surface.transparency)]);
    words.extend(surface.double_sided.then(|| "double_sided".to_owned()));
    words.extend(surface.unlit.then(|| "unlit".to_owned()));
    words.push(match surface.shading {
        Shading::Toon { bands, shadow, .. } => format!("Toon {bands} {}", fractions([shadow])),
        Shading::Cloud { wrap, rim, shade, .. } => format!("Cloud {} {}", fractions([wrap, rim]), color(shade)),
        other => format!("{other:?}"),
    });
    words.extend(surface.outline.map(|line| format!("outline {} {}", color(line.color), fractions([line.width]))));
    words.extend((!surface.label.is_empty()).then(|| format!("{:?}", surface.label)));
    words.join(" ")
}

fn maps(surface: &Surface) -> String {
    let maps = [
        ("color", &surface.color_map),
        ("normal", &surface.normal_map),
        ("metallic_roughness", &surface.metallic_roughness_map),
        ("emissive", &surface.emissive_map),
        ("occlusion", &surface.occlusion_map),
    ];
    list(maps.into_iter().filter_map(|(name, map)| Some(format!("{name} {}", pixels(map.as_ref()?)))), " ")
}

pub fn pixels(bitmap: &Bitmap) -> String {
    let size = bitmap.size();
    let sample = |(index, pixel): (u32, &[u8; 4])| {
        let place = UVec2::new(index % size.x, index / size.x).as_dvec2() / size.as_dvec2();
        (4.0 * place.extend(0.0), 1.0, pixel.map(|byte| f32::from(byte) / 255.0))
    };
    format!("{}x{} {:?} {}", size.x, size.y, bitmap.encoding(), mean((0..).zip(bitmap.pixels()).map(sample)))
}

pub fn line_measures(lines: &[Vec<Vec3>]) -> Measures {
    let mut counts: Vec<usize> = lines.iter().map(Vec::len).collect();
    counts.sort_unstable();
    let segments = || lines.iter().flat_map(|line| line.iter().zip(line.iter().cycle().skip(1)));
    let direction = |(&from, &to): (&Vec3, &Vec3)| {
        (from.midpoint(to).as_dvec3(), f64::from(from.distance(to)), (to - from).normalize_or_zero().to_array())
    };
    vec![
        ("counts", list(counts.iter().map(usize::to_string), " ")),
        ("length", fractions([segments().map(direction).map(|(_, length, _)| length).sum::<f64>()])),
        ("positions", mean(lines.iter().flatten().map(|point| (point.as_dvec3(), 1.0, point.to_array())))),
        ("directions", mean(segments().map(direction))),
    ]
}

/// The centre and area of each face.
fn face_places(mesh: &PolyMesh) -> Vec<(DVec3, f64)> {
    let topology = mesh.topology();
    let place = |face: usize| {
        let center = mesh.face_center(face).as_dvec3();
        let spoke = |corner: usize| mesh.corner_position(corner).as_dvec3() - center;
        let wedge = |corner: usize| spoke(corner).cross(spoke(topology.next(corner))).length() / 2.0;
        (center, topology.corners(face).map(wedge).sum())
    };
    (0..topology.face_count()).map(place).collect()
}

/// For each corner, a point inside its face, which tells it from the other corners at its vertex, and its area.
fn corner_places(mesh: &PolyMesh) -> Vec<(DVec3, f64)> {
    let of_face = |(face, (center, area)): (usize, (DVec3, f64))| {
        let corners = mesh.topology().corners(face);
        let area = area / corners.len() as f64;
        corners.map(move |corner| (center.midpoint(mesh.corner_position(corner).as_dvec3()), area))
    };
    face_places(mesh).into_iter().enumerate().flat_map(of_face).collect()
}

/// The [`mean`] of a value of each face or corner.
fn over<const N: usize>(places: &[(DVec3, f64)], value: impl Fn(usize) -> [f32; N]) -> String {
    mean(places.iter().enumerate().map(|(index, &(place, area))| (place, area, value(index))))
}

/// The mean of each value times [`lopsided`] at its place, where each counts by its size.
fn mean<const N: usize>(samples: impl IntoIterator<Item = (DVec3, f64, [f32; N])>) -> String {
    let (mut sums, mut total) = ([0.0; N], 0.0);
    for (place, size, values) in samples {
        let weight = size * lopsided(place);
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * f64::from(value));
        total += size;
    }
    fractions(sums.map(|sum| if total > 0.0 { sum / total } else { 0.0 }))
}

/// A smooth, positive function that no turn, mirror or shift of a model leaves the same.
fn lopsided(place: DVec3) -> f64 {
    let waves = [([1.3, 0.7, -0.4], 0.5), ([-0.6, 1.7, 0.9], 1.9), ([0.8, -1.1, 2.3], 4.1)];
    1.0 + waves.map(|(across, phase)| 0.3 * libm::sin(place.dot(across.into()) + phase)).iter().sum::<f64>()
}

/// Each has a decimal point, which tells it from a count.
pub fn fractions<const N: usize>(values: [impl Into<f64>; N]) -> String {
    let text = |value: f64| match format!("{value:.6}").trim_end_matches('0') {
        "-0." => "0.0".to_owned(),
        whole if whole.ends_with('.') => format!("{whole}0"),
        other => other.to_owned(),
    };
    values.map(|value| text(value.into())).join(" ")
}

pub fn list(items: impl Iterator<Item = String>, separator: &str) -> String {
    items.reduce(|all, item| all + separator + &item).unwrap_or_else(|| "none".to_owned())
}
