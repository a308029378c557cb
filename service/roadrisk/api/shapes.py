"""Parameters and replies that many routes share: lists, pages, times and ranges."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Generic, TypeVar

from fastapi import Depends, Path, Query, Request
from pydantic import BaseModel, Field, WithJsonSchema

from roadrisk.api.wiring import SiteDep
from roadrisk.errors import BadInput
from roadrisk.site import Site
from roadrisk.times import DAY_S, parse_time

T = TypeVar("T")

MAX_PAGE = 1000
_MAX_INTEGER = 2**31 - 1
# An offset's plus sign that was not escaped in the address arrives as a space.
_LOST_PLUS = re.compile(r"([T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?) (\d\d:?\d\d)$")
_TIME_WORDS = "An ISO 8601 date or time, in the site's zone unless it has an offset."

Time = Annotated[str, WithJsonSchema({"type": "string", "format": "date-time"})]
Id = Annotated[int, Path(ge=1, le=_MAX_INTEGER)]


class Items(BaseModel, Generic[T]):
    items: list[T]


class Page(BaseModel, Generic[T]):
    items: list[T]
    next_offset: int | None = Field(description="The next page's `offset`; null on the last.")


@dataclass(frozen=True)
class Paging:
    limit: int
    offset: int

    @property
    def fetch(self) -> int:
        """How many rows to select: one more than is sent tells whether a page follows."""
        return self.limit + 1

    def page(self, fetched: Sequence[T]) -> Page[T]:
        """The page from rows that were selected with `offset` and `fetch`."""
        more = len(fetched) > self.limit
        return Page(
            items=list(fetched[: self.limit]),
            next_offset=self.offset + self.limit if more else None,
        )

    def cut(self, whole: Sequence[T]) -> Page[T]:
        return self.page(whole[self.offset : self.offset + self.fetch])


@dataclass(frozen=True)
class Span:
    """`from`, which is included, and `to`, which is not; None where not given."""

    start: int | None
    end: int | None

    def within(self, default_start: int, default_end: int, max_days: float) -> tuple[int, int]:
        """Fill in the defaults. An end given alone keeps the default range's length."""
        end = default_end if self.end is None else self.end
        start = self.start
        if start is None:
            start = default_start if default_start < end else end - (default_end - default_start)
        if end <= start:
            raise BadInput("The range is empty: give a `to` that is later than `from`.")
        if end - start > max_days * DAY_S:
            raise BadInput(f"The range is longer than the limit of {max_days:g} days.")
        return start, end


def moment(text: str | None, site: Site, name: str) -> int | None:
    """The time in the query parameter `name`."""
    if text is None:
        return None
    try:
        return parse_time(_LOST_PLUS.sub(r"\1+\2", text[:100]), site.zone)
    except BadInput as error:
        raise BadInput(f"query.{name}: {error}") from None


async def _paging(
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE)] = 100,
    offset: Annotated[int, Query(ge=0, le=_MAX_INTEGER)] = 0,
) -> Paging:
    return Paging(limit, offset)


async def _span(
    site: SiteDep,
    start: Annotated[str | None, Query(alias="from", description=_TIME_WORDS)] = None,
    end: Annotated[str | None, Query(alias="to", description=f"Left out. {_TIME_WORDS}")] = None,
) -> Span:
    span = Span(moment(start, site, "from"), moment(end, site, "to"))
    if span.start is not None and span.end is not None and span.end <= span.start:
        raise BadInput("The range is empty: `to` must be later than `from`.")
    return span


async def _raw_body(request: Request) -> bytes:
    return await request.body()


PagingDep = Annotated[Paging, Depends(_paging)]
SpanDep = Annotated[Span, Depends(_span)]
RawBody = Annotated[bytes, Depends(_raw_body)]
