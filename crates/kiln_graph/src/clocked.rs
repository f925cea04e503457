//! What flows through a graph in place of a value that follows the clock, when a shader is to work it out.
//!
//! `Time` gives such a value. A node that reads one is asked for its own part of the shader, and not for its result.

use std::sync::Arc;

use bevy_math::{Affine3A, Vec3};
use kiln_core::base::{NodeError, math};
use kiln_core::expression::{Operand, Program, Sampler, Script};
use kiln_core::geometry::{Geometry, Instances, Role};
use kiln_core::mesh::{AttributeValue, MeshBuilder};
use kiln_core::path::Points;
use kiln_core::texture::{Surface, Texture};

use super::animated::Computed;
use super::bind::FieldFormula;
use super::{Context, Port, PortValue, Value};
use crate::motion::{Moving, Step};

/// A node's part of a shader. Only the built-in nodes return one.
#[derive(Clone)]
pub struct Clocked(pub(super) Kind);

#[derive(Clone)]
pub(super) enum Kind {
    /// Numbers or a texture, as expressions read them.
    Operand(Operand),
    Geometry(Arc<Moving>),
    Output(Arc<Moving>, Affine3A),
}

impl PortValue for Clocked {
    const NAME: &'static str = "value that follows the clock";

    fn heap_bytes(&self) -> usize {
        if let Kind::Geometry(moving) | Kind::Output(moving, _) = &self.0 { moving.heap_bytes() } else { 0 }
    }
}

impl From<Moving> for Clocked {
    fn from(moving: Moving) -> Self {
        Self(Kind::Geometry(Arc::new(moving)))
    }
}

impl Clocked {
    pub(super) fn clock() -> Self {
        Self(Kind::Operand(Operand::Clocked(Arc::new(Program::clock()))))
    }

    pub fn output(moving: Moving, place: Affine3A) -> Self {
        Self(Kind::Output(Arc::new(moving), place))
    }

    /// Why a node has no part in a shader.
    pub(super) fn refusal(cx: &Context) -> NodeError {
        match cx.formulas.iter().find(|own: &&FieldFormula| own.formula.is_clocked()) {
            Some(own) => NodeError::parameter(own.field, "follows the clock, and a shader cannot change it"),
            None => NodeError::input(
                "its input follows the clock, and a shader cannot do its work; put it before what moves",
            ),
        }
    }
}

/// The same value without the ramps of its sweeps, if it is a mesh that moves and has any.
pub(super) fn without_ramps(value: &Value) -> Option<Value> {
    let Some(Clocked(Kind::Geometry(moving))) = value.get::<Clocked>() else { return None };
    moving.has_ramps().then(|| Value::new(Clocked::from(Moving::clone(moving).without_ramps())))
}

/// What expressions read of a node's value, unless that is a field's.
pub(super) fn operand_of(value: &Value) -> Option<Operand> {
    match value.get::<Clocked>() {
        Some(Clocked(Kind::Operand(operand))) => Some(operand.clone()),
        _ => value.get::<Texture>().map(|texture: &Texture| Operand::Sampled(texture.sampler())),
    }
}

fn moving_of(value: &Value) -> Option<Moving> {
    match value.get::<Clocked>() {
        Some(Clocked(Kind::Geometry(moving))) => Some(Moving::clone(moving)),
        _ => value.get::<Geometry>().cloned().map(Moving::from),
    }
}

impl Context<'_> {
    /// Refuses a node of which any field follows the clock, other than those that `may`.
    fn check_fields(&self, may: impl Fn(&FieldFormula) -> bool) -> Result<(), NodeError> {
        match self.formulas.iter().find(|own: &&FieldFormula| own.formula.is_clocked() && !may(own)) {
            Some(own) => Err(NodeError::parameter(own.field, "follows the clock, and a shader cannot change it")),
            None => Ok(()),
        }
    }

    /// The meshes at a port as one, for a node whose fields do not follow the clock.
    #[doc(hidden)]
    pub fn moving(&self, port: &str) -> Result<Moving, NodeError> {
        self.check_fields(|_| false).and_then(|()| self.joined(port))
    }

    fn joined(&self, port: &str) -> Result<Moving, NodeError> {
        let parts = self.inputs.iter().filter(|(name, _)| *name == port).filter_map(|(_, value)| moving_of(value));
        Moving::join(&Vec::from_iter(parts), self.job.limits())
    }

    /// What is at a port, as an expression reads it.
    #[doc(hidden)]
    pub fn operand(&self, port: &str) -> Option<Operand> {
        self.inputs.iter().find(|(name, _)| *name == port).and_then(|(_, value)| operand_of(value))
    }

    /// The mesh at [`Port::MESH`] with one more deformer, of which the varying fields may follow the clock.
    #[doc(hidden)]
    pub fn deform_in_shader(&self, describe: impl Fn(&mut Step) -> Result<(), String>) -> Result<Clocked, NodeError> {
        self.check_fields(|own: &FieldFormula| own.bounds.is_varying)?;
        let mut moving: Moving = self.joined(Port::MESH.name)?;
        moving.realize(&[Role::Placed], self.job.limits())?;
        moving.deform(describe).map(|()| moving.into())
    }

    /// The mesh at [`Port::MESH`] after a change that does not depend on where its vertices are.
    #[doc(hidden)]
    pub fn edit_moving(&self, change: impl Fn(&mut Geometry)) -> Result<Clocked, NodeError> {
        let mut moving: Moving = self.moving(Port::MESH.name)?;
        moving.realize(&[Role::Placed], self.job.limits())?;
        moving.edit(change);
        Ok(moving.into())
    }

    /// A script in which `@name` is the field of that name. No other may follow the clock.
    fn script_of<T: AttributeValue>(&self, field: &str, value: T) -> Result<Script, NodeError> {
        self.check_fields(|own: &FieldFormula| own.field == field)?;
        let (mut script, width) = (Script::of_texture(), size_of::<T>() / size_of::<f32>());
        script.constant(field, bytemuck::cast_slice(&[value]));
        for (part, formula) in self.driven(field, value).formulas {
            let no_elements = &mut |_: &str| Err("there are no elements here".to_owned());
            let program: Program =
                formula.compile(Some(part.map_or(width, |_| 1)), no_elements).map_err(NodeError::input)?;
            script.include(field, part, &program, "");
        }
        Ok(script)
    }

    /// The value of a field that follows the clock.
    #[doc(hidden)]
    pub fn clocked<T: AttributeValue>(&self, field: &str, value: T) -> Result<Clocked, NodeError> {
        Ok(Clocked(Kind::Operand(Operand::Clocked(Arc::new(self.script_of(field, value)?.finish(field))))))
    }

    /// A texture that is read with the field `offset` added to each point.
    #[doc(hidden)]
    pub fn drifting(&self, texture: &Texture, offset: Vec3) -> Result<Clocked, NodeError> {
        let (mut script, sampler): (Script, Sampler) = (self.script_of("offset", offset)?, texture.sampler());
        let Sampler::Texture(_, ignores, Some(recipe)) = sampler else { return Err(Clocked::refusal(self)) };
        let mut write = || {
            script.define("uv", "@uv + @offset.xy")?;
            script.define("position", "@position + @offset")?;
            recipe().map(|program: Program| script.include("color", None, &program, ""))
        };
        write().map_err(NodeError::input)?;
        Ok(Clocked(Kind::Operand(Operand::Sampled(Sampler::Drifting(Arc::new(script.finish("color")), ignores)))))
    }

    /// The result of a node that moves, turns or scales nothing but clouds, each as a whole. It is run on their last meshes.
    pub(super) fn place_clouds(
        &self,
        run: impl Fn(&Context) -> Result<Computed, NodeError>,
        node: &str,
    ) -> Result<Option<Clocked>, NodeError> {
        let is_placing: bool =
            ["Translate", "Rotate", "Scale", "Transform"].contains(&node) && self.formulas.is_empty();
        let input: Option<Moving> = self.inputs.first().filter(|_| is_placing).and_then(|(_, value)| moving_of(value));
        let Some(mut moving) = input.filter(|own: &Moving| !own.clouds.is_empty() && own.layers.is_empty()) else {
            return Ok(None);
        };
        let moved =
            |geometry: Geometry| match run(&Context { inputs: &[(Port::MESH.name, Value::new(geometry))], ..*self })? {
                Computed::Still(value) => Ok::<Geometry, NodeError>(value.get().cloned().unwrap_or_default()),
                _ => Err(Clocked::refusal(self)),
            };
        let before: Geometry = moving.at_rest(self.job.limits())?;
        let transform: Option<Affine3A> =
            math::affine_between(before.mesh.positions(), moved(before.clone())?.mesh.positions());
        let transform: Affine3A =
            transform.ok_or_else(|| NodeError::input("it deforms a cloud, or moves only a part of the mesh"))?;
        moving.still = moving.still.with_mesh(kiln_core::mesh::apply_affine(&moving.still.mesh, &transform));
        moving.still = moving.still.with_placed_moved(&transform, self.job.limits())?;
        moving.clouds.iter_mut().for_each(|own| own.place = transform * own.place);
        Ok(Some(moving.into()))
    }

    /// Runs a node that places copies of its later inputs. A marker stands in for each that moves, and is replaced after.
    #[doc(hidden)]
    pub fn place_moving(&self, run: impl Fn(&Context) -> Result<Geometry, NodeError>) -> Result<Clocked, NodeError> {
        let (mut ground, limits) = (self.moving(Port::MESH.name)?, self.job.limits());
        if !ground.clouds.is_empty() || ground.layers.iter().any(|layer| layer.is_realized) {
            return Err(NodeError::input("it puts copies on a mesh that moves"));
        }
        let mut models: Vec<(Arc<Surface>, Moving)> = Vec::new();
        let stand_in = |(port, value): &(&'static str, Value)| match (value.get::<Clocked>(), moving_of(value)) {
            (None, _) => Ok((*port, value.clone())),
            (_, None) => Err(Clocked::refusal(self)),
            _ if *port == Port::MESH.name => Ok((*port, Value::new(ground.still.clone()))),
            (_, Some(model)) => {
                let (material, mut builder) = (Arc::<Surface>::default(), MeshBuilder::default());
                builder.positions = Vec3::AXES.into();
                builder.face(0..3);
                let (mesh, materials) = (builder.build_unchecked(), vec![Some(material.clone())]);
                let marker = Geometry { mesh, materials, instances: Vec::new(), ..model.still.clone() };
                models.push((material, model));
                Ok((*port, Value::new(marker)))
            }
        };
        let inputs: Vec<(&'static str, Value)> = self.inputs.iter().map(stand_in).collect::<Result<_, NodeError>>()?;
        ground.still = run(&Context { inputs: &inputs, ..*self })?;

        let mut parts: Vec<Moving> = Vec::new();
        for (material, model) in &models {
            let is_marked = |own: &Geometry| own.materials.iter().flatten().any(|own| Arc::ptr_eq(own, material));
            if is_marked(&ground.still) {
                return Err(NodeError::input("it shears copies that move"));
            }
            for Instances { transforms, attributes, role, .. } in
                ground.still.instances.extract_if(.., |own| is_marked(&own.geometry))
            {
                parts.push(model.copied(&Points { transforms, attributes }, role, limits)?);
            }
        }
        parts.insert(0, ground);
        Moving::join(&parts, limits).map(Clocked::from)
    }
}
