"""The QGIS plugin: the only code that imports qgis. It moves data to and from `api` and decides nothing.

QGIS imports all of it at start-up but for `running.job` and `running.frames`, so only those two may
import heavy packages.
"""
