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


def executed(chapter, cache_folder=None):
    """The chapter as it stands today, with the outputs of the build. Nothing is run."""
    cache = get_cache(cache_folder or folder())
    try:
        return cache.merge_match_into_notebook(chapters.read(chapter))[1]
    except KeyError:
        raise LookupError(
            f"{chapter.name} has not been run with today's code and data; run `make book` first"
        ) from None
