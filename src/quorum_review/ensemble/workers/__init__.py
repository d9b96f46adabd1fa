"""The models that read the change: who reads what, and asking them."""
