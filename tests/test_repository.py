from types import SimpleNamespace

import chapters
import links
import nbformat
import pytest
import repository
from sphinx.errors import ConfigError

ADDRESS = "https://github.com/Example-Owner/example.book"


@pytest.fixture(autouse=True)
def outside_a_workflow(monkeypatch):
    monkeypatch.delenv("GITHUB_SHA", raising=False)


def configured(monkeypatch, address):
    monkeypatch.setenv(repository.SETTING, address)
    config = SimpleNamespace(html_theme_options={"repository_url": "the default"}, nb_execution_cache_path=None)
    links.follow_repository(None, config)
    return config


@pytest.mark.parametrize("ending", ["", "/", ".git", "\n"])
def test_every_address_follows_the_setting(monkeypatch, ending):
    found = configured(monkeypatch, ADDRESS + ending).tailcast_repository
    assert found.url == ADDRESS and found.site == "https://example-owner.github.io/example.book/"


def test_an_owners_own_site_has_no_folder_and_a_workflow_pins_its_commit(monkeypatch):
    monkeypatch.setenv("GITHUB_SHA", "abc123")
    found = configured(monkeypatch, "https://github.com/Example/example.github.io").tailcast_repository
    assert found.site == "https://example.github.io/" and found.requirement.endswith("/archive/abc123.zip")


@pytest.mark.parametrize(
    "address",
    [
        "owner/name",
        "http://github.com/owner/name",
        "https://github.com/owner",
        "https://github.com/owner/..",
        "https://github.com/owner/name/tree/main",
        'https://github.com/owner/na"me',
        "https://example.org/owner/name",
        "https://secret@github.com/owner/name",
        "git@github.com:owner/name.git",
    ],
)
def test_a_malformed_setting_stops_the_build(monkeypatch, address):
    with pytest.raises(ConfigError, match="TAILCAST_REPOSITORY must have the form") as error:
        configured(monkeypatch, address)
    assert "secret" not in str(error.value)


@pytest.mark.parametrize("address", ["", ADDRESS])
def test_a_page_links_to_the_repository_colab_and_the_course_only_where_they_exist(monkeypatch, tmp_path, address):
    config, name = configured(monkeypatch, address), "book/papers/evt_copula_kes"
    assert config.html_theme_options["repository_url"] == address
    assert config.html_theme_options["use_source_button"] == bool(address)

    monkeypatch.setattr("execution_cache.executed", lambda chapter, folder: chapters.with_recorded_outputs(chapter))
    menu = {"label": "download-buttons", "buttons": []}
    context = {"header_buttons": [menu], "pathto": lambda path, resource: path}
    links.offer_notebooks(SimpleNamespace(config=config, outdir=tmp_path), name, None, context, None)
    student, solved = (nbformat.read(tmp_path / button["url"], as_version=4) for button in menu["buttons"])
    assert "#### Solution" in str(solved) and "#### Solution" not in str(student)
    assert ("github" in str(student)) == bool(address) and 'href="..' not in str(student)
    colab = f"https://colab.research.google.com/github/Example-Owner/example.book/blob/notebooks/{name}.ipynb"
    assert [button["url"] for button in context["header_buttons"][:-1]] == [colab] * bool(address)

    course = str(links.CourseLink.run(SimpleNamespace(config=config)) or "")
    assert bool(course) == bool(address)
