"""The keys of a scenario file. Each domain declares its own; this adds the files and joins them."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, model_validator

from hydrosim.agents.capital import Capital, FinancingSettings, capital
from hydrosim.agents.industry import IndustrySettings
from hydrosim.agents.license_settings import FleetTotals, Population
from hydrosim.agents.settings import InvestorSettings
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.license_status import BadRows
from hydrosim.keys.base import ByYear, Positive, Rate, Settings, Year, always
from hydrosim.markets.settings import AreaPrice, CertificateSettings, ContractSettings, PowerModel
from hydrosim.plant.settings import PlantSettings, ReservoirSettings, RiverModel
from hydrosim.plant.technologies import DEFAULT_WEATHER, DEFAULTS, Technology, Weather
from hydrosim.policy.kinds import KINDS, Certificates
from hydrosim.policy.reform import ReformTerms
from hydrosim.policy.scheme import Scheme
from hydrosim.policy.tax import TaxSettings

LONGEST_RUN_YEARS = 150
WORDING = "title", "question", "label", "track_record"
"""The keys that only the report reads."""

Currency = Annotated[str, Field(pattern="^[A-Z]{3}$")]


class LicenseSettings(Population):
    """The licenses, from a file or drawn."""

    file: str | None = None
    """A license table or NVE's register, in place of drawn licenses."""
    format: FileFormat = Field(default_factory=FileFormat)
    """How to read it, where that cannot be told from the file."""
    bad_rows: BadRows = "refuse"
    """For a row with an unknown status, or an online date before its grant: `refuse` the file,
    `drop` the row, or `repair` it by taking the online date at its word."""


class FleetSettings(FleetTotals):
    """The plants that exist when the run starts, beside any in `licenses.file`."""

    file: str | None = None
    """NVE's register or a license table, whose existing plants replace the drawn ones."""
    format: FileFormat = Field(default_factory=FileFormat)
    """How to read it, where that cannot be told from the file."""


class RiverSettings(RiverModel):
    """The rivers, from measurements or from the seasonal model."""

    file: str | None = None
    """A station table, whose measured years are dealt out in place of the model."""
    format: FileFormat = Field(default_factory=FileFormat)
    """How to read it and its series."""


class WeatherSettings(Weather):
    """The wind or the sun, which all areas share: a season times a lognormal factor, or a series.

    The defaults are fitted to NTNU's OpenEMPIRE series for northern and western Europe.
    """

    file: str | None = None
    """Capacity factors by day or hour. They are replayed on their dates, and their whole years are
    dealt out over the rest. Each site keeps its own mean production."""
    column: str | None = None
    """The column to read, if the file has several."""
    format: FileFormat = Field(default_factory=FileFormat)
    """How to read it."""


class TechnologySettings(Technology):
    """Wind or solar. Default costs are IRENA's for Britain in 2019, and the rest assumptions."""

    weather: WeatherSettings


class Technologies(Settings):
    """What sets wind and solar apart. Hydro has the keys of `[licenses]` and `[plants]`."""

    wind: TechnologySettings
    solar: TechnologySettings

    @model_validator(mode="before")
    @classmethod
    def _complete(cls, table: Any) -> Any:
        for name, defaults in DEFAULTS.items():
            if isinstance(table, dict) and isinstance(given := table.get(name, {}), dict):
                weather = given.get("weather", {})
                weather = DEFAULT_WEATHER[name] | weather if isinstance(weather, dict) else weather
                table = table | {name: defaults | given | {"weather": weather}}
        return table


def _one_or_many(files: Any) -> Any:
    return [files] if isinstance(files, str) else files


class SpotReading(Settings):
    """How to read files of spot prices, in a scenario and in a calibration."""

    spot_column: str | None = None
    """The column to read in `spot_files`. Default: the system price, or the only price."""
    spot_currency: Currency | None = None
    """The files' currency, where they do not say."""
    spot_unit: Literal["MWh", "kWh", "øre/kWh"] | None = None
    """What their prices are for, where they do not say."""
    spot_format: FileFormat = Field(default_factory=FileFormat)
    """How to read them."""


class AreaSettings(AreaPrice):
    """One price area's price."""

    spot_column: str | None = None
    """Its column in `power.spot_files`, which is replayed on the days that it covers."""


class PowerSettings(SpotReading, PowerModel):
    """The power market."""

    spot_files: Annotated[list[str], BeforeValidator(_one_or_many)] = Field(default_factory=list)
    """Real prices, replayed on the days that they cover. Investors still read `level`."""
    areas: dict[str, AreaSettings] = Field(default_factory=dict)
    """By price area. One that is not named has the system price."""


class MarketSettings(CertificateSettings):
    """The market of a `certificates` scheme. Without such a scheme it is not used."""

    quota_format: FileFormat = Field(default_factory=FileFormat)
    """How to read a buyer's `quota` that is the path of a file."""


class Target(Settings):
    """What the policy is meant to reach."""

    gwh: Positive
    """The yearly production of our plants that have come online in the run, retired or not."""
    year: Year
    """By the end of this year."""


class Output(Settings):
    """What a run stores."""

    detail: Literal["full", "compact"] = "full"
    """`compact` leaves `decisions`, `license_events`, `market_days` and `plant_years` empty."""


def _of_its_kind(table: Any) -> Any:
    if not isinstance(table, dict):
        return table
    if not isinstance(table.get("kind"), str):
        raise ValueError('a scheme needs a kind, such as kind = "premium"')
    return KINDS[table["kind"]].model_validate(table)


class ScenarioSettings(Settings):
    """Everything that one run depends on, apart from its seed and its input files."""

    title: str | None = None
    """The heading of the report. It is not inherited through `extends`."""
    question: str | None = None
    """What the study asks, in a sentence. It is not inherited either."""
    label: str | None = None
    """In a variant: what the report calls it."""
    track_record: str | None = None
    """How well the model did on history, in a sentence or two for the report's first page."""
    start_year: Year
    """The run starts on 1 January of this year."""
    end_year: Year
    """It ends on 31 December of this one."""
    currency: Currency = "EUR"
    """The name of the money that all amounts are in. The defaults are in euros."""
    exchange_rates: dict[Currency, ByYear[Positive]] = Field(default_factory=dict)
    """For price files in another currency: its units for one of ours, by year."""
    inflation: Rate = 0.025
    """Moves maintenance and indexed support (Nygård, Section 4.2)."""
    price_year: Year = 2012
    """The year whose prices the costs of building and maintenance are given in."""
    social_discount_rate: Annotated[Rate, Field(ge=0)] = 0.05
    """The nominal rate at which support is discounted to the run's first day, so that a grant
    paid soon can be compared with a premium paid for years. No investor uses it. Assumption."""
    sampling: Literal["plain", "stratified"] = "plain"
    """`stratified` spreads the luck evenly over each eight replications, so that means are
    [surer](studies.md#sampling)."""
    target: Target | None = None
    """A target to measure the build-out against."""
    licenses: LicenseSettings = Field(default_factory=LicenseSettings)
    fleet: FleetSettings = Field(default_factory=FleetSettings)
    investors: InvestorSettings = Field(default_factory=lambda: InvestorSettings.model_validate({}))
    financing: FinancingSettings | None = None
    """Without this table, the required return is the same under every scheme."""
    industry: IndustrySettings | None = None
    """Without this table, any number of plants can be built at once."""
    plants: PlantSettings = Field(default_factory=PlantSettings)
    technologies: Technologies = Field(default_factory=lambda: Technologies.model_validate({}))
    reservoirs: ReservoirSettings = Field(default_factory=ReservoirSettings)
    rivers: RiverSettings = Field(default_factory=RiverSettings)
    power: PowerSettings = Field(default_factory=PowerSettings)
    contracts: ContractSettings | None = None
    """Without this table, all power is sold at spot."""
    tax: TaxSettings = Field(default_factory=TaxSettings)
    reforms: dict[str, ReformTerms] = Field(default_factory=dict)
    """Changes of the taxes, by name. Each applies on top of those before it."""
    schemes: dict[str, Annotated[SerializeAsAny[Scheme], BeforeValidator(_of_its_kind)]] = Field(
        default_factory=dict
    )
    """Support schemes, by name."""
    certificates: MarketSettings = Field(default_factory=MarketSettings)
    output: Output = Field(default_factory=Output)

    @model_validator(mode="before")
    @classmethod
    def _financing_sets_the_rates(cls, document: Any) -> Any:
        if isinstance(document, dict) and isinstance(document.get("financing"), dict):
            for table, key in (("investors", "required_return"), ("tax", "debt_rate")):
                if isinstance(given := document.get(table, {}), dict):
                    document = document | {table: {key: None} | given}
        return document

    @model_validator(mode="after")
    def _years_make_sense(self) -> Self:
        start, end = self.start_year, self.end_year
        if end < start:
            raise ValueError(f"end_year ({end}) is before start_year ({start}). Correct one")
        if end - start >= LONGEST_RUN_YEARS:
            raise ValueError(f"a run has at most {LONGEST_RUN_YEARS} years. Lower end_year ({end})")
        return self

    def technology(self) -> tuple[Technology, ...]:
        """Hydro, wind and solar, in one form. Hydro's cost is that of `[licenses]`, by owner."""
        licenses, plants = self.licenses, self.plants
        hydro = Technology.model_construct(
            investment_cost=always(1),
            cost_growth=self.investors.expected_cost_growth,
            maintenance_cost=plants.maintenance_cost,
            full_load_hours=licenses.full_load_hours,
            build_years=plants.build_years,
            life_years=plants.life_years,
            term_years=licenses.term_years,
            price_effect=0.0,
        )
        return hydro, self.technologies.wind, self.technologies.solar

    def capital(self, year: int) -> Capital:
        """What money costs in a year, and the taxes then in force."""
        return capital(year, self.investors, self.tax, self.financing)

    def enabled_schemes(self) -> dict[str, Scheme]:
        """The schemes that take part in the run."""
        return {name: scheme for name, scheme in self.schemes.items() if scheme.enabled}

    def enabled_reforms(self) -> dict[str, ReformTerms]:
        """The reforms that do."""
        return {name: reform for name, reform in self.reforms.items() if reform.enabled}

    def has_certificates(self) -> bool:
        """Whether one of them is a certificate market."""
        return any(isinstance(scheme, Certificates) for scheme in self.enabled_schemes().values())
