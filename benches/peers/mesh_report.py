"""Measures an OBJ file: its topology, the quality of its triangles, and its distance from a source.

    run mesh_report.py out.obj [--source in.obj]

Prints one JSON object. Vertices at the same position count as one, so UV seams and
hard edges do not read as holes. Distances are percent of the source's diagonal.
"""

import argparse
import json
from pathlib import Path

import igl
import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

Mesh = tuple[np.ndarray, np.ndarray]


def read_obj(path: str) -> Mesh:
    """Returns welded positions and fan-triangulated faces."""
    points, faces = [], []
    for line in Path(path).read_text(errors="replace").splitlines():
        words = line.split()
        if words[:1] == ["v"]:
            points.append([float(x) for x in words[1:4]])
        elif words[:1] == ["f"]:
            ids = [int(word.split("/")[0]) for word in words[1:]]
            ids = [i - 1 if i > 0 else len(points) + i for i in ids]
            faces += [[ids[0], a, b] for a, b in zip(ids[1:], ids[2:])]
    return weld(np.array(points, float), np.array(faces, np.int64))


def weld(v: np.ndarray, f: np.ndarray) -> Mesh:
    v, f = np.unique(np.asarray(v, float)[f].reshape(-1, 3) + 0.0, axis=0, return_inverse=True)
    return v, f.reshape(-1, 3).astype(np.int64)


def area_vectors(v: np.ndarray, f: np.ndarray) -> np.ndarray:
    return np.cross(v[f[:, 1]] - v[f[:, 0]], v[f[:, 2]] - v[f[:, 0]]) / 2


def count_components(edges: np.ndarray) -> int:
    if len(edges) == 0:
        return 0
    ids, local = np.unique(edges, return_inverse=True)
    local = local.reshape(-1, 2)
    graph = coo_matrix((np.ones(len(local)), (local[:, 0], local[:, 1])), (len(ids),) * 2)
    return int(connected_components(graph, directed=False)[0])


def sample(v: np.ndarray, f: np.ndarray, count: int = 50_000) -> np.ndarray:
    rng = np.random.default_rng(0)
    areas = np.linalg.norm(area_vectors(v, f), axis=1)
    picked = rng.choice(len(f), count, p=areas / areas.sum())
    return np.einsum("ij,ijk->ik", rng.dirichlet([1, 1, 1], count), v[f[picked]])


def report(v: np.ndarray, f: np.ndarray, source: Mesh | None = None) -> dict:
    directed = f[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    edges, uses = np.unique(np.sort(directed, axis=1), axis=0, return_counts=True)
    border = edges[uses == 1]
    inner = np.setdiff1d(np.arange(len(v)), border)
    valence = np.bincount(edges.ravel(), minlength=len(v))[inner]
    lengths = np.linalg.norm(v[edges[:, 0]] - v[edges[:, 1]], axis=1)
    a, b = v[np.roll(f, 1, 1)] - v[f], v[np.roll(f, -1, 1)] - v[f]
    angles = np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=2), (a * b).sum(2)))
    areas = area_vectors(v, f)
    out = {
        "vertices": len(v),
        "triangles": len(f),
        "components": count_components(edges),
        "border_loops": count_components(border),
        "euler": len(v) - len(edges) + len(f),
        "nonmanifold_edges": int((uses > 2).sum()),
        "misoriented_edges": len(directed) - len(np.unique(directed, axis=0)),
        "area": float(np.linalg.norm(areas, axis=1).sum()),
        "volume": float((v[f[:, 0]] * areas).sum() / 3),
        "min_angle": float(angles.min()),
        "mean_min_angle": float(angles.min(1).mean()),
        "angles_50_to_70_pct": float(100 * ((angles >= 50) & (angles <= 70)).mean()),
        "edge_length_cv_pct": float(100 * lengths.std() / lengths.mean()),
        "valence_6_pct": float(100 * (valence == 6).mean()) if len(valence) else 0.0,
    }
    if source is not None:
        sv, sf = source
        there = igl.point_mesh_squared_distance(sample(v, f), sv, sf)[0]
        back = igl.point_mesh_squared_distance(sample(sv, sf), v, f)[0]
        gaps = 100 * np.sqrt(np.concatenate([there, back])) / np.linalg.norm(np.ptp(sv, axis=0))
        out |= {"mean_distance_pct": float(gaps.mean()), "max_distance_pct": float(gaps.max())}
    return out


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mesh")
    parser.add_argument("--source")
    args = parser.parse_args()
    print(json.dumps(report(*read_obj(args.mesh), args.source and read_obj(args.source)), indent=1))
