"""Routes of the intake area."""

from fastapi import APIRouter

router = APIRouter(tags=["intake"])
