"""What touches the machine: files, folders, digests, imports and messages."""
