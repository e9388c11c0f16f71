"""The exact model in time, in the paper's scenario, against the first release.

That release is taken from the repository's history. Each run has its own process, so that the peak
memory is its own, and compiles the march before the clock starts.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import Ratio

ROOT = Path(__file__).parents[1]
RELEASE = "ee47f6e"
WIDE, NARROW = 0.03, 0.01
MOST_MEGABYTES = 600
RUN = """
import json, resource, sys, time, asympt
asympt.solve("surplus", model="exact", tol=0.01)
start = time.process_time()
run = asympt.solve("kirschner1996", model="exact", eps=float(sys.argv[1]))
seconds = time.process_time() - start
unit = 1e6 if sys.platform == "darwin" else 1e3
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
if sys.platform == "linux":  # There ru_maxrss starts from the parent's.
    peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / unit
V = [run.V_F.tolist(), run.V_M.tolist()]
print(json.dumps({"seconds": seconds, "MB": peak, "estimate": run.error_estimate, "V": V}))
"""


def measured(folder, eps):
    """`python -c` imports the package in its working folder before an installed one."""
    command = [sys.executable, "-c", RUN, str(eps)]
    return json.loads(
        subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout
    )


def run():
    ours = {eps: measured(ROOT, eps) for eps in (WIDE, NARROW)}
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "asympt"], cwd=ROOT)
        subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
        for eps, new in ours.items():
            old = measured(folder, eps)
            sides = (
                "{seconds:.3g} s, {MB:.0f} MB, estimated error {estimate:.0e}".format(**side)
                for side in (new, old)
            )
            gap = np.abs(np.subtract(new["V"], old["V"])).max()
            yield Ratio(
                f"exact model in time at ε = {eps}",
                f"release {RELEASE}",
                old["seconds"] / new["seconds"],
                10,
                f"{', against '.join(sides)}; they differ by {gap:.0e}",
            )
    wide, narrow = ours.values()
    growth, times = narrow["seconds"] / wide["seconds"], "as above"
    work = f"exact model in time at ε = {NARROW}"
    yield Ratio(work, f"itself at ε = {WIDE}", growth, WIDE / NARROW, times, at_most=True)
    share = narrow["MB"] / MOST_MEGABYTES
    yield Ratio(f"memory of the {work}", f"{MOST_MEGABYTES} MB", share, 1, times, at_most=True)
