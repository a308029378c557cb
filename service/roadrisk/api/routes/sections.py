"""The network, as a list and as GeoJSON."""

from collections.abc import Iterator
from enum import StrEnum
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import orjson
import shapely
from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from roadrisk.api.etags import NOT_MODIFIED, entity_tag, unless_held
from roadrisk.api.guard import Role, require
from roadrisk.api.shapes import Items
from roadrisk.api.wiring import SiteDep
from roadrisk.network.network import Network

router = APIRouter(tags=["sections"], dependencies=[Depends(require(Role.VIEWER))])

GEO_JSON = "application/geo+json"


class Layout(StrEnum):
    JSON = "json"
    GEOJSON = "geojson"


class SectionFacts(BaseModel):
    section_id: str
    name: str | None
    road: str
    direction: str
    start_km: float = Field(description="Where traffic enters; it may be above `end_km`.")
    end_km: float
    lanes: int | None
    capacity_vph: float | None
    roadway: dict[str, Any] = Field(description="The further columns of the sections file.")


class Section(SectionFacts):
    geometry: list[list[float]] | None = Field(description="Points as longitude and latitude.")


class LineString(BaseModel):
    type: Literal["LineString"]
    coordinates: list[list[float]]


class SectionFeature(BaseModel):
    type: Literal["Feature"]
    id: str
    geometry: LineString | None
    properties: SectionFacts


class SectionFeatures(BaseModel):
    type: Literal["FeatureCollection"]
    features: list[SectionFeature]


class GeoJsonResponse(JSONResponse):
    media_type = GEO_JSON


_FEATURES = {"content": {GEO_JSON: {"schema": {"$ref": "#/components/schemas/SectionFeatures"}}}}


@router.get("/sections", response_model=Items[Section], responses={200: _FEATURES, **NOT_MODIFIED})
def list_sections(request: Request, site: SiteDep, format: Layout = Layout.JSON) -> Response:
    """The whole network. `format=geojson` or `Accept: application/geo+json` gives GeoJSON."""
    if format is Layout.GEOJSON or GEO_JSON in request.headers.get("accept", ""):
        return sections_as_geojson(request, site)
    return unless_held(request, *_written(site.network(), Layout.JSON))


@router.get(
    "/sections.geojson",
    response_class=GeoJsonResponse,
    response_model=SectionFeatures,
    responses=NOT_MODIFIED,
)
def sections_as_geojson(request: Request, site: SiteDep) -> Response:
    """The whole network as a GeoJSON feature collection."""
    return unless_held(request, *_written(site.network(), Layout.GEOJSON), media_type=GEO_JSON)


@lru_cache(maxsize=len(Layout))
def _written(network: Network, layout: Layout) -> tuple[bytes, str]:
    document: dict[str, Any]
    if layout is Layout.JSON:
        document = {"items": [{**facts, "geometry": line} for facts, line in _sections(network)]}
    else:
        features = [
            {
                "type": "Feature",
                "id": facts["section_id"],
                "geometry": {"type": "LineString", "coordinates": line} if line else None,
                "properties": facts,
            }
            for facts, line in _sections(network)
        ]
        document = {"type": "FeatureCollection", "features": features}
    body = orjson.dumps(document)
    return body, entity_tag(body)


def _sections(network: Network) -> Iterator[tuple[dict[str, Any], list[list[float]] | None]]:
    points = shapely.get_coordinates(network.lines).tolist()
    bounds = [0, *np.cumsum(shapely.get_num_coordinates(network.lines)).tolist()]
    rows = network.sections.select(list(SectionFacts.model_fields)).iter_rows(named=True)
    for key, row in enumerate(rows):
        row["roadway"] = orjson.Fragment(row["roadway"])
        yield row, points[bounds[key] : bounds[key + 1]] or None
