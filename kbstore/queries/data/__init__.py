"""Reports on data that comes in, and the files that go out."""
