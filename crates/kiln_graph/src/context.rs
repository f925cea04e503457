//! What a node sees while it runs.

use std::sync::{Arc, Mutex, PoisonError};

use bevy_math::Affine3A;
use kiln_core::base::{Job, Limits, NodeError};
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{AttributeValue, Domain, PolyMesh, Selection};
use kiln_core::varying::{Driven, MeshElements, Varying};
use kiln_model::path;
use kiln_model::path::Distortion;
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::animated::Computed;
use super::bind::FieldFormula;
use super::{Cache, Loaded, Outliner, Port, PortValue, Slot, Source, Value};

/// A node's inputs, the files that its fields name, and its [`Job`].
pub struct Context<'a> {
    pub(super) inputs: &'a [(&'static str, Value)],
    pub(super) files: &'a [(Source, Loaded)],
    pub(super) formulas: &'a [FieldFormula],
    pub(super) job: &'a Job,
    pub(super) memory: &'a Memory<'a>,
}

/// Where a node keeps what does not depend on all its fields.
pub(super) struct Memory<'a> {
    pub cache: &'a Cache,
    /// A hash of the node's inputs.
    pub key: u128,
    /// The slots that it has used.
    pub leases: Mutex<Vec<Arc<Slot>>>,
}

impl<'a> Context<'a> {
    /// The limits, cancel flag and warnings of this evaluation.
    pub fn job(&self) -> &'a Job {
        self.job
    }

    /// The value at a required port.
    pub fn input<T: PortValue>(&self, port: &str) -> Result<&'a T, NodeError> {
        self.optional(port).ok_or_else(|| NodeError::input(format!("input `{port}` needs a {}", T::NAME)))
    }

    /// The value at an optional port.
    pub fn optional<T: PortValue>(&self, port: &str) -> Option<&'a T> {
        self.many(port).next()
    }

    /// The values at a port that takes many, in the order of their links.
    pub fn many<T: PortValue>(&self, port: &str) -> impl Iterator<Item = &'a T> {
        self.inputs.iter().filter(move |(name, _)| *name == port).filter_map(|(_, value)| value.get())
    }

    /// The content of a [`Source`] among the node's fields: a [`Geometry`] or a
    /// [`Texture`](kiln_core::texture::Texture).
    pub fn file<T: PortValue>(&self, source: &Source) -> Result<&'a T, NodeError> {
        let Some((_, Loaded { value, .. })) = self.files.iter().find(|(known, _)| known == source) else {
            return Err(NodeError::input(format!("no file is named; a {} is needed", T::NAME)));
        };
        let found: &str = value.value_type().name;
        value.get().ok_or_else(|| NodeError::input(format!("{source} holds a {found}, but a {} is needed", T::NAME)))
    }

    /// The result of slow `work` that depends only on the inputs and on `fields`. An edit of any other field finds it again.
    #[doc(hidden)]
    pub fn remember<T: PortValue>(&self, fields: u64, work: impl FnOnce() -> T) -> Result<Arc<T>, NodeError> {
        let Memory { cache, key, leases } = self.memory;
        let slot: Arc<Slot> = cache.claim(key ^ xxh3_128_with_seed(T::NAME.as_bytes(), fields));
        leases.lock().unwrap_or_else(PoisonError::into_inner).push(slot.clone());
        let known: Computed = cache.fill(&slot, || Ok(Computed::Still(Value::new(work()))))?;
        Ok(if let Computed::Still(value) = known { value.shared() } else { None }.expect("the key tells the type"))
    }

    /// The names in the model that a [`Source`] holds.
    #[doc(hidden)]
    pub fn outliner(&self, source: &Source) -> Option<&'a Outliner> {
        self.files.iter().find(|(known, _)| known == source).map(|(_, loaded)| &*loaded.outliner)
    }

    /// The value of a field at each element of a mesh. The field must be declared [varying](Bounds::varying).
    ///
    /// `value` is what the field holds, with a colour as linear RGBA. It stands wherever no `@` expression does.
    pub fn varying<T: AttributeValue>(
        &self,
        field: &str,
        value: T,
        mesh: &PolyMesh,
        on: Domain,
    ) -> Result<Varying<T>, NodeError> {
        self.driven(field, value).on(&MeshElements::selected(mesh, on))
    }

    /// The same field, for any elements.
    #[doc(hidden)]
    pub fn driven<T>(&self, field: &str, value: T) -> Driven<T> {
        let own = || self.formulas.iter().filter(|own: &&FieldFormula| own.field == field);
        let bounds: Bounds = own().next().map_or(Bounds::ANY, |first: &FieldFormula| first.bounds);
        Driven {
            field: field.to_owned(),
            value,
            bounds,
            formulas: own().map(|each| (each.part, each.formula.clone())).collect(),
        }
    }

    /// The geometry at [`Port::MESH`], for a node that acts on faces alone.
    #[doc(hidden)]
    pub fn faces(&self) -> Result<&'a Geometry, NodeError> {
        self.input(Port::MESH.name).inspect(|own: &&Geometry| self.warn_if_only_guides(own))
    }

    /// Warns if there are paths or points where faces were meant to be.
    #[doc(hidden)]
    pub fn warn_if_only_guides(&self, geometry: &Geometry) {
        if geometry.has_only_guides() {
            self.job.warn(
                "it acts on faces, and there are only paths or points; add `Sweep`, `Fill` or `PlaceCopies` first",
            );
        }
    }

    /// The geometry at [`Port::MESH`], with the selection that `choose` makes of its mesh.
    #[doc(hidden)]
    pub fn select(&self, choose: impl FnOnce(&PolyMesh) -> Selection) -> Result<Geometry, NodeError> {
        let mut geometry: Geometry = self.faces()?.clone();
        geometry.mesh.set_selection(choose(&geometry.mesh));
        Ok(geometry)
    }

    /// The geometry at [`Port::MESH`], with its mesh replaced by what `change` makes of it.
    pub fn modify(&self, change: impl FnOnce(&PolyMesh) -> Result<PolyMesh, NodeError>) -> Result<Geometry, NodeError> {
        let geometry: &Geometry = self.faces()?;
        self.warn_of_idleness(geometry);
        Ok(geometry.with_mesh(change(&geometry.mesh)?))
    }

    /// Warns if a modifier has nothing to act on but copies that it leaves alone.
    #[doc(hidden)]
    pub fn warn_of_idleness(&self, geometry: &Geometry) {
        if geometry.mesh.is_empty() && geometry.has_scattered_copies() && !geometry.has_placed_copies() {
            self.job.warn("it leaves scattered copies alone, and there is nothing else; put `Realize` before it");
        }
    }

    /// Like [`modify`](Self::modify), for a `change` that only moves vertices, and so can move paths, points and a skeleton too.
    #[doc(hidden)]
    pub fn deform(&self, change: impl Fn(&PolyMesh) -> Result<PolyMesh, NodeError>) -> Result<Geometry, NodeError> {
        let geometry: &Geometry = self.input(Port::MESH.name)?;
        self.warn_of_idleness(geometry);
        self.deformed(geometry, Distortion::Curved, change)
    }

    /// Like [`deform`](Self::deform), for a `change` that is `map` at a weight of 1 unless an expression varies it.
    ///
    /// Placed copies then stay copies.
    #[doc(hidden)]
    pub fn transform(
        &self,
        map: Option<Affine3A>,
        change: impl Fn(&PolyMesh) -> Result<PolyMesh, NodeError>,
    ) -> Result<Geometry, NodeError> {
        let (geometry, limits): (&Geometry, &Limits) = (self.input(Port::MESH.name)?, self.job.limits());
        let map: Option<Affine3A> = map.filter(|_| self.formulas.is_empty());
        if geometry.has_scattered_copies() && geometry.mesh.selection().is_all() && map != Some(Affine3A::IDENTITY) {
            self.job.warn("scattered copies stay where they are; move the surface first, or put `Realize` before this");
        }
        match map {
            _ if !geometry.has_placed_copies() => self.deformed(geometry, Distortion::Linear, change),
            Some(map) => self.deformed(geometry, Distortion::Linear, change)?.with_placed_moved(&map, limits),
            None => self.deformed(&geometry.with_placed_realized(limits)?, Distortion::Linear, change),
        }
    }

    fn deformed(
        &self,
        geometry: &Geometry,
        distortion: Distortion,
        change: impl Fn(&PolyMesh) -> Result<PolyMesh, NodeError>,
    ) -> Result<Geometry, NodeError> {
        let mut moved: Geometry = geometry.with_mesh(change(&geometry.mesh)?);
        if let Some(rig) = moved.rig.as_mut().filter(|_| geometry.mesh.selection().is_all()) {
            rig.follow(&geometry.mesh, &moved.mesh);
        }
        if geometry.has_guides() {
            (moved.paths, moved.points) =
                path::deform(&geometry.paths, &geometry.points, distortion, !self.formulas.is_empty(), change)?;
        }
        Ok(moved)
    }
}
