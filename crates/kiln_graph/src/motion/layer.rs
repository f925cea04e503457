//! One mesh, or one set of copies, and the program that moves it.

use std::sync::Arc;

use bevy_math::{Affine3A, Mat4, Vec4};
use kiln_core::base::{Limits, NodeError, parallel};
use kiln_core::expression::{CLOCK, Program, Rate, Script, Stages};
use kiln_core::geometry::{Geometry, Instances, Role};
use kiln_core::mesh::{Attribute, ChannelKind, Domain, PolyMesh, Selection};
use kiln_core::path::Points;
use kiln_core::texture::Surface;

use super::Step;

/// An affine map of `@position`, whose matrix has the rows `@x`, `@y` and `@z`.
const MAPPED: &str =
    "vec3(dot(@x.rgb, @position) + @x.a, dot(@y.rgb, @position) + @y.a, dot(@z.rgb, @position) + @z.a)";

#[derive(Clone)]
pub struct Layer {
    /// The mesh at rest, with its materials.
    pub model: Geometry,
    pub copies: Option<Points>,
    /// Whether modifiers act on it. On copies, they do only after `Realize`.
    pub is_realized: bool,
    /// That of its copies. The next modifier realizes placed ones.
    pub role: Role,
    /// Whether its program does more than put the copies in their places.
    pub is_deformed: bool,
    /// Gives the place of a vertex. Its inputs are the clock, and those below, which are named by their numbers.
    pub(super) program: Arc<Program>,
    pub(super) inputs: Vec<(Rate, Attribute)>,
    /// The input that is the position at rest, then those that are the rows of each copy's matrix, and its colour.
    pub(super) leading: Vec<usize>,
}

impl Layer {
    pub fn new(mesh: PolyMesh, materials: Vec<Option<Arc<Surface>>>) -> Self {
        let mut script = Script::default();
        script.input("position", "0", 3);
        Self {
            inputs: vec![(Rate::Vertex, mesh.position_attribute())],
            model: Geometry { mesh, materials, ..Geometry::default() },
            copies: None,
            is_realized: true,
            role: Role::Scattered,
            is_deformed: false,
            program: Arc::new(script.finish("position")),
            leading: vec![0],
        }
    }

    pub fn of_copies(copies: &Instances, limits: &Limits) -> Result<Self, NodeError> {
        let points = Points { transforms: copies.transforms.clone(), attributes: copies.attributes.clone() };
        Self::new(copies.geometry.mesh.clone(), copies.geometry.materials.clone()).copied(points, copies.role, limits)
    }

    /// Whether it follows the clock.
    pub fn moves(&self) -> bool {
        self.program.reads(CLOCK)
    }

    pub fn at_rest(&self) -> Geometry {
        let Some(Points { transforms, attributes }) = self.copies.clone() else { return self.model.clone() };
        let copies = Instances { geometry: Arc::new(self.model.clone()), transforms, attributes, role: self.role };
        Geometry { instances: vec![copies], ..Geometry::default() }
    }

    /// Whether each copy has a colour of its own, which replaces the mesh's.
    pub fn has_colors(&self) -> bool {
        self.leading.len() > 4
    }

    /// A copy at each point. Any copies that it has become one mesh first.
    pub fn copied(mut self, points: Points, role: Role, limits: &Limits) -> Result<Self, NodeError> {
        self.flatten(limits)?;
        self.model.mesh.set_selection(Selection::ALL);
        let row = |axis: usize| {
            let of_copy = |copy: usize| Mat4::from(points.transforms[copy]).row(axis);
            Attribute::new::<Vec4>(Domain::Point, parallel::map_plain(points.len(), 16_384, of_copy))
        };
        for attribute in (0..3).map(row).chain(points.attributes.get("color").map(|own| own.with_width(4))) {
            self.leading.push(self.inputs.len());
            self.inputs.push((Rate::Copy, attribute));
        }
        let mut script: Script = self.script();
        self.name_matrix(&mut script);
        script.define("position", MAPPED).map_err(NodeError::input)?;
        let program: Arc<Program> = Arc::new(script.finish("position"));
        Ok(Self { program, copies: Some(points), is_realized: false, role, ..self })
    }

    /// Lets modifiers act on its copies.
    pub(super) fn realize(&mut self, limits: &Limits) -> Result<(), NodeError> {
        self.is_realized = true;
        // A shader gives each copy its own colour, but no other channel.
        let mut names = self.copies.iter().flat_map(|own: &Points| own.attributes.iter()).map(|(name, _)| name);
        if names.any(|name: &str| name != "color" && ChannelKind::of(name).is_some()) {
            drop(names);
            self.flatten(limits)?;
        }
        Ok(())
    }

    /// Makes its copies one mesh, whose vertices have the inputs of both.
    fn flatten(&mut self, limits: &Limits) -> Result<(), NodeError> {
        if self.copies.is_none() {
            return Ok(());
        }
        let each: usize = self.model.mesh.positions().len();
        (self.model, self.copies) = (self.at_rest().realized(limits)?, None);
        for (rate, values) in &mut self.inputs {
            let source = |vertex: usize| Some(if *rate == Rate::Copy { vertex / each } else { vertex % each });
            *values = values.picked(Domain::Vertex, self.model.mesh.positions().len(), source);
            *rate = Rate::Vertex;
        }
        self.leading = vec![self.inputs.len()];
        self.inputs.push((Rate::Vertex, self.model.mesh.position_attribute()));
        Ok(())
    }

    pub(super) fn transform(&mut self, transform: &Affine3A) -> Result<(), String> {
        if transform.matrix3.determinant() < 0.0 {
            return Err("what moves is then mirrored".to_owned());
        }
        let mut step: Step = Step::new(self, false);
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            step.constant(name, &Mat4::from(*transform).row(axis).to_array());
        }
        step.define(&[("position", MAPPED)]).and_then(|()| step.finish())
    }

    /// A script in which `@position` is where the program has taken a vertex so far.
    pub(super) fn script(&self) -> Script {
        let mut script = Script::default();
        script.include("position", None, &self.program, "");
        script
    }

    /// Names the rows of each copy's matrix `@x`, `@y` and `@z`.
    pub(super) fn name_matrix(&self, script: &mut Script) {
        ["x", "y", "z"]
            .iter()
            .zip(&self.leading[1..])
            .for_each(|(name, input)| script.input(name, &input.to_string(), 4));
    }

    /// One of the inputs, by its name.
    pub(super) fn input(&self, name: &str) -> Option<&(Rate, Attribute)> {
        self.inputs.get(name.parse::<usize>().ok()?)
    }

    /// The program in its three parts, or what keeps a shader from running it.
    pub(super) fn stages(&self) -> Result<Stages, String> {
        let leading = self.leading.iter().map(|&input: &usize| (input.to_string(), self.inputs[input].1.width()));
        self.program.staged(&|name: &str| self.input(name).map_or(Rate::Shader, |own| own.0), &Vec::from_iter(leading))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.model.mesh.heap_bytes() + self.inputs.iter().map(|(_, own)| size_of_val(own.numbers())).sum::<usize>()
    }
}
