"""Types that cross the link as the tables in which they are also stored."""

from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

from calibrations import record
from daq.control.plans import files, plan
from daq.rig.control import AlarmSettings

AlarmRow = Annotated[AlarmSettings, PlainSerializer(AlarmSettings.to_table)]
Plan = Annotated[plan.Plan, PlainSerializer(files.to_table)]
Calibration = Annotated[
    record.Calibration,
    PlainValidator(record.Calibration.from_dict),
    PlainSerializer(record.Calibration.to_dict),
]
