"""Times `kiln` and the leading C++ libraries on one model, without reading or writing files.

    run solids.py boolean A.obj B.obj      Manifold: A minus B
    run solids.py decimate A.obj TRIANGLES MeshLab's quadric collapse and meshoptimizer
    run solids.py unwrap A.obj             xatlas

Prints one JSON object for each library. Each time is the best of three.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import kiln
from mesh_report import Mesh, read_obj, report


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        result = work()
        times.append(1000 * (time.perf_counter() - start))
    return result, min(times)


def boolean(a: Mesh, b: Mesh) -> dict:
    import manifold3d

    def work() -> manifold3d.Manifold:
        left, right = (manifold3d.Manifold(manifold3d.Mesh(v.astype("f4"), f.astype("u4"))) for v, f in (a, b))
        solid = left - right
        solid.to_mesh()
        return solid

    solid, ms = timed(work)
    return {"peer": "Manifold", "ms": ms, "volume": solid.volume(), "area": solid.surface_area(), "triangles": solid.num_tri()}


def decimate(mesh: Mesh, triangles: int) -> list:
    import meshoptimizer
    import pymeshlab

    def meshlab() -> Mesh:
        meshes = pymeshlab.MeshSet()
        meshes.add_mesh(pymeshlab.Mesh(*mesh))
        meshes.meshing_decimation_quadric_edge_collapse(targetfacenum=triangles, preservetopology=True)
        return meshes.current_mesh().vertex_matrix(), meshes.current_mesh().face_matrix()

    def meshopt() -> Mesh:
        indices = mesh[1].astype("u4").ravel()
        kept = np.zeros_like(indices)
        count = meshoptimizer.simplify(kept, indices, mesh[0].astype("f4"), target_index_count=3 * triangles, target_error=1.0)
        used, faces = np.unique(kept[:count], return_inverse=True)
        return mesh[0][used], faces.reshape(-1, 3)

    runs = {"MeshLab": timed(meshlab), "meshoptimizer": timed(meshopt)}
    return [{"peer": name, "ms": ms} | report(*result, mesh) for name, (result, ms) in runs.items()]


def atlas_report(points: np.ndarray, uvs: np.ndarray) -> dict:
    """The share of the unit square in use, and the L2 stretch (1 is none), from each triangle's corners."""
    (p, q), (s, t) = ((x[:, 1] - x[:, 0], x[:, 2] - x[:, 0]) for x in (points, uvs))
    flat, solid = (s[:, 0] * t[:, 1] - s[:, 1] * t[:, 0]) / 2, np.linalg.norm(np.cross(p, q), axis=1) / 2
    twice = 2 * np.where(abs(flat) > 1e-14, flat, 1e-14)[:, None]
    along_u, along_v = (p * t[:, 1:] - q * s[:, 1:]) / twice, (q * s[:, :1] - p * t[:, :1]) / twice
    squared = ((along_u**2).sum(1) + (along_v**2).sum(1)) / 2
    return {"used": abs(flat).sum(), "stretch": np.sqrt((squared * solid).sum() * abs(flat).sum()) / solid.sum()}


def unwrap(mesh: Mesh) -> dict:
    import xatlas

    (kept, faces, uvs), ms = timed(lambda: xatlas.parametrize(mesh[0].astype("f4"), mesh[1].astype("u4")))
    return {"peer": "xatlas", "ms": ms, "vertices": len(kept)} | atlas_report(mesh[0][kept][faces], uvs[faces].astype(float))


if __name__ == "__main__":
    work, model, *rest = sys.argv[1:]
    if work == "decimate":
        rows = decimate(read_obj(model), int(rest[0]))
    else:
        rows = [{"boolean": boolean, "unwrap": unwrap}[work](read_obj(model), *map(read_obj, rest))]
    graph, node, settings = {
        "boolean": ("boolean", "Boolean", dict(zip("ab", [model, *rest]))),
        "decimate": ("decimate", "Decimate", dict(zip(["source", "triangles"], [model, *rest]))),
        "unwrap": ("low_poly", "Unwrap", {"source": model, "triangles": len(read_obj(model)[1])}),
    }[work]
    ms, result = kiln.bake(f"graphs/tools/{graph}", node, settings)
    rows.append({"peer": "kiln", "ms": ms} | report(*result, None if work == "boolean" else read_obj(model)))
    for row in rows:
        print(json.dumps(row, default=float))
