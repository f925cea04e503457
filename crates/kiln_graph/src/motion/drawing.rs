//! All that a shader needs to draw a layer.
//!
//! Its numbers are in one *table*, which has four to a row: the constants, then rows for each vertex, the rings, and rows
//! for each copy. A batch is drawn as one mesh that holds the model many times, and all batches share that mesh.

use bevy_math::Vec3;
use kiln_core::base::{Job, Limits, NodeError, parallel};
use kiln_core::expression::{Program, Range, Stages};
use kiln_core::mesh::{BufferLayout, PolyMesh, VertexBuffers};

use super::rings::Rings;
use super::{Layer, batches};

/// The table is an image, this many rows wide. Every GPU takes that.
pub const TABLE_WIDTH: usize = 2048;
const MOST_ROWS: u64 = TABLE_WIDTH as u64 * 8192;

/// What has no bounds gets these, and so is in effect never culled.
const FARTHEST: f32 = 1e6;

pub struct Drawing {
    /// The buffers of each slot. Each vertex has its row in the table, and the start and the length of its ring.
    pub slots: Vec<(VertexBuffers, Vec<[u32; 3]>)>,
    pub table: Vec<[u32; 4]>,
    /// See [`Program::wesl`].
    pub functions: String,
    /// The row of the first copy, the rows of each, the copies in a batch, and their number. Without copies, that is 0.
    pub copies: [u32; 4],
    /// A box that each batch stays in at all times.
    pub bounds: Vec<(Vec3, Vec3)>,
}

impl Layer {
    /// One drawing, and another if some copies are mirrored, since their triangles must run the other way round.
    pub fn drawings(&self, for_tangents: bool, job: &Job) -> Result<Vec<Drawing>, NodeError> {
        let (stages, mesh): (Stages, &PolyMesh) = (self.stages().map_err(NodeError::input)?, &self.model.mesh);
        let transforms = self.copies.as_ref().map_or(&[][..], |own| &own.transforms);
        let rows = |program: &Program, count: usize| (program.width().div_ceil(4) * count) as u64;
        let total: u64 = rows(&stages.vertices, mesh.positions().len()) + rows(&stages.copies, transforms.len());
        Limits::check("rows in a shader's table", total + mesh.topology().corner_count() as u64, MOST_ROWS)?;

        let (model, vertices) = self.drawing(&stages, for_tangents);
        job.checkpoint(0.5)?;
        if self.copies.is_none() {
            return Ok(vec![Drawing { bounds: vec![bounds(&stages.shader, &vertices, &[])], ..model }]);
        }
        let values: Vec<[f32; 4]> = self.rows(&stages.copies, transforms.len());
        let placed = transforms.iter().zip(0..).map(|(own, copy)| (Vec3::from(own.translation), copy));
        let (mirrored, plain): (Vec<(Vec3, u32)>, _) =
            placed.partition(|&(_, copy)| transforms[copy as usize].matrix3.determinant() < 0.0);
        let sets = [(plain, false), (mirrored, true)].into_iter().filter(|(copies, _)| !copies.is_empty());
        let drawing = |(copies, is_mirrored): (Vec<(Vec3, u32)>, bool)| {
            job.checkpoint(0.75).map(|()| model.in_batches(copies, is_mirrored, &values, &stages.shader, &vertices))
        };
        sets.map(drawing).collect()
    }

    /// The drawing without its copies and bounds, and the range of each number in the rows of its vertices.
    fn drawing(&self, stages: &Stages, for_tangents: bool) -> (Drawing, Vec<Range>) {
        let (mesh, mut table): (&PolyMesh, Vec<[u32; 4]>) = (&self.model.mesh, Vec::new());
        let functions: String = stages.shader.wesl(&mut table);
        let (first, each) = (table.len(), stages.vertices.width().div_ceil(4));
        let row_of = |vertex: usize| (first + vertex * each) as u32;
        let values: Vec<[f32; 4]> = self.rows(&stages.vertices, mesh.positions().len());
        table.extend_from_slice(bytemuck::cast_slice(&values));

        let (rings, start) = (self.is_deformed.then(|| Rings::new(mesh, row_of)), 4 * table.len() as u32);
        let entries = rings.iter().flat_map(|own: &Rings| own.entries.chunks(4));
        table.extend(entries.map(|four: &[u32]| std::array::from_fn(|place| four.get(place).copied().unwrap_or(0))));
        let place = |&corner: &u32| {
            let [ring, length] = rings.as_ref().map_or([0; 2], |own: &Rings| own.spans[corner as usize]);
            [row_of(mesh.topology().vertex(corner as usize)), start + ring, length]
        };
        let layout: BufferLayout = mesh.buffer_layout(mesh.division().as_deref(), for_tangents, &[]);
        let places = layout.slots.iter().map(|(_, corners)| corners.iter().map(place).collect());
        let slots = layout.fill(mesh).into_iter().zip(places).collect();
        (Drawing { slots, table, functions, copies: [0, 0, 1, 0], bounds: Vec::new() }, ranges(&values, each))
    }

    /// What a program gives for each vertex or copy, in whole rows.
    fn rows(&self, program: &Program, count: usize) -> Vec<[f32; 4]> {
        let numbers = |(name, _): &(String, usize)| self.input(name).map_or(&[][..], |(_, own)| own.numbers());
        let each: usize = program.width().div_ceil(4);
        let mut rows: Vec<[f32; 4]> = bytemuck::zeroed_vec(each * count);
        program.run(&Vec::from_iter(program.inputs.iter().map(numbers)), rows.as_flattened_mut(), 4 * each, 0);
        rows
    }
}

impl Drawing {
    /// The drawing of one model for some copies. `values` has the rows of all that there are.
    fn in_batches(
        &self,
        mut copies: Vec<(Vec3, u32)>,
        is_mirrored: bool,
        values: &[[f32; 4]],
        shader: &Program,
        vertices: &[Range],
    ) -> Self {
        let size: usize = batches::batch_size(copies.len(), self.slots.iter().map(|(_, own)| own.len()).sum());
        batches::sort(&mut copies, size);
        let (first, each) = (self.table.len(), shader.inputs[1].1.div_ceil(4));
        let mut table: Vec<[u32; 4]> =
            bytemuck::zeroed_vec((first + each * copies.len()).next_multiple_of(TABLE_WIDTH));
        table[..first].copy_from_slice(&self.table);
        let ends = copies.chunks(size).scan(0, |end: &mut usize, batch| {
            *end += each * batch.len();
            Some(*end)
        });
        let fill = |batch: usize, rows: &mut [[f32; 4]]| {
            for (own, &(_, copy)) in rows.chunks_exact_mut(each).zip(&copies[batch * size..]) {
                own.copy_from_slice(&values[copy as usize * each..][..each]);
            }
            bounds(shader, vertices, &ranges(rows, each))
        };
        let bounds: Vec<(Vec3, Vec3)> = parallel::for_runs(bytemuck::cast_slice_mut(&mut table[first..]), ends, fill);
        let mut slots: Vec<(VertexBuffers, Vec<[u32; 3]>)> = self.slots.clone();
        for (buffers, _) in slots.iter_mut().filter(|_| is_mirrored) {
            buffers.indices.chunks_exact_mut(3).for_each(|triangle: &mut [u32]| triangle.swap(1, 2));
        }
        let copies: [u32; 4] = [first, each, size, copies.len()].map(|own: usize| own as u32);
        Self { slots, table, functions: self.functions.clone(), copies, bounds }
    }
}

/// The range of each number, over elements of `each` rows.
fn ranges(rows: &[[f32; 4]], each: usize) -> Vec<Range> {
    let mut ranges: Vec<Range> = vec![(f32::INFINITY, f32::NEG_INFINITY); 4 * each];
    for element in rows.as_flattened().chunks_exact(4 * each) {
        ranges.iter_mut().zip(element).for_each(|((low, high), &own)| (*low, *high) = (low.min(own), high.max(own)));
    }
    ranges
}

fn bounds(shader: &Program, vertices: &[Range], copies: &[Range]) -> (Vec3, Vec3) {
    let found: Vec<Range> = shader.ranges(|input: usize, part: usize| match input {
        0 => vertices[part],
        1 => copies[part],
        _ => (0.0, f32::INFINITY),
    });
    let corner = |end: fn(&Range) -> f32, endless: f32| {
        Vec3::from_array(
            [0, 1, 2].map(|axis: usize| Some(end(&found[axis])).filter(|own| own.is_finite()).unwrap_or(endless)),
        )
    };
    (corner(|own| own.0, -FARTHEST), corner(|own| own.1, FARTHEST))
}
