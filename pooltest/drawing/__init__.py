"""One style and one label for each method, line charts, and trees as SVG."""
