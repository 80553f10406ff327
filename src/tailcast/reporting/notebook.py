"""What chapters use to show figures and to quote computed numbers in prose."""

from html import escape

from IPython.display import display
from matplotlib.figure import Figure

from tailcast.reporting.style import png
from tailcast.reporting.tables import Shown

#: MyST-NB's mark for an output that prose can quote with ``{glue:text}``, and that stays hidden.
GLUE_PREFIX = "application/papermill.record/"


def show(figure: Figure, caption: str, target: str | None = None) -> None:
    """Display a figure, with its caption below it and as its alternative text. ``target`` is an id to link to."""
    if target:
        display(Shown(f'<div id="{target}"></div>', ""))
    bundle = {"image/png": png(figure), "text/plain": "<figure>"}
    display(bundle, raw=True, metadata={"image/png": {"alt": caption}})
    display(Shown(f'<p class="tailcast-caption">{escape(caption)}</p>', caption))


def quote(**values: object) -> None:
    """Offer values to the prose under their keywords. Format numbers first; whole numbers get commas."""
    for name, value in values.items():
        text = f"{value:,}" if isinstance(value, int) else str(value)
        scrapbook = {"name": name, "mime_prefix": GLUE_PREFIX}
        display({f"{GLUE_PREFIX}text/plain": repr(text)}, raw=True, metadata={"scrapbook": scrapbook})
