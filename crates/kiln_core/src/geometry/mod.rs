//! The value that flows along a modelling chain.

mod pieces;
mod place;
mod placed;
mod rig;
mod size;

use std::collections::HashMap;
use std::sync::Arc;

use bevy_math::{Affine3A, Vec3};
use serde::{Deserialize, Serialize};

pub use self::pieces::{Piece, Pieces, facts_of};
pub use self::placed::Role;
pub use self::rig::{Clip, Interpolation, Joint, Property, Rig, Skeleton, Skin, Track};
pub use self::size::JoinedSize;
use crate::base::{Limits, NodeError, math, shared};
use crate::mesh::{Attribute, Attributes, ChannelKind, Domain, PolyMesh, Selection, Topology};
use crate::path::{Path, Points};
use crate::texture::{Bitmap, Surface};

/// A mesh and the materials that its slots refer to, with any copies, paths and points. Cloning is cheap.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Geometry {
    /// The faces.
    pub mesh: PolyMesh,
    /// The material of each slot. A slot with none gets the default [`Surface`].
    #[serde(with = "shared")]
    pub materials: Vec<Option<Arc<Surface>>>,
    /// Copies of other meshes that are drawn along with this one. Modifiers leave them alone, but for those of
    /// `PlaceCopies` and `ForEach`. A game's own node gets those as part of the mesh at its input `mesh`.
    pub instances: Vec<Instances>,
    /// Curves, which are not drawn.
    pub paths: Vec<Path>,
    /// Places for copies, which are not drawn.
    pub points: Points,
    #[doc(hidden)]
    pub rig: Option<Rig>,
    /// Whether its weights are the ramp that a sweep has just left.
    #[doc(hidden)]
    pub is_swept: bool,
    /// Whether a material has been applied to only some of its faces.
    #[doc(hidden)]
    pub is_partly_painted: bool,
}

/// Many copies of one geometry, which share their `Mesh` when drawn.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Instances {
    /// What is copied. It has no instances of its own.
    #[serde(with = "shared")]
    pub geometry: Arc<Geometry>,
    /// Where each copy is. Each is a rotation, a scale and a translation.
    #[serde(with = "shared")]
    pub transforms: Arc<[Affine3A]>,
    /// Named values for each copy. When copies are made part of the mesh, these go to their faces.
    pub attributes: Attributes,
    #[doc(hidden)]
    pub role: Role,
}

impl Instances {
    /// Copies of `geometry`. Any instances that it has are made part of its mesh first.
    pub fn new(geometry: &Geometry, transforms: Vec<Affine3A>, limits: &Limits) -> Result<Self, NodeError> {
        Limits::check("instances", transforms.len() as u64, limits.instances)?;
        Ok(Self {
            geometry: Arc::new(geometry.realized(limits)?.bare()),
            transforms: transforms.into(),
            attributes: Attributes::default(),
            role: Role::Scattered,
        })
    }

    /// Stores an attribute on [`Domain::Point`], with a value for each copy.
    pub fn set_attribute(&mut self, name: &str, attribute: Attribute) {
        self.attributes.set(name, attribute);
    }

    /// Whether the faces of a copy get its attribute of this name. The copied mesh's own win, but for channels and
    /// what tells copies apart.
    #[doc(hidden)]
    pub fn hands_on(name: &str, model: &PolyMesh) -> bool {
        ["id", "copy"].contains(&name) || ChannelKind::of(name).is_some() || model.attributes().get(name).is_none()
    }

    /// The copies in their places, as one mesh or as one each.
    fn meshes(&self) -> Vec<PolyMesh> {
        let mut whole: PolyMesh = self.geometry.mesh.clone();
        whole.set_selection(Selection::ALL);
        let faces: usize = whole.topology().face_count();
        let marked = |mut mesh: PolyMesh, first: usize| {
            for (name, values) in self.attributes.iter().filter(|(name, _)| Self::hands_on(name, &whole)) {
                let count: usize = mesh.topology().face_count();
                mesh.set_attribute(name, values.picked(Domain::Face, count, |face: usize| Some(first + face / faces)));
            }
            mesh
        };
        match whole.repeated(&self.transforms).filter(|all: &PolyMesh| !all.is_empty()) {
            Some(all) => vec![marked(all, 0)],
            None => (self.transforms.iter().enumerate())
                .map(|(copy, transform)| marked(crate::mesh::apply_affine(&whole, transform), copy))
                .collect(),
        }
    }
}

impl Geometry {
    /// Another mesh with the same materials, which is what a modifier returns.
    pub fn with_mesh(&self, mesh: PolyMesh) -> Self {
        Self { mesh, ..self.clone() }
    }

    /// Gives the selected faces a material, in a slot of its own unless one has it already.
    pub fn apply_material(&mut self, material: &Arc<Surface>) {
        self.edit_placed(|own: &mut Self| {
            own.mesh.set_selection(Selection::ALL);
            own.apply_material(material);
        });
        let selection = self.mesh.selection().clone();
        if self.mesh.selected_faces().next().is_none() {
            return;
        }
        self.is_partly_painted = !selection.is_all();
        if selection.is_all() {
            self.materials = vec![Some(material.clone())];
            return self.mesh.material_slots_mut().fill(0);
        }
        let known =
            self.materials.iter().position(|known| known.as_ref().is_some_and(|known| Arc::ptr_eq(known, material)));
        let slot: usize = known.unwrap_or_else(|| {
            self.materials.resize(self.slot_count(), None);
            self.materials.push(Some(material.clone()));
            self.materials.len() - 1
        });
        let slots = self.mesh.material_slots_mut().iter_mut().enumerate();
        slots.filter(|&(face, _)| selection.has_face(face)).for_each(|(_, own)| *own = slot as u32);
    }

    /// Several geometries as one. Each face keeps its material, and a shared one gets one slot.
    pub fn join<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let parts: Vec<&Self> = parts.into_iter().collect();
        let mut instances: Vec<Instances> = Vec::new();
        let mut materials: Vec<Option<Arc<Surface>>> = Vec::new();
        let mut slots: HashMap<Option<*const Surface>, u32> = HashMap::new();
        let renumbered = |part: &&Self| {
            instances.extend(part.instances.iter().cloned());
            let mut mesh: PolyMesh = part.mesh.clone();
            if part.is_swept {
                mesh.set_selection(Selection::ALL);
            }
            for run in mesh.material_slots_mut().chunk_by_mut(|a, b| a == b) {
                let material: Option<&Arc<Surface>> = part.material(run[0]);
                run.fill(*slots.entry(material.map(Arc::as_ptr)).or_insert_with(|| {
                    materials.push(material.cloned());
                    materials.len() as u32 - 1
                }));
            }
            mesh
        };
        Self {
            mesh: PolyMesh::join(&parts.iter().map(renumbered).collect::<Vec<PolyMesh>>()),
            materials,
            instances,
            paths: parts.iter().flat_map(|part| part.paths.iter().cloned()).collect(),
            points: Points::join_apart(parts.iter().map(|part| &part.points)),
            rig: Rig::join(parts.iter().filter_map(|part| part.rig.as_ref())),
            is_swept: false,
            is_partly_painted: parts.iter().any(|part| part.is_partly_painted),
        }
    }

    /// Like [`join`](Self::join), unless the result would pass the limits.
    #[doc(hidden)]
    pub fn join_within<'a>(parts: impl Iterator<Item = &'a Self>, limits: &Limits) -> Result<Self, NodeError> {
        let mut size = JoinedSize::default();
        let parts: Vec<&Self> = parts.inspect(|part: &&Self| size.add(part)).collect();
        size.check(limits).map(|()| Self::join(parts))
    }

    /// The whole mesh and its instances in another place. A transform that would shear those realizes them.
    #[doc(hidden)]
    pub fn transformed(&self, transform: &Affine3A, limits: &Limits) -> Result<Self, NodeError> {
        if *transform == Affine3A::IDENTITY {
            return Ok(self.clone());
        }
        let [x, y, z] = Vec3::AXES.map(|axis: Vec3| transform.transform_vector3(axis).length());
        let is_even: bool = x.max(y).max(z) <= 1.0001 * x.min(y).min(z);
        let mut moved: Self = if is_even { self.clone() } else { self.realized(limits)? };
        moved.mesh.set_selection(Selection::ALL);
        moved.mesh = crate::mesh::apply_affine(&moved.mesh, transform);
        for each in &mut moved.instances {
            each.transforms = math::all_moved(&each.transforms, transform);
        }
        moved.rig.iter_mut().for_each(|rig: &mut Rig| rig.transform(transform));
        moved.paths.iter_mut().for_each(|path: &mut Path| *path = path.transformed(transform));
        moved.points = moved.points.transformed(transform);
        Ok(moved)
    }

    /// The sum of `count` over the mesh and every copy of every instance.
    #[doc(hidden)]
    pub fn total(&self, count: impl Fn(&Topology) -> usize) -> u64 {
        let copies = self
            .instances
            .iter()
            .map(|each| count(each.geometry.mesh.topology()) as u64 * each.transforms.len() as u64);
        count(self.mesh.topology()) as u64 + copies.sum::<u64>()
    }

    /// The same with its instances made part of its mesh.
    pub fn realized(&self, limits: &Limits) -> Result<Self, NodeError> {
        if self.instances.is_empty() {
            return Ok(self.clone());
        }
        limits.check_mesh(self.total(Topology::vertex_count), self.total(Topology::corner_count))?;
        let mut parts: Vec<Self> = vec![Self { instances: Vec::new(), ..self.clone() }];
        for each in &self.instances {
            parts.extend(each.meshes().into_iter().map(|mesh: PolyMesh| each.geometry.with_mesh(mesh)));
        }
        Ok(Self::join(&parts))
    }

    /// Changes every material, giving the default one to each slot that has none.
    #[doc(hidden)]
    pub fn edit_materials(&mut self, change: impl Fn(&mut Surface)) {
        self.materials.resize(self.slot_count(), None);
        self.materials.iter_mut().for_each(|material| change(Arc::make_mut(material.get_or_insert_default())));
    }

    /// Warnings if some faces lack the UVs by which their material's maps are read, or a game cannot draw those.
    #[doc(hidden)]
    pub fn map_warnings(&self) -> impl Iterator<Item = String> {
        let count = |part: &Self| {
            let lacks_uvs = |&(face, &slot): &(usize, &u32)| {
                let mut maps = part.material(slot).into_iter().flat_map(|material| material.maps());
                maps.any(|map: &Bitmap| !part.mesh.has_uvs(face, map.sampling().placement.channel as usize))
            };
            part.mesh.material_slots().iter().enumerate().filter(lacks_uvs).count()
        };
        let parts = self.copied().chain([self]);
        let faces: usize = parts.clone().filter(|part| part.map_bytes() > 0).map(count).sum();
        let bare: Option<String> = (faces > 0).then(|| {
            format!("{faces} faces have a textured material but no UVs, so they show one colour; add `ProjectUvs` or `TilePatches`")
        });
        let crowded = parts.flat_map(|part| part.materials.iter().flatten()).find(|own| own.placements().len() > 2);
        bare.into_iter().chain(crowded.map(|material| {
            format!(
                "the maps of material `{}` lie in more than two ways, and a game draws the rest as the first",
                material.label
            )
        }))
    }

    /// A warning if faces that a material has passed over have no look at all.
    #[doc(hidden)]
    pub fn paint_warning(&self) -> Option<String> {
        let count =
            |part: &Self| part.mesh.material_slots().iter().filter(|&&slot| part.material(slot).is_none()).count();
        let parts = self.copied().chain([self]).filter(|own| own.is_partly_painted && own.mesh.colors(0).is_none());
        let bare: usize = parts.map(count).sum();
        (bare > 0).then(|| {
            format!("{bare} faces have no material; put `SelectAll` before an `ApplyMaterial` that is meant for all")
        })
    }

    /// The memory that the maps of its materials take.
    fn map_bytes(&self) -> usize {
        self.materials.iter().flatten().flat_map(|material| material.maps()).map(Bitmap::heap_bytes).sum()
    }

    /// The number of slots that have a material or a face.
    #[doc(hidden)]
    pub fn slot_count(&self) -> usize {
        let used: usize = self.mesh.material_slots().iter().max().map_or(0, |&slot| slot as usize + 1);
        used.max(self.materials.len())
    }

    /// Whether it has paths or points, which guide other nodes and are not drawn.
    #[doc(hidden)]
    pub fn has_guides(&self) -> bool {
        !self.paths.is_empty() || self.points.len() > 0
    }

    /// Whether it has those, and nothing to draw.
    #[doc(hidden)]
    pub fn has_only_guides(&self) -> bool {
        self.has_guides() && self.mesh.is_empty() && self.instances.is_empty()
    }

    /// Without what a copy has no use for: paths, points and joints.
    fn bare(mut self) -> Self {
        self.rig.take().iter().for_each(|rig: &Rig| rig.strip(&mut self.mesh));
        Self { paths: Vec::new(), points: Points::default(), ..self.without_ramp() }
    }

    /// With a sweep selected whole, in place of its ramp.
    #[doc(hidden)]
    pub fn without_ramp(mut self) -> Self {
        if std::mem::take(&mut self.is_swept) {
            self.mesh.set_selection(Selection::ALL);
        }
        self
    }

    /// The geometry with a new mesh beside its own, in place of its paths.
    #[doc(hidden)]
    pub fn with_paths_made(&self, mesh: PolyMesh, limits: &Limits) -> Result<Self, NodeError> {
        let rest = Self { paths: Vec::new(), ..self.clone() };
        if self.mesh.is_empty() {
            Ok(Self { is_swept: !mesh.selection().is_all(), mesh, materials: Vec::new(), ..rest })
        } else {
            Self::join_within([rest, Self { is_swept: true, ..mesh.into() }].iter(), limits)
        }
    }

    /// What each set of copies is made of.
    #[doc(hidden)]
    pub fn copied(&self) -> impl Iterator<Item = &Self> + Clone {
        self.instances.iter().map(|each: &Instances| &*each.geometry)
    }

    /// The names of the attributes of the mesh, of the copied meshes and of the copies.
    #[doc(hidden)]
    pub fn attribute_names(&self) -> Vec<&str> {
        let of_copies = self.instances.iter().flat_map(|each| [&each.attributes, each.geometry.mesh.attributes()]);
        Attributes::names_in(
            of_copies
                .chain([self.mesh.attributes(), &self.points.attributes])
                .chain(self.paths.iter().map(Path::attributes)),
        )
    }

    /// The material of a slot, if one was applied.
    pub fn material(&self, slot: u32) -> Option<&Arc<Surface>> {
        self.materials.get(slot as usize)?.as_ref()
    }
}

impl From<PolyMesh> for Geometry {
    fn from(mesh: PolyMesh) -> Self {
        Self { mesh, ..Self::default() }
    }
}

impl From<Path> for Geometry {
    fn from(path: Path) -> Self {
        Self { paths: vec![path], ..Self::default() }
    }
}

impl From<Points> for Geometry {
    fn from(points: Points) -> Self {
        Self { points, ..Self::default() }
    }
}
