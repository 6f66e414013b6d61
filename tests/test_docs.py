"""The manual's commands run, print what it says, and its links lead somewhere."""

import os
import re
import subprocess
import sys

import pytest

from tests.support.outside import ROOT, program

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def test_the_walk_through_runs(demo, tmp_path):
    program("curl")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    outcome = subprocess.run(
        [program("bash"), "-eo", "pipefail", "-c", "".join(blocks("docs/walk-through.md", "sh"))],
        env=os.environ | {"URL": demo.url, "KEY": demo.key, "no_proxy": "127.0.0.1"},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert outcome.returncode == 0, outcome.stdout[-2000:] + outcome.stderr
    printed = [line for line in outcome.stdout.splitlines(keepends=True) if line[0] != "{"]
    assert printed == blocks("docs/walk-through.md", "text")
    assert 'lang="es"' in (tmp_path / "informe.html").read_text("utf-8")


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_the_python_examples_run(page):
    for example in blocks(page, "python") or pytest.fail("no example"):
        run = subprocess.run([sys.executable, "-c", example], cwd=ROOT, capture_output=True)
        assert run.returncode == 0 and run.stdout, run.stderr.decode()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
