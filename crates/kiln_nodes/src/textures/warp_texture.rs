use bevy_ecs::component::Component;
use bevy_math::{Vec3, Vec4};
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::parameters;
use kiln_core::texture::{InRuns, Run, Texture, TexturePoint};
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// Reads a texture a little to the side of each point, which makes straight lines waver.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::textures::warp_texture"]
    pub struct WarpTexture {
        /// How far to the side. With a texture at `by`, that is the distance between where black and white lead.
        offset: Vec3 = Vec3::splat(0.1) => Bounds::VARYING,
    }
}

impl KilnNode for WarpTexture {
    type Output = Texture;
    const NAME: &'static str = "WarpTexture";
    const CATEGORY: &'static str = "Textures";
    const INPUTS: &'static [Port] = &[Port::required::<Texture>("texture"), Port::optional::<Texture>("by")];

    fn evaluate(&self, cx: &Context) -> Result<Texture, NodeError> {
        let (source, by): (&Texture, Option<&Texture>) = (cx.input("texture")?, cx.optional("by"));
        let (offset, reads) = cx.driven("offset", self.offset).on_texture()?;
        let (texture, guide): (Texture, Option<Texture>) = (source.clone(), by.cloned());
        let warped = Texture::new(InRuns(move |points: &[TexturePoint], values: &mut [Vec4]| {
            let (guides, offsets) = (guide.as_ref().map(|own: &Texture| own.samples(points)), offset(points));
            let moved = |(index, at): (usize, &TexturePoint)| {
                let step: Vec3 = guides.as_ref().map_or(Vec3::ONE, |own| own[index].truncate() - 0.5) * offsets[index];
                at.moved(|point: Vec3| if step.is_finite() { point + step } else { point })
            };
            texture.sample_all(&points.iter().enumerate().map(moved).collect::<Run<TexturePoint>>(), values);
        }));
        Ok(warped.reading(reads).made_of(by.into_iter().chain([source])))
    }
}
