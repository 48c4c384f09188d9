"""The layers that the plugin adds to the project: results and the sample."""
