"""asympt scenario"""

import asympt
from asympt._cli.options import Json, ScenarioName
from asympt._cli.output import show


def scenario(name: ScenarioName, as_json: Json = False) -> None:
    """Check a scenario and print it as TOML, to start your own from."""
    show(asympt.scenario(name), as_json=as_json)
