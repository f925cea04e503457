use bevy_ecs::component::Component;
use bevy_math::Vec3;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::{Geometry, Role};
use kiln_core::mesh::Domain;
use kiln_core::parameters;
use kiln_core::path::Points;
use kiln_core::varying::indices;
use kiln_graph::{Clocked, Context, Intake, KilnNode, Port};

use crate::models;

parameters! {
    /// Replaces points by copies of another mesh, as instances that share one `Mesh` and have the points' attributes.
    /// `@copy` counts them from 0.
    ///
    /// Paths in that mesh are copied as paths. With no points, it uses those that paths run through, or else the
    /// selected vertices, with Y along their normals.
    ///
    /// Later steps act on them as on selected faces. Any but an even move, turn or scale, or a material, makes them part of the mesh.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::place_copies"]
    pub struct PlaceCopies {
        /// A factor on each one's size.
        scale: Vec3 = Vec3::ONE => Bounds::VARYING,
        /// Degrees about its own X, then Y, then Z.
        rotation: Vec3 = Vec3::ZERO => Bounds::VARYING,
        /// How far it then moves along the point's axes.
        offset: Vec3 = Vec3::ZERO => Bounds::VARYING,
        /// Which mesh it is a copy of: 0 for `instance`, and from 1 for the `others`. Below 0, it is one at random.
        pick: f32 = -1.0 => Bounds::VARYING,
        /// Picks those that are random.
        seed: u32 = 0,
    }
}

impl KilnNode for PlaceCopies {
    type Output = Geometry;
    const NAME: &'static str = "PlaceCopies";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] =
        &[Port::MESH, Port::required::<Geometry>("instance"), Port::many::<Geometry>("others")];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let (mut geometry, models) = (cx.input::<Geometry>("mesh")?.clone(), models(cx)?);
        let mut sites: Points = geometry.sites();
        sites.set_attribute("copy", indices(Domain::Point, sites.len()));
        if std::mem::take(&mut geometry.points).len() == 0 {
            geometry.paths.clear();
        }
        let field = |name: &str, value: Vec3| cx.driven(name, value).on(&sites.elements());
        let posed: Points = sites.posed(
            &field("scale", self.scale)?,
            &field("rotation", self.rotation)?,
            &field("offset", self.offset)?,
        );
        let kinds: Vec<usize> =
            sites.kinds(&cx.driven("pick", self.pick).on(&sites.elements())?, models.len(), self.seed);
        geometry.place(&posed, &models, &kinds, Role::Placed, cx.job().limits()).map(|()| geometry)
    }

    fn for_shader(&self, cx: &Context) -> Result<Clocked, NodeError> {
        cx.place_moving(|cx: &Context| self.evaluate(cx))
    }
}
