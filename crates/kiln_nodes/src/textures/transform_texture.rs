use bevy_ecs::component::Component;
use bevy_math::{Mat3, Vec3, Vec4};
use kiln_core::base::{NodeError, math};
use kiln_core::parameters;
use kiln_core::texture::{InRuns, Run, Texture, TexturePoint};
use kiln_graph::{Context, KilnNode, Port};

parameters! {
    /// Scales, rotates and then moves a texture. Noise that is scaled along one axis becomes grain.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::textures::transform_texture"]
    pub struct TransformTexture {
        /// The factor on the size of its features along each axis. U is X, and V is Y.
        scale: Vec3 = Vec3::ONE,
        /// The angles in degrees about X, then Y, then Z. A flat texture turns about Z.
        rotation: Vec3 = Vec3::ZERO,
        /// How far it moves.
        offset: Vec3 = Vec3::ZERO,
    }
}

impl KilnNode for TransformTexture {
    type Output = Texture;
    const NAME: &'static str = "TransformTexture";
    const CATEGORY: &'static str = "Textures";
    const INPUTS: &'static [Port] = &[Port::required::<Texture>("texture")];

    fn evaluate(&self, cx: &Context) -> Result<Texture, NodeError> {
        let source: &Texture = cx.input("texture")?;
        let back: Mat3 = Mat3::from_diagonal(self.scale.recip()) * math::euler_rotation(self.rotation).transpose();
        if !back.is_finite() {
            return Err(NodeError::parameter("scale", "must not be 0 along any axis"));
        }
        let (texture, offset): (Texture, Vec3) = (source.clone(), self.offset);
        let paint = move |points: &[TexturePoint], values: &mut [Vec4]| {
            let moved = points.iter().map(|at: &TexturePoint| at.moved(|point: Vec3| back * (point - offset)));
            texture.sample_all(&moved.collect::<Run<TexturePoint>>(), values);
        };
        Ok(Texture::new(InRuns(paint)).made_of([source]))
    }
}
