"""A run's config: its YAML, its overrides and the files that it names."""

from opsw._io.config.loading import (
    _KEYS,
    FILE_KEYS,
    Config,
    anchored,
    load_config,
    parse_override,
)

__all__ = ["FILE_KEYS", "_KEYS", "Config", "anchored", "load_config", "parse_override"]
