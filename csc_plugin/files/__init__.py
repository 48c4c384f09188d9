"""Layers in through `reading`; a result out through `writing` and `report`.

The loose modules are what those share: safe paths and writes, field names, and the styles for QGIS.
"""
