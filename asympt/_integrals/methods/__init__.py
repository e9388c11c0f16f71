"""One file or folder for each way to expand an integral."""
