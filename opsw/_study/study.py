"""A config with its grid: what each combination asks for."""

import hashlib
import pickle
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from opsw._api.route_run import Run
from opsw._api.run import Source, config_of, dotted, make_run, without_matrix
from opsw._io.config import Config, anchored
from opsw._io.reading import load_instance
from opsw._io.roads.address import concealed
from opsw._study.axes import Axis, Grid, make_axis, plugin_classes, read_axes
from opsw._study.digests import code_digests, file_digest
from opsw._study.pool import Job
from opsw._study.records import describe
from opsw._study.worker import Parcel
from opsw.core._errors import InputError
from opsw.core._instance import Instance


class Study:
    """The combinations of one sweep. None is kept: each is built when it is asked for."""

    def __init__(
        self, source: Source, keywords: Mapping[str, Any], *, command_line: bool = False
    ) -> None:
        overrides, self._matrix = without_matrix(concealed(dotted(keywords)))
        self._given = source if isinstance(source, Instance) else None
        config = config_of(source, overrides, command_line=command_line)
        # Overrides outrank a config's sweep. Beside a sweep of their own they are its defaults.
        ranking = {} if "sweep" in overrides else anchored(overrides) if config.file else overrides
        try:
            axes = read_axes(config.data.get("sweep"), config.folder)
            self.grid = Grid([_held(axis, ranking) for axis in axes])
        except InputError as error:
            raise config.locate(error) from None
        wholes = tuple(f"{axis.key}." for axis in axes)
        self._parts = {key: value for key, value in ranking.items() if key.startswith(wholes)}
        self.config = replace(config, data={k: v for k, v in config.data.items() if k != "sweep"})
        self.inputs: dict[str, str] = {}
        """The digest of every file and every plugin's code, once `check` has seen them."""
        self.draws_uniformly = False
        """Whether it goes on with a folder from before days were drawn from a history."""
        self.keeps_outliers = False
        """Whether it goes on with a folder from before a log's outliers were set aside."""
        self.threads = 1
        """The most threads that a checked combination takes."""
        self._loaded: tuple[list[Any], Instance, dict[str, str]] | None = None

    def check(self, number: int) -> None:
        """Raise what is wrong with a combination, and note what it depends on."""
        try:
            run = self.run(number)
            self.inputs |= self.inputs_of(number)
        except InputError as error:
            if number:  # What is wrong with all of them shows in the first.
                settings = describe(self.grid.settings(number))
                error.cause = f"{error.cause.rstrip('.')} (in the combination {settings})"
            raise
        self.threads = max(self.threads, run.task.solver.thread_count)

    def check_portable(self) -> None:
        """Raise if a setting cannot be sent to a worker."""
        settings = [*self.config.data.items(), *((a.name, a.values) for a in self.grid.axes)]
        for key, value in settings:
            try:
                cloudpickle.dumps(value)
            except Exception as error:
                cause = f"this cannot be sent to a worker ({error})"
                fix = "Keep open files, locks and connections out of a plugin and what it refers to"
                raise InputError(cause, fix, key=key) from None

    def keep_outliers(self) -> None:
        self.keeps_outliers, self._loaded = True, None

    def run(self, number: int) -> Run:
        config = self.combination(number)
        return make_run(self._load(number, config)[0], config)

    def inputs_of(self, number: int) -> dict[str, str]:
        """The part of `inputs` that one combination depends on."""
        settings = [self.config.data, *(value for _, value in self.grid.choices(number))]
        return self._load(number)[1] | code_digests(plugin_classes(settings))

    def jobs(self, numbers: Iterable[int]) -> Iterator[Job]:
        packed, parcel = None, Parcel("", b"")
        for number in numbers:
            config = self.combination(number)
            instance = self._load(number, config)[0]
            if instance is not packed:
                content = pickle.dumps(instance)
                packed, parcel = instance, Parcel(hashlib.sha256(content).hexdigest(), content)
            yield Job(number, parcel, cloudpickle.dumps(config))

    def combination(self, number: int) -> Config:
        """The config of one combination."""
        try:
            config = self.config.with_overrides(self._parts | self.grid.overrides(number))
        except InputError as error:
            error.key = error.key and f"sweep.{error.key}"
            raise self.config.locate(error) from None
        if self.draws_uniformly and config.data.get("distribution") is None:
            config = replace(config, data={**config.data, "distribution": "uniform"})
        places = config.data.get("instance")
        if self.keeps_outliers and isinstance(places, Mapping) and places.get("history"):
            config = replace(
                config, data={**config.data, "instance": {"outliers": "keep", **places}}
            )
        solver = config.data.get("solver") or {}
        # The cores go to the workers, and a result must not depend on how many there are.
        if isinstance(solver, Mapping) and solver.get("threads", "auto") == "auto":
            config = replace(config, data={**config.data, "solver": {**solver, "threads": 1}})
        return config

    def _load(self, number: int, config: Config | None = None) -> tuple[Instance, dict[str, str]]:
        """A combination's instance and the digests of its files. The last one is kept."""
        choices = [value for axis, value in self.grid.choices(number) if axis.chooses_data]
        if self._loaded is None or self._loaded[0] != choices:
            config = config or self.combination(number)
            try:
                instance, digests = self._read(config)
            except InputError as error:
                raise config.locate(error) from None
            for name, digest in digests.items():
                if self.inputs.get(name, digest) != digest:
                    fix = "Restore it to go on, or start again in another folder"
                    raise InputError(f"{name} changed while the sweep ran", fix)
            if self._matrix is not None:
                instance = instance.replace(deviations=self._matrix)
            self._loaded = choices, instance, digests
        return self._loaded[1:]

    def _read(self, config: Config) -> tuple[Instance, dict[str, str]]:
        instance = load_instance(config, self._given)
        digests = {name: file_digest(path) for name, path in self._files(config).items()}
        if self._given is not None:
            # The instance's own digest leaves out what only plugins read.
            extras = ascii((instance.columns, np.asarray(instance.coordinates).tolist())).encode()
            digests["the places' columns and coordinates"] = hashlib.sha256(extras).hexdigest()
        return instance, digests

    def _files(self, config: Config) -> dict[str, Path]:
        """Each file under its key, so that it may move. A swept one goes by its name as well."""
        swept = {axis.key for axis in self.grid.axes}
        return {
            f"{key} {name}" if {key, key.partition(".")[0]} & swept else key: config.path(name)
            for key, name in config.named_files().items()
        }


def _held(axis: Axis, overrides: Mapping[str, Any]) -> Axis:
    """An override of a key that the config sweeps holds that key at one value."""
    if axis.key not in overrides or f"sweep.{axis.name}" in overrides:
        return axis
    return make_axis(axis.name, axis.key, [overrides[axis.key]])
