//! Union, difference and intersection, through `manifold-rust`.
//!
//! All operands are first joined into one mesh. Each triangle of the result names the face of that mesh that it is part of.

use std::ops::Range;

use bevy_math::Vec3;
use kiln_core::base::words::place;
use kiln_core::base::{Job, Limits, NodeError, math, parallel};
use kiln_core::mesh::{BoxTree, PolyMesh, Topology};
use manifold_rust::cancel::CancelToken;
use manifold_rust::manifold::Manifold;
use manifold_rust::types;
use manifold_rust::types::{BooleanEngine, MeshGLP, OpType, WindingRule};

use super::BooleanOp;
use super::crossing::is_plainly_untangled;
use super::reassemble::reassemble;
use crate::select::Operation;

/// The triangles by which the work of a boolean is estimated.
const SAMPLES: usize = 256;

const MOST_LAYERS: u64 = 2000;

struct Kernel<'a> {
    all: &'a PolyMesh,
    triangles: Vec<[u32; 3]>,
    token: CancelToken,
    job: &'a Job,
}

/// Combines the solids that lie in a row in `all`. Each has a run of its faces.
///
/// The last ones are volumes. They have an operation each, by which they are first made into one solid.
pub fn boolean(
    all: &PolyMesh,
    operands: &[Range<usize>],
    volumes: &[Operation],
    op: BooleanOp,
    job: &Job,
) -> Result<PolyMesh, NodeError> {
    let kernel = Kernel { all, triangles: all.triangles(), token: CancelToken::new(), job };
    let token: CancelToken = kernel.token.clone();
    job.on_cancel(move || token.cancel());
    let parts: Vec<Vec<u32>> = all.faces_by_part();
    let prepare = |index: usize| {
        let own = parts.iter().filter(|faces| operands[index].contains(&(faces[0] as usize)));
        Some(kernel.solid(own.map(Vec::as_slice).collect()))
    };
    let mut solids: Vec<Manifold> =
        parallel::map(operands.len(), 1, prepare).into_iter().flatten().collect::<Result<_, NodeError>>()?;
    if !volumes.is_empty() {
        let own = solids.split_off(solids.len() - volumes.len()).into_iter().zip(volumes);
        solids.push(own.into_iter().try_fold(Manifold::empty(), |before, (own, &op)| kernel.apply(before, own, op))?);
    }
    let result: Manifold = match op {
        BooleanOp::Union => kernel.fold(solids, OpType::Add)?,
        BooleanOp::Intersection => kernel.fold(solids, OpType::Intersect)?,
        BooleanOp::Difference => {
            let others: Manifold = kernel.fold(solids.split_off(1), OpType::Add)?;
            kernel.combine(&solids[0], &others, OpType::Subtract)?
        }
    };
    reassemble(all, &kernel.triangles, operands, result.as_impl(), job)
}

impl Kernel<'_> {
    fn triangles_of(&self, face: u32) -> &[[u32; 3]] {
        let corners: Range<usize> = self.all.topology().corners(face as usize);
        &self.triangles[corners.start - 2 * face as usize..][..corners.len() - 2]
    }

    /// The solid that some connected parts enclose. It no longer overlaps itself.
    fn solid(&self, parts: Vec<&[u32]>) -> Result<Manifold, NodeError> {
        let points = |faces: &[u32]| {
            let corners = faces.iter().flat_map(|&face: &u32| self.triangles_of(face).as_flattened());
            Vec::from_iter(corners.map(|&corner: &u32| self.all.corner_position(corner as usize)))
        };
        let measure = |faces: &&[u32]| {
            let points: Vec<Vec3> = points(faces);
            let volume = |own: &[Vec3]| {
                (own[0] - points[0])
                    .as_dvec3()
                    .dot((own[1] - points[0]).as_dvec3().cross((own[2] - points[0]).as_dvec3()))
            };
            (math::bounds(points.iter().copied()).unwrap_or_default(), points.chunks_exact(3).map(volume).sum::<f64>())
        };
        let (boxes, volumes): (Vec<(Vec3, Vec3)>, Vec<f64>) = parts.iter().map(measure).unzip();
        if volumes.iter().sum::<f64>() < 0.0 {
            return Err(NodeError::input(format!(
                "the solid at {} is inside out; put `FlipNormals` before this",
                place(boxes[0].0.midpoint(boxes[0].1))
            )));
        }
        // A part that is inside out is a cavity, and makes sense only along with the others.
        let (hollow, outer): (Vec<usize>, Vec<usize>) = (0..parts.len()).partition(|&part| volumes[part] < 0.0);
        let layers: Vec<Vec<usize>> = layers(&outer, &boxes, self.job)?;
        let import = |own: &[usize], is_tangled: bool| {
            let solid: Manifold = self.import(own.iter().flat_map(|&part: &usize| parts[part]));
            self.check_work(&solid, &solid)?;
            let crosses_itself = || !is_plainly_untangled(solid.as_impl(), self.job) && solid.has_self_intersections();
            self.checked(match is_tangled || crosses_itself() {
                true => solid.rebuild_solid_with_token(WindingRule::Positive, Some(&self.token)),
                false => solid,
            })
        };
        match hollow.is_empty() {
            true => {
                self.fold(layers.iter().map(|own| import(own, false)).collect::<Result<_, NodeError>>()?, OpType::Add)
            }
            false => import(&[outer, hollow].concat(), layers.len() > 1),
        }
    }

    fn import<'f>(&self, faces: impl Iterator<Item = &'f u32>) -> Manifold {
        let (topology, mut mesh): (&Topology, MeshGLP<f32, u32>) =
            (self.all.topology(), MeshGLP { num_prop: 3, ..Default::default() });
        for &face in faces {
            let own: &[[u32; 3]] = self.triangles_of(face);
            mesh.tri_verts
                .extend(own.as_flattened().iter().map(|&corner: &u32| topology.vertex(corner as usize) as u32));
            mesh.face_id.extend(own.iter().map(|_| face));
        }
        let (first, last) =
            mesh.tri_verts.iter().fold((u32::MAX, 0), |(low, high), &own| (own.min(low), own.max(high)));
        let mut numbers: Vec<Option<u32>> = vec![None; (last + 1).saturating_sub(first) as usize];
        for vertex in &mut mesh.tri_verts {
            *vertex = *numbers[(*vertex - first) as usize].get_or_insert_with(|| {
                mesh.vert_properties.extend(self.all.positions()[*vertex as usize].to_array());
                mesh.vert_properties.len() as u32 / 3 - 1
            });
        }
        // Fewer faces than a tetrahedron's enclose nothing.
        if mesh.face_id.len() < 4 { Manifold::empty() } else { Manifold::from_mesh_glp(&mesh) }
    }

    /// Combines solids in pairs, so that each takes part in few operations.
    fn fold(&self, mut solids: Vec<Manifold>, op: OpType) -> Result<Manifold, NodeError> {
        while solids.len() > 1 {
            let last: Option<Manifold> = (solids.len() % 2 == 1).then(|| solids.pop()).flatten();
            let pairs = parallel::map(solids.len() / 2, 1, |pair: usize| {
                Some(self.combine(&solids[2 * pair], &solids[2 * pair + 1], op))
            });
            solids = pairs.into_iter().flatten().chain(last.map(Ok)).collect::<Result<_, NodeError>>()?;
        }
        Ok(solids.pop().unwrap_or_else(Manifold::empty))
    }

    fn apply(&self, before: Manifold, own: Manifold, op: Operation) -> Result<Manifold, NodeError> {
        let with = |op: OpType| self.combine(&before, &own, op);
        match op {
            Operation::Set => Ok(own),
            Operation::Or => with(OpType::Add),
            Operation::And => with(OpType::Intersect),
            Operation::AndNot => with(OpType::Subtract),
            Operation::Xor => self.combine(&with(OpType::Add)?, &with(OpType::Intersect)?, OpType::Subtract),
        }
    }

    fn combine(&self, a: &Manifold, b: &Manifold, op: OpType) -> Result<Manifold, NodeError> {
        self.check_work(a, b)?;
        self.checked(a.boolean_with_engine_and_token(b, op, BooleanEngine::Exact, Some(&self.token)))
    }

    /// Refuses solids whose triangles come near each other so often that the result could pass the limits.
    fn check_work(&self, a: &Manifold, b: &Manifold) -> Result<(), NodeError> {
        let (own, stride, mut pairs): (_, usize, u64) = (a.as_impl(), a.num_tri().div_ceil(SAMPLES).max(1), 0);
        for halves in own.halfedge.chunks_exact(3).step_by(stride) {
            let mut bounds = types::Box::new();
            halves.iter().for_each(|half| bounds.union_point(own.vert_pos[half.start_vert as usize]));
            b.as_impl().collider.collisions_one(&bounds, 0, |_, _| pairs += stride as u64);
        }
        // A triangle is near a dozen of its own mesh in any case.
        let usual: u64 = if std::ptr::eq(a, b) { 40 * a.num_tri() as u64 } else { 0 };
        Limits::check("pairs of triangles that may cross", pairs.saturating_sub(usual), self.job.limits().vertices)
    }

    fn checked(&self, solid: Manifold) -> Result<Manifold, NodeError> {
        self.job.checkpoint(0.5)?;
        self.job.limits().check_mesh(solid.num_vert() as u64, 3 * solid.num_tri() as u64)?;
        match solid.status() {
            types::Error::NoError => Ok(solid),
            error => Err(NodeError::input(format!("a mesh is not a solid ({error:?}); `Fuse` can make one of it"))),
        }
    }
}

/// Sorts parts into groups in which no two boxes touch.
fn layers(parts: &[usize], boxes: &[(Vec3, Vec3)], job: &Job) -> Result<Vec<Vec<usize>>, NodeError> {
    let tree = BoxTree::new(parts.iter().map(|&part: &usize| boxes[part]));
    let (mut layers, mut homes): (Vec<Vec<usize>>, Vec<usize>) = Default::default();
    for &part in parts {
        job.checkpoint(0.0)?;
        let mut is_taken: Vec<bool> = vec![false; layers.len() + 1];
        tree.within(boxes[part].0, boxes[part].1)
            .filter_map(|other| homes.get(other))
            .for_each(|&home| is_taken[home] = true);
        let home: usize = is_taken.iter().take_while(|&&own| own).count();
        Limits::check("parts that overlap at one place", home as u64, MOST_LAYERS)?;
        layers.resize(layers.len().max(home + 1), Vec::new());
        layers[home].push(part);
        homes.push(home);
    }
    Ok(layers)
}

/// Refuses a mesh that has a border. `name` says which it is.
pub fn check_closed(mesh: &PolyMesh, name: &str) -> Result<(), NodeError> {
    let borders: Vec<Vec<usize>> = mesh.topology().borders();
    let Some(first) = borders.first() else { return Ok(()) };
    Err(NodeError::input(format!(
        "{name} is open: it has {} {}, the first of {} edges from {}; `PlugHoles`, `Thicken` or `Fuse` can close it",
        borders.len(),
        if borders.len() == 1 { "border" } else { "borders" },
        first.len(),
        place(mesh.corner_position(first[0])),
    )))
}
