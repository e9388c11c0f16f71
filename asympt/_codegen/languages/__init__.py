"""One module a language. Each has `SUFFIX`, `source(program)` and `TOOLCHAIN`."""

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
