"""A solution under construction, and the compiled loops that lay and lift its flow."""
