"""Grouping accidents into sites by their coordinates."""

import numpy as np
from scipy.spatial import KDTree

from roadrisk_models.arrays import Floats, Ints

_EARTH_RADIUS_M = 6_371_000


def cluster(lat: Floats, lon: Floats, radius_m: float) -> tuple[Ints, Ints]:
    """Each accident's cluster, and the accident at each cluster's centre.

    The accident with the most others near it takes them all, and so on with those left. A grid
    would cut junctions in pieces, and linking neighbours would chain along whole streets.
    """
    north, east = np.radians(lat), np.radians(lon)
    points = _EARTH_RADIUS_M * np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
    # Some logs give thousands of accidents the same coordinates; each is looked up once.
    spots, first, spot_of = np.unique(points, axis=0, return_index=True, return_inverse=True)
    crowding = KDTree(points).query_ball_point(spots, radius_m, return_length=True)
    tree = KDTree(spots)
    cluster_of = np.full(len(spots), -1)
    centres: list[int] = []
    for spot in np.argsort(-crowding, kind="stable"):
        if cluster_of[spot] < 0:
            near = np.array(tree.query_ball_point(spots[spot], radius_m))
            cluster_of[near[cluster_of[near] < 0]] = len(centres)
            centres.append(first[spot])
    return cluster_of[spot_of], np.array(centres)


def cluster_name(lat: float, lon: float) -> str:
    return f"{'N' if lat >= 0 else 'S'}{abs(lat):.4f}{'E' if lon >= 0 else 'W'}{abs(lon):.4f}"
