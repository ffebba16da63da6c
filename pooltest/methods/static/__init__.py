"""Plans whose pools are all fixed before the first result."""
