//! Moving paths and points by whatever moves the vertices of a mesh.

use bevy_math::{Affine3A, Vec3, Vec3A};
use kiln_core::base::NodeError;
use kiln_core::mesh::{Attribute, Attributes, Domain, MeshBuilder, PolyMesh, Selection};
use kiln_core::path::{Knot, Path, Points};
use kiln_core::varying::ANCHOR;

/// What a change does to the space around a point, once any expression has its value at that point.
#[derive(Clone, Copy)]
pub enum Distortion {
    Linear,
    Curved,
}

impl Distortion {
    /// How far out along a point's axis the change is probed. Far out, rounding adds no shear; close by, curvature adds none.
    fn reach(self) -> f32 {
        match self {
            Self::Linear => 1024.0,
            Self::Curved => 1.0 / 64.0,
        }
    }
}

/// Moves paths and points as `change` moves a mesh of their control points.
///
/// A handle has the attributes of the place that it pulls at, so a curve follows a smooth change closely. Points turn
/// and stretch too. If an expression `varies` the change, each does so by the value at its own place.
pub fn deform(
    paths: &[Path],
    points: &Points,
    distortion: Distortion,
    varies: bool,
    change: impl Fn(&PolyMesh) -> Result<PolyMesh, NodeError>,
) -> Result<(Vec<Path>, Points), NodeError> {
    let knots: Vec<Points> = paths.iter().map(Points::of_knots).collect();
    let mains: Points = Points::join(knots.iter().chain([points]));
    // After the knots and points come the helpers, each with the two of those that it lies between.
    let (mut helpers, mut first): (Vec<(Vec3, [usize; 2])>, usize) = (Vec::new(), 0);
    for path in paths {
        let count: usize = path.knots.len();
        for (index, knot) in path.knots.iter().enumerate() {
            let [earlier, later] = [index.saturating_sub(1), (index + 1).min(count - 1)]
                .map(|other: usize| [first + index, first + other]);
            helpers.extend([(knot.point + knot.before, earlier), (knot.point + knot.after, later)]);
        }
        first += count;
    }
    let (handles, reach): (usize, f32) = (helpers.len(), distortion.reach());
    for (index, own) in points.transforms.iter().enumerate() {
        helpers.extend(
            [own.x_axis, own.y_axis, own.z_axis]
                .map(|axis: Vec3A| ((own.translation + axis * reach).into(), [first + index; 2])),
        );
    }

    let mut mesh: PolyMesh = as_mesh(&mains, &helpers);
    if varies {
        let of_axes = points.transforms.iter().flat_map(|own: &Affine3A| [Vec3::from(own.translation); 3]);
        let anchors: Vec<Vec3> = mesh.positions()[..mains.len() + handles].iter().copied().chain(of_axes).collect();
        mesh.set_attribute(ANCHOR, Attribute::new(Domain::Vertex, anchors));
    }
    let moved: PolyMesh = change(&mesh)?;
    let (mut places, mut tips) = (moved.positions()[..mains.len()].iter(), moved.positions()[mains.len()..].iter());
    let mut place = || places.next().copied().unwrap_or_default();
    let mut spoke = |from: Vec3| tips.next().map(|&tip: &Vec3| tip - from);
    let mut moved_path = |path: &Path| {
        let mut knot = |old: &Knot| {
            let point: Vec3 = place();
            let [before, after] =
                [old.before, old.after].map(|own| spoke(point).filter(|_| own != Vec3::ZERO).unwrap_or_default());
            Knot { point, before, after }
        };
        let mut knots: Vec<Knot> = path.knots.iter().map(&mut knot).collect();
        for index in (0..path.span_count()).filter(|&own| varies && (own > 0 || path.is_closed)) {
            keep_smooth(&path.knots[index], &mut knots[index]);
        }
        Path::new(knots, path.is_closed, &path.attributes)
    };
    let paths: Vec<Path> = paths.iter().map(&mut moved_path).collect();
    let moved_point = |_| {
        let point: Vec3 = place();
        let [x, y, z] = [(); 3].map(|()| Vec3A::from(spoke(point).unwrap_or_default()) / reach);
        Affine3A::from_cols(x, y, z, point.into())
    };
    Ok((paths, Points { transforms: points.transforms.iter().map(moved_point).collect(), ..points.clone() }))
}

/// Puts a knot's handles back in line if they were.
fn keep_smooth(old: &Knot, new: &mut Knot) {
    if old.before.normalize_or_zero().dot(old.after.normalize_or_zero()) < -0.9999 {
        let direction: Vec3 = (new.after - new.before).normalize_or_zero();
        (new.before, new.after) = (-direction * new.before.length(), direction * new.after.length());
    }
}

/// A mesh of vertices alone. Helpers fall just short of being selected, so that they do not count in its bounds.
fn as_mesh(mains: &Points, helpers: &[(Vec3, [usize; 2])]) -> PolyMesh {
    let mut builder = MeshBuilder::default();
    builder.positions =
        mains.transforms.iter().map(|own| own.translation.into()).chain(helpers.iter().map(|own| own.0)).collect();
    let (mut mesh, count) = (builder.build_unchecked(), mains.len() + helpers.len());
    let terms = |vertex: usize| {
        let [near, far] = vertex.checked_sub(mains.len()).map_or([vertex; 2], |helper: usize| helpers[helper].1);
        [(near, 2.0 / 3.0), (far, 1.0 / 3.0)].into_iter()
    };
    let mut attributes: Attributes = mains.attributes.clone();
    attributes.set("index", kiln_core::varying::indices(Domain::Point, mains.len()));
    attributes.set(
        "id",
        attributes
            .get("id")
            .or(attributes.get("index"))
            .cloned()
            .unwrap_or_else(|| Attribute::zeroed(Domain::Point, 1, 0)),
    );
    for (name, values) in attributes.iter().filter(|(name, _)| kiln_core::mesh::ChannelKind::of(name).is_none()) {
        mesh.set_attribute(name, values.blended(Domain::Vertex, count, terms));
    }
    let weights = (0..count).map(|vertex: usize| if vertex < mains.len() { 1.0 } else { 1.0_f32.next_down() });
    mesh.set_selection(Selection::new(weights.collect(), Vec::new()));
    mesh
}
