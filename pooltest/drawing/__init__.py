"""Plots, tables, plan trees and widgets, and the files that users bring."""
