"""How a run tells of its progress without printing."""

from typing import Protocol

COMPILING = "Compiling the engine. This happens once, and may take a minute."


class Observer(Protocol):
    def say(self, message: str) -> None: ...
    def begin(self, total: int, done: int) -> None: ...
    def advance(self, scenarios: int) -> None: ...


class Silent:
    def say(self, message: str) -> None:
        pass

    def begin(self, total: int, done: int) -> None:
        pass

    def advance(self, scenarios: int) -> None:
        pass
