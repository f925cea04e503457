//! What the parts take from their entity, and how they are placed.

use bevy::camera::RenderTarget;
use bevy::camera::visibility::RenderLayers;
use bevy::light::{NotShadowCaster, NotShadowReceiver};
use bevy::prelude::*;
use bevy_kiln::prelude::*;
use bevy_kiln::{OnParts, ProceduralPart};
use kiln_testing::*;

use crate::props::*;

fn on_parts<C: Component + Clone>(game: &Game, entity: Entity) -> Vec<Option<C>> {
    game.parts(entity).into_iter().map(|part| game.app.world().get(part).cloned()).collect()
}

fn count_with<C: Component + Clone>(game: &Game, entity: Entity) -> usize {
    on_parts::<C>(game, entity).iter().flatten().count()
}

#[test]
fn layers_shadows_and_picking_reach_old_and_new_parts() {
    let mut game = furnished();
    let (house, layer) = (game.prop("house", 0), RenderLayers::layer(2));
    let house = game.world().spawn((house, layer.clone(), NotShadowCaster)).id();
    game.settle();
    game.world().entity_mut(house).insert((NotShadowReceiver, Pickable::IGNORE));
    game.set(house, "n", 1);
    assert_eq!(on_parts(&game, house), vec![Some(layer); 3]);
    assert_eq!(on_parts(&game, house), vec![Some(Pickable::IGNORE); 3]);
    assert_eq!([count_with::<NotShadowCaster>(&game, house), count_with::<NotShadowReceiver>(&game, house)], [3, 3]);

    *game.edit::<RenderLayers>(house) = RenderLayers::layer(3);
    game.world().entity_mut(house).remove::<(NotShadowCaster, Pickable)>();
    game.frames(1);
    assert_eq!(on_parts(&game, house), vec![Some(RenderLayers::layer(3)); 3]);
    // The outline never casts a shadow.
    assert_eq!([count_with::<NotShadowCaster>(&game, house), count_with::<Pickable>(&game, house)], [1, 0]);
}

#[test]
fn any_component_can_be_put_on_the_parts() {
    #[derive(Component, Clone, Debug, PartialEq)]
    struct Friction(u8);
    let mut game = furnished();
    let house = game.prop("house", 0);
    let house = game.world().spawn((house, OnParts(Friction(1)))).id();
    game.settle();
    game.set(house, "n", 1);
    assert_eq!(on_parts(&game, house), vec![Some(Friction(1)); 3]);
    game.world().entity_mut(house).insert(OnParts(Friction(2)));
    game.frames(1);
    assert_eq!(on_parts(&game, house), vec![Some(Friction(2)); 3]);
    game.world().entity_mut(house).remove::<OnParts<Friction>>();
    game.frames(1);
    assert_eq!(count_with::<Friction>(&game, house), 0);
}

/// The triangles of all parts, where a renderer would put them.
fn in_world(game: &Game, entity: Entity) -> Vec<[Vec3; 3]> {
    let triangles = |part: Entity| {
        let place = *game.get::<Transform>(part);
        game.drawn(part).triangles().unwrap().map(move |triangle| triangle.vertices.map(|point| place * point))
    };
    game.parts(entity).into_iter().flat_map(triangles).collect()
}

#[test]
fn a_mirrored_output_faces_outwards() {
    let mut game = Game::new();
    let entity = game.spawn_chains(r#""a": [Cube(size: (1, 2, 3)), Output(transform: (scale: (-2, 1, 1)))]"#);
    let volume: f32 = in_world(&game, entity).iter().map(|[a, b, c]| a.dot(b.cross(*c)) / 6.0).sum();
    assert_near(volume, 12.0, 1e-4);
}

#[test]
fn copies_under_an_uneven_scale_are_where_their_realised_mesh_is() {
    let mut game = Game::new();
    let [copies, realised] = ["", "Realize(),"].map(|more| {
        let entity = game.spawn_chains(&format!(
            r#""rod": [Cube(size: (1, 0.2, 0.2))],
            "field": [Grid(), Scatter(count: 20, keep_surface: false, inputs: {{ "instance": "rod" }}), {more}
                Output(transform: (scale: (4, 1, 1)))]"#
        ));
        in_world(&game, entity)
    });
    assert_eq!((copies.len(), realised.len()), (240, 240));
    for point in copies.as_flattened() {
        assert!(realised.as_flattened().iter().any(|other| other.distance(*point) < 1e-4), "{point}");
    }
}

#[test]
fn a_material_for_2d_is_used_and_one_that_cannot_be_is_reported() {
    let mut game = furnished();
    let (flat, solid) = (game.add(ColorMaterial::default()), game.add(StandardMaterial::default()));
    let house = game.prop("house", 1).in_2d().with_material_2d("door", flat.clone());
    let house = house.with_material("wall", solid.clone()).with_material("dor", solid);
    let mut entity = None;
    let log = logged(|| entity = Some(game.spawn(house)));
    assert_contains(&log, "unknown material label `dor`; did you mean `door`?");
    assert_contains(&log, "the material for `wall` is for 3D");
    for part in game.parts(entity.unwrap()) {
        let is_door = game.get::<ProceduralPart>(part).output == "door";
        assert_eq!(game.get::<MeshMaterial2d<ColorMaterial>>(part).0 == flat, is_door);
    }
}

#[test]
fn a_billboard_faces_the_camera_of_the_window() {
    let mut game = Game::new();
    let mirror = RenderTarget::Image(Handle::<Image>::default().into());
    game.world().spawn((Camera3d::default(), mirror, Transform::from_xyz(0.0, 0.0, -9.0)));
    let player = game.world().spawn(Transform::from_xyz(9.0, 0.0, 0.0)).id();
    game.world().spawn((Camera3d::default(), Camera { order: 1, ..default() }, ChildOf(player)));
    let board = game.world().spawn(FaceCamera::Upright).id();
    game.frames(1);
    assert!(game.get::<Transform>(board).back().abs_diff_eq(Vec3::X, 1e-5));
}
