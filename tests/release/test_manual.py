"""What a reader copied from a released manual still runs."""

import shlex

import pytest
from release.surface import RELEASES, copy_files

from tellegen.cli import main

pytestmark = pytest.mark.slow

# Results that a release had wrong, and its manual asserted. The calls themselves stay as they were.
CORRECTED = {
    # The NMC battery was aged by the law of an LFP cell. By its own chemistry's, it outlasts the service.
    "b6d5ced-studies": {'assert study.figures["pays"]': 'assert not study.figures["pays"]'},
}


def pages(language):
    return [page for release in RELEASES for page in sorted(release.glob(f"manual/*.{language}.txt"))]


def label(page):
    return f"{page.parents[1].name}-{page.name.partition('.')[0]}"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


@pytest.mark.parametrize("page", pages("python"), ids=label)
def test_the_python_samples_of_a_page_run_in_order(page):
    """The samples fail by raising, and many hold assertions of their own."""
    if page.name.startswith("optimal-control"):
        pytest.importorskip("casadi")
    namespace, lines = {"__name__": "sample"}, 0
    text = page.read_text(encoding="utf-8")
    for wrong, right in CORRECTED.get(label(page), {}).items():
        assert wrong in text
        text = text.replace(wrong, right)
    for sample in text.split("# ---- next sample\n"):
        # The padding makes a traceback show the right line of the stored page.
        exec(compile("\n" * lines + sample, page, "exec"), namespace)
        lines += sample.count("\n") + 1
    assert set(namespace) > {"__name__", "__builtins__"}, "The stored page is empty."


@pytest.mark.parametrize(
    ("page", "line"),
    [
        pytest.param(page, line, id=f"{label(page)}-{line}")
        for page in pages("shell")
        for line in page.read_text(encoding="utf-8").splitlines()
    ],
)
def test_a_sample_command_runs(page, line, tmp_path):
    """None is left out: the files that the manual leaves to the reader are among the release's own."""
    if " study optimal " in line:
        pytest.importorskip("casadi")
    copy_files(page.parents[1], tmp_path)
    assert main(shlex.split(line)[1:]) == 0
