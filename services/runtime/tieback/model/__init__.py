"""The data that passes between services, as plain dataclasses.

Each mirrors the message of the same name in `tieback.v1`, which documents its fields.
"""
