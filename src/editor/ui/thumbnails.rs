//! Small pictures of textures and materials, as egui textures.

use std::collections::HashMap;

use bevy::ecs::change_detection::Tick;
use bevy::prelude::*;
use bevy_egui::egui;
use kiln_core::texture::Bitmap;
use kiln_formats::picture;
use kiln_graph::Product;

use crate::ProceduralOutput;
use crate::editor::edits::StepId;
use crate::editor::preview::step_name;
use crate::editor::session::Session;

#[derive(Default)]
pub(super) struct Thumbnails {
    /// The entity and the moment of the result that they were made from.
    source: Option<(Entity, Tick)>,
    /// Each with a hash of what it shows, by the name of its output.
    textures: HashMap<String, (u128, egui::TextureHandle)>,
}

impl Thumbnails {
    pub fn of(&self, step: StepId) -> Option<egui::TextureId> {
        self.textures.get(&step_name(step)).map(|(_, texture)| texture.id())
    }

    pub fn refresh(&mut self, context: &egui::Context, world: &World, session: &Session) {
        let output = session
            .thumbnails
            .and_then(|entity| Some((entity, world.get_entity(entity).ok()?.get_ref::<ProceduralOutput>()?)));
        let source: Option<(Entity, Tick)> = output.as_ref().map(|(entity, output)| (*entity, output.last_changed()));
        if std::mem::replace(&mut self.source, source) == source {
            return;
        }
        let mut old = std::mem::take(&mut self.textures);
        for (name, product) in output.iter().flat_map(|(_, output)| &output.products) {
            let (hash, draw): (u128, Box<dyn Fn() -> Bitmap>) = match product {
                Product::Image(bitmap) => (bitmap.fingerprint(), Box::new(|| bitmap.clone())),
                Product::Geometry(ball, _) => {
                    (ball.material(0).map_or(0, |own| own.fingerprint()), Box::new(move || picture::draw(&[ball], 64)))
                }
                Product::Lines(_) | Product::Collider(_) => continue,
            };
            let made = || (hash, upload(context, name, &draw()));
            self.textures
                .insert(name.clone(), old.remove(name).filter(|(known, _)| *known == hash).unwrap_or_else(made));
        }
    }
}

pub(super) fn upload(context: &egui::Context, name: &str, bitmap: &Bitmap) -> egui::TextureHandle {
    let image = egui::ColorImage::from_rgba_unmultiplied(
        bitmap.size().to_array().map(|side: u32| side as usize),
        bitmap.pixels().as_flattened(),
    );
    context.load_texture(name, image, egui::TextureOptions::LINEAR)
}
