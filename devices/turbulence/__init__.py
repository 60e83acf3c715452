"""Reading raw turbulence where it lies, as quickly as it can be read."""
