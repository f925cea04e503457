//! Volumes that are drawn in a view and projected through the mesh.

use bevy_math::{Vec2, Vec3};
use kiln_core::base::{NodeError, math};
use kiln_core::declare::Bounds;
use kiln_core::parameters;

use super::AnySolid;
use super::outline::Outline;
use crate::select::{Volume, VolumeContext};

/// The sides of the polygon that stands in for an ellipse, to within 0.002% of its radius.
const ELLIPSE_SIDES: u32 = 512;

/// The sides of the polygon that stands in for each span of a lasso.
const SPAN_SIDES: u32 = 16;

parameters! {
    /// Where a shape was drawn from.
    ///
    /// The shape's points are on the plane through `target` that faces the eye, in the mesh's own
    /// units, with X to the right and Y up. The default looks at the front, along -Z.
    #[type_path = "bevy_kiln::select::volumes::projected"]
    pub struct View {
        /// The position of the camera.
        eye: Vec3 = Vec3::new(0.0, 0.0, 10.0),
        /// The point in the middle of the picture.
        target: Vec3 = Vec3::ZERO,
        /// The direction that is up in the picture. Looking along it, -Z is up instead.
        up: Vec3 = Vec3::Y,
        /// Whether the volume spreads out from the eye. Otherwise it is a prism with no ends.
        perspective: bool = false,
    }

    /// A rectangle, projected from a view.
    #[type_path = "bevy_kiln::select::volumes::projected"]
    pub struct Rectangle {
        /// Its centre in the picture.
        center: Vec2 = Vec2::ZERO,
        /// Its width and height.
        size: Vec2 = Vec2::ONE => Bounds::NOT_NEGATIVE,
        /// The view in which it was drawn.
        view: View = View::default(),
    }

    /// An ellipse, projected from a view.
    #[type_path = "bevy_kiln::select::volumes::projected"]
    pub struct Ellipse {
        /// Its centre in the picture.
        center: Vec2 = Vec2::ZERO,
        /// Its width and height.
        size: Vec2 = Vec2::ONE => Bounds::NOT_NEGATIVE,
        /// The view in which it was drawn.
        view: View = View::default(),
    }

    /// A smooth closed curve, projected from a view.
    #[type_path = "bevy_kiln::select::volumes::projected"]
    pub struct Lasso {
        /// At least three points, through which a Catmull-Rom spline runs.
        points: Vec<Vec2> = diamond(),
        /// The view in which it was drawn.
        view: View = View::default(),
    }

    /// A polygon, projected from a view.
    #[type_path = "bevy_kiln::select::volumes::projected"]
    pub struct Polyline {
        /// At least three corners.
        points: Vec<Vec2> = diamond(),
        /// The view in which it was drawn.
        view: View = View::default(),
    }
}

fn diamond() -> Vec<Vec2> {
    [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].map(|direction: Vec2| direction / 2.0).into()
}

impl View {
    /// The unit directions to the right, up and away.
    pub(crate) fn axes(&self) -> Result<[Vec3; 3], NodeError> {
        let away: Vec3 = (self.target - self.eye)
            .try_normalize()
            .ok_or_else(|| NodeError::parameter("view.eye", "must differ from the target"))?;
        let right: Vec3 =
            [self.up, Vec3::NEG_Z, Vec3::Y].iter().find_map(|up| away.cross(*up).try_normalize()).unwrap_or(Vec3::X);
        Ok([right, right.cross(away), away])
    }
}

impl Rectangle {
    fn corners(&self) -> Vec<Vec2> {
        [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)]
            .map(|corner| self.center + Vec2::from(corner) * self.size)
            .into()
    }
}

impl Ellipse {
    fn corners(&self, sides: u32) -> Vec<Vec2> {
        let point =
            |index: u32| self.center + math::circle_point(f64::from(index) / f64::from(sides)) * self.size / 2.0;
        (0..sides).map(point).collect()
    }
}

impl Lasso {
    /// A Catmull-Rom spline, with this many sides from each point to the next.
    fn corners(&self, sides: u32) -> Vec<Vec2> {
        let points: &[Vec2] = &self.points;
        let span = |start: usize| {
            let [a, b, c, d] = [points.len() - 1, 0, 1, 2].map(|step: usize| points[(start + step) % points.len()]);
            (0..sides).map(move |step: u32| {
                let t: f32 = step as f32 / sides as f32;
                b + (c - a + (2.0 * a - 5.0 * b + 4.0 * c - d + (3.0 * (b - c) + d - a) * t) * t) * t / 2.0
            })
        };
        (0..points.len()).flat_map(span).collect()
    }
}

/// The outline of a volume that is drawn in a view, with about `segments` in a whole turn, and that view.
#[cfg(feature = "solids")]
pub(crate) fn picture_of(shape: &crate::select::Shape, segments: u32) -> Option<(Vec<Vec2>, &View)> {
    (shape.get().map(|own: &Rectangle| (own.corners(), &own.view)))
        .or_else(|| shape.get().map(|own: &Ellipse| (own.corners(segments), &own.view)))
        .or_else(|| {
            shape.get().map(|own: &Lasso| (own.corners(segments.div_ceil(own.points.len().max(1) as u32)), &own.view))
        })
        .or_else(|| shape.get().map(|own: &Polyline| (own.points.clone(), &own.view)))
}

impl Volume for Rectangle {
    const NAME: &'static str = "Rectangle";

    fn solid(&self, _: &VolumeContext) -> Result<AnySolid, NodeError> {
        Ok(Box::new(Outline::new(&self.corners(), &self.view)?))
    }
}

impl Volume for Ellipse {
    const NAME: &'static str = "Ellipse";

    fn solid(&self, _: &VolumeContext) -> Result<AnySolid, NodeError> {
        Ok(Box::new(Outline::new(&self.corners(ELLIPSE_SIDES), &self.view)?))
    }
}

impl Volume for Lasso {
    const NAME: &'static str = "Lasso";

    fn solid(&self, _: &VolumeContext) -> Result<AnySolid, NodeError> {
        enough(&self.points)?;
        Ok(Box::new(Outline::new(&self.corners(SPAN_SIDES), &self.view)?))
    }
}

impl Volume for Polyline {
    const NAME: &'static str = "Polyline";

    fn solid(&self, _: &VolumeContext) -> Result<AnySolid, NodeError> {
        Ok(Box::new(Outline::new(enough(&self.points)?, &self.view)?))
    }
}

fn enough(points: &[Vec2]) -> Result<&[Vec2], NodeError> {
    if points.len() < 3 { Err(NodeError::parameter("points", "needs at least three")) } else { Ok(points) }
}
