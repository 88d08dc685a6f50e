"""One small module per rule. It reads the inputs, calls the library and writes the outputs."""
