//! Nodes that a game might add, made through the public API alone.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32};

use bevy::prelude::*;
use bevy_kiln::mesh::{Domain, MeshEdit};
use bevy_kiln::prelude::*;
use bevy_kiln::select::{Solid, Volume, VolumeContext};
use bevy_kiln::{Bounds, Context, Geometry, KilnNode, NodeError, Port, PortValue, nodes, parameters};

pub fn register(app: &mut App) {
    app.register_node::<Largest>()
        .register_node::<Measure>()
        .register_node::<Explode>()
        .register_node::<Gate>()
        .register_node::<Spike>()
        .register_volume::<Above>();
}

parameters! {
    /// Hands on the input with the greatest volume.
    #[derive(Component)]
    pub struct Largest {}

    /// The volume of a mesh, as a value type of the game's own.
    #[derive(Component)]
    pub struct Measure {}

    /// Panics when armed.
    #[derive(Component)]
    pub struct Explode {
        /// Whether to panic.
        armed: bool = false,
    }

    /// Waits until its gate is open or its job is cancelled.
    #[derive(Component)]
    pub struct Gate {
        /// Which of `GATES`.
        index: u32 = 0 => Bounds::between(0.0, 6.0),
    }

    /// Raises a pyramid on each face, through `MeshEdit` and with no thought of attributes.
    #[derive(Component)]
    pub struct Spike {
        /// Its height.
        height: f32 = 0.0 => Bounds::NOT_NEGATIVE.varying(),
    }

    /// Everything above a height.
    pub struct Above {
        /// The height.
        height: f32 = 0.0,
    }
}

impl KilnNode for Largest {
    type Output = Geometry;
    const NAME: &'static str = "Largest";
    const INPUTS: &'static [Port] = &[Port::many::<Geometry>("meshes")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let largest = cx.many::<Geometry>("meshes").max_by(|a, b| a.mesh.volume().total_cmp(&b.mesh.volume()));
        Ok(largest.cloned().unwrap_or_default())
    }
}

pub struct Litres(f64);

impl PortValue for Litres {
    const NAME: &'static str = "capacity";

    fn as_field(&self) -> Option<&dyn PartialReflect> {
        Some(&self.0)
    }
}

impl KilnNode for Measure {
    type Output = Litres;
    const NAME: &'static str = "Measure";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Litres, NodeError> {
        Ok(Litres(cx.input::<Geometry>("mesh")?.mesh.volume()))
    }
}

impl KilnNode for Explode {
    type Output = Geometry;
    const NAME: &'static str = "Explode";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        assert!(!self.armed, "bang");
        cx.input("mesh").cloned()
    }
}

impl KilnNode for Spike {
    type Output = Geometry;
    const NAME: &'static str = "Spike";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        cx.modify(|mesh| {
            let heights = cx.varying("height", self.height, mesh, Domain::Face)?;
            let (topology, mut edit) = (mesh.topology(), MeshEdit::new(mesh));
            for face in 0..topology.face_count() {
                let corners = topology.corners(face);
                let tip = edit.vertex(mesh.face_center(face) + mesh.face_normal(face) * heights.at(face), 1.0);
                let middle = edit.blend(corners.clone().map(|corner| (corner, 1.0 / corners.len() as f32)));
                for corner in corners {
                    let side = [corner, topology.next(corner)].map(|own| (topology.vertex(own), own));
                    edit.face(face, [side[0], side[1], (tip, middle)]);
                }
            }
            Ok(edit.finish()?)
        })
    }
}

pub struct GateState {
    pub open: AtomicBool,
    pub entered: AtomicU32,
    pub cancelled: AtomicU32,
}

pub static GATES: [GateState; 7] =
    [const { GateState { open: AtomicBool::new(true), entered: AtomicU32::new(0), cancelled: AtomicU32::new(0) } }; 7];

impl KilnNode for Gate {
    type Output = Geometry;
    const NAME: &'static str = "Gate";
    const INPUTS: &'static [Port] = &[Port::MESH];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        let gate = &GATES[self.index as usize];
        gate.entered.fetch_add(1, SeqCst);
        while !gate.open.load(SeqCst) {
            cx.job().checkpoint(0.5).inspect_err(|_| _ = gate.cancelled.fetch_add(1, SeqCst))?;
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        cx.input("mesh").cloned()
    }
}

impl Volume for Above {
    const NAME: &'static str = "Above";

    fn solid(&self, _: &VolumeContext) -> Result<Box<dyn Solid>, NodeError> {
        let height = self.height;
        Ok(Box::new(move |point: Vec3| height - point.y))
    }
}

/// Selects what is at or above a height.
pub fn above(height: f32) -> nodes::Select {
    nodes::Select::default().volume(Above::default().height(height))
}
