//! The named parts of a model file.

use std::ops::Range;

use bevy_math::Vec3;
use kiln_core::base::words;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{MeshEdit, PolyMesh};

/// Which faces of a model belong to which name. A *piece* is a run of the file's faces that no name divides.
#[derive(Debug, Default, PartialEq)]
pub struct Outliner {
    /// The piece of each face.
    pieces: Vec<u32>,
    pub parts: Vec<NamedPart>,
}

/// A node with its children, a mesh, an object or a group. Several may have one name.
#[derive(Debug, PartialEq)]
pub struct NamedPart {
    pub name: String,
    pub pieces: Range<u32>,
    /// Where the file has its origin, if the format says.
    pub origin: Option<Vec3>,
}

impl Outliner {
    /// Takes the pieces out of a mesh whose material slots index `tags`, each a piece and the true slot.
    ///
    /// That is how they come through welding.
    pub fn new(mesh: &mut PolyMesh, tags: &[(u32, u32)], parts: Vec<NamedPart>) -> Self {
        let untag = |slot: &mut u32| {
            let piece: u32;
            (piece, *slot) = tags[*slot as usize];
            piece
        };
        Self { pieces: mesh.material_slots_mut().iter_mut().map(untag).collect(), parts }
    }

    /// The faces of `whole` that have a name, and the origin of the first part that has it, or else the middle of their base.
    pub fn pick(&self, whole: &Geometry, name: &str) -> Result<(Geometry, Vec3), String> {
        let named: Vec<&NamedPart> = self.parts.iter().filter(|part| part.name == name).collect();
        let first: &NamedPart = named.first().ok_or_else(|| match self.parts.as_slice() {
            [] => "the file names none of its parts".to_owned(),
            parts => words::unknown("part", name, parts.iter().map(|part| part.name.as_str())),
        })?;
        // Parts are in the order of their first pieces.
        let mut is_wanted: Vec<bool> = Vec::new();
        for Range { start, end } in named.iter().map(|part| &part.pieces) {
            is_wanted.resize(is_wanted.len().max(*start as usize), false);
            is_wanted.resize(is_wanted.len().max(*end as usize), true);
        }
        let mut edit = MeshEdit::in_place(&whole.mesh);
        let faces = (0..self.pieces.len()).filter(|&face| is_wanted.get(self.pieces[face] as usize) == Some(&true));
        let mut materials = vec![None; whole.materials.len()];
        for face in faces {
            edit.keep_face(face);
            let slot: usize = whole.mesh.material_slots()[face] as usize;
            materials.iter_mut().zip(&whole.materials).nth(slot).into_iter().for_each(|(own, all)| own.clone_from(all));
        }
        // Where parts touch, a face may have been joined to another part's in place of its own neighbour.
        let mesh: PolyMesh = edit.finish_repaired().welded();
        let (low, high) = mesh.bounds().unwrap_or_default();
        let origin: Vec3 = first.origin.unwrap_or(low.midpoint(high).with_y(low.y));
        Ok((Geometry { mesh, materials, rig: whole.rig.clone(), ..Geometry::default() }, origin))
    }
}
