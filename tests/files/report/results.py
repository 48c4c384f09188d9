"""Small real results, and a reader for the pages that are made from them."""

from functools import cache
from html.parser import HTMLParser

import geopandas as gpd
import numpy as np

import csc_plugin
from csc_plugin import bundled

HOME = np.array([500_000, 5_000_000])
SAMPLE = {"sites_layer": bundled.SAMPLE_SITES_LAYER, "targets_layer": bundled.SAMPLE_TARGETS_LAYER}
QUICK = {"max_iterations": 200}


def points(places, **fields):
    """Metres east and north of a spot in UTM."""
    xy = np.reshape(places, (-1, 2)) + HOME
    return gpd.GeoDataFrame(fields, geometry=gpd.points_from_xy(*xy.T), crs=32633)


def chain(**fields):
    """Five sites in a row, 100 m apart, and one that is cut off from them."""
    return points([(0, 0), (100, 0), (200, 0), (300, 0), (400, 0), (700, 0)], **fields)


def chain_targets(**fields):
    """Three at the ends of the row, one by the site that is cut off, and one that is 80 m from any site."""
    return points([(0, 10), (0, -10), (400, 10), (700, 10), (200, 80)], **fields)


@cache
def chain_result(kind):
    job = getattr(csc_plugin, kind)
    extra = {"budget": {"budget": 1}, "curve": {"budgets": [1, 5]}}.get(kind, {})
    return job(chain(), chain_targets(), 20, 100, **extra)


@cache
def sample_result():
    ranges = bundled.SAMPLE_SENSING_RANGE, bundled.SAMPLE_COMM_RANGE
    return csc_plugin.cover(bundled.SAMPLE_PATH, bundled.SAMPLE_PATH, *ranges, **SAMPLE, **QUICK)


class Element:
    def __init__(self, name, attributes=()):
        self.name, self.attributes, self.children = name, dict(attributes), []

    @property
    def text(self):
        return "".join(child if isinstance(child, str) else child.text for child in self.children)

    def all(self, name=None, **attributes):
        """The descendants with this name and these attributes; `class_` stands for `class`."""
        found = []
        for child in self.children:
            if isinstance(child, Element):
                alike = all(
                    child.attributes.get(key.rstrip("_")) == value for key, value in attributes.items()
                )
                found += [child] * (alike and name in (None, child.name)) + child.all(name, **attributes)
        return found

    def section(self, title):
        return next(part for part in self.all("section") if [h.text for h in part.all("h2")] == [title])

    def rows(self):
        return [[cell.text for cell in row.all("td")] for row in self.all("tr") if row.all("td")]

    def legend(self):
        return [entry.text for entry in self.all("ul", class_="legend")[-1].all("li")]


class _Reader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.open = [Element("document")]

    def handle_starttag(self, tag, attrs):
        self.open[-1].children.append(element := Element(tag, attrs))
        if tag != "meta":
            self.open.append(element)

    def handle_endtag(self, tag):
        assert self.open.pop().name == tag

    def handle_data(self, data):
        self.open[-1].children.append(data)


def parse(page):
    reader = _Reader()
    reader.feed(page)
    return reader.open[0]
