"""Frozen builds and installers. `python installer/build.py` makes those for the system that it runs on."""
