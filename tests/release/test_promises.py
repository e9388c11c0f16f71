"""Each folder here pins a release: whatever it offered is still offered, and its files open."""

import json
import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent
SURFACE = runpy.run_path(str(HERE / "surface.py"))
PINS = {path.parent: json.loads(path.read_text()) for path in sorted(HERE.glob("*/pins.json"))}
SLOW = ("reproduce", "errata", "risk-age", "verify", "regimes")


def cases(kind):
    return [
        pytest.param(
            folder,
            name,
            pinned,
            id=f"{folder.name}: {name}",
            marks=[pytest.mark.slow] * name.startswith(SLOW),
        )
        for folder, pins in PINS.items()
        for name, pinned in pins[kind].items()
    ]


def broken_promises(pinned, now):
    """What has gone, and what has become required in a call that a release had."""
    required = {line for line in now - pinned if line.endswith(" is required")}
    calls = {line.rpartition("(")[0] or " ".join(line.split()[:2]) for line in pinned}
    new = {x for x in required if (x.rpartition("(")[0] or " ".join(x.split()[:2])) in calls}
    return new | {line for line in pinned - now if not line.endswith(" is required")}


@pytest.mark.parametrize(("folder", "part", "pinned"), cases("surface"))
def test_the_surface_is_kept(folder, part, pinned):
    assert not broken_promises(set(pinned), SURFACE["describe"](part, folder))


@pytest.mark.parametrize(("folder", "name", "pinned"), cases("files"))
def test_saved_files_open_whole(folder, name, pinned):
    now = SURFACE["contents"](folder / name)
    assert now["read"] == pinned["read"]
    assert now["numbers"] == pytest.approx(pinned["numbers"], rel=1e-5)


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, False),
        (lambda a=0, b=1: 0, False),
        (lambda a, b=2: 0, True),
        (lambda a, c=2, b=1: 0, True),
        (lambda a, *, b=1: 0, True),
        (lambda a, b=1, *, c: 0, True),
    ],
)
def test_the_pins_notice_a_break(changed, breaks):
    before, after = (set(SURFACE["arguments"]("f", f)) for f in (lambda a, b=1: 0, changed))
    assert bool(broken_promises(before, after)) == breaks
