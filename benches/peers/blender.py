"""Times Blender on the work that a `bench_` graph does, and then `kiln bench` on that graph.

    run blender.py [WORK]

chain (bench_chain, SIZE 128): a unit sphere of SIZE x SIZE/2; the faces within 0.8 of the +Z pole
    extruded as one region by 0.3; every face extruded on its own by 0.02; one linear subdivision;
    every vertex moved along its normal by four octaves of noise; then triangles.
field (bench_field, 1000): a 2 x 2 grid of SIZE x SIZE vertices, each lifted by
    strength * sin(20 * length(p)) * cos(7 * p.x) / (1 + dot(p, p)).
sweep (bench_sweep, 10000): a helix of SIZE points and 50 turns, swept by a circle of 16 points, with caps.
bevel (bench_bevel, 1000): a row of SIZE cubes, every edge bevelled with three segments.
scatter (bench_scatter, 100000): about SIZE instances on a 100 x 100 plane, at least 0.15 apart.

Prints JSON: the count made, and the best and median of nine evaluations in milliseconds, after a change of
`size` in the first node, and for the first two of `strength` in a late one. Blender builds no GPU buffers here.
"""

import json
import statistics
import sys
import time
from typing import Any

import bpy

import kiln

Socket = bpy.types.NodeSocket
# The result, an input of the first node, and an input of a late one.
Work = tuple[Socket, Socket, Socket]

bpy.ops.wm.read_factory_settings(use_empty=True)
tree = bpy.data.node_groups.new("work", "GeometryNodeTree")
tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
thing = bpy.data.objects.new("thing", bpy.data.meshes.new("thing"))
bpy.context.scene.collection.objects.link(thing)
thing.modifiers.new("work", "NODES").node_group = tree


def node(kind: str, inputs: dict | None = None, **settings: Any) -> bpy.types.Node:
    made = tree.nodes.new(kind)
    for name, value in settings.items():
        setattr(made, name, value)
    for name, value in (inputs or {}).items():
        if isinstance(value, bpy.types.NodeSocket):
            tree.links.new(value, made.inputs[name])
        else:
            made.inputs[name].default_value = value
    return made


def out(*args: Any, **settings: Any) -> Socket:
    return node(*args, **settings).outputs[0]


def math(operation: str, *operands: Any) -> Socket:
    return out("ShaderNodeMath", dict(enumerate(operands)), operation=operation)


def measure(operation: str, *operands: Any) -> Socket:
    return node("ShaderNodeVectorMath", dict(enumerate(operands)), operation=operation).outputs["Value"]


def chain(size: int = 128) -> Work:
    sphere = node("GeometryNodeMeshUVSphere", {"Segments": size, "Rings": size // 2})
    cap = math("LESS_THAN", measure("DISTANCE", out("GeometryNodeInputPosition"), (0, 0, 1)), 0.8)
    region = {"Mesh": sphere.outputs[0], "Selection": cap, "Offset Scale": 0.3, "Individual": False}
    mesh = out("GeometryNodeExtrudeMesh", region)
    mesh = out("GeometryNodeExtrudeMesh", {"Mesh": mesh, "Offset Scale": 0.02, "Individual": True})
    mesh = out("GeometryNodeSubdivideMesh", {"Mesh": mesh, "Level": 1})
    height = math("MULTIPLY", out("ShaderNodeTexNoise", {"Detail": 3.0}), 0.05)
    offset = out("ShaderNodeVectorMath", {0: out("GeometryNodeInputNormal"), "Scale": height}, operation="SCALE")
    mesh = out("GeometryNodeSetPosition", {"Geometry": mesh, "Offset": offset})
    return out("GeometryNodeTriangulate", {"Mesh": mesh}), sphere.inputs["Radius"], height.node.inputs[1]


def field(size: int = 1000) -> Work:
    grid = node("GeometryNodeMeshGrid", {"Size X": 2, "Size Y": 2, "Vertices X": size, "Vertices Y": size})
    p = out("GeometryNodeInputPosition")
    rings = math("MULTIPLY", math("SINE", math("MULTIPLY", measure("LENGTH", p), 20)), 0.1)
    waves = math("MULTIPLY", rings, math("COSINE", math("MULTIPLY", out("ShaderNodeSeparateXYZ", {0: p}), 7)))
    lift = out("ShaderNodeCombineXYZ", {"Z": math("DIVIDE", waves, math("ADD", measure("DOT_PRODUCT", p, p), 1))})
    lifted = out("GeometryNodeSetPosition", {"Geometry": grid.outputs[0], "Offset": lift})
    return lifted, grid.inputs["Size X"], rings.node.inputs[1]


def sweep(size: int = 10_000) -> Work:
    helix = node("GeometryNodeCurveSpiral", {"Resolution": size // 50, "Rotations": 50, "End Radius": 1, "Height": 10})
    circle = node("GeometryNodeCurvePrimitiveCircle", {"Resolution": 16, "Radius": 0.05})
    tube = out("GeometryNodeCurveToMesh", {"Curve": helix.outputs[0], "Profile Curve": circle.outputs[0], "Fill Caps": True})
    return tube, helix.inputs["Height"], circle.inputs["Radius"]


def bevel(size: int = 1000) -> Work:
    cube = node("GeometryNodeMeshCube")
    row = node("GeometryNodeMeshLine", {"Count": size, "Offset": (2, 0, 0)})
    cubes = out("GeometryNodeInstanceOnPoints", {"Points": row.outputs[0], "Instance": cube.outputs[0]})
    scale = node("GeometryNodeScaleInstances", {"Instances": cubes, "Scale": math("ADD", 1, 0)})
    modifier = thing.modifiers.new("bevel", "BEVEL")
    modifier.width, modifier.segments = 0.1, 3
    socket = scale.inputs["Scale"].links[0].from_node.inputs[0]
    return out("GeometryNodeRealizeInstances", {0: scale.outputs[0]}), socket, socket


def scatter(size: int = 100_000) -> Work:
    grid = node("GeometryNodeMeshGrid", {"Size X": 100, "Size Y": 100, "Vertices X": 65, "Vertices Y": 65})
    points = node("GeometryNodeDistributePointsOnFaces", distribute_method="POISSON")
    tree.links.new(grid.outputs[0], points.inputs["Mesh"])
    points.inputs["Distance Min"].default_value, points.inputs["Density Max"].default_value = 0.15, 1.57 * size / 1e4
    return out("GeometryNodePointsToVertices", {0: points.outputs[0]}), grid.inputs["Size X"], points.inputs["Distance Min"]


def evaluate() -> bpy.types.Mesh:
    return thing.evaluated_get(bpy.context.evaluated_depsgraph_get()).data


def after_changes_to(socket: Socket) -> dict:
    times = []
    for _ in range(9):
        socket.default_value *= 1.0001
        start = time.perf_counter()
        evaluate()
        times.append(1000 * (time.perf_counter() - start))
    return {"best_ms": min(times), "median_ms": statistics.median(times)}


work = sys.argv[1] if len(sys.argv) > 1 else "chain"
result, first, late = {own.__name__: own for own in [chain, field, sweep, bevel, scatter]}[work]()
node("NodeGroupOutput", {0: result})
mesh = evaluate()
counts = {"vertices": len(mesh.vertices), "triangles": len(mesh.loops) - 2 * len(mesh.polygons)}
for name, socket in [("size", first), ("strength", late)][:2 if work in ("chain", "field") else 1]:
    print(json.dumps({"changed": name, "Blender": counts | after_changes_to(socket), "kiln": kiln.bench(work, name)}))
