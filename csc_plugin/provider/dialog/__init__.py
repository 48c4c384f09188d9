"""The parameters and outputs, as QGIS shows them."""
