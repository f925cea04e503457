use bevy_ecs::component::Component;
use bevy_math::{Vec2, Vec3};
use kiln_core::base::{NodeError, parallel};
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_core::varying::{Places, Varying};
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::path::Leveller;
use kiln_model::shapes;

parameters! {
    /// One square of an endless ground, in world coordinates. It is levelled under any paths at `roads`.
    ///
    /// Chunks meet with equal positions and normals, at any two details. A step that moves their vertices ends that for
    /// normals, so put all of the shape in `height`. UVs are in world units.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::generators::terrain"]
    pub struct Terrain {
        /// The height at each `@position`, whose Y is 0.
        height: f32 = 0.0 => Bounds::VARYING,
        /// Which square, counted along X and Z from the one around the origin.
        chunk: Vec2 = Vec2::ZERO,
        /// The length of its sides.
        size: f32 = 32.0 => Bounds::POSITIVE,
        /// The segments along each axis.
        segments: u32 = 32 => Bounds::resolution(2),
        /// The segments along each side of its border. Neighbours must agree on this, so it does not follow `detail`.
        border: u32 = 32 => Bounds::at_least(1.0),
        /// The width of the level strip. Make it wider than a road by one face of the ground on each side.
        road_width: f32 = 4.0 => Bounds::NOT_NEGATIVE,
        /// The width of the bank on each side, over which the ground returns to its own height.
        road_falloff: f32 = 4.0 => Bounds::NOT_NEGATIVE,
    }
}

impl KilnNode for Terrain {
    type Output = Geometry;
    const NAME: &'static str = "Terrain";
    const CATEGORY: &'static str = "Generators";
    const INPUTS: &'static [Port] = &[Port::optional::<Geometry>("roads")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let (height, limits) = (cx.driven("height", self.height), cx.job().limits());
        let roads: Option<&Geometry> = cx.optional("roads");
        let leveller =
            roads.map(|own| Leveller::new(&own.paths, self.road_width, self.road_falloff, limits)).transpose()?;
        let heights = |points: &[Vec3]| {
            let own: Varying<f32> = height.on(&Places(points))?;
            let level = |at: usize| {
                leveller.as_ref().map_or(own.at(at), |leveller| leveller.height(points[at].with_y(own.at(at))))
            };
            parallel::map_for(cx.job(), points.len(), 4096, level)
        };
        let chunk = shapes::Chunk { place: self.chunk, size: self.size, segments: self.segments, border: self.border };
        Ok(shapes::terrain(&chunk, heights, limits)?.into())
    }
}
