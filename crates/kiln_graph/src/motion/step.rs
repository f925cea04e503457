//! Adding one deformer to a layer's program.
//!
//! Each deformer is written here once more, as expressions that give what `modify` gives.

use std::sync::Arc;

use bevy_math::Vec3;
use kiln_core::expression::{CLOCK, Expression, Formula, Operand, Program, Rate, Script};
use kiln_core::geometry::Instances;
use kiln_core::mesh::{Attribute, AttributeValue, ChannelKind, Domain, PolyMesh};
use kiln_core::varying::{Driven, Elements, MeshElements};
use kiln_model::modify;

use super::Layer;

/// What the names of attributes start with in the script, so that they stay apart from a deformer's own.
const ATTRIBUTE: &str = "attribute ";

/// A deformer that is being written. It reads `@position` and `@weight`, and sets `@position` anew.
pub struct Step<'a> {
    layer: &'a mut Layer,
    script: Script,
    /// Whether the layer is all that the deformer acts on.
    is_whole: bool,
}

impl<'a> Step<'a> {
    pub(super) fn new(layer: &'a mut Layer, is_whole: bool) -> Self {
        let mut step = Self { script: layer.script(), is_whole: is_whole && layer.copies.is_none(), layer };
        let mesh: &PolyMesh = &step.layer.model.mesh;
        match mesh.selection().is_all() {
            true => step.constant("weight", &[1.0]),
            false => {
                step.per_vertex("weight", (0..mesh.positions().len()).map(|own| mesh.selection().weight(own)).collect())
            }
        }
        step
    }

    pub(super) fn finish(self) -> Result<(), String> {
        (self.layer.program, self.layer.is_deformed) = (Arc::new(self.script.finish("position")), true);
        self.layer.stages().map(drop)
    }

    /// The mesh, if nothing has moved it and it is drawn once.
    pub fn mesh_as_it_is(&self) -> Option<&PolyMesh> {
        (!self.layer.is_deformed && self.layer.copies.is_none()).then_some(&self.layer.model.mesh)
    }

    pub fn constant(&mut self, name: &str, numbers: &[f32]) {
        self.script.constant(name, numbers);
    }

    pub fn per_vertex(&mut self, name: &str, values: Vec<f32>) {
        self.add_input(name, Rate::Vertex, Attribute::new(Domain::Vertex, values));
    }

    fn add_input(&mut self, name: &str, rate: Rate, values: Attribute) {
        self.script.input(name, &self.layer.inputs.len().to_string(), values.width());
        self.layer.inputs.push((rate, values));
    }

    /// Gives names to some expressions, in order.
    pub fn define(&mut self, lines: &[(&str, &str)]) -> Result<(), String> {
        lines.iter().try_for_each(|(name, text)| self.script.define(name, text))
    }

    /// Gives a name to a node's field.
    pub fn field<T: AttributeValue>(&mut self, name: &str, field: &Driven<T>) -> Result<(), String> {
        let numbers: &[f32] = bytemuck::cast_slice(std::slice::from_ref(&field.value));
        self.constant(name, numbers);
        field
            .formulas
            .iter()
            .try_for_each(|(part, own)| self.formula(name, *part, own, part.map_or(numbers.len(), |_| 1)))
    }

    /// Gives a name to the brightness of a texture at each vertex.
    pub fn read_texture(&mut self, name: &str, texture: Operand, channel: usize) -> Result<(), String> {
        let is_flat: bool = matches!(&texture, Operand::Sampled(sampler) if sampler.ignores()[1]);
        let text: String = if is_flat {
            format!("sample(texture, @{})", ChannelKind::UV.name(channel))
        } else {
            "sample(texture)".into()
        };
        let formula = Formula { expression: Expression::parse(&text)?.into(), operands: vec![texture], seed: 0 };
        self.formula(name, None, &formula, 1)
    }

    /// Gives a name, or one part of it, to a formula that may read attributes.
    fn formula(&mut self, name: &str, part: Option<usize>, formula: &Formula, width: usize) -> Result<(), String> {
        let program: Program = formula.compile(Some(width), &mut |attribute: &str| self.attribute(attribute))?;
        self.script.include(name, part, &program, ATTRIBUTE);
        Ok(())
    }

    /// Puts an attribute in the script, and returns its width.
    fn attribute(&mut self, name: &str) -> Result<usize, String> {
        let (own, model) = (format!("{ATTRIBUTE}{name}"), self.layer.model.mesh.clone());
        let of_copies: Option<&Attribute> = self.layer.copies.as_ref().and_then(|copies| copies.attributes.get(name));
        let (rate, values): (Rate, Attribute) = match (name, of_copies) {
            ("position", _) => return self.script.define(&own, "@position").map(|()| 3),
            ("weight", _) => return self.script.define(&own, "@weight").map(|()| 1),
            ("normal", _) => return self.normal().and_then(|()| self.script.define(&own, "@normal")).map(|()| 3),
            ("index" | "area", _) if !self.is_whole || (name == "area" && self.layer.is_deformed) => {
                return Err(format!("a shader cannot know `@{name}` here; store it before the first step that moves"));
            }
            (_, Some(values)) if Instances::hands_on(name, &model) => {
                (Rate::Copy, values.with_width(ChannelKind::of(name).map_or(values.width(), |(kind, _)| kind.width)))
            }
            _ => (Rate::Vertex, MeshElements::all(&model, Domain::Vertex).attribute(name)?),
        };
        self.add_input(&own, rate, values.clone());
        Ok(values.width())
    }

    /// Names the normal of each vertex `@normal`.
    fn normal(&mut self) -> Result<(), String> {
        if self.layer.is_deformed {
            return Err(
                "it needs the normals of a mesh that an earlier step has set moving; make it the first".to_owned()
            );
        }
        self.add_input("normal", Rate::Vertex, Attribute::new(Domain::Vertex, self.layer.model.mesh.vertex_normals()));
        if self.layer.copies.is_none() {
            return Ok(());
        }
        self.layer.name_matrix(&mut self.script);
        self.define(&[
            ("first", "cross(@y.rgb, @z.rgb)"),
            (
                "turned",
                "vec3(dot(@first, @normal), dot(cross(@z.rgb, @x.rgb), @normal), dot(cross(@x.rgb, @y.rgb), @normal))",
            ),
            // The clamp changes no value, but tells the bounds how long it can be.
            ("normal", "clamp(normalize(@turned) * sign(dot(@first, @x.rgb)), -1, 1)"),
        ])
    }

    /// Names a `center` field, which may be `relative` to the middle of the selection.
    pub fn pivot(&mut self, center: &Driven<Vec3>, relative: bool) -> Result<(), String> {
        self.field("pivot", center)?;
        if !relative {
            return Ok(());
        }
        let mesh: Option<&PolyMesh> = self.mesh_as_it_is().filter(|_| self.is_whole);
        let middle: Vec3 =
            mesh.map(modify::selection_center).ok_or("`relative` needs the middle of what is already moving")?;
        self.constant("middle", &middle.to_array());
        self.define(&[("pivot", "@pivot + @middle")])
    }

    /// Moves by `@offset`.
    pub fn translate(&mut self) -> Result<(), String> {
        self.define(&[("position", "@position + @offset * @weight")])
    }

    /// Moves along the normal by `@distance`.
    pub fn expand(&mut self) -> Result<(), String> {
        self.normal()?;
        self.define(&[("position", "@position + @normal * (@distance * @weight)")])
    }

    /// Turns by `@angle` about `@axis` through `@pivot`.
    pub fn rotate(&mut self) -> Result<(), String> {
        self.define(&[
            ("axis", "clamp(normalize(@axis), -1, 1)"),
            ("turn", "radians(@angle * @weight) * dot(@axis, @axis)"),
            ("arm", "@position - @pivot"),
            ("hub", "@axis * dot(@axis, @arm)"),
            ("position", "@pivot + @hub + (@arm - @hub) * cos(@turn) + cross(@axis, @arm) * sin(@turn)"),
        ])
    }

    /// Scales by `@scale` about `@pivot`.
    pub fn scale(&mut self) -> Result<(), String> {
        // A factor that is the same for all vertices turns the faces over when it mirrors them, which a shader cannot.
        let factor: Program = self.script.clone().finish("scale");
        let is_uniform: bool = factor.inputs.iter().all(|(name, _)| name == CLOCK || !factor.reads(name));
        if is_uniform && factor.ranges(|_, _| (0.0, f32::INFINITY)).iter().any(|&(least, _)| least < 0.0) {
            return Err("its scale may be negative, and so mirror the mesh; put that in `abs`".to_owned());
        }
        self.define(&[("position", "@pivot + (@position - @pivot) * mix(1, @scale, @weight)")])
    }

    /// Turns by the degrees of `@rotation` about X, then Y, then Z.
    pub fn turn(&mut self) -> Result<(), String> {
        self.define(&[
            ("c", "cos(radians(@rotation * @weight))"),
            ("s", "sin(radians(@rotation * @weight))"),
            ("p", "@position"),
            ("p", "vec3(@p.x, @c.x * @p.y - @s.x * @p.z, @s.x * @p.y + @c.x * @p.z)"),
            ("p", "vec3(@c.y * @p.x + @s.y * @p.z, @p.y, @c.y * @p.z - @s.y * @p.x)"),
            ("position", "vec3(@c.z * @p.x - @s.z * @p.y, @s.z * @p.x + @c.z * @p.y, @p.z)"),
        ])
    }

    /// Bends by `@angle` over `@length` from `@start`, between the unit vectors `@along` and `@toward`.
    pub fn bend(&mut self) -> Result<(), String> {
        self.define(&[
            ("ahead", "dot(@position - @start, @along)"),
            ("aside", "dot(@position - @start, @toward)"),
            ("arc", "clamp(@ahead, 0, @length)"),
            ("half", "radians(@angle * @weight * (@arc / @length)) / 2"),
            // A GPU's sine has too few digits near 0 to be divided.
            ("chord", "@arc * clamp(if(abs(@half) > 0.05, sin(@half) / @half, 1 - @half * @half / 6), -1, 1)"),
            ("whole", "vec2(cos(2 * @half), sin(2 * @half))"),
            ("forward", "@chord * cos(@half) + @whole.x * (@ahead - @arc) - @whole.y * @aside"),
            ("sideways", "@chord * sin(@half) + @whole.y * (@ahead - @arc) + @whole.x * @aside"),
            ("position", "@position - @along * @ahead - @toward * @aside + @along * @forward + @toward * @sideways"),
        ])
    }
}
