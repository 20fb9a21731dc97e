"""The sizes of input that are refused."""

MEGABYTE = 1_000_000

MAX_FILE_BYTES = 1000 * MEGABYTE
"""Room for the matrix of the most places allowed, at ten characters a leg."""
MAX_JSON_BYTES = 200 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_EXTRACT_BYTES = 5000 * MEGABYTE
MAX_ANSWER_BYTES = 50 * MEGABYTE
"""One answer of a routing server."""

MAX_XML_BYTES = 100 * MEGABYTE
MAX_XML_DEPTH = 100
MAX_XML_ELEMENTS = 2_000_000

MAX_PLACE_CELLS = 20_000_000
"""The features of a map times their different properties."""

MAX_CONFIG_BYTES = MEGABYTE
MAX_CONFIG_DEPTH = 32
MAX_CONFIG_VALUES = 200_000
"""Counted with every alias expanded."""

MAX_LOG_FILES = 1_000
MAX_LOG_TRIPS = 10_000_000
"""Between the mission's places, in all files of a log."""
