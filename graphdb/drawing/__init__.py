"""Pictures of graphs: where the vertices go, the strokes that join them, and SVG."""
