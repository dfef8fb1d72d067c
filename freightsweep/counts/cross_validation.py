"""Each site's flow in a fit that has not seen its count."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from freightsweep.counts.estimation import Estimator
from freightsweep.counts.sites import Sites
from freightsweep.engine.problem import Floats
from freightsweep.inputs.network import Network

FOLDS = 5


def deal_folds(sites: Sites, network: Network, seed: int = 0) -> NDArray[np.intp]:
    """Each site's fold. The two directions between two nodes tell of each other, so share one."""
    links = network.links.iloc[sites.first_link]
    ends = np.sort(links[["from_node", "to_node"]].to_numpy(str), axis=1)
    keys = pd.DataFrame({"mode": links["mode"].to_numpy(), "a": ends[:, 0], "b": ends[:, 1]})
    corridors = keys.groupby(list(keys))
    modes = corridors["mode"].first().to_numpy(str)
    # Dealing one mode after another gives each fold its share of every mode.
    order = np.lexsort((np.random.default_rng(seed).random(len(modes)), modes))
    return (np.argsort(order) % FOLDS)[corridors.ngroup()]


def left_out_flow(
    estimator: Estimator, fold: NDArray[np.intp], after_round: Callable[[], None]
) -> Floats:
    flow = np.zeros(len(fold))
    for number in np.unique(fold):
        _, solution = estimator.fit(fold != number, after_round)
        flow[fold == number] = estimator.sites.flow(solution)[fold == number]
    return flow
