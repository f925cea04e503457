//! `Procedural` in a BSN scene.

use bevy::asset::HandleTemplate;
use bevy::ecs::template::{FromTemplate, SpecializeFromTemplate, Template, TemplateContext};
use bevy::prelude::*;

use super::Procedural;
use crate::{Arguments, Graph};

/// The fields of a [`Procedural`] in a BSN scene, as in `Procedural { graph: "cog.kiln.ron", seed: 3 }`.
#[doc(hidden)]
#[non_exhaustive]
pub struct ProceduralTemplate {
    /// The graph's path or handle.
    pub graph: HandleTemplate<Graph>,
    /// The parameters that differ from their defaults.
    pub params: Arguments,
    /// See [`Procedural::set_detail`].
    pub detail: f32,
    /// See [`Procedural::set_seed`].
    pub seed: u32,
    /// Pairs of a factor on the detail and the distance up to which that level is drawn.
    pub levels: Vec<(f32, f32)>,
    /// See [`Procedural::in_2d`].
    pub in_2d: bool,
    /// Whether a vertex shader runs the deformers that follow the clock.
    pub gpu_animation: bool,
    /// The distance by which copies have faded, if they are drawn in batches.
    pub batches: Option<f32>,
    /// Whether a character gets joints.
    pub skeleton: bool,
    /// The animation that those play.
    pub animation: Option<String>,
}

impl Default for ProceduralTemplate {
    fn default() -> Self {
        Self {
            graph: default(),
            params: default(),
            detail: 1.0,
            seed: 0,
            levels: Vec::new(),
            in_2d: false,
            gpu_animation: false,
            batches: None,
            skeleton: false,
            animation: None,
        }
    }
}

impl Template for ProceduralTemplate {
    type Output = Procedural;

    fn build_template(&self, context: &mut TemplateContext) -> Result<Procedural> {
        Ok(Procedural {
            params: self.params.0.iter().map(|each| (each.name.clone(), each.value.clone())).collect(),
            detail: self.detail,
            seed: self.seed,
            levels: self.levels.clone(),
            in_2d: self.in_2d,
            gpu_animation: self.gpu_animation,
            batches: self.batches,
            skeleton: self.skeleton,
            animation: self.animation.clone(),
            ..Procedural::new(self.graph.build_template(context)?)
        })
    }

    fn clone_template(&self) -> Self {
        Self {
            graph: self.graph.clone_template(),
            params: self.params.clone(),
            levels: self.levels.clone(),
            animation: self.animation.clone(),
            ..*self
        }
    }
}

impl FromTemplate for Procedural {
    type Template = ProceduralTemplate;
}

/// Opts out of Bevy's template for every `Clone + Default` type, as its derive macro does.
impl Unpin for Procedural where for<'a> [()]: SpecializeFromTemplate {}
