"""One module a language. Each has `SUFFIX` and `source(program)`."""

from types import ModuleType

from asympt._codegen.languages import c, fortran, latex, octave, python, rust

LANGUAGES: dict[str, ModuleType] = {
    "c": c,
    "fortran": fortran,
    "python": python,
    "octave": octave,
    "rust": rust,
    "latex": latex,
}
