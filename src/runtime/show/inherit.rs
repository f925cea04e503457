//! Components that reach an instance's parts.

use std::any::TypeId;

use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use crate::runtime::components::{KilnSystems, Procedural, ProceduralPart, Stage, Stages};

pub(super) fn plugin(app: &mut App) {
    inherit::<Disabled>(app);
    #[cfg(feature = "render")]
    {
        inherit::<bevy::camera::visibility::RenderLayers>(app);
        inherit::<bevy::light::NotShadowCaster>(app);
        inherit::<bevy::light::NotShadowReceiver>(app);
        inherit::<bevy::picking::Pickable>(app);
    }
}

/// Gives every part of a [`Procedural`] entity a copy of a component or bundle, now and after each rebuild.
///
/// Inserting another replaces the copies, and removing it takes them away. `RenderLayers`,
/// `NotShadowCaster`, `NotShadowReceiver`, `Pickable` and `Disabled` reach the parts without this.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_kiln::{OnParts, prelude::*};
/// #[derive(Component, Clone)]
/// struct Climbable;
///
/// fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((Procedural::new(assets.load("wall.kiln.ron")), OnParts(Climbable)));
/// }
/// ```
#[derive(Component, Clone, Debug, Default)]
#[component(immutable, on_insert = Self::changed, on_remove = Self::changed)]
pub struct OnParts<B: Bundle + Clone>(pub B);

impl<B: Bundle + Clone> OnParts<B> {
    fn changed(mut world: DeferredWorld, HookContext { entity, .. }: HookContext) {
        world.commands().queue(move |world: &mut World| {
            let rule = Rule::of::<Self>(|world, owner, parts| {
                copy(world, world.get::<Self>(owner).map(|own| own.0.clone()), parts)
            });
            rule.register(world);
            rule.refresh(world, entity);
        });
    }
}

/// How one type of component on an instance reaches its parts.
#[derive(Clone, Copy)]
struct Rule {
    source: TypeId,
    /// Gives some parts what their owner has, or takes it from them if it has none.
    apply: fn(&mut World, Entity, &[Entity]),
}

#[derive(Resource, Default)]
struct Rules(Vec<Rule>);

impl Rule {
    fn of<C: Component>(apply: fn(&mut World, Entity, &[Entity])) -> Self {
        Self { source: TypeId::of::<C>(), apply }
    }

    fn register(self, world: &mut World) {
        let mut rules: Mut<Rules> = world.get_resource_or_init();
        if rules.0.iter().all(|known: &Self| known.source != self.source) {
            rules.0.push(self);
        }
    }

    fn refresh(self, world: &mut World, owner: Entity) {
        let children = world.get::<Children>(owner).into_iter().flat_map(|children: &Children| children.iter());
        let parts: Vec<Entity> = children.filter(|&child| world.get::<ProceduralPart>(child).is_some()).collect();
        (self.apply)(world, owner, &parts);
    }
}

/// Gives new parts all that their owner has for them.
pub(super) fn pass_on(world: &mut World, owner: Entity, parts: &[Entity]) {
    let Some(entity) = world.get_entity(owner).ok().filter(|_| !parts.is_empty()) else { return };
    let rules = world.resource::<Rules>().0.iter().filter(|rule: &&Rule| entity.contains_type_id(rule.source));
    rules.copied().collect::<Vec<Rule>>().into_iter().for_each(|rule: Rule| (rule.apply)(world, owner, parts));
}

/// Makes the parts follow a component of their owner's.
fn inherit<C: Component + Clone>(app: &mut App) {
    let rule = Rule::of::<C>(|world, owner, parts| copy(world, world.get::<C>(owner).cloned(), parts));
    rule.register(app.world_mut());
    let follow = move |changed: Query<Entity, (Changed<C>, With<Procedural>, With<Children>, Allow<Disabled>)>,
                       owners: Query<Entity, (With<Procedural>, Allow<Disabled>)>,
                       mut removed: RemovedComponents<C>,
                       mut commands: Commands| {
        for owner in changed.iter().chain(owners.iter_many(removed.read()).matched()) {
            commands.queue(move |world: &mut World| rule.refresh(world, owner));
        }
    };
    app.add_systems(Stages(KilnSystems::Evaluate), follow.before(Stage::Show).after(Stage::Schedule));
}

fn copy<B: Bundle + Clone>(world: &mut World, bundle: Option<B>, parts: &[Entity]) {
    for &part in parts {
        let Ok(mut part) = world.get_entity_mut(part) else { continue };
        match &bundle {
            Some(bundle) => _ = part.insert(bundle.clone()),
            None => {
                part.remove::<B>();
                #[cfg(feature = "render")]
                if part.get::<ProceduralPart>().is_some_and(|own: &ProceduralPart| own.is_outline) {
                    part.insert_if_new(bevy::light::NotShadowCaster);
                }
            }
        }
    }
}
