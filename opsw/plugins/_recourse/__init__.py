"""The recourse rules that come with the package."""
