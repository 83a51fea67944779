"""The release number, which the build and every written file record."""

VERSION = "0.1.0"
