from typing import Any


class TubeTools:
    def __init__(self, workbench: Any) -> None: ...

    def refresh(self) -> None: ...
