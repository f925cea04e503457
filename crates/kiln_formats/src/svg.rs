//! Flat meshes and lines as SVG.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bevy_color::ColorToComponents;
use bevy_math::{Affine2, Vec2, Vec3, Vec4};
use kiln_core::base::math;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{PolyMesh, Selection};
use kiln_core::texture::{Bitmap, Surface, linear_to_srgb};
use kiln_model::modify;

use super::image;

/// The length of the drawing's longer side.
const SIDE: f32 = 1000.0;
const MARGIN: f32 = 20.0;

/// The borders of some faces that are filled alike.
struct Area<'a> {
    path: String,
    color: Vec4,
    z: f32,
    /// The colour map, and where its unit square lies in the drawing.
    picture: Option<(&'a Bitmap, Affine2)>,
}

/// A drawing of meshes that lie flat in XY, with closed lines on top. Each has a name.
pub(crate) fn write(meshes: &[(&str, &Geometry)], lines: &[(&str, &[Vec<Vec3>])]) -> Result<String, String> {
    let vertices = meshes.iter().flat_map(|(_, geometry)| geometry.mesh.positions());
    let points = vertices.chain(lines.iter().flat_map(|(_, lines)| lines.iter().flatten()));
    let (low, high) = math::bounds(points.copied()).ok_or("the graph has no mesh and no lines to draw")?;
    let scale: f32 = SIDE / (high - low).truncate().max_element().max(1e-20);
    let place = |point: Vec3| Vec2::new(point.x - low.x, high.y - point.y) * scale + MARGIN;
    let [width, height] = (place(high.with_y(low.y)) + MARGIN).ceil().to_array();

    let mut text: String = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n"
    );
    for (part, (name, geometry)) in meshes.iter().enumerate() {
        if (0..geometry.mesh.topology().face_count())
            .any(|face| geometry.mesh.face_normal(face).truncate().length() > 1e-3)
        {
            return Err(format!("output `{name}` does not lie flat in the XY plane; draw it as a .png"));
        }
        text += &format!("<g><title>{}</title>\n", escaped(name));
        for (index, Area { path, color, picture, .. }) in areas(geometry, &place).into_iter().enumerate() {
            let mut fill: String = hex(color);
            if let Some((bitmap, map)) = picture {
                let (id, data) = (format!("map{part}-{index}"), STANDARD.encode(image::write_png(bitmap)?));
                let ([x, y], matrix) =
                    (bitmap.size().to_array(), map * Affine2::from_scale(bitmap.size().as_vec2().recip()));
                let matrix: String = matrix.to_cols_array().map(|number: f32| number.to_string()).join(" ");
                text += &format!(
                    "<pattern id=\"{id}\" patternUnits=\"userSpaceOnUse\" width=\"{x}\" height=\"{y}\" \
                     patternTransform=\"matrix({matrix})\"><image width=\"{x}\" height=\"{y}\" \
                     href=\"data:image/png;base64,{data}\"/></pattern>\n"
                );
                fill = format!("url(#{id})");
            }
            text += &format!("<path fill=\"{fill}\" d=\"{path}\"/>\n");
        }
        text += "</g>\n";
    }
    for (name, lines) in lines {
        let path: String = lines.iter().map(|line| closed_path(line.iter().copied().map(place))).collect();
        text += &format!("<path fill=\"none\" stroke=\"black\" d=\"{path}\"><title>{}</title></path>\n", escaped(name));
    }
    Ok(text + "</svg>\n")
}

/// The areas of a mesh, from back to front. A fringe that fades to nothing is left out.
fn areas<'a>(geometry: &'a Geometry, place: &impl Fn(Vec3) -> Vec2) -> Vec<Area<'a>> {
    let whole: &PolyMesh = &geometry.mesh;
    let color_at = |mesh: &PolyMesh, corner: usize| mesh.colors(0).map_or(Vec4::ONE, |colors| colors[corner]);
    let mut slots: Vec<u32> = whole.material_slots().to_vec();
    slots.sort_unstable();
    slots.dedup();
    let mut areas: Vec<Area> = Vec::new();
    for slot in slots {
        let fades = |face: usize| whole.topology().corners(face).any(|corner| color_at(whole, corner).w == 0.0);
        let others = (0..whole.topology().face_count()).map(|face| whole.material_slots()[face] != slot || fades(face));
        let mut mesh: PolyMesh = whole.clone();
        mesh.set_selection(Selection::from_faces(whole.topology(), others.collect()));
        let mesh: PolyMesh = modify::delete(&mesh);
        let surface: Option<&Surface> = geometry.material(slot).map(|surface| &**surface);
        let picture = surface.and_then(|surface| surface.color_map.as_ref()).zip(uv_map(&mesh, place));
        let first: usize = areas.len();
        for border in mesh.topology().borders() {
            let color: Vec4 = color_at(&mesh, border[0]) * surface.map_or(Vec4::ONE, |surface| surface.color.to_vec4());
            let z: f32 = mesh.corner_position(border[0]).z;
            let path: String = closed_path(border.into_iter().map(|edge| place(mesh.corner_position(edge))));
            match areas[first..].last_mut().filter(|area| (area.color, area.z) == (color, z)) {
                Some(area) => area.path += &path,
                None => areas.push(Area { path, color, z, picture }),
            }
        }
    }
    areas.sort_by(|a, b| a.z.total_cmp(&b.z));
    areas
}

/// The map from UVs to the drawing, as the largest triangle has it.
fn uv_map(mesh: &PolyMesh, place: &impl Fn(Vec3) -> Vec2) -> Option<Affine2> {
    let frame = |[a, b, c]: [Vec2; 3]| Affine2::from_cols(b - a, c - a, a);
    let uvs: &[Vec2] = mesh.uvs(0)?;
    let in_uvs = |corners: &[u32; 3]| frame(corners.map(|corner: u32| uvs[corner as usize]));
    let size = |corners: &[u32; 3]| in_uvs(corners).matrix2.determinant().abs();
    let largest: [u32; 3] = mesh.triangles().into_iter().max_by(|a, b| size(a).total_cmp(&size(b)))?;
    let map: Affine2 =
        frame(largest.map(|corner| place(mesh.corner_position(corner as usize)))) * in_uvs(&largest).inverse();
    map.is_finite().then_some(map)
}

fn closed_path(points: impl Iterator<Item = Vec2>) -> String {
    format!("M{}Z", points.map(|Vec2 { x, y }| format!("{x:.2},{y:.2}")).collect::<Vec<String>>().join(" "))
}

fn hex(color: Vec4) -> String {
    let [red, green, blue] = color.truncate().to_array().map(|part: f32| (linear_to_srgb(part) * 255.0 + 0.5) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn escaped(name: &str) -> String {
    name.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(char::is_control, " ")
}
