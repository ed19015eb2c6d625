"""This module defines the Figure that the plot functions return. Importing it needs matplotlib."""

import io

from matplotlib.figure import Figure


class NotebookFigure(Figure):
    """This Figure shows itself in a notebook. A plain one needs pyplot for that, which would keep it alive."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=100)
        return buffer.getvalue()
