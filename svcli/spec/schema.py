"""The keys that every spec has. Each model family narrows `model` and `priors`."""

from typing import Annotated, Final, Literal, Self

from pydantic import Field, model_validator

from svcli import limits
from svcli.spec.data import SampleSpec, Text, Texts
from svcli.spec.section import Choice, Section

AUTO: Final = "auto"
_FIRST_WARMUP = 1000  # under `warmup: auto`
_MAX_SWEEPS = 100_000


class ModelChoice(Choice):
    type: str = Field(description="The model's name.")
    mean: Literal["intercept", "steady-state", "local"] = Field(
        "intercept", description="A constant-coefficient VAR's long-run mean; `local` drifts."
    )


class ErrorLaw(Choice):
    type: Literal["normal", "student-t", "outliers"] = Field(
        "normal", description="The shocks' law."
    )
    shape: float = Field(2.0, gt=0, description="student-t: gamma prior of its degrees less two.")
    rate: float = Field(0.1, gt=0, description="student-t: that prior's rate.")
    probability: float | None = Field(
        None, gt=0, lt=1, description="outliers: prior mean chance; default: once in four years."
    )
    weight: float | None = Field(
        None, gt=0, description="outliers: that prior's weight in periods; default: ten years."
    )
    largest: int = Field(20, ge=2, le=1000, description="outliers: the largest scale factor.")


class SamplerSpec(Section):
    chains: int = Field(2, ge=1, le=limits.MAX_CHAINS, description="Independent chains.")
    warmup: Annotated[int, Field(ge=0, le=10**9)] | Literal["auto"] = Field(
        AUTO, description="Sweeps discarded from each chain; `auto` is 1,000 or more."
    )
    draws: int = Field(1000, ge=1, le=10**9, description="Draws kept from each chain.")
    thin: Annotated[int, Field(ge=1, le=10**6)] | Literal["auto"] = Field(
        AUTO, description="Sweeps to a kept draw; `auto` doubles it until the chains converge."
    )
    max_sweeps: int = Field(
        _MAX_SWEEPS, ge=1, le=10**9, description="No chain is lengthened past this by `auto`."
    )
    seed: int = Field(1, ge=0, lt=2**63, description="The same seed gives the same draws.")

    @property
    def shortest(self) -> tuple[int, int]:
        """The warm-up and the thinning that a run begins with."""
        warmup = _FIRST_WARMUP if self.warmup == AUTO else self.warmup
        return warmup, 1 if self.thin == AUTO else self.thin

    @model_validator(mode="after")
    def _room_for_the_draws(self) -> Self:
        warmup, thin = self.shortest
        needed = warmup + self.draws * thin
        if self.max_sweeps != _MAX_SWEEPS and self.max_sweeps < needed:
            raise ValueError(f"the warm-up and the draws take {needed:,} sweeps, over `max_sweeps`")
        return self


class Spec(SampleSpec):
    model: ModelChoice = Field(description="A model's name, or a mapping with `type` and options.")
    lags: int = Field(ge=1, le=limits.MAX_LAGS, description="Lags of the variables.")
    blocks: dict[Text, Texts] = Field(
        default_factory=dict, description="Named groups of variables, for models that have them."
    )
    exogenous_blocks: Texts = Field(
        (), description="Those `blocks` that nothing outside moves, at any lag or on impact."
    )
    ordering: Literal["reverse"] | tuple[Text, ...] | None = Field(
        None, description="`reverse`, or a list of all the variables; default: as written."
    )
    errors: ErrorLaw = Field(
        default_factory=ErrorLaw, description="normal, student-t or outliers; or a mapping."
    )
    priors: Section = Field(default_factory=Section, description="Hyperparameters, by part.")
    sampler: SamplerSpec = Field(
        default_factory=SamplerSpec, description="Chains and their length."
    )
