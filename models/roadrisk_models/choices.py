"""Choices of method. They stand apart so that naming one imports no numerical library."""

from enum import StrEnum


class PriorRule(StrEnum):
    """What to believe where the data do not show that sites differ."""

    POOLED = "pooled"  # that they are alike
    PAPER = "paper"  # next to nothing: the prior's rate is 1


class CountFamily(StrEnum):
    POISSON = "poisson"
    NEGATIVE_BINOMIAL = "negative-binomial"
    ZERO_INFLATED = "zero-inflated"


class Balancing(StrEnum):
    FURNESS = "furness"  # D = d Π α: maximum entropy, also called Kruithof's or Fratar's
    SPIESS = "spiess"  # D = d / Σ α: maximum likelihood for Poisson counts
