"""The models that come with the package, one to a file."""
