"""The manual's examples run as they are printed."""

import re
from pathlib import Path

import pytest

from a1models.running import preferring_standalone

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize(
    "page", ["README.md", "docs/editing.md", "docs/running.md", "docs/long-runs.md"]
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(
        r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL
    )
    names = {}
    with preferring_standalone():
        exec("\n".join(blocks), names)
    assert names["result"].rates["rate"].max() > 20  # each shows a population spike


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
