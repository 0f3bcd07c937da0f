"""How to read the files of a calibration. The keys are a scenario's, where it has them."""

from pydantic import Field

from hydrosim.inputs.format import FileFormat
from hydrosim.keys.base import NonNegative, Settings
from hydrosim.scenario.schema import SpotReading


class _Forwards(Settings):
    format: FileFormat = Field(default_factory=FileFormat)
    variable_cost: NonNegative = 0


class _Rivers(Settings):
    format: FileFormat = Field(default_factory=FileFormat)


class Options(Settings):
    """One table for each kind of calibration."""

    power: SpotReading = Field(default_factory=SpotReading)
    forwards: _Forwards = Field(default_factory=_Forwards)
    rivers: _Rivers = Field(default_factory=_Rivers)
