//! Blending solids into one smooth surface (Lewis 6.3.8).
//!
//! Each solid's signed distance is sampled on one grid, and blended into what is there. The surface where that is 0 is closed
//! whatever the input was.

mod contour;
mod grid;
mod inside;

use bevy_math::Vec3;
use kiln_core::base::{Job, Limits, NodeError, math, parallel};
use kiln_core::mesh::{MeshEdit, Nearest, PolyMesh, Selection, SurfaceSearch, Topology};

use self::grid::Grid;
use crate::select::{Operation, Solid};

/// A volume that reaches this far has no end.
const ENDLESS: f32 = 1e5;

/// What [`fuse`] does. The `Fuse` node describes each field.
pub struct FuseOptions {
    pub radius: f32,
    pub grow: f32,
    pub cells: u32,
}

/// One closed surface around the parts of a mesh, combined with some volumes. It takes its attributes from the mesh.
pub fn fuse(
    mesh: &PolyMesh,
    volumes: &[(Operation, Box<dyn Solid>)],
    options: &FuseOptions,
    job: &Job,
) -> Result<PolyMesh, NodeError> {
    let adds = volumes.iter().filter(|(op, _)| !matches!(op, Operation::And | Operation::AndNot));
    let boxes: Vec<Option<(Vec3, Vec3)>> = adds.map(|(_, own)| extent(&**own)).collect::<Result<_, NodeError>>()?;
    let Some(bounds) = math::bounds(boxes.into_iter().chain([mesh.bounds()]).flatten().flat_map(<[Vec3; 2]>::from))
    else {
        return Ok(PolyMesh::default());
    };
    let mut grid = Grid::around(bounds, options, job.limits())?;
    let solids: Vec<PolyMesh> = solids(mesh);
    let windows = solids.iter().filter_map(PolyMesh::bounds).map(|own: (Vec3, Vec3)| grid.window(own));
    let samples = windows.chain(volumes.iter().map(|_| grid.everything())).map(|own| own.len() as u64);
    Limits::check("cells, over all the solids", samples.sum(), job.limits().vertices.saturating_mul(64))?;
    solids.iter().try_for_each(|solid: &PolyMesh| inside::add_mesh(&mut grid, solid, job))?;
    for (op, solid) in volumes {
        grid.add(grid.everything(), *op, |_, point: Vec3, reach: f32| solid.distance_up_to(point, reach), job)?;
    }
    let surface: PolyMesh = contour::contour(grid, job)?;
    if surface.is_empty() && volumes.iter().all(|(op, _)| *op == Operation::Or) {
        job.warn("nothing is as thick as one cell, so nothing is left; raise `cells`, or give a sheet some `grow`");
    }
    dressed(surface, mesh, job)
}

/// The surface of one solid, where it is within some bounds.
#[cfg(feature = "solids")]
pub(super) fn surface_of(
    solid: &dyn Solid,
    bounds: Option<(Vec3, Vec3)>,
    cells: u32,
    job: &Job,
) -> Result<PolyMesh, NodeError> {
    let own: Result<Option<(Vec3, Vec3)>, NodeError> = extent(solid);
    let Some(bounds) = own.or_else(|error: NodeError| bounds.map(Some).ok_or(error))? else {
        return Ok(PolyMesh::default());
    };
    let mut grid = Grid::around(bounds, &FuseOptions { radius: 0.0, grow: 0.0, cells }, job.limits())?;
    grid.add(grid.everything(), Operation::Or, |_, point: Vec3, reach: f32| solid.distance_up_to(point, reach), job)?;
    contour::contour(grid, job)
}

/// Each closed part. All that is open is one solid together, and with a cavity, so is everything.
fn solids(mesh: &PolyMesh) -> Vec<PolyMesh> {
    let topology: &Topology = mesh.topology();
    let is_closed = |faces: &Vec<u32>| {
        faces.iter().flat_map(|&face| topology.corners(face as usize)).all(|edge| topology.twin(edge).is_some())
    };
    let (closed, open): (Vec<Vec<u32>>, Vec<Vec<u32>>) = mesh.faces_by_part().into_iter().partition(is_closed);
    let mut solids: Vec<PolyMesh> = closed.iter().map(|faces: &Vec<u32>| mesh.extract(faces)).collect();
    if solids.iter().any(|own: &PolyMesh| own.volume() < 0.0) {
        solids = vec![mesh.extract(&closed.concat())];
    }
    solids.extend((!open.is_empty()).then(|| mesh.extract(&open.concat())));
    solids
}

/// A box around a solid, unless it is empty. The box closes in on the cells that may hold some of it.
fn extent(solid: &dyn Solid) -> Result<Option<(Vec3, Vec3)>, NodeError> {
    const SIDE: u32 = 12;
    let (mut low, mut high) = (Vec3::splat(-ENDLESS), Vec3::splat(ENDLESS));
    for _ in 0..24 {
        let half: Vec3 = (high - low) / (2 * SIDE) as f32;
        let center = |index: u32| {
            low + half
                * (2.0 * bevy_math::UVec3::new(index % SIDE, index / SIDE % SIDE, index / SIDE / SIDE).as_vec3() + 1.0)
        };
        let near = (0..SIDE.pow(3)).map(center).filter(|&own: &Vec3| solid.distance(own) <= 1.01 * half.length());
        let Some(found) = math::bounds(near) else { return Ok(None) };
        (low, high) = (found.0 - half, found.1 + half);
    }
    match low.abs().max(high.abs()).max_element() < 0.99 * ENDLESS {
        true => Ok(Some((low, high))),
        false => Err(NodeError::parameter("volumes", "has one with no end; give that the operation `And` or `AndNot`")),
    }
}

/// Gives each vertex of a surface the attributes of the nearest place on a mesh, and each face the material there.
fn dressed(surface: PolyMesh, mesh: &PolyMesh, job: &Job) -> Result<PolyMesh, NodeError> {
    let mut plain: PolyMesh = mesh.clone();
    plain.clear_uvs();
    plain.clear_normals();
    plain.mark_tips(|_| false);
    plain.smooth_groups_mut().fill(1);
    plain.set_selection(Selection::ALL);
    let is_bare: bool =
        plain.attributes().iter().next().is_none() && plain.material_slots().iter().all(|&slot| slot == 0);
    let Some(search) = (!is_bare).then(|| SurfaceSearch::new(mesh)).flatten() else { return Ok(surface) };
    let feet: Vec<Nearest> =
        parallel::map_for(job, surface.positions().len(), 512, |vertex| search.nearest(surface.positions()[vertex]))?;

    let mut edit = MeshEdit::new(&plain);
    let corner = |(&position, foot): (&Vec3, &Nearest)| {
        (
            edit.vertex(position, 1.0),
            edit.blend(foot.corners.map(|own| own as usize).into_iter().zip(foot.shares.to_array())),
        )
    };
    let corners: Vec<(usize, usize)> = surface.positions().iter().zip(&feet).map(corner).collect();
    for face in 0..surface.topology().face_count() {
        let first: usize = surface.topology().vertex(4 * face);
        edit.face(
            mesh.topology().face(feet[first].corners[0] as usize),
            surface.topology().face_vertices(face).map(|own| corners[own]),
        );
    }
    Ok(edit.finish_unchecked())
}
