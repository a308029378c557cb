"""Routes of the incidents area."""

from fastapi import APIRouter

router = APIRouter(tags=["incidents"])
