"""The QGIS plugin: the only code that imports qgis. It moves data to and from `api` and decides nothing.

QGIS imports all of it at start-up, except `job`, `frames` and `ogr_layer` in `running`, which load in the
worker thread, and `setup.precompile`, which runs in a child process. Only those may import heavy packages.
"""
