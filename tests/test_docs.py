"""The manual's examples run, its links lead somewhere, and the code has the structure that it describes."""

import ast
import graphlib
import re
import shlex
from pathlib import Path

import pytest

import rscore
from rscore import bundle
from rscore.cli import build_parser, main
from rscore.methods import METHODS

PAGES = [bundle.ROOT / "README.md", *sorted((bundle.ROOT / "docs").glob("*.md"))]


def text(name):
    return (bundle.ROOT / "docs" / name).read_text(encoding="utf-8")


def examples(page):
    return re.findall(r"```(python|toml|sh)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in examples(page):
        if file := re.match(r"# (\S+\.(py|toml))\n", code):
            Path(file[1]).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, names)
        else:
            for program, *arguments in map(shlex.split, code.splitlines()):
                assert program == "rscore"
                assert build_parser().parse_args(arguments).command == "app" or main(arguments) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
        content = (page.parent / file).read_bytes()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in content.decode().lower()


def test_every_public_name_and_procedure_is_in_the_manual():
    assert [name for name in rscore.__all__ if f"`{name}" not in text("library.md")] == []
    assert [name for name in METHODS if f"`{name}`" not in text("choosing.md")] == []


def imports():
    """Each module of the package, and the modules that it imports anywhere in its code."""
    package = bundle.ROOT / "rscore"
    files = {
        ".".join(p.relative_to(bundle.ROOT).with_suffix("").parts).removesuffix(".__init__"): p
        for p in package.rglob("*.py")
    }
    graph = {module: set() for module in files if module not in ("rscore", "rscore.__main__")}
    for module, imported in graph.items():
        for node in ast.walk(ast.parse(files[module].read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                named = (f"{node.module}.{alias.name}" for alias in node.names)
                imported.update(name if name in files else node.module for name in named)
    return graph


def test_the_imports_follow_the_architecture_page():
    rows = re.findall(r"^\| (`.*?`) \|", text("architecture.md"), re.MULTILINE)
    row = {name: n for n, names in enumerate(rows) for name in re.findall(r"`(\w+)`", names)}
    first_row_for = {"plotly": row["figures"], "streamlit": row["ui"]}
    graph = imports()
    assert {module.split(".")[1] for module in graph} == set(row)
    for module, imported in graph.items():
        for top, *rest in (name.split(".") for name in imported):
            needed = row[rest[0]] if top == "rscore" else first_row_for.get(top, 0)
            assert needed <= row[module.split(".")[1]], f"{module} imports {top} {rest}"
    graphlib.TopologicalSorter(graph).prepare()  # raises on a cycle
