//! What a game reads of a result.

use std::sync::Arc;

use bevy::math::Affine3A;
use bevy::prelude::*;
use kiln_core::base::math;
use kiln_core::mesh::PolyMesh;
use kiln_core::path::Path;
use kiln_core::texture::Surface;
use kiln_formats::export;
use kiln_graph::Product;

use crate::{FileError, Geometry, GraphError, Limits};

/// The last good result of a [`Procedural`](crate::Procedural) entity, at its nearest level of detail.
#[derive(Component, Clone, Debug, Default)]
#[component(clone_behavior = Ignore)]
pub struct ProceduralOutput {
    pub(crate) products: Vec<(String, Product)>,
    pub(in crate::runtime) images: Vec<(String, Handle<Image>)>,
    pub(in crate::runtime) parts: Vec<Entity>,
    pub(in crate::runtime) duration: f64,
    pub(in crate::runtime) limits: Limits,
    pub(in crate::runtime) fallback: Option<GraphError>,
}

impl ProceduralOutput {
    /// The first mesh output, as polygons with all their channels.
    pub fn geometry(&self) -> Option<&Geometry> {
        self.geometries().next().map(|(_, geometry)| geometry)
    }

    /// Every mesh output, with its name. Each is in its own space; see [`transform`](Self::transform).
    pub fn geometries(&self) -> impl Iterator<Item = (&str, &Geometry)> {
        self.products.iter().filter_map(|(name, product)| match product {
            Product::Geometry(geometry, _) => Some((name.as_str(), geometry)),
            _ => None,
        })
    }

    /// Where the mesh output of this name stands, relative to the entity.
    pub fn transform(&self, name: &str) -> Option<Transform> {
        self.products.iter().find_map(|(known, product)| match product {
            Product::Geometry(_, transform) if known == name => Some(to_transform(transform)),
            _ => None,
        })
    }

    /// The first path of the output of this name, in that output's own space. Its geometry has any others.
    pub fn path(&self, name: &str) -> Option<&Path> {
        self.geometries().find(|&(known, _)| known == name)?.1.paths.first()
    }

    /// The shape of the `OutputCollider` of this name. `Mesh::from` converts it for a physics engine.
    pub fn collider(&self, name: &str) -> Option<&PolyMesh> {
        self.products.iter().find_map(|(known, product)| match product {
            Product::Collider(mesh) if known == name => Some(mesh),
            _ => None,
        })
    }

    /// The image output of this name.
    pub fn image(&self, name: &str) -> Option<&Handle<Image>> {
        self.images.iter().find(|(known, _)| known == name).map(|(_, image)| image)
    }

    /// The closed polylines of the `OutputLines` of this name.
    pub fn lines(&self, name: &str) -> Option<&[Vec<Vec3>]> {
        self.products.iter().find_map(|(known, product)| match product {
            Product::Lines(lines) if known == name => Some(&**lines),
            _ => None,
        })
    }

    /// The child entities of every level, each with a mesh and a [`ProceduralPart`].
    pub fn parts(&self) -> &[Entity] {
        &self.parts
    }

    /// The seconds until the result stops changing: 0 if it never changes, and infinite if it always does.
    pub fn duration(&self) -> f64 {
        self.duration
    }

    /// Why it is shown without something that was asked for: animation on the GPU, batches, a skeleton, vapour,
    /// or an image at its full size.
    pub fn fallback(&self) -> Option<&GraphError> {
        self.fallback.as_ref()
    }

    /// The result as a `.glb`, `.obj`, `.svg` or `.png` file, by the ending of `path`.
    ///
    /// This returns that path with its bytes, and then any files that go beside it. It writes nothing.
    ///
    /// ```
    /// # use bevy_kiln::prelude::*;
    /// fn report(output: &ProceduralOutput) -> bevy::prelude::Result {
    ///     for (path, bytes) in output.export("saves/rock.glb")? {
    ///         println!("{path} has {} bytes", bytes.len());
    ///     }
    ///     Ok(())
    /// }
    /// ```
    pub fn export(&self, path: &str) -> Result<Vec<(String, Vec<u8>)>, FileError> {
        export::losses(path, &self.products).iter().for_each(|loss: &String| warn!("{loss}"));
        export::files(path, &self.products, &self.limits)
    }
}

/// A child of a [`Procedural`](crate::Procedural) entity that shows the faces of one material.
///
/// It keeps its *role* for life: its output, level and material label, and whether it is an outline. It is
/// reused while results have that role, so components that a game adds to it stay. Once the game
/// detaches it, it loses this component and is left alone.
#[derive(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProceduralPart {
    /// The name of the graph's output.
    pub output: String,
    /// The material, which is there with or without a renderer.
    pub surface: Arc<Surface>,
    /// Whether this is the outline around another part.
    pub is_outline: bool,
    /// Its level of detail, from 0 for the nearest.
    pub level: usize,
    /// Whether it is one of a set of instances.
    pub(in crate::runtime) is_copy: bool,
    pub(in crate::runtime) drawing: Drawing,
    pub(in crate::runtime) is_2d: bool,
    /// Whether it belongs to the result on screen, and not to the next or the last.
    pub(in crate::runtime) is_shown: bool,
}

/// What places a part's vertices, or finds its shape.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(feature = "animation"), expect(dead_code))]
pub(in crate::runtime) enum Drawing {
    Plain,
    Shader,
    Joints,
    /// A solid cloud that is found in a box.
    Volume,
}

/// On the joints of a skeleton, and the clouds of a sky.
#[derive(Component, Clone)]
#[cfg_attr(not(feature = "render"), allow(dead_code))]
pub(in crate::runtime) struct Scaffold;

impl ProceduralPart {
    pub(in crate::runtime) fn has_role_of(&self, other: &Self) -> bool {
        let role = |part: &Self| (part.level, part.is_outline, part.is_copy, part.drawing, part.is_2d);
        role(self) == role(other) && self.output == other.output && self.surface.label == other.surface.label
    }
}

/// On every entity that the plugin makes again from a [`Procedural`](crate::Procedural): parts, joints, graphs and nodes.
///
/// Leave them out of a saved world with `Without<Generated>`. Any that are saved all the same are despawned on loading.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
// A clone does not get it. `Ignore` would do that too, but would also drop it on loading.
#[component(clone_behavior = Custom(|_, _| {}))]
#[reflect(Component, Default)]
#[type_path = "bevy_kiln"]
#[non_exhaustive]
pub struct Generated;

/// A matrix as a `Transform`. One that flattens everything has no rotation to speak of.
pub(in crate::runtime) fn to_transform(matrix: &Affine3A) -> Transform {
    let (scale, rotation, translation) = matrix.to_scale_rotation_translation();
    Transform { translation, rotation: Quat::from_vec4(math::unit_quaternion(rotation.into())), scale }
}
