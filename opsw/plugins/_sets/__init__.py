"""The uncertainty sets that come with the package."""
