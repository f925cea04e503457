use std::sync::Arc;

use bevy_color::Color;
use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::texture::Surface;
use kiln_core::{parameters, texture};
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::atlas;
use kiln_model::atlas::BakeOptions;

parameters! {
    /// Gives the mesh one material that makes it look like the one at `detailed`, or else like itself. It needs `Unwrap` first.
    ///
    /// The maps hold the colours, normals, roughness, metalness, light and occlusion of that mesh and its copies. The mesh's own vertex colours go.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::materials::bake"]
    pub struct Bake {
        /// The pixels along a side.
        resolution: u32 = 512 => Bounds::between(1.0, 4096.0),
        /// How far apart the two meshes may be. With 0, it is a twentieth of the mesh's diagonal.
        reach: f32 = 0.0 => Bounds::NOT_NEGATIVE,
        /// A factor on the colour. An expression is worked out for each pixel, on the detailed mesh.
        color: Color = Color::WHITE => Bounds::VARYING,
        /// The distance within which the detailed mesh shades itself in the occlusion map, unless it is 0.
        occlusion_reach: f32 = 0.0 => Bounds::NOT_NEGATIVE,
        /// The rays for each pixel of that map, which has half the resolution.
        rays: u32 = 24 => Bounds::between(1.0, 4096.0),
    }
}

impl KilnNode for Bake {
    type Output = Geometry;
    const NAME: &'static str = "Bake";
    const CATEGORY: &'static str = "Materials";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::optional::<Geometry>("detailed")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let mut coarse: Geometry = cx.faces()?.clone();
        if coarse.mesh.is_empty() {
            return Ok(coarse);
        }
        if cx.optional::<Geometry>("detailed").is_none()
            && coarse.materials.iter().flatten().any(|own| own.maps().next().is_some())
        {
            cx.job().warn(
                "its own maps are read by its present UVs; link the mesh as it was before `Unwrap` to `detailed`",
            );
        }
        let detailed: Geometry = cx.optional("detailed").unwrap_or(&coarse).realized(cx.job().limits())?;
        let options = BakeOptions {
            resolution: self.resolution,
            reach: self.reach,
            color: cx.driven("color", texture::linear(self.color)),
        };
        let material: Surface =
            atlas::bake_material(&coarse.mesh, &detailed, (self.occlusion_reach, self.rays), &options, cx.job())?;
        coarse.materials = vec![Some(Arc::new(material))];
        coarse.mesh.material_slots_mut().fill(0);
        coarse.mesh.remove_attribute("color");
        Ok(coarse)
    }
}
