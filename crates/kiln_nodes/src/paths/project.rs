use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_core::path::Points;
use kiln_graph::{Context, Intake, KilnNode, Port};
use kiln_model::path::Projector;

use crate::direction;
use crate::paths::change_paths;

parameters! {
    /// Drops paths, points, placed copies and the selection onto the mesh at `onto`.
    ///
    /// They land where rain would, on the first side of it, even if they start below that. What misses it stays, with a warning.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::project"]
    pub struct Project {
        /// The direction in which they fall.
        direction: Vec3 = Vec3::NEG_Y,
        /// Whether each goes to the nearest place instead.
        nearest: bool = false,
        /// How far above the surface they stop.
        offset: f32 = 0.0,
        /// A path first gets points this far apart, unless it is 0. A long spacing makes a road pass over small bumps.
        spacing: f32 = 0.5 => Bounds::NOT_NEGATIVE,
        /// How far points turn their Y to the surface's normal.
        align: f32 = 0.0 => Bounds::UNIT,
    }
}

impl KilnNode for Project {
    type Output = Geometry;
    const NAME: &'static str = "Project";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::required::<Geometry>("onto")];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let (geometry, limits) = (cx.input::<Geometry>("mesh")?, cx.job().limits());
        let surface: Geometry = cx.input::<Geometry>("onto")?.realized(limits)?;
        let direction: Option<Vec3> = (!self.nearest).then(|| direction("direction", self.direction)).transpose()?;
        let projector = Projector::new(&surface.mesh, direction, self.offset);
        let mut landed: Geometry = match geometry.paths.is_empty() {
            true => geometry.clone(),
            false => change_paths(cx, |_, own| {
                Ok([projector.path(&if self.spacing > 0.0 { own.divided(self.spacing, limits)? } else { own.clone() })])
            })?,
        };
        landed.mesh = kiln_core::mesh::deform(&geometry.mesh, |_, position: Vec3, weight: f32| {
            position.lerp(projector.place(position), weight)
        });
        landed.points = projector.points(&geometry.points, self.align);
        for own in landed.instances.iter_mut().filter(|own| own.is_placed()) {
            own.transforms = projector.points(&Points::new(own.transforms.to_vec()), self.align).transforms;
        }
        if let misses @ 1.. = projector.misses.into_inner() {
            cx.job().warn(format!("{misses} points miss the mesh at `onto`, and stay where they are"));
        }
        Ok(landed)
    }
}
