"""The constraints that come with the package."""
