//! What `@` names stand for on points and copies.

use bevy_math::{Affine3A, Vec3, Vec3Swizzles};

use super::{Elements, indices, unknown};
use crate::mesh::{Attribute, Attributes, Domain};

pub struct Copies<'a> {
    pub transforms: &'a [Affine3A],
    pub attributes: &'a Attributes,
}

impl Elements for Copies<'_> {
    fn count(&self) -> usize {
        self.transforms.len()
    }

    fn attribute(&self, name: &str) -> Result<Attribute, String> {
        let vectors = |value: fn(&Affine3A) -> Vec3| {
            Attribute::new(Domain::Point, Vec::from_iter(self.transforms.iter().map(value)))
        };
        Ok(match (name, self.attributes.get(name)) {
            ("position", _) => vectors(|own| own.translation.into()),
            ("normal", _) => vectors(|own| own.y_axis.normalize_or_zero().into()),
            ("weight", _) => Attribute::new(Domain::Point, vec![1.0_f32; self.count()]),
            (_, Some(stored)) => stored.clone(),
            ("index" | "id", _) => indices(Domain::Point, self.count()),
            _ => return Err(unknown(name, self.attributes, &["position", "normal", "index", "id"])),
        })
    }
}

/// Places in space, and nothing more. Their UVs are their X and Z.
pub struct Places<'a>(pub &'a [Vec3]);

impl Elements for Places<'_> {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn attribute(&self, name: &str) -> Result<Attribute, String> {
        match name {
            "position" => Ok(Attribute::new(Domain::Point, self.0.to_vec())),
            "uv" => Ok(Attribute::new(Domain::Point, Vec::from_iter(self.0.iter().map(|own: &Vec3| own.xz())))),
            _ => Err(format!("there is no `@{name}` here, only `@position` and `@uv`")),
        }
    }
}
