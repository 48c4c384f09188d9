"""Every page can be found, and every link leads somewhere."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
PAGES = sorted((ROOT / "docs").rglob("*.md"))
SOURCE = "\n".join(file.read_text(encoding="utf-8") for file in (ROOT / "csc_plugin").rglob("*.py"))


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\((docs/.*?)\)", README.read_text(encoding="utf-8"), re.MULTILINE)
    assert set(listed) == set(map(name_of, PAGES))


@pytest.mark.parametrize("page", [README, *PAGES], ids=name_of)
def test_links_lead_to_a_file_and_heading_that_exist(page):
    links = re.findall(r'(?:\]\(|src=")(?!https?:)([^)"#]*)#?([^)"]*)', page.read_text(encoding="utf-8"))
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_the_source_names_only_pages_that_exist():
    named = set(re.findall(r"docs/[\w/]+\.md", SOURCE))
    assert named and named <= set(map(name_of, PAGES))


@pytest.mark.parametrize("page", [page for page in PAGES if page.parent.name == "guide"], ids=name_of)
def test_what_the_guide_prints_in_bold_is_a_label_of_the_program(page):
    labels = re.findall(r"\*\*(.*?)\*\*", " ".join(page.read_text(encoding="utf-8").split()))
    # A label starts a string. The titles of the dialog's sections are declared in lower case.
    assert labels
    assert [
        label for label in labels if f'"{label}' not in SOURCE and f'"{label.lower()}"' not in SOURCE
    ] == []
