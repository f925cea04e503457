//! `Procedural` under reflection: in inspectors, saved worlds and BSN scenes.

use std::any::TypeId;

use bevy::ecs::relationship::RelationshipHookMode;
use bevy::prelude::*;
use bevy::reflect::structs::DynamicStruct;
use bevy::world_serialization::serde::WorldDeserializer;
use bevy_kiln::prelude::*;
use bevy_kiln::{Arguments, Generated, ParamValue, ProceduralPart, nodes};
use kiln_testing::probes::above;
use kiln_testing::*;
use serde::de::DeserializeSeed;

use crate::props::Props;

/// A game that also knows the types of Bevy's that its automatic registration would add.
fn furnished() -> Game {
    let mut game = crate::props::furnished();
    game.app.register_type::<Transform>().register_type::<ChildOf>().register_type::<Children>();
    game
}

pub fn save(game: &mut Game, entities: Vec<Entity>) -> String {
    let world = game.app.world();
    let registry = world.resource::<AppTypeRegistry>().read();
    let saved = DynamicWorldBuilder::from_world(world, &registry).extract_entities(entities.into_iter());
    saved.build().serialize(&registry).unwrap()
}

pub fn restore(game: &mut Game, text: &str) {
    let (registry, mut server) = (game.world().resource::<AppTypeRegistry>().clone(), game.server());
    let reader = WorldDeserializer { type_registry: &registry.read(), load_from_path: &mut server };
    let saved = reader.deserialize(&mut ron::Deserializer::from_str(text).unwrap()).unwrap();
    saved.write_to_world(game.world(), &mut default()).unwrap();
    game.settle();
}

/// Loads a saved world, and returns the one instance in it.
fn load(game: &mut Game, text: &str) -> Entity {
    restore(game, text);
    game.world().query_filtered::<Entity, With<Procedural>>().single(game.app.world()).unwrap()
}

fn own_entities(game: &mut Game) -> Vec<Entity> {
    game.world().query_filtered::<Entity, (With<Transform>, Without<Generated>)>().iter(game.app.world()).collect()
}

#[test]
fn a_saved_instance_comes_back_with_every_setting_and_without_what_was_generated() {
    let mut game = furnished();
    let field = game.prop("field", 2).with_seed(7).with_detail(0.5).with_levels([(1.0, 20.0), (0.5, 90.0)]);
    let field = game.spawn(field);
    game.world().spawn((ChildOf(field), Transform::from_xyz(1.0, 2.0, 3.0)));
    let entities = own_entities(&mut game);
    assert_eq!(entities.len(), 2);
    let text = save(&mut game, entities);
    assert_contains(&text, "field.kiln.ron");

    let mut later = furnished();
    let loaded = load(&mut later, &text);
    assert_eq!(later.seen(loaded).len(), 160);
    assert_eq!(later.seen(loaded), game.seen(field));
    assert_eq!(later.get::<Children>(loaded).len(), 161);
    later.set(loaded, "n", 1);
    assert_eq!(later.seen(loaded).len(), 80);
}

#[test]
fn a_graph_built_in_code_is_saved_with_its_instance() {
    let mut game = furnished();
    let steps = chain(nodes::Subgraph::default().source("box.kiln.ron").params(Arguments::default().with("n", 2)))
        .then(above(0.0))
        .then(nodes::Translate::default().bind("offset.y", "lift"))
        .then(nodes::Output::default());
    let entity = game.spawn(Procedural::from(Graph::from(steps).param(Param::new("lift", 0.0))).with("lift", 1.0));
    assert_near(game.mesh(entity).volume(), 12.0, 1e-5);
    let text = save(&mut game, vec![entity]);

    let mut later = furnished();
    let loaded = load(&mut later, &text);
    assert_near(later.mesh(loaded).volume(), 12.0, 1e-5);
}

#[test]
fn a_save_of_everything_loads_without_doubles() {
    let mut game = furnished();
    let house = game.spawn(game.prop("house", 1));
    let world = game.app.world();
    let registry = world.resource::<AppTypeRegistry>().read();
    let mut all = world.try_query_filtered::<Entity, Or<(With<Transform>, With<Generated>)>>().unwrap();
    let saved = DynamicWorldBuilder::from_world(world, &registry).extract_entities(all.iter(world)).build();
    drop(registry);

    let (seen, census) = (game.seen(house), game.census());
    game.world().despawn(house);
    saved.write_to_world(game.world(), &mut default()).unwrap();
    game.settle();
    let loaded = game.world().query_filtered::<Entity, With<Procedural>>().single(game.app.world()).unwrap();
    assert_eq!((game.seen(loaded), game.census()), (seen, census));
    assert_eq!(game.all::<ProceduralPart>().len(), 3);
}

#[test]
fn an_inspector_edits_it_by_reflection_alone() {
    let mut game = furnished();
    let entity = game.spawn(game.prop("box", 2));
    let inspect = |game: &mut Game, edit: &dyn Fn(&mut dyn Struct)| {
        let mut own = game.world().get_reflect_mut(entity, std::any::TypeId::of::<Procedural>()).unwrap();
        edit(own.reflect_mut().as_struct().unwrap());
        game.settle();
    };
    inspect(&mut game, &|fields| {
        let params = fields.field_mut("params").unwrap().reflect_mut().as_map().unwrap();
        params.get_mut(&"n".to_owned()).unwrap().apply(&ParamValue::Int(3));
    });
    assert_eq!(game.side(entity), 3.0);

    let field = game.load("field.kiln.ron").graph().unwrap().clone();
    inspect(&mut game, &|fields| fields.field_mut("graph").unwrap().apply(&field));
    let before = game.seen(entity);
    inspect(&mut game, &|fields| fields.field_mut("seed").unwrap().apply(&5_u32));
    assert_eq!((before.len(), game.seen(entity).len()), (120, 120));
    assert_ne!(game.seen(entity), before);
}

#[test]
fn it_is_written_in_a_bsn_scene_like_any_component() {
    let mut game = furnished();
    game.app.add_plugins(bevy::scene::ScenePlugin);
    let params = Arguments::default().with("n", 3);
    let scene = bsn! { Transform Children [Procedural { graph: "box.kiln.ron", params: { params }, seed: 2 }] };
    let root = game.world().spawn_scene(scene).unwrap().id();
    game.settle();
    let entity = game.get::<Children>(root)[0];
    assert_eq!((game.side(entity), game.get::<Procedural>(entity).seed()), (3.0, 2));
}

#[test]
fn an_inspector_inserts_patches_copies_and_takes_a_node() {
    let mut game = Game::new();
    let types = game.world().resource::<AppTypeRegistry>().clone();
    let types = types.read();
    let torus = types.get_type_data::<ReflectComponent>(TypeId::of::<nodes::Torus>()).unwrap();
    let with = |field: &str, value: f32| {
        let mut fields = DynamicStruct::default();
        fields.insert(field.to_owned(), value);
        fields
    };
    let (mut world, mut other) = (World::new(), World::new());
    let (mut entity, copy) = (world.spawn_empty(), other.spawn_empty().id());
    for fields in [with("tube", 0.1), with("radius", 5.0)] {
        torus.apply_or_insert_mapped(&mut entity, &fields, &types, &mut (), RelationshipHookMode::Run);
    }
    let patched = nodes::Torus::default().tube(0.1).radius(5.0);
    assert_eq!(entity.get(), Some(&patched));
    torus.copy(entity.world(), &mut other, entity.id(), copy, &types);
    assert_eq!(other.get(copy), Some(&patched));

    torus.insert(&mut entity, &with("tube", 0.2), &types);
    assert_eq!(torus.take(&mut entity).unwrap().downcast_ref(), Some(&nodes::Torus::default().tube(0.2)));
    torus.remove(&mut other.entity_mut(copy));
    assert!(!torus.contains(&entity) && !torus.contains(other.entity(copy)));
}
