"""The `pooltest` command."""
