"""`asympt errata`."""

import asympt
from asympt._cli.formats import Format, chosen_format, show_formulas
from asympt._cli.options import Json
from asympt._cli.output import progress_bar


def errata(
    form: Format = "text",
    as_json: Json = False,
) -> None:
    """List where the source papers and their re-derivation differ, and by how much."""
    form = chosen_format(form, as_json)
    with progress_bar() as progress:
        result = asympt.errata(progress=progress)
    show_formulas(result, form)
