"""The files of TRMM, GPM and their partner satellites, as swaths."""
