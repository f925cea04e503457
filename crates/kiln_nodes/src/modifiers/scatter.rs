use bevy_ecs::component::Component;
use bevy_math::{Vec2, Vec3};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::{Geometry, Role};
use kiln_core::mesh::PolyMesh;
use kiln_core::parameters;
use kiln_core::path::Points;
use kiln_core::texture::Texture;
use kiln_graph::{Clocked, Context, KilnNode, Port};
use kiln_model::modify;
use kiln_model::modify::ScatterOptions;

use crate::models;

parameters! {
    /// Strews copies of another mesh over the selection, as instances that share one `Mesh`.
    ///
    /// They go on the selected faces and in the selection's falloff, more densely where its weight, `density` and the
    /// texture of that name are high. Their places are drawn in space, so they stay when the count, the surface's size or its
    /// resolution changes. Each has an `@id`, and the surface's attributes at its place.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::modifiers::scatter"]
    pub struct Scatter {
        /// The number of copies. With too little room there are fewer, and a warning.
        count: u32 = 100,
        /// The least distance between two of them.
        spacing: f32 = 0.0 => Bounds::NOT_NEGATIVE,
        /// The least and greatest factor on their size.
        scale: Vec2 = Vec2::ONE => Bounds::POSITIVE.varying(),
        /// How far they turn about their own Y at random, in degrees.
        spin: f32 = 360.0 => Bounds::between(0.0, 360.0).varying(),
        /// How far they lean at random, in degrees.
        tilt: f32 = 0.0 => Bounds::between(0.0, 180.0).varying(),
        /// Where their Y points, from 0, straight up, to 1, along the surface's normal.
        align: f32 = 1.0 => Bounds::UNIT.varying(),
        /// Degrees about their own X, then Y, then Z, which are added to those random turns.
        rotation: Vec3 = Vec3::ZERO => Bounds::VARYING,
        /// How likely a place is to get one, against the others. The count stays the same.
        density: f32 = 1.0 => Bounds::UNIT.varying(),
        /// Whether the surface itself is still drawn.
        keep_surface: bool = true,
        /// Which mesh each is a copy of: 0 for `instance`, and from 1 for the `others`. Below 0, it is one at random.
        pick: f32 = -1.0 => Bounds::VARYING,
        /// Picks the places.
        seed: u32 = 0,
    }
}

impl KilnNode for Scatter {
    type Output = Geometry;
    const NAME: &'static str = "Scatter";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] = &[
        Port::MESH,
        Port::required::<Geometry>("instance"),
        Port::optional::<Texture>("density"),
        Port::many::<Geometry>("others"),
    ];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let Self { count, spacing, keep_surface, seed, .. } = *self;
        let options = ScatterOptions {
            count,
            spacing,
            seed,
            scale: cx.driven("scale", self.scale),
            spin: cx.driven("spin", self.spin),
            tilt: cx.driven("tilt", self.tilt),
            align: cx.driven("align", self.align),
            rotation: cx.driven("rotation", self.rotation),
            density: cx.driven("density", self.density).unbounded(),
            density_map: cx.optional("density"),
        };
        let mut geometry: Geometry = cx.faces()?.clone();
        let (transforms, attributes) = modify::scatter(&geometry.mesh, &options, cx.job())?;
        let (points, models) = (Points { transforms: transforms.into(), attributes }, models(cx)?);
        let kinds: Vec<usize> = points.kinds(&cx.driven("pick", self.pick).on(&points.elements())?, models.len(), seed);
        geometry.place(&points, &models, &kinds, Role::Scattered, cx.job().limits())?;
        Ok(if keep_surface { geometry } else { geometry.with_mesh(PolyMesh::default()) })
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        cx.place_moving(|cx: &Context| self.evaluate(cx))
    }
}
