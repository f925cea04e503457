//! A generator, a modifier and a selection volume of a game's own, added through the public API.
//!
//! `assets/custom/shell.kiln.ron` uses all three beside built-in nodes. `--screenshot FILE` saves a
//! picture and exits.

mod common;

use std::f32::consts::TAU;

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_kiln::mesh::{MeshBuilder, PolyMesh};
use bevy_kiln::prelude::*;
use bevy_kiln::select::{Solid, Volume, VolumeContext};
use bevy_kiln::{Bounds, Context, Geometry, KilnNode, NodeError, Port, parameters};

parameters! {
    /// A tube that winds down and widens, as a snail's shell does.
    #[derive(Component)]
    struct Shell {
        /// How often it winds round.
        turns: f32 = 4.5 => Bounds::between(0.5, 12.0),
        /// The segments around the tube. Each turn has three times as many along it.
        radial: u32 = 48 => Bounds::resolution(3),
    }

    /// Raises ribs on the selection, which run down the Y axis.
    #[derive(Component)]
    struct Ribs {
        /// The number around the axis.
        count: u32 = 18,
        /// Their height, as a share of their distance from the axis.
        height: f32 = 0.04,
    }

    /// Level slabs, one above another without end.
    struct Stripes {
        /// The distance from each to the next.
        period: f32 = 0.3 => Bounds::POSITIVE,
    }
}

impl KilnNode for Shell {
    type Output = Geometry;
    const NAME: &'static str = "Shell";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let (around, along) = (u64::from(self.radial), (3.0 * self.radial as f32 * self.turns) as u64);
        cx.job().limits().check_mesh(around.saturating_mul(along + 1), 0)?;
        let mut builder = MeshBuilder::default();
        for (ring, corner) in (0..=along).flat_map(|ring| (0..around).map(move |corner| (ring, corner))) {
            let turn: f32 = self.turns * (ring as f32 / along as f32 - 1.0);
            let section: Vec2 =
                Vec2::from_angle(TAU * corner as f32 / around as f32) * Vec2::new(0.62, 0.75) + Vec2::new(0.7, -2.1);
            builder.vertex(Quat::from_rotation_y(TAU * turn) * section.extend(0.0) * ops::powf(1.75, turn));
            if ring < along {
                let vertex = |ring: u64, corner: u64| (ring * around + corner % around) as usize;
                builder.face([
                    vertex(ring, corner),
                    vertex(ring + 1, corner),
                    vertex(ring + 1, corner + 1),
                    vertex(ring, corner + 1),
                ]);
            }
        }
        Ok(builder.build()?.into())
    }
}

impl KilnNode for Ribs {
    type Output = Geometry;
    const NAME: &'static str = "Ribs";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|input: &PolyMesh| {
            let (mut mesh, normals) = (input.clone(), input.vertex_normals());
            for (vertex, point) in mesh.positions_mut().iter_mut().enumerate() {
                let wave: f32 = ops::cos(point.xz().to_angle() * self.count as f32);
                *point += normals[vertex] * wave * self.height * point.xz().length() * input.selection().weight(vertex);
            }
            Ok(mesh)
        })
    }
}

impl Volume for Stripes {
    const NAME: &'static str = "Stripes";

    fn solid(&self, _: &VolumeContext) -> Result<Box<dyn Solid>, NodeError> {
        let period: f32 = self.period;
        Ok(Box::new(move |point: Vec3| (point.y.rem_euclid(period) - period / 2.0).abs() - period / 5.0))
    }
}

fn main() -> AppExit {
    common::app("custom_node")
        .register_node::<Shell>()
        .register_node::<Ribs>()
        .register_volume::<Stripes>()
        .insert_resource(ClearColor(common::SLATE))
        .add_systems(Startup, setup)
        .add_systems(EguiPrimaryContextPass, panel)
        .run()
}

fn setup(mut commands: Commands, assets: Res<AssetServer>, mut images: ResMut<Assets<Image>>) {
    commands.spawn((Name::new("shell"), Procedural::new(assets.load("custom/shell.kiln.ron"))));
    common::stage(&mut commands, &mut images, Vec3::new(2.0, 0.0, 6.2), Vec3::new(0.0, -1.45, 0.0));
}

fn panel(
    mut contexts: EguiContexts,
    graphs: Res<Assets<Graph>>,
    shell: Single<(&mut Procedural, &ProceduralStatus)>,
) -> Result {
    let (mut procedural, status) = shell.into_inner();
    egui::Window::new("Shell").resizable(false).show(contexts.ctx_mut()?, |ui| {
        common::controls::params(ui, &mut procedural, &graphs);
        common::controls::status(ui, status);
    });
    Ok(())
}
