"""This package draws graphs: it places the vertices, joins them by strokes, and writes SVG."""
