"""The kinds of case file. Each is a model of its keys that knows how to answer itself."""

from hydrosim.appraisal.kinds.base import Case
from hydrosim.appraisal.kinds.capacity import CapacityCase
from hydrosim.appraisal.kinds.cash_flow import CashFlowCase
from hydrosim.appraisal.kinds.design import DesignCase
from hydrosim.appraisal.kinds.lattices import DeferralCase, FlexibilityCase, StagedCase
from hydrosim.appraisal.kinds.reservoir import ReservoirCase
from hydrosim.appraisal.kinds.switching import SwitchingCase
from hydrosim.appraisal.kinds.two_factor import TwoFactorCase
from hydrosim.appraisal.kinds.upgrade.case import UpgradeCase

KINDS: dict[str, type[Case]] = {
    "capacity": CapacityCase,
    "cash_flow": CashFlowCase,
    "deferral": DeferralCase,
    "design": DesignCase,
    "flexibility": FlexibilityCase,
    "reservoir": ReservoirCase,
    "staged": StagedCase,
    "switching": SwitchingCase,
    "two_factor": TwoFactorCase,
    "upgrade": UpgradeCase,
}
