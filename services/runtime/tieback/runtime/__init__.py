"""What all servers and their callers share: serving, errors, and data on the wire."""
