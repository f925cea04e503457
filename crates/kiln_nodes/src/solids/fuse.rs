use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::select::Region;
use kiln_model::solid;
use kiln_model::solid::FuseOptions;

use crate::with_solids;

parameters! {
    /// Blends all the parts and copies of the mesh, and then `volumes`, into one smooth closed surface.
    ///
    /// The mesh may overlap itself and have holes. Materials, colours and attributes come from its nearest place. UVs are lost.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::solids::fuse"]
    pub struct Fuse {
        /// How far from where two solids meet the blend reaches.
        radius: f32 = 0.1 => Bounds::NOT_NEGATIVE,
        /// How much is added all round. Sheets and thin parts need some.
        grow: f32 = 0.0 => Bounds::NOT_NEGATIVE,
        /// The faces along its longest side.
        cells: u32 = 64 => Bounds::resolution(4),
        /// Volumes that are added, cut away or kept, in order. A `Mesh` or a `Tube` among them refers to `solids`.
        volumes: Vec<Region> = Vec::new(),
    }
}

impl KilnNode for Fuse {
    type Output = Geometry;
    const NAME: &'static str = "Fuse";
    const CATEGORY: &'static str = "Solids";
    const INPUTS: &'static [Port] = &[Port::optional::<Geometry>("mesh"), Port::many::<Geometry>("solids")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let whole: Geometry =
            cx.optional::<Geometry>("mesh").map(|own| own.realized(cx.job().limits())).transpose()?.unwrap_or_default();
        cx.warn_if_only_guides(&whole);
        let volumes =
            with_solids(cx, |own| Region::each(&self.volumes, |region| Ok((region.op, region.shape.solid(own)?))))?;
        let Self { radius, grow, cells, .. } = *self;
        Ok(whole.with_mesh(solid::fuse(&whole.mesh, &volumes, &FuseOptions { radius, grow, cells }, cx.job())?))
    }
}
