"""The evaluators that come with the package."""
