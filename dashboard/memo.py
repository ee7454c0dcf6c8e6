"""A small bounded cache that many visitors' threads can share."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


@dataclass
class _Slot(Generic[Value]):
    building: threading.Lock = field(default_factory=threading.Lock)
    made: list[Value] = field(default_factory=list)
    weight: int = 1


class Memo(Generic[Value]):
    """Keeps the most recently used values. Unlike `lru_cache`, it builds a value once however many ask at once.

    Each value counts as 1 towards the size, unless `weigh` says otherwise. The latest is always kept.
    """

    def __init__(self, size: int, weigh: Callable[[Value], int] = lambda value: 1) -> None:
        self._size, self._weigh = size, weigh
        self._lock = threading.Lock()
        self._slots: OrderedDict[Hashable, _Slot[Value]] = OrderedDict()

    def get(self, key: Hashable, build: Callable[[], Value]) -> Value:
        with self._lock:
            slot = self._slots.setdefault(key, _Slot())
            self._slots.move_to_end(key)
        with slot.building:
            if not slot.made:
                try:
                    slot.made.append(build())
                    slot.weight = self._weigh(slot.made[0])
                finally:
                    self._trim()
            return slot.made[0]

    def _trim(self) -> None:
        with self._lock:
            weight = sum(slot.weight for slot in self._slots.values())
            while weight > self._size and len(self._slots) > 1:
                weight -= self._slots.popitem(last=False)[1].weight


class once(Generic[Value]):
    """A property that is worked out when first asked for.

    On Python 3.11, `cached_property` takes one lock for all instances, so visitors would queue behind each other.
    """

    def __init__(self, work_out: Callable[[Any], Value]) -> None:
        self._work_out, self.__doc__ = work_out, work_out.__doc__

    def __get__(self, owner: Any, kind: type | None = None) -> Value:
        value: Value = vars(owner).setdefault(self._work_out.__name__, self._work_out(owner))
        return value
