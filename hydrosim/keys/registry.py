"""Names that a scenario may use for code: ours, and what users add."""

from importlib.metadata import entry_points
from typing import Generic, TypeVar

from hydrosim.errors import suggestion

_T = TypeVar("_T")


class Registry(Generic[_T]):
    """Things by name. A name that is not registered is looked for among installed entry points."""

    def __init__(self, what: str, entry_point_group: str, built_in: dict[str, _T]) -> None:
        self._what, self._group = what, entry_point_group
        self.built_in, self._added = built_in, dict[str, _T]()

    def add(self, name: str, thing: _T) -> None:
        """Register a user's own. Adding the name again replaces it, as a notebook would."""
        if name in self.built_in:
            raise ValueError(f"{name} is a built-in {self._what}. Choose another name.")
        self._added[name] = thing

    def __getitem__(self, name: str) -> _T:
        if name in self.built_in:
            return self.built_in[name]
        if name not in self._added:
            installed = entry_points(group=self._group)
            if name not in installed.names:
                known = [*self.built_in, *self._added, *sorted(installed.names)]
                raise ValueError(f"there is no {self._what} {name}. {suggestion(name, known)}")
            self._added[name] = installed[name].load()
        return self._added[name]
