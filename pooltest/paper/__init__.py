"""Seeded instances, methods run over them in parallel, summaries and claims."""
