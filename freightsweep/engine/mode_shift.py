"""Move freight between trucks and containers in the same balance that moves it between paths.

A market's move towards the split that it wants is one more swap: it loads the pair's container
paths and unloads its truck paths, each in proportion to its flow. Its preference cost is taken to
rise along the chord from the split in hand to the one wanted, as the delay of a made-up segment.
So shifts and Newton steps treat modes and routes alike, and a bottleneck that can be driven round
does not hold the split back.

All the markets move in step, as one swap. Where that stalls, those that want to move most get a
swap each, which costs more.
"""

from typing import Any, NamedTuple

import numpy as np

from freightsweep.engine.costs import Links, Segments
from freightsweep.engine.markets import Pull, Split, gain
from freightsweep.engine.pool import PathPool, class_flows, selected, spelled_out
from freightsweep.engine.problem import Floats
from freightsweep.engine.projection import balance
from freightsweep.engine.swaps import Swaps, find_swaps, settle

OWN_SWAPS = 100
# The split's gap is about this many times the routes', so they are balanced deeper than usual.
SENSITIVITY, DEEPEST = 30, 0.002
NEARLY_THERE = 1e-3  # in log-odds: below it the chord is the tangent, and its digits cancel
LEAST_SHARE = 1e-6  # of what is wanted, since a market that opens has no logarithm


class Moves(NamedTuple):
    """Each market's move, in containers gained, and the multiples of it that may be made."""

    step: Floats  # (M,)
    gradient: Floats  # of the objective, by the container
    curvature: Floats  # of the preference cost
    least: Floats
    most: Floats
    floor: Floats  # (2, M) under the amounts


def project_and_shift(
    pool: PathPool,
    links: Links,
    segments: Segments,
    class_weight: Floats,
    enough: float,
    split: Split,
    pull: Pull,
    demand: Floats,
    has_stalled: bool,
) -> Floats:
    """As `project`, and returns the new demand. A pair with no flow yet has exactly one path."""
    moves = _moves(split, pull)
    own = OWN_SWAPS if has_stalled else 0
    group, count = _groups(moves.step, own)
    share = np.divide(
        pool.flow, (carried := demand[pool.pair]), np.ones(len(carried)), where=carried > 0
    )
    pair_step, pair_group = np.zeros(len(demand)), np.full(len(demand), count)
    pair_step[split.pairs], pair_group[split.pairs] = moves.step * split.size * [[1], [-1]], group
    change, path_group = pool._replace(flow=share * pair_step[pool.pair]), pair_group[pool.pair]

    swaps, members = find_swaps(pool, links, segments, class_weight)
    columns = _load_changes(change, path_group, min(own, count), count, links, segments)
    containers = max(pull.now[0].sum(), pull.wanted[0].sum())
    size = np.bincount(group, abs(moves.step), count + 1)[:count].astype(float)
    joint, curves = _joined(swaps, segments, columns, moves, group, size, containers)
    balance(joint, curves, pool, enough / SENSITIVITY, DEEPEST)
    settle(joint, members, pool.flow)

    multiple = np.append(joint.moved[len(swaps.moved) :] / size, 0.0)
    gained = multiple[group] * moves.step
    pool.flow[:] = np.maximum(pool.flow + multiple[path_group] * change.flow, 0)
    return split.placed(demand, np.maximum(pull.now + np.stack([gained, -gained]), moves.floor))


def _moves(split: Split, pull: Pull) -> Moves:
    now, wanted, log_odds = pull
    is_open = np.isfinite(log_odds)
    log_odds, theta = np.where(is_open, log_odds, 0.0), split.markets.theta

    held = np.maximum(now + split.phantom, LEAST_SHARE * (wanted + split.phantom))
    held[:, ~is_open] = 1.0
    excess, chord = np.log(held[0] / held[1]) - log_odds, gain(now, split.unbounded(log_odds))
    slope = (1 / held).sum(axis=0)
    np.divide(-excess, chord, slope, where=(abs(excess) > NEARLY_THERE) & (excess * chord < 0))

    step = np.where(is_open, gain(now, wanted), 0.0)
    # Halfway to nothing, phantoms included, is as far as the chord can be trusted.
    floor = np.maximum(np.minimum(now, wanted) - split.phantom, 0) / 2
    room = np.where(step > 0, now - floor, (now - floor)[::-1])
    multiples = np.divide(room, abs(step), np.zeros(room.shape), where=step != 0)
    return Moves(step, excess / theta, slope / theta, -multiples[0], multiples[1], floor)


def _groups(step: Floats, own: int) -> tuple[np.ndarray, int]:
    """Each market's swap, and their count, which stands for a market that stays."""
    moving = np.flatnonzero(step)
    count = min(len(moving), own + 1)
    group = np.full(len(step), count)
    group[moving] = count - 1
    if count < len(moving):
        moving = moving[np.argpartition(-abs(step[moving]), own)[:own]]
    group[np.sort(moving)] = np.arange(len(moving))
    return group, count


def _load_changes(
    change: PathPool, group: np.ndarray, own: int, count: int, links: Links, segments: Segments
) -> Floats:
    """(swaps, S): what each swap's whole step adds to the loads whose time is not constant."""
    link_count, rises = len(links.segment), segments.delay_at_capacity > 0
    columns = np.zeros((count, len(rises)))
    if own:
        few = selected(change, group < own)
        start, crossed = spelled_out(few, link_count)
        flow, swap = (
            np.repeat(values, np.diff(start)) for values in (few.flow, group[group < own])
        )
        np.add.at(columns, (swap, links.segment[crossed]), flow)
    if count > own:
        flows = class_flows(change._replace(flow=change.flow * (group == own)), link_count)
        columns[own] = np.bincount(links.segment, flows.sum(axis=0), len(rises))
    return columns * rises


def _joined(
    swaps: Swaps,
    segments: Segments,
    columns: Floats,
    moves: Moves,
    group: np.ndarray,
    size: Floats,
    containers: float,
) -> tuple[Swaps, Segments]:
    """With a swap and a segment for each group, whose `moved` counts containers."""
    count = len(size)
    least, most = np.full(count + 1, -np.inf), np.full(count + 1, np.inf)
    np.maximum.at(least, group, moves.least)
    np.minimum.at(most, group, moves.most)
    least, most = least[:count] * size, most[:count] * size
    part = moves.step / np.append(size, 1.0)[group]
    gradient = np.bincount(group, moves.gradient * part, count + 1)[:count].astype(float)
    slope = np.bincount(group, moves.curvature * part**2, count + 1)[:count].astype(float)
    # A made-up segment starts at the load that its swap can take off, so it never falls below 0.
    ones = np.ones(count)
    made_up = Segments(slope, ones, ones, np.zeros(count), -least, -least * slope, slope)
    curves = Segments(*_end_to_end(segments, made_up))

    columns = np.hstack([columns / size[:, None], np.eye(count)])
    swap, segment = np.nonzero(columns)
    used = int(swaps.first[-1])
    # So that a swap's gap is its part in the split's: what it has yet to move, over all containers.
    weight = 1 / (containers * slope * np.maximum(most, size))
    more = Swaps(
        first=(used + np.cumsum(np.bincount(swap, minlength=count))).astype(np.uint32),
        segment=segment.astype(np.uint32),
        crossings=columns[swap, segment],
        base_cost=gradient - (columns * curves.delay).sum(axis=1),
        weight=weight,
        least=least,
        most=most,
        moved=np.zeros(count),
    )
    swaps = swaps._replace(segment=swaps.segment[:used], crossings=swaps.crossings[:used])
    return Swaps(*_end_to_end(swaps, more)), curves


def _end_to_end(first: tuple[Any, ...], second: tuple[Any, ...]) -> list[Any]:
    return [np.concatenate(arrays) for arrays in zip(first, second, strict=True)]
