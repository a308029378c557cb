"""What the parts of a fitted model share: they are frozen, and they are JSON."""

import math
from typing import Annotated

import numpy as np
from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator

from roadrisk_models.arrays import Floats

# Nested lists in JSON, with null for NaN.
Array = Annotated[
    Floats,
    PlainValidator(lambda values: np.ascontiguousarray(values, dtype=np.float64)),
    PlainSerializer(lambda values: values.astype(np.float32)),
]


def _lower_triangles(matrices: Floats) -> Floats:
    return np.ascontiguousarray(matrices[..., *np.tril_indices(matrices.shape[-1])], np.float32)


def _mirrored(given: object) -> Floats:
    if isinstance(given, np.ndarray):
        return given
    triangles = np.array(given, dtype=np.float64)
    size = math.isqrt(2 * triangles.shape[-1])
    rows, columns = np.tril_indices(size)
    matrices = np.zeros((*triangles.shape[:-1], size, size))
    matrices[..., rows, columns] = matrices[..., columns, rows] = triangles
    return matrices


# [..., n, n]; in JSON, each matrix is one list: its lower triangle, row after row.
Symmetric = Annotated[Floats, PlainValidator(_mirrored), PlainSerializer(_lower_triangles)]


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True)
