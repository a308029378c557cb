"""The long-term multiproportional model: how much each class of road or condition matters."""
