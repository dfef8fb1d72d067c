"""The FAF5 zones: where each is anchored, and how much freight activity it has."""

import numpy as np
import pandas as pd

from scripts.build_us.geography import miles_between, towns
from scripts.build_us.sources import read_list

METRO_RADIUS_MILES = 60
# Below 1, because farms, mines and mills ship more for each resident than cities do.
POPULATION_EXPONENT = 0.7


def zone_table() -> pd.DataFrame:
    """The zone list with `state`, `lon`, `lat`, `activity` and `weight`, its share of the state."""
    zones = read_list("zones").join(towns()[["state", "lon", "lat"]], on="anchor")
    zones["activity"] = pd.concat(map(activity, (group for _, group in zones.groupby("state"))))
    zones["weight"] = zones.activity / zones.groupby("state").activity.transform("sum")
    return zones


def activity(zones: pd.DataFrame) -> pd.Series:
    """Sum one state's towns by nearest anchor; those far from it go to the rest of the state."""
    local = towns()[towns().state == zones.state.iloc[0]]
    miles = miles_between(local[["lon", "lat"]].to_numpy()[:, None], zones[["lon", "lat"]])
    owner = miles.argmin(axis=1)
    if (is_rest := (zones.covers == "rest").to_numpy()).any():
        owner[miles.min(axis=1) > METRO_RADIUS_MILES] = is_rest.argmax()
    total = np.bincount(owner, local.population**POPULATION_EXPONENT, len(zones))
    return pd.Series(total, zones.index)
