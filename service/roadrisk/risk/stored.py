"""What the parts of a fitted model share: they are frozen, and they are JSON."""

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


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True)
