use bevy_ecs::component::Component;
use bevy_math::Vec2;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_core::path::{Path, Tolerance};
use kiln_core::varying::Driven;
use kiln_graph::{Context, Intake, KilnNode, Port};
use kiln_model::path;
use kiln_model::path::{Facing, Profile, SweepOptions};

use crate::paths::with_paths;

parameters! {
    /// Replaces each path by a tube, or by the surface that a `profile` leaves along it. UVs are in world units.
    ///
    /// The profile is a path or a flat mesh, in the XY or the YZ plane, or level at any height with -Z up. Its X is to the left of the path.
    /// A path's `@radius` multiplies its size, and `@tilt` adds to its tilt. The mesh gets the attributes of both.
    ///
    /// All faces are then selected. The weight rises from 0 to 1 along an open path, so a `Scale` directly after it tapers and a
    /// `Rotate` twists. Any other step, such as `Transform`, acts on the whole.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::sweep"]
    pub struct Sweep {
        /// The radius of the tube, if there is no profile.
        radius: f32 = 0.1 => Bounds::NOT_NEGATIVE.varying(),
        /// The sides of that tube.
        sides: u32 = 16 => Bounds::resolution(3),
        /// A factor on the width and the height.
        scale: Vec2 = Vec2::ONE => Bounds::NOT_NEGATIVE.varying(),
        /// The degrees by which it rolls to the right.
        tilt: f32 = 0.0 => Bounds::VARYING,
        /// How the profile is turned. A road wants `Level`, and a wall `Upright`.
        facing: Facing = Facing::Free,
        /// Whether the ends of a closed profile are closed.
        caps: bool = true,
        /// How far the caps at the start and the end bulge, as a share of the radius there. With 1, they are half balls.
        dome: Vec2 = Vec2::ZERO => Bounds::NOT_NEGATIVE,
        /// The segments in one whole turn of a curve.
        segments: u32 = 32 => Bounds::resolution(4),
        /// The least number of segments along a path, which a straight one needs in order to twist or bulge.
        /// If an expression varies along it, that is at least half of `segments`, and up to ten times that where it ripples or twists.
        steps: u32 = 1 => Bounds::resolution(1),
        /// The greatest length of a segment, unless it is 0.
        spacing: f32 = 0.0 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for Sweep {
    type Output = Geometry;
    const NAME: &'static str = "Sweep";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::optional::<Geometry>("profile")];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let (geometry, limits) = (with_paths(cx)?, cx.job().limits());
        let tolerance = Tolerance {
            segments: self.segments,
            longest: if self.spacing > 0.0 { self.spacing } else { f32::INFINITY },
        };
        limits.check_mesh(self.sides.into(), 0)?;
        let (profiles, radius) = match cx.optional::<Geometry>("profile") {
            None => (vec![Profile::circle(self.sides)], cx.driven("radius", self.radius)),
            Some(profile) => {
                let outlines: Vec<Path> = [profile.paths.clone(), path::borders(&profile.mesh)].concat();
                (Profile::of(&outlines, Tolerance::turning(self.segments), limits)?, Driven::fixed(1.0))
            }
        };
        if profiles.is_empty() {
            return Err(NodeError::input("input `profile` has no outline; give it a path or a flat mesh"));
        }
        let mut options = SweepOptions {
            profiles,
            radius,
            scale: cx.driven("scale", self.scale),
            tilt: cx.driven("tilt", self.tilt),
            facing: self.facing,
            has_caps: self.caps,
            dome: self.dome,
            tolerance,
            steps: self.steps,
        };
        if options.varies() {
            options.steps = self.steps.max(self.segments / 2);
        }
        geometry.with_paths_made(path::sweep(&geometry.paths, &options, cx.job())?, limits)
    }
}
