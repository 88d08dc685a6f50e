"""One module per file format. Each has the functions `channels(path)` and `read(path, picks)`."""
