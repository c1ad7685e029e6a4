"""Which sweeps of a chain are kept, and how that changes when the chains must run longer."""

import json
from dataclasses import asdict, dataclass, replace
from typing import Self

import h5py

from svcli.spec.schema import AUTO, SamplerSpec

FEWEST_DRAWS = 200  # of all chains: with fewer, no length can be counted on to pass the verdict
_WARMUP_SHARE = 0.25  # of the sweeps after the warm-up
_MOST_RESTARTS = 3


@dataclass(frozen=True)
class Plan:
    """Draw d, from zero, is the state after `warmup + (d + 1) thin` sweeps.

    The steps are tuned in the first `tuning` sweeps. A longer plan keeps that number, so it keeps
    other states of the same chain.
    """

    warmup: int
    draws: int
    thin: int
    tuning: int

    @classmethod
    def fixed(cls, warmup: int, draws: int = 1, thin: int = 1) -> Self:
        return cls(warmup, draws, thin, warmup)

    @classmethod
    def first(cls, sampler: SamplerSpec) -> Self:
        warmup, thin = sampler.shortest
        return cls.fixed(warmup, sampler.draws, thin)

    @classmethod
    def read(cls, file: h5py.File, sampler: SamplerSpec) -> Self:
        """Format 1 stores none, since its specs fix the length."""
        return cls(**json.loads(file.attrs["plan"])) if "plan" in file.attrs else cls.first(sampler)

    def write(self, file: h5py.File) -> None:
        file.attrs["plan"] = json.dumps(asdict(self))

    @property
    def sweeps(self) -> int:
        return self.warmup + self.draws * self.thin

    def kept(self, sweeps: int) -> int:
        """How many draws a chain has after so many sweeps."""
        return max(sweeps - self.warmup, 0) // self.thin

    def longer(self, sampler: SamplerSpec) -> Self | None:
        """The next plan, if the spec allows one: twice the thinning, or else a later start."""
        if sampler.chains * self.draws < FEWEST_DRAWS:
            return None
        if sampler.thin == AUTO:
            wanted = int(_WARMUP_SHARE * self.draws * 2 * self.thin) * (sampler.warmup == AUTO)
            dropped = max(wanted - self.warmup, 0) // self.thin
            plan = replace(self, warmup=self.warmup + dropped * self.thin, thin=2 * self.thin)
        elif sampler.warmup == AUTO:
            if self.warmup >= self.tuning + _MOST_RESTARTS * self.draws * self.thin:
                return None
            plan = replace(self, warmup=self.sweeps)
        else:
            return None
        return plan if plan.sweeps <= sampler.max_sweeps else None

    def longest(self, sampler: SamplerSpec) -> Self:
        longer = self.longer(sampler)
        return longer.longest(sampler) if longer else self

    def among(self, shorter: "Plan", count: int) -> range:
        """Which of the first `count` draws of a `shorter` plan are this plan's first draws."""
        step = self.thin // shorter.thin
        return range((self.warmup - shorter.warmup) // shorter.thin + step - 1, count, step)

    def describe(self) -> str:
        return f"{self.sweeps:,} sweeps a chain (warmup {self.warmup:,}, thin {self.thin})"
