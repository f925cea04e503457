use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::{NodeError, parallel};
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::mesh::{Attribute, Domain, SurfaceSearch};
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::measure;
use kiln_model::path::Nearby;
use kiln_model::select::{Brush, Falloff, Region};

use crate::attributes::{check_name, measured};
use crate::brush;

parameters! {
    /// Stores how far each vertex and point is, in a straight line, from the nearest of the `volumes` and of the
    /// meshes, paths and points at `to`.
    ///
    /// With neither, it is the distance to the mesh's own border. Inside a volume it is below 0.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::attributes::measure_distance"]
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
        let surface: Option<SurfaceSearch> = SurfaceSearch::new(&others.mesh);
        let distances = |places: &[Vec3]| {
            parallel::map_for(job, places.len(), 512, |index: usize| {
                (surface.as_ref().map_or(reach, |own: &SurfaceSearch| own.distance_up_to(places[index], reach)))
                    .min(guides.distance(places[index], reach))
                    .min(brush.distance_up_to(places[index], reach, false))
                    .max(-reach)
            })
        };
        let (input, to_border) =
            (cx.input::<Geometry>("mesh")?, self.volumes.is_empty() && cx.optional::<Geometry>("to").is_none());
        let mut geometry: Geometry = match input.mesh.is_empty() && !to_border {
            true => check_name(&self.attribute).map(|()| input.clone())?,
            false => measured(cx, &self.attribute, Domain::Vertex, |mesh| {
                if to_border { measure::to_border(mesh, reach, job) } else { distances(mesh.positions()) }
            })?,
        };
        let at = |places: Vec<Vec3>| distances(&places).map(|own: Vec<f32>| Attribute::new(Domain::Point, own));
        for path in geometry.paths.iter_mut().filter(|_| !to_border) {
            path.set_attribute(&self.attribute, at(path.points().collect())?);
        }
        if !to_border && !geometry.points.transforms.is_empty() {
            let places = geometry.points.transforms.iter().map(|own| own.translation.into());
            geometry.points.set_attribute(&self.attribute, at(places.collect())?);
        }
        Ok(geometry)
    }
}
