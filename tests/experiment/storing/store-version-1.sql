PRAGMA application_id = 1346981957;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE instances (digest TEXT PRIMARY KEY, toml TEXT, checksum INTEGER);
INSERT INTO "instances" VALUES('f0e26fb071f3bd11b2a7176654a59a929cbee0850eeb000a8fe73241ef938d43','# A pipebench instance. `pipebench instance check FILE` finds any mistakes in it.
version = 1
name = "São Paulo"
start = 2002-07-01 00:00:00
days = 1
period_hours = 4

# Schedules number the products from 1, in the order that they have here.
areas = ["A", "B"]
products = ["fuel", "LCO", "bunker"]

# What the fitness charges for a m³ pumped, an interface, a m³ of violation and a breach.
volume_weight = 1
interface_weight = 100000
violation_weight = 10000000
breach_weight = 10000000000

# Volumes are in m³. The flow is over the whole horizon: production is positive and demand negative.
# Flows by day may take its place. An area has no tank for a product that is not listed.
tanks = [
  { area = "A", product = "fuel", minimum = 0, maximum = 1000, opening = 500.5, flow = 0 },
  { area = "A", product = "LCO",  minimum = 0, maximum = 1000, opening = 1000,  flow = 0 },
  { area = "B", product = "fuel", minimum = 0, maximum = 1000, opening = 10,    flow = -250.25 },
  { area = "B", product = "LCO",  minimum = 0, maximum = 500,  opening = 0,     flow = 0 },
]

# The lot is the m³ pumped in a period. The linefill counts segments of one lot from the origin end: 3 x bunker.
# Or leave both out, and give the real volume, the flow_rate in m³/h and the contents: 4650 m³ bunker.
[[pipes]]
name = "P"
origin = "A"
destination = "B"
lot = 100
linefill = ["2 x fuel"]
reversible = true

# Two products that must not touch. Each lot of one that is pumped in against the other is a breach.
[[incompatible]]
product = "fuel"
other = "bunker"
',582203515);
CREATE TABLE runs (key TEXT PRIMARY KEY, record TEXT, schedules BLOB, trace BLOB, checksum INTEGER);
INSERT INTO "runs" VALUES('6354e29779381a954a78a6a502954820','{"resolved":"ag-transf2:chromosome=pipe-directions,crossover=uniform,crossover.rate=0.9,elitism=false,generations=none,initialisation=random,mutation=swap-neighbourhood,mutation.rate=0.9,mutation.swap_share=0.1,population=150,selection=tournament,selection.size=2,stagnation=none+postprocess:evaluations=none","simulator":"compiled","code":"1d8e8a83ee99b057","master_seed":0,"number":1,"seed":4176484934222973,"error":null,"instance":"f0e26fb071f3bd11b2a7176654a59a929cbee0850eeb000a8fe73241ef938d43","budget":{"evaluations":600,"seconds":null},"versions":{"python":"3.11.7","pipebench":"0.1.0","numpy":"2.4.6","numba":"0.68.1","llvmlite":"0.50.0","pymoo":"0.6.2","ortools":"9.15.6755","scipy":"1.17.1"},"finished":"2026-12-21T07:36:22.518074+00:00","result":{"evaluations":600,"seconds":0.040517992999411945,"pass_evaluations":5,"pass_seconds":0.0011783110003307229,"status":null,"note":"","best":{"fitness":300,"volume":300,"interfaces":0,"violation":0,"stops":1,"breaches":0,"surcharge":0,"reversed_pipes":[]},"front":null,"lower_bound":null,"bound_assumes":[]}}',X'010101000000',X'000000000000F03F0000AF7BB14BA23F000008CAE39D2A42000000000000000000000000000000400000AF7BB14BA23F000078CCE9C42142000000000000000000000000000008400000AF7BB14BA23F0000603E71CD0D42000000000000000000000000000014400000AF7BB14BA23F0000006E9E5AE64100000000000000000000000000002C400000AF7BB14BA23F565555E541EDBB41000000000000000000000000000037400000AF7BB14BA23F000000D031FFB741000000000000000000000000000039400000AF7BB14BA23F0000000050571241000000000000F03F0000000000804C400000AF7BB14BA23F00000000C0551241000000000000F03F00000000004052400000AF7BB14BA23F000000000083F840000000000000F03F0000000000806C4000004CDECD41A43F00000000C07CF840000000000000F03F0000000000606F4000004CDECD41A43F0000000000C07240000000000000F03F',4138896006);
INSERT INTO "runs" VALUES('a03a791ad94b5307ef29a19a60c94df5','{"resolved":"fronted","simulator":"compiled","code":"8b47aad7f32b95c4","master_seed":0,"number":1,"seed":4176484934222973,"error":null,"instance":"f0e26fb071f3bd11b2a7176654a59a929cbee0850eeb000a8fe73241ef938d43","budget":{"evaluations":600,"seconds":null},"versions":{"python":"3.11.7","pipebench":"0.1.0","numpy":"2.4.6","numba":"0.68.1","llvmlite":"0.50.0","pymoo":"0.6.2","ortools":"9.15.6755","scipy":"1.17.1"},"finished":"2026-12-21T07:36:24.373180+00:00","result":{"evaluations":0,"seconds":0.0003422380000301928,"pass_evaluations":0,"pass_seconds":0.0,"status":null,"note":"","best":{"fitness":300,"volume":300,"interfaces":0,"violation":0,"stops":1,"breaches":0,"surcharge":0,"reversed_pipes":[]},"front":[{"fitness":300,"volume":300,"interfaces":0,"violation":0,"stops":1,"breaches":0,"surcharge":0,"reversed_pipes":[]}],"lower_bound":null,"bound_assumes":[]}}',X'010101000000010101000000',X'000000000000F03F0000B8E231EF983F0000000000C07240000000000000F03F',3236294548);
INSERT INTO "runs" VALUES('971c9803792e52e84fb3558688bc2f83','{"resolved":"cpsat:directions=fixed","simulator":"compiled","code":"1d216c60eef6feab","master_seed":0,"number":1,"seed":4176484934222973,"error":null,"instance":"f0e26fb071f3bd11b2a7176654a59a929cbee0850eeb000a8fe73241ef938d43","budget":{"evaluations":null,"seconds":60.0},"versions":{"python":"3.11.7","pipebench":"0.1.0","numpy":"2.4.6","numba":"0.68.1","llvmlite":"0.50.0","pymoo":"0.6.2","ortools":"9.15.6755","scipy":"1.17.1"},"finished":"2026-12-21T07:36:27.132142+00:00","result":{"evaluations":null,"seconds":0.03432420000035563,"pass_evaluations":0,"pass_seconds":0.0,"status":"optimal","note":"","best":{"fitness":300,"volume":300,"interfaces":0,"violation":0,"stops":1,"breaches":0,"surcharge":0,"reversed_pipes":[]},"front":null,"lower_bound":300,"bound_assumes":["these directions"]}}',X'010100000001',X'000000000000F03F0000A66C6BED923F5655554134EABB410000000000000000000000000000F03F0000C00F5B089B3F0000000000C07240000000000000F03F',3077429517);
INSERT INTO "runs" VALUES('b4734c83bb749b476db930bf5f0b1a5d','{"resolved":"faulty:fault=raise","simulator":"compiled","code":"4352a49ef94a99b0","master_seed":0,"number":1,"seed":4176484934222973,"error":"ValueError: all input arrays must have the same shape (trial_plugins.py, line 57)","instance":"f0e26fb071f3bd11b2a7176654a59a929cbee0850eeb000a8fe73241ef938d43","budget":{"evaluations":600,"seconds":null},"versions":{"python":"3.11.7","pipebench":"0.1.0","numpy":"2.4.6","numba":"0.68.1","llvmlite":"0.50.0","pymoo":"0.6.2","ortools":"9.15.6755","scipy":"1.17.1"},"finished":"2026-12-21T07:36:28.534204+00:00","result":null}',X'',X'',1113312194);
CREATE TABLE specs (resolved TEXT PRIMARY KEY, typed TEXT, checksum INTEGER);
INSERT INTO "specs" VALUES('ag-transf2:chromosome=pipe-directions,crossover=uniform,crossover.rate=0.9,elitism=false,generations=none,initialisation=random,mutation=swap-neighbourhood,mutation.rate=0.9,mutation.swap_share=0.1,population=150,selection=tournament,selection.size=2,stagnation=none+postprocess:evaluations=none','ag-transf2+postprocess',1690556673);
INSERT INTO "specs" VALUES('fronted','fronted',4112857614);
INSERT INTO "specs" VALUES('cpsat:directions=fixed','cpsat',546782005);
INSERT INTO "specs" VALUES('faulty:fault=raise','faulty',1401349068);
COMMIT;
