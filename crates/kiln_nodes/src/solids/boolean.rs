use bevy_ecs::component::Component;
use kiln_core::base::NodeError;
use kiln_core::declare::Bounds;
use kiln_core::geometry::Geometry;
use kiln_core::parameters;
use kiln_graph::{Context, KilnNode, Port};
use kiln_model::select::Region;
use kiln_model::solid::BooleanOp;

parameters! {
    /// Combines the whole mesh with the solids at `meshes`, and with `volumes` as one more. All must be closed, and copies count.
    ///
    /// Each face keeps its UVs, normals, attributes and material. Those of a solid that has no material take the mesh's first.
    /// They are left selected, and so are the edges where two solids meet. A `Union` of one mesh merges its overlapping parts.
    #[derive(Component)]
    #[type_path = "bevy_kiln::nodes::solids::boolean"]
    pub struct Boolean {
        /// How they are combined.
        op: BooleanOp = BooleanOp::Difference,
        /// Volumes, combined in order as `Select` does. A `Mesh` or a `Tube` among them refers to `solids`.
        volumes: Vec<Region> = Vec::new(),
        /// The segments in one whole turn of a volume.
        segments: u32 = 32 => Bounds::resolution(4),
    }
}

impl KilnNode for Boolean {
    type Output = Geometry;
    const NAME: &'static str = "Boolean";
    const CATEGORY: &'static str = "Solids";
    const INPUTS: &'static [Port] = &[Port::MESH, Port::many::<Geometry>("meshes"), Port::many::<Geometry>("solids")];

    fn evaluate(&self, cx: &Context) -> Result<Geometry, NodeError> {
        combine(self, cx)
    }
}

#[cfg(not(feature = "solids"))]
fn combine(_: &Boolean, _: &Context) -> Result<Geometry, NodeError> {
    Err(super::missing_feature())
}

#[cfg(feature = "solids")]
fn combine(node: &Boolean, cx: &Context) -> Result<Geometry, NodeError> {
    use kiln_model::solid;

    use crate::with_solids;

    let limits = cx.job().limits();
    let given = [cx.input::<Geometry>("mesh")?].into_iter().chain(cx.many("meshes")).map(|own| own.realized(limits));
    let mut operands: Vec<Geometry> = given.collect::<Result<_, NodeError>>()?;
    for (index, own) in operands.iter().enumerate() {
        cx.warn_if_only_guides(own);
        solid::check_closed(
            &own.mesh,
            &index.checked_sub(1).map_or("the mesh".to_owned(), |link| format!("`meshes[{link}]`")),
        )?;
    }
    if node.volumes.is_empty() && cx.many::<Geometry>("solids").next().is_some() {
        return Err(NodeError::input(
            "input `solids` is only for volumes to refer to; link the other solids to `meshes`",
        ));
    }
    let bounds = kiln_core::base::math::bounds(
        operands.iter().filter_map(|operand| operand.mesh.bounds()).flat_map(<[_; 2]>::from),
    );
    let mesh_of = |region: &Region| {
        with_solids(cx, |own| solid::mesh_of(&region.shape, bounds.unwrap_or_default(), node.segments, own))
    };
    operands.extend(Region::each(&node.volumes, mesh_of)?.into_iter().map(Geometry::from));

    let first = operands[0].mesh.material_slots().first().and_then(|&slot: &u32| operands[0].material(slot)).cloned();
    for own in operands[1..].iter_mut().filter(|own| own.materials.iter().all(Option::is_none)) {
        own.mesh.material_slots_mut().fill(0);
        own.materials = vec![first.clone()];
    }
    let runs = operands.iter().scan(0, |end: &mut usize, own: &Geometry| {
        Some(std::mem::replace(end, *end + own.mesh.topology().face_count())..*end)
    });
    let (all, ops) =
        (Geometry::join_within(operands.iter(), limits)?, Vec::from_iter(node.volumes.iter().map(|own| own.op)));
    let mesh = solid::boolean(&all.mesh, &runs.collect::<Vec<_>>(), &ops, node.op, cx.job())?;
    Ok(Geometry { mesh, materials: all.materials, ..operands.swap_remove(0) })
}
