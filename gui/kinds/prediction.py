from typing import Any


class PredictionTools:
    def __init__(self, workbench: Any) -> None: ...

    def refresh(self) -> None: ...
