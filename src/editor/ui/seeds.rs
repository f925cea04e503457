//! The seed and the detail of the edited entity, and the sheet of seeds to pick from.

use std::collections::HashMap;

use bevy::math::Affine3A;
use bevy::prelude::{Entity, GlobalTransform, With};
use bevy_egui::egui;
use kiln_formats::picture;

use super::{Frame, REFUSAL, thumbnails, widgets};
use crate::editor::probes::{SEEDS, Seeded};
use crate::runtime::Viewer;
use crate::{Geometry, ParamValue, Procedural, ProceduralOutput, ProceduralStatus};

const SIDE: f32 = 124.0;

pub(super) fn controls(ui: &mut egui::Ui, frame: &mut Frame) -> Option<()> {
    let entity: Entity = frame.session.current()?.entity;
    let (mut seed, mut detail) = frame.world.get::<Procedural>(entity).map(|own| (own.seed(), own.detail()))?;
    let (mut is_changed, mut wants_sheet) = (false, false);
    ui.horizontal(|ui| {
        widgets::label(ui, "Seed", 0).on_hover_text("Of this entity. Files do not hold it.");
        is_changed |= ui.add(egui::DragValue::new(&mut seed).speed(0.1).update_while_editing(false)).changed();
        wants_sheet = ui.button("Pick from twelve").clicked();
    });
    ui.horizontal(|ui| {
        widgets::label(ui, "Detail", 0)
            .on_hover_text("A factor on every resolution of this entity. Files do not hold it.");
        ui.spacing_mut().slider_width = 80.0;
        let slider =
            egui::Slider::new(&mut detail, 0.125..=4.0).logarithmic(true).clamping(egui::SliderClamping::Edits);
        is_changed |= ui.add(slider.max_decimals(2).update_while_editing(false)).changed();
    });
    wants_sheet.then(|| frame.session.show_seeds(frame.world, Some(0)));
    let mut procedural = frame.world.get_mut::<Procedural>(entity).filter(|_| is_changed)?;
    procedural.set_seed(seed);
    procedural.set_detail(detail);
    Some(())
}

/// The picture of each of the sheet's entities that is ready.
#[derive(Default)]
pub(super) struct Pictures(HashMap<Entity, egui::TextureHandle>);

impl Pictures {
    /// Draws one more, as the viewport's camera would see it.
    fn draw_next(&mut self, context: &egui::Context, frame: &mut Frame, entities: &[Entity]) -> Option<()> {
        self.0.retain(|known: &Entity, _| entities.contains(known));
        let eye = frame.world.query_filtered::<&GlobalTransform, With<Viewer>>().iter(frame.world).next()?.rotation();
        let is_due =
            |own: &&Entity| !self.0.contains_key(*own) && frame.world.get(**own) == Some(&ProceduralStatus::Ready);
        let entity: Entity = *entities.iter().find(is_due)?;
        let output: &ProceduralOutput = frame.world.get(entity)?;
        let turned = |(name, own): (&str, &Geometry)| {
            let place: Affine3A = Affine3A::from_quat(eye.inverse()) * output.transform(name)?.compute_affine();
            own.realized(frame.limits).ok()?.transformed(&place, frame.limits).ok()
        };
        let parts: Vec<Geometry> = output.geometries().filter_map(turned).collect();
        let bitmap = picture::draw(&Vec::from_iter(&parts), (SIDE * context.pixels_per_point()) as u32);
        self.0.insert(entity, thumbnails::upload(context, "seed", &bitmap));
        Some(())
    }

    pub fn show(&mut self, context: &egui::Context, frame: &mut Frame) -> Option<()> {
        let (first, entities) = frame.session.sheet.as_ref().map(|own| (own.first, own.entities.clone()))?;
        self.draw_next(context, frame, &entities);
        let own: Option<u32> =
            frame.session.current().and_then(|open| frame.world.get(open.entity)).map(Procedural::seed);
        let current: Option<ParamValue> =
            frame.graph.seed_param().map(|index| frame.graph.params[index].default.clone()).or(own.map(Into::into));
        let (mut picked, mut page): (Option<u32>, Option<u32>) = (None, Some(first));
        let modal = egui::Modal::new("kiln seeds".into()).show(context, |ui| {
            egui::Grid::new("seeds").show(ui, |ui| {
                for (seed, &entity) in (first..).zip(&entities) {
                    picked =
                        picked.or(self.tile(ui, frame, (seed, entity), current == Some(seed.into())).then_some(seed));
                    (seed - first + 1).is_multiple_of(4).then(|| ui.end_row());
                }
            });
            ui.horizontal(|ui| {
                ui.add_enabled(first > 0, egui::Button::new("Back"))
                    .clicked()
                    .then(|| page = Some(first.saturating_sub(SEEDS)));
                ui.button("Twelve more").clicked().then(|| page = Some(first + SEEDS));
                ui.button("Cancel").clicked().then(|| ui.close());
            });
        });
        picked.and_then(|seed: u32| frame.session.pick_seed(frame.world, seed, frame.registry));
        let page: Option<u32> = page.filter(|_| picked.is_none() && !modal.should_close());
        (page != Some(first)).then(|| frame.session.show_seeds(frame.world, page))
    }

    /// Returns whether it was clicked.
    fn tile(&self, ui: &mut egui::Ui, frame: &Frame, (seed, entity): (u32, Entity), is_current: bool) -> bool {
        let button = ui.add(egui::Button::new("").selected(is_current).min_size(egui::Vec2::splat(SIDE + 8.0)));
        let middle = |size: egui::Vec2| egui::Rect::from_center_size(button.rect.center(), size);
        let mut ink: egui::Color32 = ui.visuals().strong_text_color();
        match (self.0.get(&entity), frame.world.get(entity)) {
            (Some(own), _) => {
                egui::Image::new(own).paint_at(ui, middle(own.size_vec2() * SIDE / own.size_vec2().max_elem()))
            }
            (_, Some(ProceduralStatus::Failed(error))) => {
                (_, ink) = (button.clone().on_hover_text(error.to_string()), REFUSAL)
            }
            _ => egui::Spinner::new().paint_at(ui, middle(egui::Vec2::splat(20.0))),
        }
        ui.painter().text(
            button.rect.min + egui::vec2(5.0, 3.0),
            egui::Align2::LEFT_TOP,
            seed,
            egui::FontId::proportional(12.0),
            ink,
        );
        button.clicked()
    }
}
