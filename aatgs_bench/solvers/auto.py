from .aatgs import AATGS
class Auto(AATGS):
    name = "auto"
