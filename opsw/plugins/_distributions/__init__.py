"""The distributions that come with the package."""
