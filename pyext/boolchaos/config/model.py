"""The whole config. Each domain package defines its own sections. The defaults are the paper's."""

from typing import Literal

from pydantic import Field

from boolchaos.analysis.chaos.settings import ChaosSettings, FixedPointSettings
from boolchaos.analysis.settings import NmiSettings, PulseSettings, SpectrumSettings
from boolchaos.archive.settings import ArchiveSettings
from boolchaos.bandits.settings import BanditSettings
from boolchaos.bench.recordings import ArraySettings, CaptureSettings, PairsSettings, Recording
from boolchaos.bench.settings import BenchSettings
from boolchaos.chip.settings import ChipSettings
from boolchaos.core.section import Section
from boolchaos.core.source import Source
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.lattice.settings import LatticeSettings
from boolchaos.twin.settings import TwinSettings
from boolchaos.waveforms.settings import FilesSettings


class Config(Section):
    """The settings of one experiment."""

    version: Literal[1] = 1
    seed: int = Field(default=1, ge=0, lt=2**63)
    lattice: LatticeSettings = LatticeSettings()
    fpga: FpgaSettings = FpgaSettings()
    bench: BenchSettings = BenchSettings()
    files: FilesSettings = FilesSettings()
    twin: TwinSettings = TwinSettings()
    capture: CaptureSettings = CaptureSettings()
    pairs: PairsSettings = PairsSettings()
    array: ArraySettings = ArraySettings()
    pulses: PulseSettings = PulseSettings()
    spectrum: SpectrumSettings = SpectrumSettings()
    nmi: NmiSettings = NmiSettings()
    chaos: ChaosSettings = ChaosSettings()
    fixed_points: FixedPointSettings = FixedPointSettings()
    bandit: BanditSettings = BanditSettings()
    chip: ChipSettings = ChipSettings()
    archive: ArchiveSettings = ArchiveSettings()

    @property
    def source(self) -> Source:
        """The source of the waveforms that this experiment analyses."""
        if self.bench.kind == "virtual":
            return Source.of_twin(self.twin.delays == "routed")
        return Source.of_bench(self.bench.kind)

    @property
    def recordings(self) -> dict[str, Recording]:
        """The data sets to capture, by name. There are none if waveforms come from files."""
        if self.bench.kind == "files":
            return {}
        found = [
            Recording(name=name, design="main", lattice=self.lattice, window=window)
            for name, window in (
                ("characterize", self.capture.characterize),
                ("bandit", self.capture.bandit),
            )
        ]
        found += [
            Recording(
                name=name,
                design=name,
                lattice=extra.lattice,
                window=extra.window,
                schedule="each-pair" if name == "pairs" else "each-node",
            )
            for name, extra in (("pairs", self.pairs), ("array", self.array))
            if extra.enabled
        ]
        return {recording.name: recording for recording in found}

    @property
    def drops_waveforms(self) -> bool:
        """Whether waveforms are deleted once analysed. An archive that includes them needs them."""
        return self.bench.kind == "virtual" and not (self.capture.keep or self.archive.captures)

    @property
    def designs(self) -> dict[str, LatticeSettings]:
        """The lattices that go on the chip, by name."""
        return {"main": self.lattice} | {r.design: r.lattice for r in self.recordings.values()}
