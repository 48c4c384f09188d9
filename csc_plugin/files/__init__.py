"""Reads layers (`reading`), and writes results (`writing`, `report`) with their QGIS styles (`styles`).

The other modules are shared helpers. They import nothing heavy, so QGIS can use them in any thread.
"""
