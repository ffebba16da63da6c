"""What the results so far imply, and the best single test."""
