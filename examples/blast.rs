//! Each click blasts a hole in a wall, and the game gets the new solid for its collider.
//!
//! `--screenshot FILE` saves a picture and exits.

mod common;

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_kiln::prelude::*;

/// Where the wall has been hit, in its own space.
#[derive(Component)]
struct Holes(Vec<Vec3>);

/// Stands in for the collider of a physics engine, such as Avian's `Collider::trimesh_from_mesh`.
#[derive(Component)]
struct Collider {
    mesh: Mesh,
    volume: f64,
}

fn main() -> AppExit {
    let mut app: App = common::app("blast");
    app.add_plugins(MeshPickingPlugin).add_systems(Startup, setup).add_systems(EguiPrimaryContextPass, panel).run()
}

fn setup(mut commands: Commands, assets: Res<AssetServer>, mut images: ResMut<Assets<Image>>) {
    let holes: Vec<Vec3> = vec![Vec3::new(-1.6, 1.7, 0.2)];
    let wall = Procedural::new(assets.load("graphs/blast.kiln.ron")).with("holes", holes.clone());
    commands.spawn((Name::new("wall"), wall, Holes(holes))).observe(blast).observe(renew_collider);
    common::stage(&mut commands, &mut images, Vec3::new(4.0, 3.0, 9.0), Vec3::new(0.0, 1.4, 0.0));
}

/// A click on one of the wall's parts bubbles up to the wall.
fn blast(click: On<PointerClick>, mut walls: Query<(&mut Procedural, &mut Holes, &GlobalTransform)>) {
    if let (Ok((mut wall, mut holes, place)), Some(hit)) = (walls.get_mut(click.entity), click.hit.position) {
        holes.0.push(place.affine().inverse().transform_point3(hit));
        wall.set("holes", holes.0.clone());
    }
}

fn renew_collider(ready: On<ProceduralReady>, outputs: Query<&ProceduralOutput>, mut commands: Commands) {
    if let Some(solid) = outputs.get(ready.entity).ok().and_then(ProceduralOutput::geometry) {
        commands.entity(ready.entity).insert(Collider { mesh: Mesh::from(&solid.mesh), volume: solid.mesh.volume() });
    }
}

fn panel(mut contexts: EguiContexts, collider: Single<&Collider>) -> Result {
    let triangles: usize = collider.mesh.indices().map_or(0, |indices| indices.len() / 3);
    egui::Window::new("Click the wall").resizable(false).show(contexts.ctx_mut()?, |ui| {
        ui.label(format!("Its collider has {triangles} triangles, and holds {:.2} m³.", collider.volume));
    });
    Ok(())
}
