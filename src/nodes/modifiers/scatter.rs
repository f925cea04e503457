use bevy::ecs::component::Component;
use bevy::math::{Affine3A, Vec2};

use crate::mesh::PolyMesh;
use crate::modify::{self, ScatterOptions};
use crate::texture::Texture;
use crate::{Bounds, Context, Geometry, Instances, KilnNode, NodeError, Port, parameters};

parameters! {
    /// Strews copies of another mesh over the selection, as instances that share one `Mesh`.
    ///
    /// They go on the selected faces and in the selection's falloff, more densely where its weight and the `density`
    /// texture are high. Their places are drawn in space, so they stay when the count, the surface's size or its
    /// resolution changes.
    #[derive(Component)]
    pub struct Scatter {
        /// The number of copies. With too little room there are fewer, and a warning.
        count: u32 = 100,
        /// The least distance between two of them.
        spacing: f32 = 0.0 => Bounds::NOT_NEGATIVE,
        /// The least and greatest factor on their size.
        scale: Vec2 = Vec2::ONE => Bounds::POSITIVE,
        /// How far they turn about their own Y at random, in degrees.
        spin: f32 = 360.0 => Bounds::between(0.0, 360.0),
        /// How far they lean at random, in degrees.
        tilt: f32 = 0.0 => Bounds::between(0.0, 180.0),
        /// Where their Y points, from 0, straight up, to 1, along the surface's normal.
        align: f32 = 1.0 => Bounds::UNIT,
        /// Whether the surface itself is still drawn.
        keep_surface: bool = true,
        /// Picks the places.
        seed: u32 = 0,
    }
}

impl KilnNode for Scatter {
    type Output = Geometry;
    const NAME: &'static str = "Scatter";
    const CATEGORY: &'static str = "Modifiers";
    const INPUTS: &'static [Port] =
        &[Port::MESH, Port::required::<Geometry>("instance"), Port::optional::<Texture>("density")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let Self { count, spacing, scale, spin, tilt, align, keep_surface, seed } = *self;
        let options =
            ScatterOptions { count, spacing, scale, spin, tilt, align, seed, density: cx.optional("density") };
        let mut geometry: Geometry = cx.input::<Geometry>("mesh")?.clone();
        let transforms: Vec<Affine3A> = modify::scatter(&geometry.mesh, &options, cx.job())?;
        if !transforms.is_empty() {
            geometry.instances.push(Instances::new(cx.input("instance")?, transforms, cx.job().limits())?);
        }
        Ok(if keep_surface { geometry } else { geometry.with_mesh(PolyMesh::default()) })
    }
}
