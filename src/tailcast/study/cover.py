"""Draw the front page's figure from the stored study, to the PNG file that is named."""

import sys
from pathlib import Path

from tailcast.reporting.style import png
from tailcast.study import tables

if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(png(tables.chart(tables.stored("head_to_head").query("period == 'from 2012'"))))
