"""Retiles one mesh with `kiln` and with five public remeshers, and prints their time and quality.

    run remeshers.py MODEL.obj 5000

Times are the best of three and cover the remeshing alone, without reading or writing
files. Each peer runs with its documented defaults, at the edge length or cluster count
that should give the wanted number of vertices; CGAL gets ten iterations, like MeshLab,
and Instant Meshes runs in its extrinsic triangle mode.
"""

import argparse
import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import kiln
from mesh_report import Mesh, area_vectors, read_obj, report, weld

# The seconds that it took, and the vertices and faces.
Timed = tuple[float, np.ndarray, np.ndarray]


def edge_length(v: np.ndarray, f: np.ndarray, count: int) -> float:
    area = np.linalg.norm(area_vectors(v, f), axis=1).sum()
    return float(np.sqrt(2 * area / (np.sqrt(3) * count)))


def meshlab(v: np.ndarray, f: np.ndarray, count: int) -> Timed:
    import pymeshlab

    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(pymeshlab.Mesh(v, f))
    length = pymeshlab.PureValue(edge_length(v, f, count))
    start = time.perf_counter()
    meshes.meshing_isotropic_explicit_remeshing(targetlen=length)
    took = time.perf_counter() - start
    mesh = meshes.current_mesh()
    return took, mesh.vertex_matrix(), mesh.face_matrix()


def cgal(v: np.ndarray, f: np.ndarray, count: int) -> Timed:
    from CGAL import CGAL_Polygon_mesh_processing as processing
    from CGAL.CGAL_Polyhedron_3 import Polyhedron_3

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mesh.off")
        rows = [f"OFF\n{len(v)} {len(f)} 0"]
        rows += ["%.17g %.17g %.17g" % tuple(p) for p in v] + ["3 %d %d %d" % tuple(t) for t in f]
        path.write_text("\n".join(rows) + "\n")
        mesh = Polyhedron_3(str(path))
        faces = list(mesh.facets())
        if not faces:
            raise ValueError("input refused")
        length = edge_length(v, f, count)
        start = time.perf_counter()
        processing.isotropic_remeshing(faces, length, mesh, 10)
        took = time.perf_counter() - start
        mesh.write_to_file(str(path), 17)
        words = path.read_text().split()
        end = 4 + 3 * int(words[1])
        points, faces = np.array(words[4:end], float), np.array(words[end:], np.int64)
        return took, points.reshape(-1, 3), faces.reshape(-1, 4)[:, 1:]


def meshlib(v: np.ndarray, f: np.ndarray, count: int) -> Timed:
    from meshlib import mrmeshnumpy, mrmeshpy

    mesh = mrmeshnumpy.meshFromFacesVerts(f.astype(np.int32), v)
    settings = mrmeshpy.RemeshSettings()
    settings.targetEdgeLen = edge_length(v, f, count)
    start = time.perf_counter()
    mrmeshpy.remesh(mesh, settings)
    took = time.perf_counter() - start
    mesh.pack()
    return took, mrmeshnumpy.getNumpyVerts(mesh), mrmeshnumpy.getNumpyFaces(mesh.topology)


def acvd(v: np.ndarray, f: np.ndarray, count: int) -> Timed:
    import pyacvd
    import pyvista

    mesh = pyvista.PolyData.from_regular_faces(v, f)
    start = time.perf_counter()
    clusters = pyacvd.Clustering(mesh)
    while clusters.mesh.n_points < 10 * count:  # clustering needs many points per cluster
        clusters.subdivide(1)
    clusters.cluster(count)
    mesh = clusters.create_mesh()
    return time.perf_counter() - start, np.array(mesh.points), mesh.regular_faces


def instant_meshes(v: np.ndarray, f: np.ndarray, count: int) -> Timed:
    import pyinstantmeshes

    console = os.dup(1)  # the library logs to standard output
    with open(os.devnull, "w") as sink:
        sys.stdout.flush()
        os.dup2(sink.fileno(), 1)
        start = time.perf_counter()
        v, f = pyinstantmeshes.remesh(
            v, f, target_edge_length=edge_length(v, f, count), rosy=6, posy=3, extrinsic=True
        )
        took = time.perf_counter() - start
        os.dup2(console, 1)
    os.close(console)
    return took, v, f[:, :3]


warnings.filterwarnings("ignore", module="pyacvd")
PEERS = {"MeshLab": meshlab, "CGAL": cgal, "MeshLib": meshlib, "ACVD": acvd, "Instant": instant_meshes}
COLUMNS = {
    "ms": "ms", "vertices": "verts", "euler": "euler", "nonmanifold_edges": "nonman",
    "min_angle": "min°", "mean_min_angle": "mean min°", "angles_50_to_70_pct": "50-70° %",
    "edge_length_cv_pct": "edge cv %", "valence_6_pct": "val 6 %",
    "mean_distance_pct": "mean d %", "max_distance_pct": "max d %",
}


def measure(name: str, source: Mesh, count: int, runs: int = 3) -> dict:
    took, v, f = min((PEERS[name](*source, count) for _ in range(runs)), key=lambda run: run[0])
    return {"ms": 1000 * took} | report(*weld(v, f), source)


def print_row(name: str, row: dict) -> None:
    print(f"{name:8}" + "".join(f"{row[k]:10.4g}" if k in row else " " * 10 for k in COLUMNS))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mesh")
    parser.add_argument("vertices", type=int)
    args = parser.parse_args()
    source = read_obj(args.mesh)
    print(" " * 8 + "".join(f"{title:>10}" for title in COLUMNS.values()))
    print_row("source", report(*source))
    for name in PEERS:
        try:
            print_row(name, measure(name, source, args.vertices))
        except (ValueError, RuntimeError) as error:
            print(f"{name:8}  {error}")
    for name, aligned in [("Retile", "false"), ("aligned", "true")]:
        settings = {"source": args.mesh, "vertices": args.vertices, "field_aligned": aligned}
        ms, mesh = kiln.bake("graphs/retile", "Retile", settings)
        print_row(name, {"ms": ms} | report(*mesh, source))
