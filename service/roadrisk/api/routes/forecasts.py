"""Routes of the forecasts area."""

from fastapi import APIRouter

router = APIRouter(tags=["forecasts"])
