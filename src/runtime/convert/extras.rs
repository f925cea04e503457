//! The vertex attributes that a game asks for, besides those that every mesh has.

use std::hash::Hash;

use bevy::mesh::{MeshVertexAttribute, VertexAttributeValues, VertexFormat};
use kiln_core::base::words;
use kiln_core::mesh::{Attribute, Domain, PolyMesh};
use kiln_graph::{Output, Product};
use xxhash_rust::xxh3::Xxh3Default;

use crate::{Geometry, NodeError};

const FORMATS: [VertexFormat; 4] =
    [VertexFormat::Float32, VertexFormat::Float32x2, VertexFormat::Float32x3, VertexFormat::Float32x4];

/// Pairs of a name in the graph and what it becomes.
#[derive(Clone, Copy, Default)]
pub(in crate::runtime) struct Extras<'a>(pub &'a [(String, MeshVertexAttribute)]);

impl Extras<'_> {
    /// Refuses an attribute that cannot be given, or that no mesh has.
    pub fn check(self, outputs: &[Output]) -> Result<(), NodeError> {
        let geometries = outputs
            .iter()
            .filter_map(|own| if let Product::Geometry(own, _) = &own.product { Some(own) } else { None });
        let with_copies = |own| std::iter::once(own).chain(Geometry::copied(own));
        let meshes: Vec<&PolyMesh> =
            geometries.clone().flat_map(with_copies).map(|own| &own.mesh).filter(|own| !own.is_empty()).collect();
        for (name, wanted) in self.0 {
            let known: Vec<&str> = geometries.clone().flat_map(Geometry::attribute_names).collect();
            let widest: Option<usize> =
                meshes.iter().filter_map(|mesh| mesh.attributes().get(name)).map(Attribute::width).max();
            let reason: String = match (width(wanted), widest) {
                (None, _) => format!("{:?} is not one of the formats from `Float32` to `Float32x4`", wanted.format),
                (Some(room), Some(widest)) if widest > room => {
                    format!("its {widest} numbers do not fit a {:?}", wanted.format)
                }
                (_, Some(_)) => continue,
                _ if meshes.is_empty() => continue,
                _ if known.contains(&name.as_str()) => {
                    "it is on copies, which share one `Mesh`; add `Realize`".to_owned()
                }
                _ => words::unknown("attribute", name, known),
            };
            return Err(NodeError::input(format!("`{name}` cannot be a vertex attribute: {reason}")));
        }
        Ok(())
    }

    /// 0 if there are none.
    pub fn key(self) -> u128 {
        let mut hasher = Xxh3Default::new();
        self.0.iter().for_each(|(name, wanted)| (name, wanted.id, width(wanted)).hash(&mut hasher));
        if self.0.is_empty() { 0 } else { hasher.digest128() }
    }

    pub(super) fn on_corners(self, mesh: &PolyMesh) -> Vec<Attribute> {
        let values = |(name, wanted): &(String, MeshVertexAttribute)| match (
            mesh.attributes().get(name),
            width(wanted).unwrap_or(4),
        ) {
            (Some(own), width) => mesh.convert(own, Domain::Corner).with_width(width),
            (None, width) => Attribute::zeroed(Domain::Corner, width, mesh.topology().corner_count()),
        };
        self.0.iter().map(values).collect()
    }

    /// Each with its numbers, vertex by vertex. Only the indices of joints are not floats.
    pub(super) fn filled(
        self,
        numbers: Vec<Vec<f32>>,
    ) -> impl Iterator<Item = (MeshVertexAttribute, VertexAttributeValues)> {
        self.0.iter().zip(numbers).map(|(&(_, wanted), numbers): (_, Vec<f32>)| {
            let values: VertexAttributeValues = match width(&wanted) {
                None => VertexAttributeValues::Uint16x4(
                    numbers.as_chunks::<4>().0.iter().map(|four| four.map(|own| own as u16)).collect(),
                ),
                Some(1) => numbers.into(),
                Some(2) => numbers.as_chunks::<2>().0.to_vec().into(),
                Some(3) => numbers.as_chunks::<3>().0.to_vec().into(),
                _ => numbers.as_chunks::<4>().0.to_vec().into(),
            };
            (wanted, values)
        })
    }
}

fn width(attribute: &MeshVertexAttribute) -> Option<usize> {
    FORMATS.iter().position(|&format| format == attribute.format).map(|index: usize| index + 1)
}
