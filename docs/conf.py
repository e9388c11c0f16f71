"""The site: `sphinx-build -W -c docs . build/site`, from the top of the repository.

Its source is the repository itself, so each link leads to the same page as it does there. What
only Sphinx can read is added here as the pages are read, which keeps them plain Markdown.
"""

import inspect
import re
import shutil
from pathlib import Path

import matplotlib.font_manager  # noqa: F401 (in a notebook, building its cache would warn)
from docutils import nodes
from pygments.lexers.special import TextLexer

import asympt

project, release, author = "asympt", asympt.__version__, "The asympt developers"
copyright = author
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "sphinx-mathjax-offline",
]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**.md", "derivations/*.py"]
exclude_patterns = [".*", "build"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
smartquotes_action = "D"  # Quotation marks stay as they are typed in Python.

nb_custom_formats = {".py": ["jupytext.reads", {"fmt": "py:percent"}]}
nb_execution_mode = "force"
nb_execution_in_temp = nb_execution_raise_on_error = nb_execution_show_tb = True
nb_execution_timeout = 600
nb_output_stderr = "warn"
nb_render_markdown_format = "myst"

autodoc_typehints = "none"
autodoc_member_order = "groupwise"
default_role = "literal"
napoleon_use_ivar, napoleon_attr_annotations = True, False
toc_object_entries_show_parents = "hide"

html_theme, html_title = "furo", "asympt"
html_copy_source = False
html_static_path, html_css_files = ["site.css"], ["site.css"]

LINK = r"^\| \[(.+?)\]\((.+?)\.(?:md|py)\)"
SYMPY_HOOKS = ("default_assumptions", "eval", "fdiff")
PROSE = (nodes.paragraph, nodes.emphasis, nodes.strong, nodes.inline)
# A subscript such as λ_F, or a power such as ε^N or x^(−3).
SCRIPT = re.compile(
    r"(?<![A-Za-z_]{2})(?<=\w)_([A-Za-z]{1,3})\b|\^(\((?:[^()]|\([^()]*\))*\)|\d[\d.]*\d|\w+)"
)


def toctree(table, caption=""):
    """The pages in the first column of a table."""
    entries = (
        f"{title.replace('`', '')} <{path}>" for title, path in re.findall(LINK, table, re.M)
    )
    options = [":hidden:", *[f":caption: {caption}"] * bool(caption)]
    return "\n".join(["\n```{toctree}", *options, "", *entries, "```\n"])


def reference(name, module):
    """A module's docstrings: its functions, its classes, and then the modules in it."""
    members = {f"{name}.{key}": getattr(module, key) for key in module.__all__}
    lines = [f".. currentmodule:: {name}"]
    lines += [f".. autofunction:: {key}" for key, x in members.items() if inspect.isfunction(x)]
    for key, kind in members.items():
        if inspect.isclass(kind):
            own = (base for base in kind.__mro__ if base.__module__.startswith("asympt"))
            shown = {x for base in own for x in vars(base) if x[0] != "_" or x == "__call__"}
            shown -= {*getattr(kind, "__dataclass_fields__", ()), *SYMPY_HOOKS}
            # Results come from the functions, so their constructors are left out.
            lines.append(f".. autoclass:: {key}()")
            lines += [f"   :members: {', '.join(sorted(shown))}"] * bool(shown)
    head = [f".. automodule:: {name}"] * (module is not asympt)
    text = "\n\n".join(head + lines).replace("\n\n   :members", "\n   :members")
    inner = (reference(key, x) for key, x in members.items() if inspect.ismodule(x))
    return "".join([f"\n## `{name}`\n\n```{{eval-rst}}\n{text}\n```\n", *inner])


def complete(app, name, source):
    text = source[0]
    if name == root_doc:
        parts = re.findall(r"^### (.+)\n\n((?:\|.*\n)+)", text, re.M)
        source[0] += "".join(toctree(table, caption) for caption, table in parts)
    elif name == "docs/gallery":
        source[0] += toctree(text)
    elif name == "docs/api":
        linked = re.sub(r"`([\w.]+)`", r"{py:obj}`\1 <asympt.\1>`", text)
        source[0] = linked + reference("asympt", asympt)


def typeset_scripts(app, tree):
    for text in list(tree.findall(nodes.Text)):
        if type(text.parent) in PROSE:
            plain, *rest = SCRIPT.split(text)
            parts = [nodes.Text(plain)]
            for low, high, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
                high = high and re.sub(r"^\((.*)\)$", r"\1", high)
                script = nodes.subscript(text=low) if low else nodes.superscript(text=high)
                parts += [script, nodes.Text(after)]
            text.parent.replace(text, parts)


def add_index(app, error):
    if error is None and app.builder.name == "html":
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", complete)
    app.connect("doctree-read", typeset_scripts)
    app.connect("build-finished", add_index)
