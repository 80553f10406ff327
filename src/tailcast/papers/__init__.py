"""Each paper's own procedure, flaws included, and the comparison with its printed numbers.

This layer serves the book's chapters and changes with them. It is not part of the stable interface.
"""

from tailcast.papers.scorecard import Paper

__all__ = ["Paper"]
