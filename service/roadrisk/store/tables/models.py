"""Tables of the models area."""
