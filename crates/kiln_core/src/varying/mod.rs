//! Fields that have a value of their own for each element.

mod copies;
mod mesh;
mod surface;

use bevy_math::{Vec3, Vec4};
use smallvec::smallvec;

pub use self::copies::{Copies, Places};
pub use self::mesh::MeshElements;
pub use self::surface::{SurfacePoint, SurfaceReader};
use crate::base::{NodeError, words};
use crate::declare::Bounds;
use crate::expression::{Formula, Program};
use crate::mesh::{Attribute, AttributeValue, Attributes, Domain, are_finite};
use crate::texture::{InRuns, Reads, Run, Texture, TexturePoint};

/// The value of a field at each element. `Context::varying` gives one.
#[derive(Clone, Debug)]
pub struct Varying<T> {
    /// Empty if every element has `same`.
    each: Vec<T>,
    same: T,
}

impl<T: Copy> Varying<T> {
    /// The value at an element.
    #[inline]
    pub fn at(&self, element: usize) -> T {
        self.each.get(element).copied().unwrap_or(self.same)
    }

    /// The value, unless an expression gives each element its own.
    #[doc(hidden)]
    pub fn uniform(&self) -> Option<T> {
        self.each.is_empty().then_some(self.same)
    }

    #[doc(hidden)]
    pub fn map(mut self, change: impl Fn(T) -> T) -> Self {
        self.each.iter_mut().chain([&mut self.same]).for_each(|own: &mut T| *own = change(*own));
        self
    }

    /// The values of `count` elements.
    #[doc(hidden)]
    pub fn into_values(self, count: usize) -> Vec<T> {
        if self.each.is_empty() { vec![self.same; count] } else { self.each }
    }
}

impl<T> From<T> for Varying<T> {
    fn from(same: T) -> Self {
        Self { each: Vec::new(), same }
    }
}

/// Things that an expression can be worked out for.
pub trait Elements {
    fn count(&self) -> usize;

    /// What `@name` is for each of them.
    fn attribute(&self, name: &str) -> Result<Attribute, String>;

    /// Whether a bad value at this element is an error. It is none where the node does not act.
    fn matters(&self, _element: usize) -> bool {
        true
    }
}

/// The names that are worked out, and so cannot be stored.
pub const BUILT_IN: [&str; 4] = ["position", "normal", "weight", "index"];

/// Stored on vertices, this is their `@position` instead of where they are. No file can name it.
pub const ANCHOR: &str = "@position";

/// Why there is no `@name` among the `stored` attributes and `others`.
pub fn unknown(name: &str, stored: &Attributes, others: &[&'static str]) -> String {
    match name {
        "uv" => "there is no `@uv`, since the mesh has no UVs; add `ProjectUvs` before this step".to_owned(),
        "id" => "there is no `@id`; only points and copies have one".to_owned(),
        "copy" => "there is no `@copy`; `PlaceCopies` and the arrays store it".to_owned(),
        "along" | "tangent" => format!("there is no `@{name}`; only a path and what is made from one have it"),
        _ => {
            let names = stored.iter().map(|(own, _)| own).filter(|&own: &&str| own != ANCHOR);
            words::unknown("attribute", name, names.chain(others.iter().copied()))
        }
    }
}

pub fn indices(domain: Domain, count: usize) -> Attribute {
    Attribute::new(domain, (0..count).map(|index: usize| index as f32).collect::<Vec<f32>>())
}

/// A field of a node, with whatever expressions give each element its own value.
#[derive(Clone)]
pub struct Driven<T> {
    pub field: String,
    pub value: T,
    pub bounds: Bounds,
    /// In order, each with the one component that it drives, unless it drives all.
    pub formulas: Vec<(Option<usize>, Formula)>,
}

impl<T: AttributeValue> Driven<T> {
    const WIDTH: usize = size_of::<T>() / size_of::<f32>();

    /// A value that no field drives.
    pub fn fixed(value: T) -> Self {
        Self { field: String::new(), value, bounds: Bounds::ANY, formulas: Vec::new() }
    }

    pub fn varies(&self) -> bool {
        !self.formulas.is_empty()
    }

    /// For a field that clamps its values, and so need not refuse any.
    pub fn unbounded(self) -> Self {
        Self { bounds: Bounds::ANY, ..self }
    }

    pub fn on(&self, elements: &dyn Elements) -> Result<Varying<T>, NodeError> {
        let count: usize = elements.count();
        if !self.varies() || count == 0 {
            return Ok(self.value.into());
        }
        let mut each: Vec<T> =
            if self.formulas[0].0.is_none() { bytemuck::zeroed_vec(count) } else { vec![self.value; count] };
        for (part, formula) in &self.formulas {
            let (program, inputs) = self.compile(formula, Some(part.map_or(Self::WIDTH, |_| 1)), elements)?;
            let inputs: Vec<&[f32]> = inputs.iter().map(Attribute::numbers).collect();
            program.run(&inputs, bytemuck::cast_slice_mut(&mut each), Self::WIDTH, part.unwrap_or(0));
        }
        self.check(bytemuck::cast_slice_mut(&mut each), Self::WIDTH, elements)?;
        Ok(Varying { each, same: self.value })
    }

    /// The values in whatever type the expression has.
    pub fn as_attribute(&self, domain: Domain, elements: &dyn Elements) -> Result<Attribute, NodeError> {
        let count: usize = elements.count();
        let Some((_, formula)) = self.formulas.last().filter(|_| count > 0) else {
            return Ok(Attribute::new(domain, vec![self.value; count]));
        };
        let (program, inputs) = self.compile(formula, None, elements)?;
        let mut attribute = Attribute::zeroed(domain, program.width(), count);
        program.run(
            &Vec::from_iter(inputs.iter().map(Attribute::numbers)),
            attribute.numbers_mut(),
            program.width(),
            0,
        );
        self.check(attribute.numbers_mut(), program.width(), elements)?;
        Ok(attribute)
    }

    /// The values as a function of a run of a texture's points, and what of those it reads.
    pub fn on_texture(&self) -> Result<(impl Fn(&[TexturePoint]) -> Run<T> + Send + Sync + use<T>, Reads), NodeError> {
        let widths = &mut |name: &str| match name {
            "position" => Ok(3),
            "uv" => Ok(2),
            _ => Err(format!("there is no `@{name}`; a texture has only `@uv` and `@position`")),
        };
        let compile = |(part, formula): &(Option<usize>, Formula)| {
            Ok((part.unwrap_or(0), formula.compile(Some(part.map_or(Self::WIDTH, |_| 1)), widths)?))
        };
        let programs: Vec<(usize, Program)> =
            self.formulas.iter().map(compile).collect::<Result<_, String>>().map_err(|reason| self.refusal(&reason))?;
        let reads = |name: &str| programs.iter().any(|(_, program)| program.reads(name));
        let (reads, fixed) = (Reads { position: reads("position"), uv: reads("uv"), image: false }, self.value);
        let value = move |points: &[TexturePoint]| {
            let mut values: Run<T> = smallvec![fixed; points.len()];
            for (first, program) in &programs {
                let load = |input: usize, part: usize, element: usize| {
                    let at: &TexturePoint = &points[element];
                    if program.inputs[input].1 == 2 { at.uv.as_ref()[part] } else { at.position.as_ref()[part] }
                };
                program.run_few(load, bytemuck::cast_slice_mut(&mut values), Self::WIDTH, *first);
            }
            values
        };
        Ok((value, reads))
    }

    fn compile(
        &self,
        formula: &Formula,
        width: Option<usize>,
        elements: &dyn Elements,
    ) -> Result<(Program, Vec<Attribute>), NodeError> {
        let mut inputs: Vec<Attribute> = Vec::new();
        let program: Result<Program, String> = formula.compile(width, &mut |name: &str| {
            inputs.push(elements.attribute(name)?);
            Ok(inputs[inputs.len() - 1].width())
        });
        Ok((program.map_err(|reason: String| self.refusal(&reason))?, inputs))
    }

    fn refusal(&self, reason: &str) -> NodeError {
        NodeError::parameter(&self.field, format!("cannot be bound: {reason}"))
    }

    /// Refuses a number that is out of bounds where it matters. Elsewhere, it is replaced.
    fn check(&self, numbers: &mut [f32], width: usize, elements: &dyn Elements) -> Result<(), NodeError> {
        if self.bounds.allows_any() && are_finite(numbers) {
            return Ok(());
        }
        let fixed: &[f32] = bytemuck::cast_slice(std::slice::from_ref(&self.value));
        for (index, number) in numbers.iter_mut().enumerate() {
            // What only rounding has taken out of bounds, such as the sine of pi, is brought back.
            let within: f32 = number.clamp(self.bounds.min as f32, self.bounds.max as f32);
            *number = if (within - *number).abs() <= 1e-6 { within } else { *number };
            let Err(reason) = self.bounds.check((*number).into()) else { continue };
            if elements.matters(index / width) {
                let place = elements.attribute("position").map_or(Vec3::ZERO, |own| own.at(index / width).truncate());
                return Err(NodeError::parameter(
                    &self.field,
                    format!("{reason}, at ({}, {}, {})", place.x, place.y, place.z),
                ));
            }
            *number = fixed[index % width % fixed.len()];
        }
        Ok(())
    }
}

impl Driven<Vec4> {
    /// The colour as a texture. Where it is not a number, it is black.
    pub fn as_texture(&self) -> Result<Texture, NodeError> {
        let (color, reads) = self.on_texture()?;
        let paint = move |points: &[TexturePoint], values: &mut [Vec4]| {
            let finite = |own: &Vec4| if own.is_finite() { *own } else { Vec4::W };
            values.iter_mut().zip(color(points).iter().map(finite)).for_each(|(value, own)| *value = own);
        };
        Ok(Texture::new(InRuns(paint)).reading(reads))
    }
}
