"""One module per page of the side bar."""
