"""Runs the `kiln` command that the variable KILN names."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

ASSETS = Path(__file__).resolve().parents[2] / "assets"


def call(*arguments: object) -> dict:
    return json.loads(subprocess.run([os.environ["KILN"], *map(str, arguments)], check=True, stdout=subprocess.PIPE).stdout)


def bench(work: str, parameter: str) -> dict:
    return call("bench", ASSETS / f"graphs/bench_{work}.kiln.ron", "--vary", parameter)


def bake(graph: str, node: str, settings: dict) -> tuple[float, tuple]:
    """The best of three times of a node in milliseconds, each in a new process, and the graph's mesh."""
    from mesh_report import read_obj

    with tempfile.TemporaryDirectory() as folder:
        command = ["bake", ASSETS / f"{graph}.kiln.ron", "--stats", "-o", f"{folder}/out.obj"]
        command += [word for name, value in settings.items() for word in ("--set", f"{name}={value}")]
        times = [sum(own["ms"] for own in call(*command)["nodes"] if own["name"].endswith(node)) for _ in range(3)]
        return min(times), read_obj(f"{folder}/out.obj")
