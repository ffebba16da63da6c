"""One style and one label for each method, line charts, and plans as trees."""
