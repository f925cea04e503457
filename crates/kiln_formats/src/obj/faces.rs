//! Reading the vertices and polygons of an OBJ file.

use std::collections::BTreeMap;
use std::ops::Range;

use bevy_math::{Vec2, Vec3, Vec4};
use kiln_core::base::{FileError, NodeError};
use kiln_core::mesh::{MeshBuilder, MeshError, PolyMesh};
use kiln_core::texture::srgb_to_linear;
use kiln_graph::{NamedPart, Outliner};

use super::shading;
use super::statements::{Script, Words, quoted};
use crate::import::Import;

/// The smooth group of faces that are not flat but have no number in the file.
const SMOOTH: u32 = 1;

/// The welded mesh, the material name of each slot, and the objects and groups. Faces may name no material.
type Model = (PolyMesh, Vec<String>, Outliner);

/// The names of one `g` line that count. A face can be in several groups.
const MOST_GROUPS: usize = 8;

pub(super) fn read(script: Script<'_>, import: &mut Import<'_>) -> Result<Model, FileError> {
    let totals = Totals::of(script);
    let corner_values: usize = totals.corners.max(totals.uvs).max(totals.normals);
    (import.limits.check_mesh(totals.positions as u64, corner_values as u64))
        .map_err(|error: NodeError| import.error(error))?;

    let mut reader = Reader::new(script, totals);
    for (keyword, words) in script.statements() {
        match keyword {
            "v" => reader.vertex(keyword, words)?,
            "vt" => {
                let ([u, v], _) = script.numbers(keyword, words, 1)?;
                reader.uvs.push(Vec2::new(u, 1.0 - v));
            }
            "vn" => reader.normals.push(Vec3::from_array(script.numbers(keyword, words, 3)?.0)),
            "f" => reader.face(keyword, words)?,
            "s" => reader.smooth_group = smooth_group(script, words)?,
            // Blender once wrote `(null)` for no material.
            "usemtl" => {
                reader.next_material = Some(Some(words.name()).filter(|name| name != "(null)").unwrap_or_default())
            }
            "o" => reader.next_names = [Some(vec![words.name()]), Some(Vec::new())],
            "g" => {
                let single =
                    words.clone().take(MOST_GROUPS).map(str::to_owned).filter(|_| words.clone().nth(1).is_some());
                reader.next_names[1] = Some(single.chain([words.clone().name()]).collect());
            }
            // The rest say how some program is to draw or edit the model.
            "mtllib" | "mg" | "lod" | "bevel" | "c_interp" | "d_interp" | "shadow_obj" | "trace_obj" => {}
            _ => import.warn(format_args!("{} lines are ignored", quoted(keyword))),
        }
    }
    if totals.corners == 0 {
        return Err(import.error("the file has no faces"));
    }
    reader.finish().map_err(|error: MeshError| import.error(error))
}

/// What a whole file holds, counted before anything is allocated.
#[derive(Clone, Copy, Default)]
struct Totals {
    positions: usize,
    uvs: usize,
    normals: usize,
    corners: usize,
    has_smooth_groups: bool,
}

impl Totals {
    fn of(script: Script<'_>) -> Self {
        let mut totals = Self::default();
        for (keyword, words) in script.statements() {
            match keyword {
                "v" => totals.positions += 1,
                "vt" => totals.uvs += 1,
                "vn" => totals.normals += 1,
                "f" => totals.corners += words.count(),
                "s" => totals.has_smooth_groups = true,
                _ => {}
            }
        }
        totals
    }
}

/// The indices at one corner of a face, counted from 0.
#[derive(Clone, Copy)]
struct Corner {
    position: u32,
    uv: Option<u32>,
    normal: Option<u32>,
}

struct Reader<'a> {
    script: Script<'a>,
    totals: Totals,
    builder: MeshBuilder,
    uvs: Vec<Vec2>,
    normals: Vec<Vec3>,
    /// Vertex colours as written, up to the last vertex that has one.
    colors: Vec<Option<Vec4>>,
    corners: Vec<Corner>,
    smooth_group: u32,
    /// A material gets its slot at its first face, so that no slot is empty.
    next_material: Option<String>,
    slots: BTreeMap<String, u32>,
    /// Likewise the names of the next object and of the next groups.
    next_names: [Option<Vec<String>>; 2],
    parts: Vec<NamedPart>,
    /// Where among those the present object and groups are.
    open_parts: [Range<usize>; 2],
    /// The piece and the slot of each run of faces.
    tags: Vec<(u32, u32)>,
}

impl<'a> Reader<'a> {
    fn new(script: Script<'a>, totals: Totals) -> Self {
        Self {
            script,
            totals,
            builder: MeshBuilder::default(),
            uvs: Vec::with_capacity(totals.uvs),
            normals: Vec::with_capacity(totals.normals),
            colors: Vec::new(),
            corners: Vec::with_capacity(totals.corners),
            smooth_group: if totals.has_smooth_groups { PolyMesh::FLAT } else { SMOOTH },
            next_material: Some(String::new()),
            slots: BTreeMap::new(),
            next_names: [None, None],
            parts: Vec::new(),
            open_parts: [0..0, 0..0],
            tags: Vec::new(),
        }
    }

    /// Reads `x y z`, then either a weight, which only curves use, or a colour.
    fn vertex(&mut self, keyword: &str, words: Words<'_>) -> Result<(), FileError> {
        let ([x, y, z, red, green, blue, alpha], count) = self.script.numbers(keyword, words, 3)?;
        let vertex: usize = self.builder.vertex(Vec3::new(x, y, z));
        if count >= 6 {
            self.colors.resize(vertex, None);
            // A missing alpha must clamp to opaque on either scale of colours.
            self.colors.push(Some(Vec4::new(red, green, blue, if count == 7 { alpha } else { f32::MAX })));
        }
        Ok(())
    }

    fn face(&mut self, keyword: &str, words: Words<'_>) -> Result<(), FileError> {
        if self.next_material.is_some() || self.next_names != [None, None] {
            self.start_run();
        }
        let start: usize = self.corners.len();
        for word in words {
            self.corners.push(self.corner(word)?);
        }
        let corners: &[Corner] = &self.corners[start..];
        if corners.len() < 3 {
            return Err(self.script.error(keyword, "a face needs at least three vertices"));
        }
        // Exporters write `s off` above faces whose normals curve. Those must not turn flat when deformed.
        let curved: bool = corners.iter().any(|corner: &Corner| corner.normal != corners[0].normal);
        self.builder.smooth_group =
            if curved && self.smooth_group == PolyMesh::FLAT { SMOOTH } else { self.smooth_group };
        self.builder.face(corners.iter().map(|corner: &Corner| corner.position as usize));
        Ok(())
    }

    /// Starts a run of faces that have another material, object or group than those before.
    fn start_run(&mut self) {
        let (piece, unused) = (self.tags.len() as u32, self.slots.len() as u32);
        let named: Option<u32> =
            self.next_material.take().map(|name: String| *self.slots.entry(name).or_insert(unused));
        self.tags.push((piece, named.or(self.tags.last().map(|&(_, slot)| slot)).unwrap_or(0)));
        self.builder.material_slot = piece;
        for (names, open) in self.next_names.iter_mut().zip(&mut self.open_parts) {
            if let Some(names) = names.take() {
                let part = |name: String| NamedPart { name, pieces: piece..piece, origin: None };
                let first: usize = self.parts.len();
                self.parts.extend(names.into_iter().filter(|name: &String| !name.is_empty()).map(part));
                *open = first..self.parts.len();
            }
            self.parts[open.clone()].iter_mut().for_each(|part: &mut NamedPart| part.pieces.end = piece + 1);
        }
    }

    /// Reads `v`, `v/vt`, `v//vn` or `v/vt/vn`.
    fn corner(&self, word: &str) -> Result<Corner, FileError> {
        let mut parts = word.splitn(3, '/');
        let position: &str = parts.next().unwrap_or(word);
        let mut optional = |keyword: &str, so_far: usize, total: usize| {
            let part: Option<&str> = parts.next().filter(|part: &&str| !part.is_empty());
            part.map(|part: &str| self.index(part, keyword, so_far, total)).transpose()
        };
        Ok(Corner {
            position: self.index(position, "v", self.builder.positions.len(), self.totals.positions)?,
            uv: optional("vt", self.uvs.len(), self.totals.uvs)?,
            normal: optional("vn", self.normals.len(), self.totals.normals)?,
        })
    }

    /// A positive index counts through the whole file, and a negative one back from this line.
    fn index(&self, word: &str, keyword: &str, so_far: usize, total: usize) -> Result<u32, FileError> {
        let fault: String = match word.parse::<i64>() {
            Ok(index) if (1..=total as i64).contains(&index) => return Ok(index as u32 - 1),
            Ok(index) if (-(so_far as i64)..0).contains(&index) => return Ok((so_far as i64 + index) as u32),
            Ok(0) => "is not valid: indices count from 1".to_owned(),
            Ok(1..) => format!("is out of range: the file has {total} `{keyword}` lines"),
            Ok(_) => format!("is out of range: {so_far} `{keyword}` lines come before it"),
            Err(_) => "is not a whole number in range".to_owned(),
        };
        Err(self.script.error(word, format_args!("the index {} {fault}", quoted(word))))
    }

    fn finish(self) -> Result<Model, MeshError> {
        let Self { mut builder, corners, .. } = self;
        builder.uvs.extend(channel(&corners, |corner: &Corner| Some(self.uvs[corner.uv? as usize]), Vec2::ZERO));
        let colors: Vec<Option<Vec4>> = linear_colors(self.colors);
        builder.colors.extend(channel(&corners, |corner: &Corner| *colors.get(corner.position as usize)?, Vec4::ONE));
        let normal = |corner: &Corner| self.normals[corner.normal? as usize].try_normalize();
        builder.normals = channel(&corners, normal, Vec3::ZERO).unwrap_or_default();
        drop(corners);

        let mut names: Vec<String> = vec![String::new(); self.slots.len()];
        for (name, slot) in self.slots {
            names[slot as usize] = name;
        }
        let mut mesh: PolyMesh = shading::build(builder, self.totals.has_smooth_groups)?;
        let outliner = Outliner::new(&mut mesh, &self.tags, self.parts);
        Ok((mesh, names, outliner))
    }
}

/// A value for every corner, unless no corner has one.
fn channel<T: Copy>(corners: &[Corner], value: impl Fn(&Corner) -> Option<T>, fill: T) -> Option<Vec<T>> {
    corners.iter().find_map(&value)?;
    Some(corners.iter().map(|corner: &Corner| value(corner).unwrap_or(fill)).collect())
}

/// Converts sRGB colours, which run up to 1 or, from scanners, are whole numbers up to 255.
fn linear_colors(colors: Vec<Option<Vec4>>) -> Vec<Option<Vec4>> {
    let written = || colors.iter().flatten().map(|color: &Vec4| color.truncate());
    let are_bytes: bool = written().any(|rgb: Vec3| rgb.max_element() > 1.0) && written().all(|rgb| rgb == rgb.round());
    let white: f32 = if are_bytes { 255.0 } else { 1.0 };
    let linear = |color: Vec4| {
        let color: Vec4 = (color / white).clamp(Vec4::ZERO, Vec4::ONE);
        color.truncate().map(srgb_to_linear).extend(color.w)
    };
    colors.into_iter().map(|color: Option<Vec4>| color.map(linear)).collect()
}

fn smooth_group(script: Script<'_>, mut words: Words<'_>) -> Result<u32, FileError> {
    let Some(word) = words.next() else { return Ok(PolyMesh::FLAT) };
    match word.to_ascii_lowercase().as_str() {
        "off" | "null" => Ok(PolyMesh::FLAT),
        "on" => Ok(SMOOTH),
        // 3ds Max writes a mask of 32 bits, which may come out signed.
        number => number.parse::<i64>().map(|group: i64| group as u32).map_err(|_| {
            script.error(word, format_args!("{} is not a smoothing group; write a number or `off`", quoted(word)))
        }),
    }
}
