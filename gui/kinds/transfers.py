from typing import Any


class TransferTools:
    def __init__(self, workbench: Any) -> None: ...

    def refresh(self) -> None: ...
