//! Writing OBJ files, with their material library and textures.

use std::collections::HashMap;

use bevy_math::{Vec2, Vec3, Vec4};
use kiln_core::base::FileError;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{MeshError, PolyMesh, Topology};
use kiln_core::texture::{Placement, Surface, linear_to_srgb};

use super::library_writer::{Library, baked_placement};
use super::lines::{Lines, Numbers};

/// The names and bytes of the files that hold `parts`, each part as an object of its own.
///
/// `STEM.obj` comes first. If any face has a material, `STEM.mtl` and its
/// maps follow. Each mesh vertex is one `v` line, so a closed mesh stays closed. Characters
/// that would take a name out of its line or folder become underscores.
pub(crate) fn write(parts: &[(&str, &Geometry)], stem: &str) -> Result<Vec<(String, Vec<u8>)>, FileError> {
    let stem: String = safe_name(stem);
    let (model_name, library_name) = (format!("{stem}.obj"), format!("{stem}.mtl"));
    for (_, geometry) in parts {
        geometry.mesh.validate_values().map_err(|error: MeshError| FileError::new(&model_name, error))?;
    }
    let has_materials: bool = (parts.iter()).any(|(_, geometry)| {
        geometry.mesh.material_slots().iter().any(|&slot: &u32| geometry.material(slot).is_some())
    });

    let mut model = Model { has_materials, ..Model::default() };
    if has_materials {
        model.text.line(format_args!("mtllib {library_name}"));
    }
    for (name, geometry) in parts.iter().filter(|(_, geometry)| !geometry.mesh.is_empty()) {
        model.part(name, geometry);
    }
    let mut files: Vec<(String, Vec<u8>)> = vec![(model_name, model.text.0.into_bytes())];
    if has_materials {
        let mut library = Library::new(&stem);
        for (name, surface) in &model.surfaces {
            library.material(name, surface.unwrap_or(&Surface::default()));
        }
        files.extend(library.into_files()?);
    }
    Ok(files)
}

fn safe_name(name: &str) -> String {
    let is_unsafe = |c: char| c.is_control() || (c.is_whitespace() && c != ' ') || r#"/\:*?"<>|"#.contains(c);
    match name.trim() {
        "" => "unnamed".to_owned(),
        name => name.replace(is_unsafe, "_"),
    }
}

/// The `vt` or `vn` lines written so far, by the bits of their values.
#[derive(Default)]
struct Pool<const N: usize>(HashMap<[u32; N], usize>);

impl<const N: usize> Pool<N> {
    /// The index of the line that holds `value`, which is written if it is new.
    fn index(&mut self, keyword: &str, value: [f32; N], text: &mut Lines) -> usize {
        // Adding zero turns -0 into 0.
        let value: [f32; N] = value.map(|part: f32| part + 0.0);
        let unused: usize = self.0.len() + 1;
        *self.0.entry(value.map(f32::to_bits)).or_insert_with(|| {
            text.line(format_args!("{keyword}{}", Numbers(value)));
            unused
        })
    }
}

/// The OBJ file so far.
#[derive(Default)]
struct Model<'a> {
    text: Lines,
    vertex_count: usize,
    uvs: Pool<2>,
    normals: Pool<3>,
    has_materials: bool,
    /// The distinct materials in use, with their names; `None` stands for slots without one.
    surfaces: Vec<(String, Option<&'a Surface>)>,
}

impl<'a> Model<'a> {
    fn part(&mut self, name: &str, geometry: &'a Geometry) {
        let mesh: &PolyMesh = &geometry.mesh;
        let topology: &Topology = mesh.topology();
        self.text.line(format_args!("o {}", safe_name(name)));
        let first_vertex: usize = self.vertex_count + 1;
        self.vertices(mesh);
        let uv_index = |uv: Vec2| self.uvs.index("vt", [uv.x, 1.0 - uv.y], &mut self.text);
        let uvs: Vec<usize> = placed_uvs(geometry).into_iter().map(uv_index).collect();
        let normal_index = |normal: Vec3| self.normals.index("vn", normal.to_array(), &mut self.text);
        let normals: Vec<usize> = mesh.corner_normals().into_iter().map(normal_index).collect();

        let (slots, groups) = (mesh.material_slots(), mesh.smooth_groups());
        for face in 0..topology.face_count() {
            let changes = |values: &[u32]| face == 0 || values[face] != values[face - 1];
            if self.has_materials && changes(slots) {
                self.use_material(geometry.material(slots[face]).map(AsRef::as_ref));
            }
            if changes(groups) {
                self.text.line(format_args!("s {}", groups[face]));
            }
            self.text.push('f');
            for corner in topology.corners(face) {
                let (vertex, normal) = (first_vertex + topology.vertex(corner), normals[corner]);
                match uvs.get(corner) {
                    Some(uv) => self.text.push(format_args!(" {vertex}/{uv}/{normal}")),
                    None => self.text.push(format_args!(" {vertex}//{normal}")),
                }
            }
            self.text.push('\n');
        }
    }

    /// OBJ has one colour for each vertex, so it gets the mean of its corners' colours.
    fn vertices(&mut self, mesh: &PolyMesh) {
        for (vertex, position) in mesh.positions().iter().enumerate() {
            self.text.push(format_args!("v{}", Numbers(position.to_array())));
            if let Some(colors) = mesh.colors(0) {
                let corners = mesh.topology().corners_at(vertex);
                let count: f32 = corners.len().max(1) as f32;
                let mean: Vec4 = corners.map(|corner: usize| colors[corner]).sum::<Vec4>() / count;
                self.text.push(Numbers(mean.truncate().clamp(Vec3::ZERO, Vec3::ONE).to_array().map(linear_to_srgb)));
            }
            self.text.push('\n');
        }
        self.vertex_count += mesh.positions().len();
    }

    fn use_material(&mut self, surface: Option<&'a Surface>) {
        let index: usize = self.surfaces.iter().position(|&(_, known)| known == surface).unwrap_or_else(|| {
            let label: Option<&str> = surface.map(|own: &Surface| own.label.as_str()).filter(|own| !own.is_empty());
            let mut name: String = label.map_or(format!("material_{}", self.surfaces.len()), safe_name);
            while self.surfaces.iter().any(|(known, _)| *known == name) {
                name += &format!("_{}", self.surfaces.len());
            }
            self.surfaces.push((name, surface));
            self.surfaces.len() - 1
        });
        self.text.line(format_args!("usemtl {}", self.surfaces[index].0));
    }
}

/// The UV of each corner, as its material's library expects it.
fn placed_uvs(geometry: &Geometry) -> Vec<Vec2> {
    let mesh: &PolyMesh = &geometry.mesh;
    let placements: Vec<Placement> =
        geometry.materials.iter().map(|own| own.as_deref().map(baked_placement).unwrap_or_default()).collect();
    let uv = |corner: usize| {
        let slot: u32 = mesh.material_slots()[mesh.topology().face(corner)];
        let placement: Placement = placements.get(slot as usize).copied().unwrap_or_default();
        placement.apply(mesh.uvs(placement.channel as usize).map_or(Vec2::ZERO, |uvs| uvs[corner]))
    };
    mesh.uvs(0).map_or(Vec::new(), |uvs| (0..uvs.len()).map(uv).collect())
}
