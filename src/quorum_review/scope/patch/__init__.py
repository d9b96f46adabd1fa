"""Making a patch readable, whatever form it arrives in."""
