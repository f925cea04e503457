//! Deformation as a program for a vertex shader (Lewis 6.3.6).
//!
//! A deformer that follows the clock moves no vertex here. It adds to a program that gives each vertex's place at any
//! moment, and the mesh stays at rest. Copies are one more step of that program, which is how crowds are drawn too.

mod batches;
mod drawing;
mod layer;
mod rings;
mod step;

use std::sync::Arc;

use bevy_math::Affine3A;
use kiln_core::base::{Limits, NodeError};
use kiln_core::geometry::{Geometry, Instances, Role};
use kiln_core::growth::Growth;
use kiln_core::mesh::{PolyMesh, Selection};
use kiln_core::path::Points;

pub use self::drawing::{Drawing, TABLE_WIDTH};
pub use self::layer::Layer;
pub use self::step::Step;

/// A geometry of which some meshes are moved by a shader.
#[derive(Clone, Default)]
pub struct Moving {
    /// All that no deformer has reached, and the paths and points.
    pub still: Geometry,
    pub layers: Vec<Layer>,
    pub clouds: Vec<GrowingCloud>,
}

/// A cloud that a shader grows.
#[derive(Clone)]
pub struct GrowingCloud {
    pub growth: Arc<Growth>,
    /// Its last mesh, with its material.
    pub model: Geometry,
    pub place: Affine3A,
}

impl From<Geometry> for Moving {
    fn from(still: Geometry) -> Self {
        Self { still, ..Self::default() }
    }
}

impl Moving {
    pub fn of_cloud(growth: Growth, model: Geometry) -> Self {
        Self {
            clouds: vec![GrowingCloud { growth: Arc::new(growth), model, place: Affine3A::IDENTITY }],
            ..Self::default()
        }
    }

    pub fn join(parts: &[Self], limits: &Limits) -> Result<Self, NodeError> {
        let layers: Vec<Layer> = parts.iter().flat_map(|part: &Self| part.layers.clone()).collect();
        let clouds: Vec<GrowingCloud> = parts.iter().flat_map(|part: &Self| part.clouds.clone()).collect();
        Limits::check("meshes that move apart", (layers.len() + clouds.len()) as u64, 256)?;
        let still: Geometry = match parts {
            [only] => only.still.clone(),
            _ => Geometry::join_within(parts.iter().map(|part: &Self| &part.still), limits)?,
        };
        Ok(Self { still, layers, clouds })
    }

    /// The time after which nothing in it changes.
    pub fn duration(&self) -> f64 {
        let endless: f64 = if self.layers.iter().any(Layer::moves) { f64::INFINITY } else { 0.0 };
        self.clouds.iter().map(|own: &GrowingCloud| own.growth.duration).fold(endless, f64::max)
    }

    /// The geometry before any of those deformers, with its clouds fully grown.
    pub fn at_rest(&self, limits: &Limits) -> Result<Geometry, NodeError> {
        let clouds = self.clouds.iter().map(|own: &GrowingCloud| own.model.transformed(&own.place, limits));
        let parts: Vec<Geometry> =
            self.layers.iter().map(|own| Ok(own.at_rest())).chain(clouds).collect::<Result<_, NodeError>>()?;
        match &parts[..] {
            [only] if self.still == Geometry::default() => Ok(only.clone()),
            _ => Geometry::join_within([&self.still].into_iter().chain(&parts), limits),
        }
    }

    /// Changes all that a modifier would act on, in a way that does not depend on where its vertices are.
    pub fn edit(&mut self, change: impl Fn(&mut Geometry)) {
        change(&mut self.still);
        self.clouds.iter_mut().for_each(|cloud: &mut GrowingCloud| change(&mut cloud.model));
        self.layers.iter_mut().filter(|layer| layer.is_realized).for_each(|layer| change(&mut layer.model));
    }

    /// Adds a deformer, which `describe` writes for one layer at a time.
    pub fn deform(&mut self, describe: impl Fn(&mut Step) -> Result<(), String>) -> Result<(), NodeError> {
        if self.clouds.iter().any(|own: &GrowingCloud| !own.model.mesh.selection().is_empty()) {
            return Err(NodeError::input("it deforms a growing cloud; move the entity, or use the mesh"));
        }
        if !self.still.mesh.is_empty() && !self.still.mesh.selection().is_empty() {
            let mut layer = Layer::new(std::mem::take(&mut self.still.mesh), self.still.materials.clone());
            layer.model.is_swept = std::mem::take(&mut self.still.is_swept);
            self.layers.push(layer);
        }
        let is_whole: bool =
            self.still.mesh.is_empty() && self.layers.iter().filter(|own| own.is_realized).count() == 1;
        for layer in self.layers.iter_mut().filter(|own| own.is_realized && !own.model.mesh.selection().is_empty()) {
            let mut step: Step = Step::new(layer, is_whole);
            describe(&mut step).and_then(|()| step.finish()).map_err(NodeError::input)?;
        }
        Ok(())
    }

    pub fn has_ramps(&self) -> bool {
        self.still.is_swept || self.layers.iter().any(|own: &Layer| own.model.is_swept)
    }

    /// With each sweep selected whole, in place of its ramp.
    pub fn without_ramps(mut self) -> Self {
        self.edit(|own: &mut Geometry| *own = std::mem::take(own).without_ramp());
        self
    }

    /// Lets modifiers act on the copies that have one of some roles. They are still drawn from one mesh.
    pub fn realize(&mut self, roles: &[Role], limits: &Limits) -> Result<(), NodeError> {
        let chosen = self.still.instances.extract_if(.., |own: &mut Instances| roles.contains(&own.role));
        for copies in chosen.filter(|own: &Instances| !own.geometry.mesh.is_empty()) {
            self.layers.push(Layer::of_copies(&copies, limits)?);
        }
        self.layers
            .iter_mut()
            .filter(|layer| !layer.is_realized && roles.contains(&layer.role))
            .try_for_each(|layer: &mut Layer| layer.realize(limits))
    }

    /// A copy of everything at each point.
    pub fn copied(&self, points: &Points, role: Role, limits: &Limits) -> Result<Self, NodeError> {
        if !self.clouds.is_empty() {
            return Err(NodeError::input("it copies a growing cloud; spawn an entity for each, or a `CloudSky`"));
        }
        let (mut still, Points { transforms, attributes }) = (Geometry::default(), points.clone());
        if !self.still.mesh.is_empty() || !self.still.instances.is_empty() {
            still.instances.push(Instances {
                transforms,
                attributes,
                role,
                ..Instances::new(&self.still, Vec::new(), limits)?
            });
        }
        let layers = self.layers.iter().map(|layer: &Layer| layer.clone().copied(points.clone(), role, limits));
        Ok(Self { still, layers: layers.collect::<Result<_, NodeError>>()?, clouds: Vec::new() })
    }

    /// Everything in another place, as [`Geometry::transformed`] has it.
    pub fn transformed(&self, transform: &Affine3A, limits: &Limits) -> Result<Self, NodeError> {
        let mut moved = Self { still: self.still.transformed(transform, limits)?, ..self.clone() };
        moved.clouds.iter_mut().for_each(|own: &mut GrowingCloud| own.place = *transform * own.place);
        for layer in moved.layers.iter_mut().filter(|_| *transform != Affine3A::IDENTITY) {
            layer.model.mesh.set_selection(Selection::ALL);
            layer.transform(transform).map_err(NodeError::input)?;
        }
        Ok(moved)
    }

    pub fn heap_bytes(&self) -> usize {
        // Every node after a cloud only hands it on. If each counted it whole, a few clouds would seem to fill the cache.
        let share = |own: &GrowingCloud| {
            (own.growth.heap_bytes() + own.model.mesh.heap_bytes()) / Arc::strong_count(&own.growth)
        };
        let clouds = self.clouds.iter().map(share);
        self.layers.iter().map(Layer::heap_bytes).chain(clouds).sum::<usize>() + PolyMesh::heap_bytes(&self.still.mesh)
    }
}
