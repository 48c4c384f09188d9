"""The radios and environments that can be named. docs/propagation.md has the source of each figure."""

from __future__ import annotations

from typing import NamedTuple


class Radio(NamedTuple):
    """A radio's figures. Each field has the name of the option that overrides it."""

    tx_power_dbm: float
    sensitivity_dbm: float
    frequency_mhz: float
    antenna_gain_dbi: float = 0.0


# Saved QGIS models hold the place of a preset or an environment, so a new one goes last.
PRESETS = {
    "meshtastic-long-fast": Radio(22, -131, 869.525),
    "meshtastic-long-moderate": Radio(22, -134, 869.525),
    "meshtastic-medium-slow": Radio(22, -128.5, 869.525),
    "meshtastic-medium-fast": Radio(22, -126, 869.525),
    "meshtastic-short-slow": Radio(22, -123.5, 869.525),
    "meshtastic-short-fast": Radio(22, -121, 869.525),
    "meshtastic-short-turbo": Radio(22, -118, 915),
    "lorawan-eu868": Radio(14, -137, 868.1, 2),
    "lorawan-eu868-sf7": Radio(14, -124, 868.1, 2),
    "lorawan-us915": Radio(22, -133, 903.9),
    "lorawan-us915-sf7": Radio(22, -124, 903.9),
    "wi-sun": Radio(14, -110, 868),
    "zigbee": Radio(8, -100, 2440),
    "thread": Radio(8, -100, 2440),
    "wifi": Radio(20, -97, 2437),
}


class Technology(NamedTuple):
    """A kind of network that limits its routes."""

    name: str
    most_hops: int
    """Links from a sensor to a gateway. Meshtastic's own setting counts relays, so it is one less."""


_TECHNOLOGIES = (Technology("LoRaWAN", 1), Technology("Meshtastic", 8), Technology("Wi-SUN", 24))
TECHNOLOGY_OF = {
    preset: each for preset in PRESETS for each in _TECHNOLOGIES if preset.startswith(each.name.lower())
}
"""The technology of each preset that has a hop limit."""

ASSUMED_IN_A_WALK_TEST = {"tx_power_dbm": 14.0, "antenna_gain_dbi": 0.0, "frequency_mhz": 868.0}
"""The figures assumed for a walk test that omits them. They matter only if a plan changes the radio."""


class Environment(NamedTuple):
    """A log-distance law that starts from the loss of free space at 1 m."""

    meaning: str
    exponent: float
    sigma_db: float
    counts_buildings: bool = False


ENVIRONMENTS = {
    "free-space": Environment("masts in clear sight of each other", 2.0, 4.0),
    "open": Environment("fields and open country", 2.9, 8.2),
    "suburban": Environment("gardens and low houses", 3.2, 8.2),
    "urban": Environment("city streets, buildings included", 3.9, 7.0, counts_buildings=True),
    "forest": Environment("among trees", 4.3, 8.2),
}
DEFAULT_ENVIRONMENT = "suburban"
DEFAULT_RELIABILITY = 0.9
