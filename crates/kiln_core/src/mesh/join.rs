//! Several meshes as one.

use super::attributes::Kind;
use super::{Attribute, Attributes, Domain, MeshBuilder, PolyMesh, Selection};

impl PolyMesh {
    /// The meshes side by side, with their attributes, groups, slots and selections.
    ///
    /// A mesh that lacks an attribute gets zeros there, or white in a colour channel. Where an attribute
    /// differs in type, it gets the widest. Where it lies on different elements, it moves to the corners.
    #[doc(hidden)]
    pub fn join(meshes: &[Self]) -> Self {
        let mut builder = MeshBuilder::default();
        if meshes.iter().any(|mesh| mesh.shading.normals.is_some()) {
            builder.normals = meshes.iter().flat_map(Self::corner_normals).collect();
        }
        for mesh in meshes {
            let first: usize = builder.positions.len();
            builder.positions.extend(mesh.positions());
            for face in 0..mesh.topology.face_count() {
                (builder.smooth_group, builder.material_slot) = (mesh.smooth_groups[face], mesh.material_slots[face]);
                builder.face(mesh.topology.face_vertices(face).map(|vertex| first + vertex));
            }
        }
        let mut joined = Self {
            selection: Selection::joined(meshes.iter().map(|mesh: &Self| (&mesh.selection, &*mesh.topology))),
            ..builder.build_unchecked()
        };
        if meshes.iter().any(|mesh| mesh.shading.tips.is_some()) {
            let tip = |mesh: &Self, corner: usize| mesh.shading.tips.as_ref().map_or(0.0, |tips| tips[corner]);
            let tips = meshes.iter().flat_map(|mesh| (0..mesh.topology.corner_count()).map(|own| tip(mesh, own)));
            joined.shading.tips = Some(tips.collect());
        }
        for name in Attributes::names_in(meshes.iter().map(Self::attributes)) {
            joined.attributes.set(name, concatenate(meshes, name));
        }
        joined
    }
}

fn concatenate(meshes: &[PolyMesh], name: &str) -> Attribute {
    let domains = meshes.iter().filter_map(|mesh| mesh.attributes.get(name)).map(Attribute::domain);
    let domain: Domain = domains.reduce(|a, b| if a == b { a } else { Domain::Corner }).unwrap_or_default();
    let run = |mesh: &PolyMesh| {
        let own: Option<&Attribute> = mesh.attributes.get(name).filter(|own| mesh.fits(own));
        (own.map(|own: &Attribute| mesh.convert(own, domain)), mesh.count(domain))
    };
    Attribute::concatenate(domain, &Vec::from_iter(meshes.iter().map(run)), Kind::blank_of(name))
}
