"""The optional operating rules, goals and costs, in one file each."""

from pipebench.rules.area_limit import AreaLimit
from pipebench.rules.base import Check, ScoredRule
from pipebench.rules.batch_plan import BatchPlan
from pipebench.rules.batch_size import BatchSize
from pipebench.rules.closing_stock import ClosingStock
from pipebench.rules.compatibility import Incompatible
from pipebench.rules.feeding import Feeding
from pipebench.rules.flow_limit import FlowLimit
from pipebench.rules.heating import Heating
from pipebench.rules.interface_cost import InterfaceCost
from pipebench.rules.maintenance import Maintenance
from pipebench.rules.pass_through import PassThrough
from pipebench.rules.planned_orders import ChangedOrders, HeldOrders
from pipebench.rules.plugin_rule import PluginRule
from pipebench.rules.pumping_cost import PumpingCost
from pipebench.rules.pumping_tariff import PumpingTariff
from pipebench.rules.rate_change_cost import RateChangeCost
from pipebench.rules.reversal import Reversal
from pipebench.rules.safety_stock import SafetyStock
from pipebench.rules.shortest_order import ShortestOrder
from pipebench.rules.steering import STEERING, ChangePrice, HeldLots, StockTarget
from pipebench.rules.storage_cost import StorageCost
from pipebench.rules.tank_rate import TankRate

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
    SafetyStock,
    FlowLimit,
    TankRate,
    BatchPlan,
    RateChangeCost,
    ShortestOrder,
)
JUDGED: tuple[type[ScoredRule], ...] = (*RULES, Feeding, *STEERING, HeldOrders, ChangedOrders)
"""Every kind that the replay asks for findings, whether or not a file can state it."""
COMPILED = tuple(kind for kind in JUDGED if "lots" in kind._models)
"""Those whose count is built into the lot kernels."""

__all__ = [
    "RULES",
    "AreaLimit",
    "BatchPlan",
    "BatchSize",
    "ChangePrice",
    "ChangedOrders",
    "Check",
    "ClosingStock",
    "FlowLimit",
    "Heating",
    "HeldLots",
    "HeldOrders",
    "Incompatible",
    "InterfaceCost",
    "Maintenance",
    "PassThrough",
    "PluginRule",
    "PumpingCost",
    "PumpingTariff",
    "RateChangeCost",
    "Reversal",
    "SafetyStock",
    "ShortestOrder",
    "StockTarget",
    "StorageCost",
    "TankRate",
]
