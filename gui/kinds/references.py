from typing import Any


class ReferenceTools:
    def __init__(self, workbench: Any) -> None: ...

    def refresh(self) -> None: ...
