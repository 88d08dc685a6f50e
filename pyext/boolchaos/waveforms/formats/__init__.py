"""One module a file format. Each has `channels(path)` and `read(path, picks)`."""
