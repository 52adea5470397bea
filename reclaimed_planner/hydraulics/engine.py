"""The one door to EPANET 2.2, whose library WNTR ships and loads.

The network is built through the toolkit's calls and not from a file. No number is then parsed under the
user's locale, and no path or working folder is touched.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import byref, c_double, c_int, c_long, c_void_p, create_string_buffer
from functools import cache
from threading import RLock
from typing import Any

import numpy as np

from reclaimed_planner.hydraulics.network import Network
from reclaimed_planner.model.arrays import Bools, Floats
from reclaimed_planner.model.settings import HAZEN_WILLIAMS

# From epanet2_enums.h.
_LPS, _HW, _DW = 5, 0, 1
_JUNCTION, _RESERVOIR, _PIPE = 0, 1, 1
_ELEVATION, _BASE_DEMAND, _HEAD = 0, 1, 10
_INITIAL_STATUS, _FLOW = 4, 8
_TRIALS, _ACCURACY = 0, 1
_MAX_HEAD_ERROR, _MAX_FLOW_CHANGE = 2, 3
_UNBALANCED, _FIRST_ERROR = 1, 100

_SETTLED_M, _SETTLED_LPS = 1e-3, 1e-2

_ONE_AT_A_TIME = RLock()


class EpanetError(RuntimeError):
    """EPANET could not solve the network."""


@cache
def load_library() -> Any:
    """Importing WNTR takes seconds, so it waits until EPANET is wanted."""
    from wntr.epanet.toolkit import ENepanet

    return ENepanet(version=2.2).ENlib


class Engine:
    """One network, solved for any demands, plant heads and open pipes. It holds only what a plant can reach."""

    def __init__(self, network: Network, handle: c_void_p) -> None:
        self._network, self._handle = network, handle
        reached = network.forest.plant >= 0
        self._pipes = np.flatnonzero(reached[network.start] & (network.start != network.end))
        linked = np.union1d(network.start[self._pipes], network.end[self._pipes])
        # EPANET numbers junctions before reservoirs.
        self._junctions, self._plants = linked[linked >= network.plant_count], linked[linked < network.plant_count]
        self._spare = int(not len(self._junctions))  # EPANET refuses a network of reservoirs alone
        self._open = np.ones(len(self._pipes), dtype=bool)
        self._demand_lps = np.zeros(len(self._junctions))
        if len(self._pipes):
            self._build()

    def solve(self, demand_m3s: Floats, plant_head_m: Floats, is_open: Bools) -> tuple[Floats, Floats]:
        """The head at each node and the flow in each pipe, given each node's demand and each plant's total head."""
        head, flow = np.full(len(demand_m3s), np.nan), np.zeros(len(is_open))
        if len(self._pipes):
            self._set_state(demand_m3s[self._junctions] * 1e3, plant_head_m[self._plants], is_open[self._pipes])
            self._call("initH", 10)  # 10: start from fresh flows and save nothing
            if self._call("runH", byref(c_long())) == _UNBALANCED and not self._has_settled():
                raise EpanetError("EPANET could not balance the flows.")
            head[self._junctions] = self._read("getnodevalue", len(self._junctions), _HEAD)
            flow[self._pipes] = self._read("getlinkvalue", len(self._pipes), _FLOW) / 1e3
        head[: len(plant_head_m)] = plant_head_m
        return head, flow * is_open

    def _has_settled(self) -> bool:
        """EPANET's own test is relative to the total flow, so rounding defeats it when next to nothing flows."""
        head_error_m, flow_change_lps = c_double(), c_double()
        self._call("getstatistic", _MAX_HEAD_ERROR, byref(head_error_m))
        self._call("getstatistic", _MAX_FLOW_CHANGE, byref(flow_change_lps))
        return head_error_m.value < _SETTLED_M and flow_change_lps.value < _SETTLED_LPS

    def _build(self) -> None:
        network, index = self._network, c_int()
        formula = _HW if network.settings.hydraulics.formula == HAZEN_WILLIAMS else _DW
        self._call("init", os.fsencode(os.devnull), b"", _LPS, formula)
        self._call("setoption", _TRIALS, c_double(100))
        self._call("setoption", _ACCURACY, c_double(1e-5))
        if self._spare:
            self._call("addnode", b"spare", _JUNCTION, byref(index))
        for kind, nodes in ((_JUNCTION, self._junctions), (_RESERVOIR, self._plants)):
            for node in nodes.tolist():
                self._call("addnode", b"%d" % node, kind, byref(index))
        for pipe in self._pipes.tolist():
            ends = b"%d" % network.start[pipe], b"%d" % network.end[pipe]
            self._call("addlink", b"%d" % pipe, _PIPE, *ends, byref(index))
            data = network.length_m[pipe], network.bore_m[pipe] * 1e3, network.roughness[pipe], 0.0
            self._call("setpipedata", index, *map(c_double, data))
        if self._spare:
            self._call("addlink", b"spare", _PIPE, b"%d" % self._plants[0], b"spare", byref(index))
            self._call("setpipedata", index, *map(c_double, (1.0, 100.0, network.roughness[0], 0.0)))
        self._call("openH")

    def _set_state(self, demand_lps: Floats, plant_head_m: Floats, is_open: Bools) -> None:
        for row in np.flatnonzero(demand_lps != self._demand_lps).tolist():
            self._call("setnodevalue", row + 1, _BASE_DEMAND, c_double(demand_lps[row]))
        for row, head in enumerate(plant_head_m.tolist(), start=len(self._junctions) + self._spare):
            self._call("setnodevalue", row + 1, _ELEVATION, c_double(head))
        for row in np.flatnonzero(is_open != self._open).tolist():
            self._call("setlinkvalue", row + 1, _INITIAL_STATUS, c_double(float(is_open[row])))
        self._demand_lps, self._open = demand_lps, is_open

    def _read(self, getter: str, count: int, code: int) -> Floats:
        get, value, values = getattr(load_library(), f"EN_{getter}"), c_double(), []
        handle, place = self._handle, byref(value)
        for index in range(1, count + 1):
            get(handle, index, code, place)
            values.append(value.value)
        return np.array(values)

    def _call(self, name: str, *args: Any) -> int:
        code = int(getattr(load_library(), f"EN_{name}")(self._handle, *args))
        if code >= _FIRST_ERROR:
            message = create_string_buffer(256)
            load_library().EN_geterror(code, message, 255)
            raise EpanetError(f"EPANET {message.value.decode('ascii', 'replace')}.")
        return code


@contextmanager
def open_engine(network: Network) -> Iterator[Engine]:
    library, handle = load_library(), c_void_p()
    with _ONE_AT_A_TIME:
        library.EN_createproject(byref(handle))
        try:
            yield Engine(network, handle)
        finally:
            library.EN_closeH(handle)
            library.EN_deleteproject(handle)
