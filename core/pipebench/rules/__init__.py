"""The optional operating rules, goals and costs: one file each, with its data, its replay and its compiled count."""

from pipebench.rules.area_limit import AreaLimit
from pipebench.rules.base import Check, ScoredRule
from pipebench.rules.batch_size import BatchSize
from pipebench.rules.closing_stock import ClosingStock
from pipebench.rules.compatibility import Incompatible
from pipebench.rules.heating import Heating
from pipebench.rules.interface_cost import InterfaceCost
from pipebench.rules.maintenance import Maintenance
from pipebench.rules.pass_through import PassThrough
from pipebench.rules.plugin_rule import PluginRule
from pipebench.rules.pumping_cost import PumpingCost
from pipebench.rules.pumping_tariff import PumpingTariff
from pipebench.rules.reversal import Reversal
from pipebench.rules.steering import STEERING, ChangePrice, HeldLots, StockTarget
from pipebench.rules.storage_cost import StorageCost

RULES: tuple[type[ScoredRule], ...] = (
    Incompatible,
    BatchSize,
    Heating,
    Maintenance,
    AreaLimit,
    Reversal,
    ClosingStock,
    PumpingCost,
    InterfaceCost,
    StorageCost,
    PumpingTariff,
    PassThrough,
)
COMPILED = (*RULES, *STEERING)
"""Every kind whose count is built into compiled code, whether or not a file can state it."""

__all__ = [
    "RULES",
    "AreaLimit",
    "BatchSize",
    "ChangePrice",
    "Check",
    "ClosingStock",
    "Heating",
    "HeldLots",
    "Incompatible",
    "InterfaceCost",
    "Maintenance",
    "PassThrough",
    "PluginRule",
    "PumpingCost",
    "PumpingTariff",
    "Reversal",
    "StockTarget",
    "StorageCost",
]
