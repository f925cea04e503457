use bevy::ecs::component::Component;

use crate::base::parallel;
use crate::mesh::Domain;
use crate::nodes::attributes::measured;
use crate::nodes::brush;
use crate::path::Nearby;
use crate::select::{Brush, Falloff, Region};
use crate::{Bounds, Context, Geometry, KilnNode, NodeError, Port, measure, parameters};

parameters! {
    /// Stores how far each vertex is, in a straight line, from the nearest of the `volumes` and of the meshes, paths
    /// and points at `to`.
    ///
    /// With neither, it is the distance to the mesh's own border. Inside a volume it is below 0.
    #[derive(Component)]
    pub struct MeasureDistance {
        /// The name under which it is stored.
        attribute: String = "distance".to_owned(),
        /// The volumes, combined in order.
        volumes: Vec<Region> = Vec::new(),
        /// The greatest value. A short reach is quicker.
        reach: f32 = 100.0 => Bounds::POSITIVE,
        /// Whether the distance to a path or a point is that on a map, whatever its height.
        flat: bool = false,
    }
}

impl KilnNode for MeasureDistance {
    type Output = Geometry;
    const NAME: &'static str = "MeasureDistance";
    const CATEGORY: &'static str = "Attributes";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::many::<Geometry>("to"), Port::many::<Geometry>("solids")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let (job, reach) = (cx.job(), self.reach);
        let brush: Brush = brush(cx, &self.volumes, &Falloff::Linear, 0.0)?;
        let others: Geometry = Geometry::join_within(cx.many("to"), job.limits())?.realized(job.limits())?;
        let points = others.points.transforms.iter().map(|own| own.translation.into());
        let guides = Nearby::new(&others.paths, points, self.flat, job.limits())?;
        measured(cx, &self.attribute, Domain::Vertex, |mesh| {
            if self.volumes.is_empty() && cx.optional::<Geometry>("to").is_none() {
                return measure::to_border(mesh, reach, job);
            }
            let to_meshes: Vec<f32> = measure::to_surface(mesh, &others.mesh, reach, job)?;
            parallel::map_for(job, to_meshes.len(), 512, |vertex: usize| {
                to_meshes[vertex]
                    .min(guides.distance(mesh.positions()[vertex], reach))
                    .min(brush.distance_up_to(mesh.positions()[vertex], reach, false))
                    .max(-reach)
            })
        })
    }
}
