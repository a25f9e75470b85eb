"""The gRPC API: .proto files and the Python generated from them."""
