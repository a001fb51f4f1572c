"""Made-up files in the forms that benches and loggers save, with their right answers."""

from tests.support.commands import FIXTURES

AS_SAVED, LOGGERS = FIXTURES / "tables" / "as-saved", FIXTURES / "tables" / "loggers"
# At 1000 kg/m³, with both bores 50 mm and the gauges level.
HEADS, EFFICIENCIES = [20.39, 19.37, 17.53, 14.88], [0.425, 0.634, 0.747, 0.777]
PUMPS = [
    "pump-absolute.csv", "pump-excel-97.xls", "pump-heads-only.csv", "pump-label-rows.csv",
    "pump-rich-text.xlsx", "pump-symbols.csv", "pump-us-units.csv", "pump-vacuum.csv",
]  # fmt: skip
# Each is one steady stretch of 5 L/s, from 0 to 110 s.
LOGS = [
    "log-blank-time-header.csv", "log-campbell.dat", "log-clock-before-date.csv", "log-labview.lvm",
    "log-labview.tdms", "log-minutes-past-the-hour.csv", "log-no-header.csv", "log-row-counter.csv",
]  # fmt: skip
# Water at 20 °C in 2 m of 50 mm pipe, with a roughness of 50 µm.
PIPES = ["pipe-head-loss.csv", "pipe-one-typo.csv"]
