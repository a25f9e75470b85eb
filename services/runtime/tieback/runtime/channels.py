"""Connections to a service."""

import grpc

MAX_MESSAGE_BYTES = 512 * 2**20

MESSAGE_LIMITS = [
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    ("grpc.max_send_message_length", MAX_MESSAGE_BYTES),
]


def open_channel(address: str) -> grpc.Channel:
    options = [
        *MESSAGE_LIMITS,
        # A desktop's web proxy cannot reach a service on loopback or inside a cluster.
        ("grpc.enable_http_proxy", 0),
        # A service that has been restarted should be found again within moments.
        ("grpc.initial_reconnect_backoff_ms", 100),
        ("grpc.max_reconnect_backoff_ms", 1000),
    ]
    return grpc.insecure_channel(address, options)
