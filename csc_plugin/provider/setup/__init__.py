"""The Python packages that QGIS needs for us."""
