"""What all kinds of plugin share."""

import inspect
import re
from typing import Any, ClassVar

from opsw.core._validation import Strict, is_own


class Plugin(Strict):
    """A named object whose fields are its typed parameters."""

    name: ClassVar[str]
    """What a config calls it. Default: `zone-budget` for a class `ZoneBudget`."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "ClassVar" not in str(inspect.get_annotations(cls).get("name", ClassVar)):
            raise TypeError(f"in {cls.__name__}, write `name = ...` without a type")
        # An inherited name would let a variant pass for the original in a result's config.
        if not isinstance(vars(cls).get("name"), str):
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", cls.__name__).lower()

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        if is_own(cls):
            # A notebook's class that is pickled before it was built cannot be built in the
            # worker, so plugins are built at once.
            cls.model_config["defer_build"] = False
            cls.model_rebuild()

    def to_config(self) -> dict[str, Any]:
        """The mapping that asks for this plugin in a config."""
        return {"name": self.name, **self.model_dump(mode="json", fallback=repr)}
