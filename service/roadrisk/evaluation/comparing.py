"""Two models on the same unseen days."""

from pydantic import BaseModel, Field

from roadrisk.errors import Conflict
from roadrisk.evaluation.days import Days, Resampling
from roadrisk.evaluation.results import Estimate, Skill
from roadrisk.evaluation.scorecard import Outcomes
from roadrisk.evaluation.summing import skill_of
from roadrisk.risk.fitted import FittedModel
from roadrisk.risk.history import History
from roadrisk.risk.predicting import predict
from roadrisk.times import iso
from roadrisk_models.skill import Tally

# A loss can be certain and still too small to hold a model back for.
_LEAST_LOSS_BITS = 0.02


class Comparison(BaseModel):
    start: str
    end: str
    incidents: int
    first: Skill
    second: Skill
    gain_bits: Estimate = Field(description="The second model's bits less the first's")
    variables_added: list[str]
    variables_dropped: list[str]

    @property
    def second_is_clearly_worse(self) -> bool:
        gain = self.gain_bits
        return (gain.upper or 0.0) < 0 and (gain.value or 0.0) <= -_LEAST_LOSS_BITS


def comparison_sentences(found: Comparison, first: int, second: int) -> list[str]:
    """`first` and `second` are the models' versions."""
    sentences = [
        f"On {found.incidents:,} incidents, model {second} gains {found.gain_bits.text('+.2f')} "
        f"bits over model {first}."
    ]
    for verb, names in (("adds", found.variables_added), ("drops", found.variables_dropped)):
        if names:
            sentences.append(f"It {verb} {', '.join(names)}.")
    return sentences


def compare(first: FittedModel, second: FittedModel, history: History) -> Comparison:
    if history.incidents.is_empty():
        raise Conflict("The log has no incident on a section in that period. Choose a longer one.")
    zone = history.site.zone
    days = Days(history.start, history.end, zone)
    tallies = Tally(len(days)), Tally(len(days))
    for scene in history.scenes():
        outcomes = Outcomes.of(history, days, scene)
        for model, tally in zip((first, second), tallies, strict=True):
            outcomes.add_to(tally, predict(model, scene).probability[:, : history.sections])
    resampling = Resampling(tallies[0].scored_days)
    before, after = (tally.scores(resampling.weights).bits() for tally in tallies)
    old, new = first.variables_used(), second.variables_used()
    return Comparison(
        start=iso(history.start, zone),
        end=iso(history.end, zone),
        incidents=int(tallies[0].events.sum()),
        first=skill_of(tallies[0], resampling),
        second=skill_of(tallies[1], resampling),
        gain_bits=resampling.estimate(after - before),
        variables_added=[name for name in new if name not in old],
        variables_dropped=[name for name in old if name not in new],
    )
