//! The faces inside outlines.

use bevy_math::{DVec2, Vec2, Vec3};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;
use kiln_core::base::{Job, Limits, NodeError};
use kiln_core::mesh::planar::PlaneFrame;
use kiln_core::mesh::{Attributes, Domain, MeshBuilder, PolyMesh, SegmentSearch, area_vector, planar};
use kiln_core::path::{Path, Station, Tolerance};

use super::skin::upright_axes;

/// What lies inside an odd number of paths, or if they `merge`, inside any that another running the other way does
/// not cancel. An open path is closed by a straight line. The faces point up, or else to the front.
pub fn fill(paths: &[Path], merge: bool, tolerance: Tolerance, job: &Job) -> Result<PolyMesh, NodeError> {
    let mut mesh: PolyMesh = faces(paths, merge, tolerance, job)?;
    if !mesh.is_empty() && paths.iter().any(|own: &Path| own.attributes().iter().next().is_some()) {
        hand_on(paths, tolerance, &mut mesh, job.limits())?;
    }
    Ok(mesh)
}

/// Gives each vertex the attributes at the nearest place on a path.
fn hand_on(paths: &[Path], tolerance: Tolerance, mesh: &mut PolyMesh, limits: &Limits) -> Result<(), NodeError> {
    let (mut points, mut ends): (Vec<Vec3>, Vec<[usize; 2]>) = (Vec::new(), Vec::new());
    let mut stored: Vec<(Attributes, usize)> = Vec::new();
    for path in paths {
        let stations: Vec<Station> = path.stations(tolerance, limits)?;
        let (first, count): (usize, usize) = (points.len(), stations.len());
        points.extend(stations.iter().map(|own: &Station| own.position));
        ends.extend((0..count).filter(|_| count > 2).map(|at: usize| [first + at, first + (at + 1) % count]));
        stored.push((path.stored_at(&Vec::from_iter(stations.iter().map(|own| own.distance))), count));
    }
    let search = SegmentSearch::new(ends.iter().map(|own| own.map(|point: usize| points[point])).collect());
    let terms = |&vertex: &Vec3| {
        let [from, to] = ends[search.nearest(vertex, f32::MAX).map_or(0, |own| own.0)];
        let side: Vec3 = points[to] - points[from];
        let t: f32 = ((vertex - points[from]).dot(side) / side.length_squared().max(f32::MIN_POSITIVE)).clamp(0.0, 1.0);
        [(from, 1.0 - t), (to, t)]
    };
    let terms: Vec<[(usize, f32); 2]> = mesh.positions().iter().map(terms).collect();
    let runs: Vec<(&Attributes, usize)> = stored.iter().map(|(own, count)| (own, *count)).collect();
    for (name, values) in Attributes::of_joined_points(&runs).iter() {
        mesh.set_attribute(name, values.blended(Domain::Vertex, terms.len(), |vertex| terms[vertex].into_iter()));
    }
    Ok(())
}

fn faces(paths: &[Path], merge: bool, tolerance: Tolerance, job: &Job) -> Result<PolyMesh, NodeError> {
    let mut rings: Vec<Vec<Vec3>> = Vec::new();
    let mut count: u64 = 0;
    for path in paths {
        rings.extend(Some(path.flattened(tolerance, job.limits())?).filter(|own: &Vec<Vec3>| own.len() > 2));
        count += rings.last().map_or(0, Vec::len) as u64;
        job.limits().check_mesh(count, 0)?;
    }
    let Some((origin, normal)) = rings.first().zip(plane_normal(&rings)).map(|(first, normal)| (first[0], normal))
    else {
        return Ok(PolyMesh::default());
    };
    let frame: PlaneFrame =
        PlaneFrame::new(origin, normal).ok_or_else(|| NodeError::input("the paths enclose nothing"))?;
    let mut outlines: Vec<Vec<DVec2>> =
        rings.iter().map(|ring| ring.iter().map(|&own: &Vec3| frame.flatten(own)).collect()).collect();
    if let ([ring], [outline]) = (&mut rings[..], &mut outlines[..]) {
        if planar::signed_area(outline) < 0.0 {
            ring.reverse();
            outline.reverse();
        }
        if planar::divide_simple(outline).is_some() {
            return build(rings.concat(), normal, std::iter::once(0..outlines[0].len()));
        }
    }
    let sides: Vec<[Vec3; 2]> =
        rings.iter().flat_map(|ring| (0..ring.len()).map(|at| [ring[at], ring[(at + 1) % ring.len()]])).collect();
    super::crossings::check_tangle(&sides, job)?;
    if !merge && let Some(triangles) = planar::fill(&outlines).filter(|own| !own.is_empty()) {
        return build(rings.concat(), normal, triangles.into_iter());
    }

    // Outlines that cross get points there, and are laid flat.
    let contours: Vec<Vec<[f64; 2]>> = outlines.iter().map(|own| own.iter().map(DVec2::to_array).collect()).collect();
    let shapes = contours.simplify_shape(if merge { FillRule::NonZero } else { FillRule::EvenOdd });
    let outlines: Vec<Vec<DVec2>> =
        shapes.into_iter().flatten().map(|own| own.into_iter().map(DVec2::from).collect()).collect();
    if outlines.is_empty() {
        job.warn("the outlines cancel each other, so nothing is filled; `merge` keeps what two of them share");
    }
    let triangles: Vec<[usize; 3]> =
        planar::fill(&outlines).ok_or_else(|| NodeError::input("the paths cross too closely to be filled"))?;
    build(
        outlines.iter().flatten().map(|&own: &DVec2| origin + frame.lift(own)).collect(),
        normal,
        triangles.into_iter(),
    )
}

/// The unit normal of the plane that the rings lie in; `None` if they lie on a line.
fn plane_normal(rings: &[Vec<Vec3>]) -> Option<Vec3> {
    // The lobes of a figure of eight cancel in its area, so each triangle of a fan counts for itself.
    let fans = rings
        .iter()
        .flat_map(|ring| (1..ring.len() - 1).map(|at: usize| area_vector(0..3, |own| ring[[0, at, at + 1][own]])));
    let largest: Vec3 = fans.clone().max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
    let normal: Vec3 = fans.map(|own: Vec3| own * own.dot(largest).signum()).sum::<Vec3>().try_normalize()?;
    let lean: f32 = [normal.y, normal.z, normal.x].into_iter().find(|own: &f32| own.abs() > 1e-3)?;
    Some(normal * lean.signum())
}

/// Faces with UVs in world units, upright as seen from their front.
fn build(
    positions: Vec<Vec3>,
    normal: Vec3,
    faces: impl Iterator<Item = impl IntoIterator<Item = usize>>,
) -> Result<PolyMesh, NodeError> {
    let axes: [Vec3; 2] = upright_axes(normal);
    let uv = |vertex: usize| Vec2::from(axes.map(|own: Vec3| own.dot(positions[vertex])));
    let mut builder = MeshBuilder::default();
    faces.for_each(|face| builder.textured_face(face.into_iter().map(|vertex: usize| (vertex, uv(vertex)))));
    builder.positions = positions;
    Ok(builder.build()?)
}
