"""The manual's examples run: `lab` blocks as scripts, and `python` blocks as programs."""

import re

import pytest

from instrument.records import Kind
from instrument.session.script import run_script
from tests.driving import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    found = [(page, number, text) for page in PAGES for number, text in enumerate(pattern.findall(page.read_text()))]
    return [pytest.param(text, id=f"{page.stem}-{number}") for page, number, text in found]


@pytest.mark.parametrize("text", blocks("lab"))
def test_scripts(lab, text):
    assert run_script(lab.console, text.splitlines()) is None, lab.bodies(Kind.REPLY)[-1]


@pytest.mark.parametrize("text", blocks("python"))
def test_programs(tmp_path, monkeypatch, text):
    monkeypatch.chdir(tmp_path)
    exec(text, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target
