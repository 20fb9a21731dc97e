"""What all kinds of plugin share."""

import inspect
import re
from typing import Any, ClassVar

from pydantic import ConfigDict

from opsw.core._validation import Strict


class Plugin(Strict):
    """A named object whose fields are its typed parameters."""

    # A notebook's class that is pickled before it was built cannot be built in the worker.
    model_config = ConfigDict(defer_build=False)

    name: ClassVar[str]
    """What a config calls it. Default: `zone-budget` for a class `ZoneBudget`."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "ClassVar" not in str(inspect.get_annotations(cls).get("name", ClassVar)):
            raise TypeError(f"in {cls.__name__}, write `name = ...` without a type")
        # An inherited name would let a variant pass for the original in a result's config.
        if not isinstance(vars(cls).get("name"), str):
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", cls.__name__).lower()

    def to_config(self) -> dict[str, Any]:
        """The mapping that asks for this plugin in a config."""
        return {"name": self.name, **self.model_dump(mode="json", fallback=repr)}
