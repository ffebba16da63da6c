"""Figures of results. Each takes what a sweep or a summary gives, and returns a Figure.

The files are named after what they draw: `bars`, `curves`, `grids`, `scatters` and `stacks`. A sweep's
workers import them, so none loads matplotlib, which is slow, until it draws.
"""
