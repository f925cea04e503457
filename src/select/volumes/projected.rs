//! Volumes that are drawn in a view and projected through the mesh.

use bevy::math::{Vec2, Vec3};

use super::AnySolid;
use super::outline::Outline;
use crate::base::{NodeError, math};
use crate::select::{Volume, VolumeContext};
use crate::{Bounds, parameters};

/// The sides of the polygon that stands in for an ellipse, to within 0.002% of its radius.
const ELLIPSE_SIDES: u32 = 512;

/// The sides of the polygon that stands in for each span of a lasso.
const SPAN_SIDES: u32 = 16;

parameters! {
    /// Where a shape was drawn from.
    ///
    /// The shape's points are on the plane through `target` that faces the eye, in the mesh's own
    /// units, with X to the right and Y up. The default looks at the front, along -Z.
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
    pub struct Rectangle {
        /// Its centre in the picture.
        center: Vec2 = Vec2::ZERO,
        /// Its width and height.
        size: Vec2 = Vec2::ONE => Bounds::NOT_NEGATIVE,
        /// The view in which it was drawn.
        view: View = View::default(),
    }

    /// An ellipse, projected from a view.
    pub struct Ellipse {
        /// Its centre in the picture.
        center: Vec2 = Vec2::ZERO,
        /// Its width and height.
        size: Vec2 = Vec2::ONE => Bounds::NOT_NEGATIVE,
        /// The view in which it was drawn.
        view: View = View::default(),
    }

    /// A smooth closed curve, projected from a view.
    pub struct Lasso {
        /// At least three points, through which a Catmull-Rom spline runs.
        points: Vec<Vec2> = diamond(),
        /// The view in which it was drawn.
        view: View = View::default(),
    }

    /// A polygon, projected from a view.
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

impl Volume for Rectangle {
    const NAME: &'static str = "Rectangle";

    fn solid(&self, _: &VolumeContext) -> Result<AnySolid, NodeError> {
        let corners = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)]
            .map(|corner| self.center + Vec2::from(corner) * self.size);
        Ok(Box::new(Outline::new(&corners, &self.view)?))
    }
}

impl Volume for Ellipse {
    const NAME: &'static str = "Ellipse";

    fn solid(&self, _: &VolumeContext) -> Result<AnySolid, NodeError> {
        let point = |index: u32| {
            self.center + math::circle_point(f64::from(index) / f64::from(ELLIPSE_SIDES)) * self.size / 2.0
        };
        Ok(Box::new(Outline::new(&(0..ELLIPSE_SIDES).map(point).collect::<Vec<Vec2>>(), &self.view)?))
    }
}

impl Volume for Lasso {
    const NAME: &'static str = "Lasso";

    fn solid(&self, _: &VolumeContext) -> Result<AnySolid, NodeError> {
        let points: &[Vec2] = enough(&self.points)?;
        let span = |start: usize| {
            let [a, b, c, d] = [points.len() - 1, 0, 1, 2].map(|step: usize| points[(start + step) % points.len()]);
            (0..SPAN_SIDES).map(move |step: u32| {
                let t: f32 = step as f32 / SPAN_SIDES as f32;
                b + (c - a + (2.0 * a - 5.0 * b + 4.0 * c - d + (3.0 * (b - c) + d - a) * t) * t) * t / 2.0
            })
        };
        Ok(Box::new(Outline::new(&(0..points.len()).flat_map(span).collect::<Vec<Vec2>>(), &self.view)?))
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
