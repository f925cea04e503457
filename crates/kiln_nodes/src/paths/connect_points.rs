use bevy_ecs::component::Component;
use bevy_math::{Affine3A, Vec3};
use kiln_core::base::NodeError;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_core::path::{Path, Points};
use kiln_graph::{Context, Intake, KilnNode, Port};

parameters! {
    /// Replaces points by paths through them, in their order and with their attributes: wires on poles, or ropes on posts.
    ///
    /// Points that came from different paths get different paths.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::paths::connect_points"]
    pub struct ConnectPoints {
        /// Where a path passes each point, along the point's own axes. There is one path for each of these.
        offsets: Vec<Vec3> = vec![Vec3::ZERO],
        /// Whether it curves through them, in place of running straight from each to the next.
        smooth: bool = false,
        /// Whether it runs on from the last to the first.
        closed: bool = false,
        /// How far it hangs down half way between each point and the next.
        sag: f32 = 0.0,
    }
}

impl KilnNode for ConnectPoints {
    type Output = Geometry;
    const NAME: &'static str = "ConnectPoints";
    const CATEGORY: &'static str = "Paths";
    const INPUTS: &'static [Port] = &[Port::MESH];
    const INTAKE: Intake = Intake::Copies;

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let mut geometry: Geometry = cx.input::<Geometry>("mesh")?.clone();
        if geometry.points.len() == 0 && geometry != Geometry::default() {
            cx.job()
                .warn("it acts on points, and there are none; put it after `PointsAlong`, before any `PlaceCopies`");
        }
        let points: Points = std::mem::take(&mut geometry.points);
        let rows: Vec<Points> = points.rows();
        // A path takes about as much memory as four of its points.
        let size: u64 = (points.len() as u64 + 4 * rows.len() as u64).saturating_mul(self.offsets.len() as u64);
        cx.job().limits().check_mesh(size, 0)?;
        for (index, row) in rows.iter().enumerate() {
            cx.job().checkpoint(index as f32 / rows.len() as f32)?;
            for &offset in &self.offsets {
                let knots = row.transforms.iter().map(|own: &Affine3A| own.transform_point3(offset).into());
                let path = Path::new(knots.collect(), self.closed, &row.attributes);
                geometry.paths.push(if self.smooth { path.smoothed() } else { path }.sagging(self.sag));
            }
        }
        Ok(geometry)
    }
}
