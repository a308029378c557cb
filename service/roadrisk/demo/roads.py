"""The motorways of Wrenfield, a city that does not exist."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
import polars as pl
from scipy.interpolate import CubicSpline

from roadrisk.demo.world import World
from roadrisk_models.arrays import Floats, Ints

LANE_CAPACITY_VPH = 2000
LATITUDE = 44.0
KM_PER_DEGREE = 111.2
POINTS_PER_SECTION = 8

# Each junction: its name, km east and north of the centre, and the lanes to the next junction.
JUNCTIONS: dict[tuple[str, str, str], list[tuple[str, float, float, int]]] = {
    ("M7", "E", "W"): [
        ("Aldwick", -17.0, -2.6, 2),
        ("Brayford", -14.2, -1.2, 2),
        ("Coldharbour", -11.2, -0.9, 3),
        ("Westgate", -8.4, -0.2, 3),
        ("Dunmow Lane", -5.6, 0.9, 3),
        ("Foundry", -2.8, 0.9, 3),
        ("Central", 0.0, 0.0, 4),
        ("Harbour", 2.8, -0.8, 3),
        ("Kiln Road", 5.6, -0.6, 3),
        ("Eastgate", 8.4, 0.6, 3),
        ("Airport", 11.2, 2.0, 2),
        ("Larkhill", 14.2, 2.4, 2),
        ("Marsh End", 17.0, 3.8, 0),
    ],
    ("M12", "N", "S"): [
        ("Nettlebed", 3.4, -10.6, 2),
        ("Oakhanger", 1.6, -8.2, 2),
        ("Pound Hill", 1.2, -5.4, 3),
        ("Quayside", 0.2, -2.8, 3),
        ("Central", 0.0, 0.0, 3),
        ("University", -0.2, 3.3, 3),
        ("Northgate", -1.2, 6.6, 2),
        ("Rookwood", -3.0, 8.8, 2),
        ("Saltby", -3.8, 11.4, 0),
    ],
    ("M70", "E", "W"): [
        ("Thornby", -6.2, -6.4, 2),
        ("Upper Weir", -8.0, -3.5, 2),
        ("Westgate", -8.4, -0.2, 3),
        ("Vale Park", -7.2, 3.2, 3),
        ("Windmill", -4.6, 5.7, 3),
        ("Northgate", -1.2, 6.6, 3),
        ("Yarrow", 2.6, 6.0, 2),
        ("Stadium", 6.2, 4.0, 3),
        ("Eastgate", 8.4, 0.6, 2),
        ("Ferry Lane", 9.2, -2.6, 2),
        ("Docks", 8.4, -5.8, 0),
    ],
}


@dataclass(frozen=True)
class Roads:
    """One value per section. A carriageway's sections follow each other in driving order."""

    table: pl.DataFrame
    lines_km: list[Floats]
    carriageway: Ints
    middle_km: Floats
    """From the start of the carriageway, in the direction of travel."""
    length_km: Floats
    lanes: Ints
    ahead: Ints
    """The next section; the last of a carriageway is its own."""
    outbound: Floats
    """1 where traffic leaves the centre, and so peaks in the evening; 0 where it heads there."""
    limit_kmh: Floats

    def index(self, section_id: str) -> int:
        return self.table["section_id"].to_list().index(section_id)


@cache
def roads() -> Roads:
    rows, lines = [], []
    for (road, forward, back), junctions in JUNCTIONS.items():
        spline = CubicSpline(range(len(junctions)), [junction[1:3] for junction in junctions])
        pieces = [
            spline(np.linspace(i, i + 1, POINTS_PER_SECTION)) for i in range(len(junctions) - 1)
        ]
        lengths = [np.hypot(*np.diff(piece, axis=0).T).sum() for piece in pieces]
        posts = np.round(np.cumsum([0, *lengths]), 1).tolist()
        for direction, step in ((forward, 1), (back, -1)):
            for entry, leave in pairwise(range(len(junctions))[::step]):
                piece = min(entry, leave)
                lanes = junctions[piece][3]
                lines.append(pieces[piece][::step])
                rows.append(
                    {
                        "section_id": f"{road}-{direction}-{piece + 1:02d}",
                        "road": road,
                        "direction": direction,
                        "start_km": posts[entry],
                        "end_km": posts[leave],
                        "lanes": lanes,
                        "name": f"{junctions[entry][0]} to {junctions[leave][0]}",
                        "capacity_vph": float(lanes * LANE_CAPACITY_VPH),
                        "speed_limit_kmh": 100.0 if np.hypot(*pieces[piece][4]) < 6 else 120.0,
                        "ramp_meter": float(lanes > 2),
                    }
                )
    table = pl.DataFrame(rows)
    length = (pl.col("end_km") - pl.col("start_km")).abs()
    along = table.select(
        length=length,
        middle=length.cum_sum().over("road", "direction") - length / 2,
        carriageway=pl.struct("road", "direction").rle_id(),
    )
    carriageway = along["carriageway"].to_numpy().astype(np.int64)
    outward_km = np.array([np.hypot(*line[-1]) - np.hypot(*line[0]) for line in lines])
    return Roads(
        table=table,
        lines_km=lines,
        carriageway=carriageway,
        middle_km=along["middle"].to_numpy(),
        length_km=along["length"].to_numpy(),
        lanes=table["lanes"].to_numpy(),
        ahead=np.arange(len(rows)) + np.append(np.diff(carriageway) == 0, False),
        outbound=np.clip(0.5 + outward_km / 4, 0, 1),
        limit_kmh=table["speed_limit_kmh"].to_numpy(),
    )


def sections(world: World) -> pl.DataFrame:
    """Native sections, at the longitude where the sun agrees with the world's clocks."""
    longitude = min(15.0 * world.utc_offset_h, 178.0)
    km_per_degree = KM_PER_DEGREE * np.array([np.cos(np.radians(LATITUDE)), 1])
    lines = [line / km_per_degree + (longitude, LATITUDE) for line in roads().lines_km]
    wkt = [f"LINESTRING ({', '.join(f'{x:.5f} {y:.5f}' for x, y in line)})" for line in lines]
    return roads().table.with_columns(geometry=pl.Series(wkt))


def detectors() -> pl.DataFrame:
    """Native detectors: one loop in each lane, lane 1 being the fastest."""
    lanes = roads().table.select("section_id", lane=pl.int_ranges(1, pl.col("lanes") + 1))
    return lanes.explode("lane").select(
        pl.format("{}/{}", "section_id", "lane").alias("detector_id"), "section_id", "lane"
    )
