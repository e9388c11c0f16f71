"""Print each speed ratio: `python benchmarks/run.py [NAME ...]`, where bench_NAME.py exists."""

import os
import sys
from importlib import import_module
from pathlib import Path

if __name__ == "__main__":
    # One thread for both sides of each ratio; this must precede the import of NumPy.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    known = sorted(path.stem[len("bench_") :] for path in Path(__file__).parent.glob("bench_*.py"))
    names = sys.argv[1:] or known
    if not set(names) <= set(known):
        sys.exit(f"Choose from {', '.join(known)}.")
    for name in names:
        for ratio in import_module(f"bench_{name}").run():
            bound = "at most" if ratio.at_most else "at least"
            outcome = "met" if ratio.met else "MISSED"
            print(f"{ratio.work}, against {ratio.baseline}")
            print(f"    {ratio.value:.4g}x (target {bound} {ratio.target:g}x: {outcome})")
            print(f"    {ratio.detail}", flush=True)
