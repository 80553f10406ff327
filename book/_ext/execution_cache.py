"""Where the build keeps executed chapters."""

import chapters
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn


def folder():
    """Named by everything that results depend on, so that no stale result is found."""
    absent = [
        chapter
        for chapter in chapters.paper_chapters()
        if not chapters.has_data(chapter)
    ]
    recordings = [path for path in map(chapters.recording_of, absent) if path.exists()]
    version = chapters.results_version(
        [*chapters.ROOT.glob("data/**/*.*"), *recordings]
    )
    path = chapters.ROOT / "_build" / ".jupyter_cache" / version
    path.mkdir(parents=True, exist_ok=True)
    return path


def store(chapter, notebook):
    """The build will publish these outputs, and not run the chapter."""
    bundle = CacheBundleIn(notebook, str(chapter))
    get_cache(folder()).cache_notebook_bundle(
        bundle, check_validity=False, overwrite=True
    )
