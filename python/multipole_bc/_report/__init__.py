"""One page of pictures for a result."""
