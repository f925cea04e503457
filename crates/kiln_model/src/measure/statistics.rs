//! The size of a selection, as numbers for expressions.

use bevy_math::Vec3;
use bevy_reflect::Reflect;
use kiln_core::base::{Limits, NodeError, math};
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{PolyMesh, Topology};
use kiln_core::path::{Path, Tolerance};
use kiln_core::varying::Varying;

use crate::modify::Frame;

/// The samples in one whole turn of a path, which find its box to within a thousandth of the radius.
const SEGMENTS: u32 = 72;

/// What the `Statistics` node gives. Everything is 0 where nothing is selected.
#[derive(Clone, Debug, Default, PartialEq, Reflect)]
#[non_exhaustive]
pub struct Measures {
    /// The least corner of the box around the selection.
    pub min: Vec3,
    /// Its greatest corner.
    pub max: Vec3,
    /// Its centre.
    pub center: Vec3,
    /// Its width, height and depth.
    pub size: Vec3,
    /// The area of the selected faces.
    pub area: f64,
    /// The volume of the whole mesh, which must be closed for that.
    pub volume: f64,
    /// The number of selected vertices.
    pub vertices: u64,
    /// The number of selected faces.
    pub faces: u64,
    /// The number of connected parts in the whole mesh.
    pub parts: u64,
    /// The number of copies.
    pub copies: u64,
    /// The length of all paths.
    pub length: f64,
    /// The least `value` at a selected vertex.
    pub least: f64,
    /// The greatest.
    pub greatest: f64,
    /// The mean of `value` over the area of the selected faces. With no faces, it is over the points.
    pub mean: f64,
}

impl Measures {
    pub fn of(geometry: &Geometry, values: &Varying<f32>) -> Self {
        let (mesh, topology): (&PolyMesh, &Topology) = (&geometry.mesh, geometry.mesh.topology());
        let Frame { center, size, .. } = Frame::around_selection(mesh, Vec3::ZERO);
        let selected = || (0..topology.vertex_count()).filter(|&vertex| mesh.selection().has_vertex(vertex));
        let value = |vertex: usize| f64::from(values.at(vertex));
        let (mut area, mut sum): (f64, f64) = (0.0, 0.0);
        for corners in
            mesh.triangles().into_iter().filter(|own| mesh.selection().has_face(topology.face(own[0] as usize)))
        {
            let vertices: [usize; 3] = corners.map(|corner: u32| topology.vertex(corner as usize));
            let [a, b, c] = vertices.map(|vertex: usize| mesh.positions()[vertex].as_dvec3());
            let own: f64 = (b - a).cross(c - a).length() / 2.0;
            (area, sum) = (area + own, sum + own * vertices.map(value).iter().sum::<f64>() / 3.0);
        }
        Self {
            min: center - size / 2.0,
            max: center + size / 2.0,
            center,
            size,
            area,
            volume: mesh.volume(),
            vertices: selected().count() as u64,
            faces: mesh.selected_faces().count() as u64,
            parts: topology.component_count() as u64,
            copies: geometry.instances.iter().map(|each| each.transforms.len() as u64).sum(),
            length: length_of(&geometry.paths),
            least: selected().map(value).reduce(f64::min).unwrap_or(0.0),
            greatest: selected().map(value).reduce(f64::max).unwrap_or(0.0),
            mean: if area > 0.0 { sum / area } else { 0.0 },
        }
    }

    /// Of paths and points. `values` has one for each of [`Geometry::guide_points`].
    pub fn of_guides(geometry: &Geometry, values: &[f32], limits: &Limits) -> Result<Self, NodeError> {
        let mut extremes: Vec<Vec3> = geometry.points.transforms.iter().map(|own| own.translation.into()).collect();
        for path in &geometry.paths {
            let samples = path.flattened(Tolerance::turning(SEGMENTS), limits)?.into_iter().chain(path.points());
            extremes.extend(math::bounds(samples).into_iter().flat_map(<[Vec3; 2]>::from));
        }
        let (min, max): (Vec3, Vec3) = math::bounds(extremes).unwrap_or_default();
        let all = values.iter().copied().map(f64::from);
        Ok(Self {
            min,
            max,
            center: min.midpoint(max),
            size: max - min,
            vertices: values.len() as u64,
            parts: geometry.paths.len() as u64,
            length: length_of(&geometry.paths),
            least: all.clone().reduce(f64::min).unwrap_or(0.0),
            greatest: all.clone().reduce(f64::max).unwrap_or(0.0),
            mean: all.sum::<f64>() / values.len().max(1) as f64,
            ..Self::default()
        })
    }
}

fn length_of(paths: &[Path]) -> f64 {
    paths.iter().fold(0.0, |sum: f64, own: &Path| sum + f64::from(own.length()))
}
