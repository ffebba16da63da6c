"""What every wing draws with. matplotlib loads only when a figure is made.

- `style` has the readable names, and the settings of figures and tables.
- `looks` gives each method its colour, marker and line.
- `panels` makes a figure, letters its panels and adds its legend.
- `charts` has the line charts, and `svg` the trees and lists.
"""
