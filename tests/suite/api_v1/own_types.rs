//! A game's own nodes, values, volumes and patterns.
//!
//! Each trait is implemented once with only what it requires, so a new requirement fails to compile, and once with
//! every item that can be overridden.

use bevy::prelude::*;
use bevy_kiln::mesh::{MeshBuilder, MeshEdit, PolyMesh};
use bevy_kiln::select::{Solid, Volume, VolumeContext};
use bevy_kiln::texture::{Bitmap, Pattern, Texture, TexturePoint};
use bevy_kiln::{
    Animated, Bounds, Context, Geometry, IntoField, IntoStep, KilnNode, NodeError, Port, PortValue, Step, nodes,
    parameters,
};

parameters! {
    /// Unit squares in a row along X, facing up.
    #[derive(Component)]
    pub struct Strip {
        /// How many.
        squares: u32 = 4 => Bounds::resolution(1),
    }

    /// Gives a [`Wind`].
    #[derive(Component)]
    pub(super) struct Weather {
        wind: Vec3 = Vec3::X,
    }

    /// Moves the selection with a [`Wind`].
    #[derive(Component)]
    pub struct Blow {}

    /// Gives a [`Height`].
    #[derive(Component)]
    pub struct Tide {
        /// The height.
        level: f64 = 1.0,
    }

    /// Lifts a mesh by one unit a second.
    #[derive(Component)]
    pub struct Rise {
        /// For how long.
        seconds: f64 = 2.0 => Bounds::POSITIVE,
    }

    /// Gives a texture of [`Slope`].
    #[derive(Component)]
    pub struct Ramp {}

    /// All that lies before a plane across X.
    pub struct Before {
        /// Where the plane is.
        x: f32 = 0.0,
    }
}

impl KilnNode for Strip {
    type Output = Geometry;
    const NAME: &'static str = "OwnStrip";

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.job().limits().check_mesh(2 * u64::from(self.squares) + 2, 4 * u64::from(self.squares))?;
        let mut builder = MeshBuilder::default();
        for x in 0..=self.squares {
            builder.vertex(Vec3::new(x as f32, 0.0, 0.0));
            builder.vertex(Vec3::new(x as f32, 0.0, 1.0));
        }
        for first in (0..self.squares as usize).map(|square| 2 * square) {
            builder.face([first, first + 1, first + 3, first + 2]);
        }
        Ok(builder.build()?.into())
    }
}

/// A value that is neither `Clone` nor `Debug`.
pub struct Wind(Vec3);

impl PortValue for Wind {
    const NAME: &'static str = "wind";
}

impl KilnNode for Weather {
    type Output = Wind;
    const NAME: &'static str = "OwnWeather";

    fn evaluate(&self, _: &Context) -> Result<Wind, NodeError> {
        Ok(Wind(self.wind))
    }
}

impl KilnNode for Blow {
    type Output = Geometry;
    const NAME: &'static str = "OwnBlow";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::required::<Wind>("wind")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let Wind(wind) = cx.input("wind")?;
        cx.modify(|input: &PolyMesh| {
            let mut mesh = input.clone();
            for (vertex, point) in mesh.positions_mut().iter_mut().enumerate() {
                *point += *wind * input.selection().weight(vertex);
            }
            Ok(mesh)
        })
    }
}

/// A value that checks itself and can drive a field.
pub struct Height(f64);

impl PortValue for Height {
    const NAME: &'static str = "height";

    fn heap_bytes(&self) -> usize {
        0
    }

    fn check(&self) -> Result<(), NodeError> {
        if self.0 < 0.0 { Err(NodeError::input("the tide is out")) } else { Ok(()) }
    }

    fn as_field(&self) -> Option<&dyn PartialReflect> {
        Some(&self.0)
    }
}

impl IntoField<f64> for Height {
    fn into_field(self) -> f64 {
        self.0
    }
}

impl KilnNode for Tide {
    type Output = Height;
    const NAME: &'static str = "OwnTide";

    fn evaluate(&self, _: &Context) -> Result<Height, NodeError> {
        Ok(Height(self.level))
    }
}

impl KilnNode for Rise {
    type Output = Animated<Geometry>;
    const NAME: &'static str = "OwnRise";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Animated<Geometry>, NodeError> {
        let start: Geometry = cx.input::<Geometry>("mesh")?.clone();
        Ok(Animated::new(self.seconds, move |seconds, _job| {
            let mut mesh = start.mesh.clone();
            mesh.positions_mut().iter_mut().for_each(|point| point.y += seconds as f32);
            Ok(start.with_mesh(mesh))
        }))
    }
}

/// Cuts each face of its first mesh into triangles around a raised centre. It is declared without `parameters!`.
#[derive(Clone, Component, Default, Reflect)]
pub struct Poke {
    pub height: f32,
}

impl KilnNode for Poke {
    type Output = Geometry;
    const NAME: &'static str = "OwnPoke";
    const CATEGORY: &'static str = "Own";
    const INPUTS: &'static [Port] = &[Port::many::<Geometry>("meshes")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let input: &Geometry = cx.many("meshes").next().ok_or_else(|| NodeError::input("there is no mesh"))?;
        let (mesh, topology) = (&input.mesh, input.mesh.topology());
        let mut edit = MeshEdit::new(mesh);
        for face in 0..topology.face_count() {
            cx.job().checkpoint(face as f32 / topology.face_count() as f32)?;
            let apex = edit.vertex(mesh.face_center(face) + mesh.face_normal(face) * self.height, 1.0);
            let corners = topology.corners(face);
            let middle = edit.blend(corners.clone().map(|corner| (corner, 1.0 / corners.len() as f32)));
            for corner in corners {
                let next = topology.next(corner);
                edit.face(face, [(topology.vertex(corner), corner), (topology.vertex(next), next), (apex, middle)]);
            }
        }
        Ok(input.with_mesh(edit.finish()?))
    }

    fn reads(&self, link: usize) -> bool {
        link == 0
    }
}

/// A grey that rises by a quarter with each unit of X.
struct Slope;

impl Pattern for Slope {
    fn sample(&self, at: TexturePoint) -> Vec4 {
        Vec3::splat(at.position.x / 4.0).extend(1.0)
    }
}

impl KilnNode for Ramp {
    type Output = Texture;
    const NAME: &'static str = "OwnRamp";

    fn evaluate(&self, _: &Context) -> Result<Texture, NodeError> {
        Ok(Texture::new(Slope))
    }
}

struct Picture(Bitmap);

impl Pattern for Picture {
    fn sample(&self, at: TexturePoint) -> Vec4 {
        self.0.sample(at.uv)
    }

    fn bitmap(&self) -> Option<&Bitmap> {
        Some(&self.0)
    }
}

impl Volume for Before {
    const NAME: &'static str = "OwnBefore";

    fn solid(&self, _: &VolumeContext) -> Result<Box<dyn Solid>, NodeError> {
        Ok(Box::new(HalfSpace(self.x)))
    }
}

struct HalfSpace(f32);

impl Solid for HalfSpace {
    fn distance(&self, point: Vec3) -> f32 {
        point.x - self.0
    }
}

struct UnitBall;

impl Solid for UnitBall {
    fn distance(&self, point: Vec3) -> f32 {
        point.length() - 1.0
    }

    fn distance_up_to(&self, point: Vec3, limit: f32) -> f32 {
        self.distance(point).clamp(-limit, limit)
    }
}

/// Stands for a step without being a node.
pub struct End;

impl IntoStep for End {
    fn into_step(self) -> Step {
        nodes::Output::default().into_step()
    }
}
